import json
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import irkit
from irkit.study import load_results, load_study
from tests.io.cameras import builders
from tests.project.interface import RECORD, breaks, broken, current

RELEASED = sorted(Path(__file__).parent.glob("format-*/*/"))
each_released = pytest.mark.parametrize(
    "folder", RELEASED, ids=lambda f: f"{f.parent.name} {f.name}"
)


def test_the_public_interface_is_kept_and_recorded():
    record, now = json.loads(RECORD.read_text()), current()
    assert broken(record, now) == {}
    assert record == now, "record what is new: python -m tests.project.interface"


@pytest.mark.parametrize(
    ("new", "kept"),
    [
        ("a b= d= * c= e=", True),
        ("a= b= c=", True),
        ("b= a * c=", False),
        ("a b=", False),
        ("a b * c=", False),
        ("a b= * c= d", False),
    ],
)
def test_what_counts_as_a_break(new, kept):
    assert (not breaks("a b= * c=", new)) == kept


@each_released
def test_stored_results_open_whole(folder):
    stored = json.loads((folder / "results.json").read_text("utf-8"))
    opened = load_results(folder)
    assert opened.to_dict() | {"irkit_version": ""} == stored | {"irkit_version": ""}
    assert len(opened.series)


@each_released
def test_a_stored_study_still_runs(folder):
    study, stored = load_study(folder), load_results(folder).estimates()
    # The mirror was then the default. Its formula is kept, and the new default must agree.
    as_then = study.steady.model_copy(update={"reference": "mirror"})
    now, then = (
        irkit.run(each).estimates()
        for each in (study, study.model_copy(update={"steady": as_then}))
    )
    assert stored
    for keys, estimate in stored.items():
        assert then[keys].value == pytest.approx(estimate.value, abs=estimate.u / 2)
        assert now[keys].value == pytest.approx(estimate.value, abs=now[keys].u)


def test_importing_and_help_load_nothing_heavy():
    heavy = {"numpy", "pandas", "napari", "qtpy", "PySide6", "matplotlib", "dask", "pydantic"}
    code = "import sys, irkit, irkit.cli; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert not heavy & set(loaded.stdout.split())


def test_describing_a_picture_loads_numpy_alone(tmp_path):
    (picture := tmp_path / "wall.jpg").write_bytes(
        builders.flir_jpeg(builders.flir(builders.wall()))
    )
    code = "import sys; from irkit.cli import main\ntry: main()\nfinally: print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code, "info", picture], text=True)
    assert "flir_jpeg" in loaded.split()
    assert not {"pandas", "xarray", "numba", "scipy", "dask", "matplotlib"} & set(loaded.split())


@pytest.mark.parametrize(
    "path",
    [
        "bridges.wind.adjust_by_surface",
        "imaging.averaging.temporal_mean",
        "inverse.quadrupoles.Layer",
        "study.active_series.zone_series",
        "walls.formulas.surface_ratio",
    ],
)
def test_a_public_name_stays_in_the_module_where_it_was_released(path):
    package, module, name = path.split(".")
    found = getattr(import_module(f"irkit.{package}.{module}"), name)
    assert found is getattr(import_module(f"irkit.{package}"), name)
