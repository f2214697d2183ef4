import json
import os
import re
import subprocess
import sys
import time
from urllib.parse import unquote

import numpy as np
import pandas as pd
import pytest
import tomlkit

from irkit.batch import run_batch
from irkit.core import FileError
from irkit.core.workers import Workers
from irkit.study import load_results
from tests.study.planted import PSI, SOUND, SURFACE, TABLES, write_study

pytestmark = pytest.mark.usefixtures("quick_report")


def save_wall(path, strength):
    path.parent.mkdir(parents=True, exist_ok=True)
    np.save(path, np.float32(SOUND + strength * (SURFACE - SOUND)))


@pytest.fixture
def estate(tmp_path):
    """Three walls, two of them namesakes, and a template that names no files."""
    for name, strength in {"a/wall": 1, "b/wall": 3, "b/attic/=loft #1 & 2": 2}.items():
        save_wall(tmp_path / "in" / f"{name}.npy", strength)
    tables = TABLES | {"thermograms": {"unit": "degC", "quantity": "surface"}}
    (tmp_path / "template.toml").write_text(tomlkit.dumps(tables), encoding="utf-8")
    return tmp_path


def batch(estate, inputs="in", output="out", **options):
    template = estate / "template.toml"
    summary = run_batch(estate / inputs, estate / output, template=template, **options)
    return summary.set_index("name")


def test_each_input_gets_a_result_and_the_worst_comes_first(estate):
    summary = batch(estate)
    assert list(summary.index) == ["b_wall", "=loft #1 & 2", "a_wall"]
    np.testing.assert_allclose(summary["value"], PSI * np.array([3, 2, 1]), rtol=1e-3)
    assert load_results(estate / "out/b_wall").zones["stud"].psi.value == summary["value"].iloc[0]
    links = re.findall(r'(?:src|href)="([^"#]+)', (estate / "out/index.html").read_text("utf-8"))
    assert sum(link.endswith("thumbnail.png") for link in links) == 3
    assert all((estate / "out" / unquote(link)).is_file() for link in links)
    assert pd.read_csv(estate / "out/summary.csv")["name"][1] == "'=loft #1 & 2"
    assert len(pd.read_csv(estate / "out/zones.csv")) == 9


def test_a_second_run_redoes_only_what_changed(estate):
    batch(estate)
    (estate / "out/a_wall/notes.txt").write_text("mine")
    save_wall(estate / "in/a/wall.npy", 5)
    (estate / "out/b_wall/maps/flux.tif").unlink()
    summary = batch(estate)
    assert list(summary["status"].items()) == [
        ("a_wall", "done"),
        ("b_wall", "done"),
        ("=loft #1 & 2", "unchanged"),
    ]
    assert (estate / "out/a_wall/notes.txt").read_text() == "mine"
    template = estate / "template.toml"
    template.write_text(template.read_text("utf-8").replace("U = 0.5", "U = 0.6"), "utf-8")
    assert set(batch(estate)["status"]) == {"done"}


def test_a_namesake_from_a_later_run_gets_its_own_folder(estate):
    batch(estate, "in/a")
    assert list(batch(estate, "in/b/wall.npy").index) == ["b_wall"]
    assert load_results(estate / "out/wall").zones["stud"].psi.value == pytest.approx(PSI, rel=1e-3)


def test_results_among_the_inputs_are_not_taken_for_inputs(estate):
    batch(estate, output="in")
    assert list(batch(estate, output="in")["status"]) == ["unchanged"] * 3


def test_a_bad_file_is_listed_and_the_rest_go_on(estate, cli):
    (estate / "in/a/cut.npy").write_bytes((estate / "in/a/wall.npy").read_bytes()[:300])
    outcome = cli("batch", estate / "in/a", estate / "lost.jpg", "-o", estate / "out")
    assert outcome.code == 1
    assert "cut.npy" in outcome.err
    assert "no such file" in outcome.err
    summary = pd.read_csv(estate / "out/summary.csv")
    assert list(summary["status"]) == ["done", "failed", "failed"]
    assert summary["quantity"][0] == "contrast"
    assert not (estate / "out/cut").exists()


def test_a_failure_names_its_file_once(estate):
    np.save(estate / "counts.npy", np.full((20, 30), 7000, "u2"))
    assert batch(estate, "counts.npy")["problem"].iloc[0].count("counts.npy") == 1


@pytest.mark.skipif(sys.platform != "linux", reason="other systems allow no such name")
def test_a_name_in_another_code_page_fails_alone(estate, cli):
    save_wall(odd := estate / "in/a/K\udcfcche.npy", 1)
    summary = batch(estate, "in/a")
    assert list(summary["status"]) == ["done", "failed"]
    assert "Rename" in summary["problem"].iloc[1]
    assert "Rename" in cli("init", odd, "-o", estate / "new.toml").err


def test_folders_of_studies_run_as_studies(tmp_path):
    write_study(tmp_path / "in/north")
    write_study(tmp_path / "in/south", wall={"U": 1.0})
    write_study(tmp_path / "in/typo", wall={"V": 1.0})
    summary = run_batch(tmp_path / "in", tmp_path / "out")
    assert list(summary["name"]) == ["south", "north", "typo"]
    assert "unknown key 'V'" in summary["problem"][2]


def test_a_page_of_the_users_is_not_replaced(estate):
    (estate / "out").mkdir()
    (estate / "out/index.html").write_text("my site")
    with pytest.raises(FileError, match="would be replaced"):
        batch(estate)


def test_a_killed_batch_leaves_whole_results_and_resumes(estate):
    output = estate / "out"
    arguments = ["batch", estate / "in", "-o", output, "--study", estate / "template.toml"]
    with subprocess.Popen([sys.executable, "-m", "irkit", *arguments]) as process:
        while not (any(output.glob("[!.]*/batch.json")) and any(output.glob(".*/new/*/"))):
            assert process.poll() is None
            time.sleep(0.01)
        process.kill()
    finished = list(output.glob("[!.]*/"))
    for result in finished:
        names = json.loads((result / "batch.json").read_text())["files"]
        assert all((result / name).stat().st_size for name in names)
    assert 0 < list(batch(estate)["status"]).count("unchanged") == len(finished) < 3
    assert not any(output.glob(".*"))


def test_a_crash_fails_only_its_own_call():
    with Workers(1) as pool:
        crash, after = pool.submit(os._exit, 1), pool.submit(abs, -2)
    assert crash.exception() is not None
    assert after.result() == 2
