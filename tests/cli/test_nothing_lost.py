"""The one rule: irkit replaces its own earlier output, or a file that was named outright."""

import os
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
import tifffile
from matplotlib.figure import Figure
from PIL import Image

import irkit
from irkit.core import FileError
from irkit.study import load_results
from tests.io.cameras import builders as make
from tests.study.planted import SURFACE, write_study

pytestmark = pytest.mark.usefixtures("quick_report")
RELEASED = Path(__file__).parents[1] / "project" / "format-1" / "steady"
FORMATS = ["tif", "png", "csv", "zarr"]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def put(name, data=b"mine"):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(data)
    return Path(name)


def wall(name, level=15.0, frames=()):
    return put(name, make.npy(np.float32(level + np.ones((*frames, 1, 1)) * make.wall())))


def contents(folder):
    return {file: file.read_bytes() for file in Path(folder).rglob("*") if file.is_file()}


def refused(cli, folder, *arguments):
    """Return the message of a command that must fail and leave `folder` as it is."""
    before, outcome = contents(folder), cli(*arguments)
    assert (outcome.code, contents(folder)) == (1, before)
    return outcome.err


@pytest.mark.parametrize(
    "name", ["series.csv", "zones.csv", "report.html", "results.json", "maps/temperature.tif"]
)
def test_run_keeps_the_users_file_unless_forced(cli, tmp_path, name):
    study, mine = write_study(tmp_path), put(f"out/{name}")
    message = refused(cli, "out", "run", study, "-o", "out")
    assert str(mine) in message
    assert "--force" in message
    assert cli("run", study, "-o", "out", "--force").code == 0
    assert mine.read_bytes() != b"mine"
    assert cli("run", study, "-o", "out").code == 0


@pytest.mark.parametrize("name", ["series.csv", "report.html", "results.json", "maps/flux.tif"])
def test_save_keeps_an_output_that_was_edited(tmp_path, name):
    results = irkit.run(write_study(tmp_path))
    results.save("out")
    edited = put(f"out/{name}", Path("out", name).read_bytes() + b"\r\n")
    with pytest.raises(FileError, match=f"{edited.name}: has changed"):
        results.save("out")
    results.save("out", force=True)
    results.save("out")


def test_a_map_from_a_script_and_a_copy_of_a_map_are_the_users(tmp_path):
    results = irkit.run(write_study(tmp_path))
    results.save("out")
    shutil.copy("out/maps/flux.tif", "out/maps/flux before.tif")
    results.save("out")
    assert Path("out/maps/flux before.tif").exists()
    irkit.io.write_tiff("out/maps/temperature.tif", SURFACE + 1)
    with pytest.raises(FileError, match=r"temperature\.tif: is not irkit's own"):
        results.save("out")


def test_a_stale_map_stays_if_it_was_edited(tmp_path):
    irkit.run(write_study(tmp_path, steady={"upscale": 2})).save("out")
    with tifffile.TiffFile("out/maps/upscaled.tif", mode="r+") as tiff:  # its receipt stays
        tiff.pages[0].tags["Software"].overwrite("mine")
    irkit.run(write_study(tmp_path)).save("out")
    with tifffile.TiffFile("out/maps/upscaled.tif") as tiff:
        assert tiff.pages[0].software == "mine"


def test_moved_results_and_those_without_their_report_are_still_known(tmp_path):
    irkit.run(write_study(tmp_path)).save("out")
    shutil.copytree("out", "moved")
    Path("out/report.html").unlink()
    results = irkit.run(write_study(tmp_path, wall={"U": 1.0}))
    for folder in ("out", "moved"):
        results.save(folder)
        assert load_results(folder).summary().equals(results.summary())


@pytest.mark.skipif(sys.platform == "win32", reason="links need a privilege there")
def test_no_link_is_written_through(cli, tmp_path):
    study, mine = write_study(tmp_path), put("thesis.csv")
    Path("out").mkdir()
    Path("out/series.csv").symlink_to(mine.absolute())
    assert "is a link" in refused(cli, ".", "run", study, "-o", "out")
    Path("shortcut").symlink_to("out")
    assert cli("run", study, "-o", "shortcut", "--force").code == 0
    assert (mine.read_bytes(), Path("shortcut").is_symlink()) == (b"mine", True)
    assert Path("out/results.json").is_file()


def test_two_studies_in_a_folder_keep_results_of_their_own(cli, tmp_path):
    write_study(tmp_path, title="north").rename("north.toml")
    write_study(tmp_path, title="south").rename("south.toml")
    for name in ("north", "south", "north", "south"):
        said = cli("run", f"{name}.toml", "--force").out
    assert "was taken" in said
    assert [load_results(each).title for each in sorted(Path().glob("results*"))] == [
        "north",
        "south",
    ]
    shutil.rmtree("results")
    assert "results-south" in cli("run", "south.toml").out


def test_the_default_folder_makes_way_for_the_users(cli, tmp_path):
    mine = put("results/series.csv")
    assert "results-2" in cli("run", write_study(tmp_path)).out
    assert list(contents("results")) == [mine]


def test_results_of_the_first_release_are_replaced_but_not_once_edited(cli):
    shutil.copytree(RELEASED, "site", copy_function=shutil.copyfile)
    later = Path("site/results.json").stat().st_mtime + 3600
    os.utime("site/zones.csv", (later, later))
    assert "zones.csv" in refused(cli, "site", "run", "site", "-o", "site")
    os.utime("site/zones.csv")
    assert cli("run", "site", "-o", "site").code == 0


@pytest.mark.parametrize("form", FORMATS)
def test_convert_keeps_a_file_of_the_name_that_it_chose(cli, form):
    command = "convert", wall("wall.npy"), "-o", "pics", "--format", form
    mine = put(f"pics/wall.{form}" + "/zarr.json" * (form == "zarr"))
    assert "--force" in refused(cli, "pics", *command)
    assert cli(*command, "--force").code == 0
    assert mine.read_bytes() != b"mine"


@pytest.mark.parametrize("form", FORMATS)
def test_convert_replaces_only_the_same_inputs_unedited_output(cli, form):
    options = "-o", "pics", "--format", form
    cli("convert", wall("a/wall.npy"), *options)
    first = contents("pics")
    assert cli("convert", wall("a/wall.npy", 20), *options).code == 0
    assert contents("pics") != first
    assert "another study or input" in refused(cli, "pics", "convert", wall("b/wall.npy"), *options)
    Path("a").rename("moved")
    assert cli("convert", "moved/wall.npy", *options).code == 0
    with Path(f"pics/wall.{form}" + "/notes" * (form == "zarr")).open("ab") as file:
        file.write(b"mine")
    assert "has changed" in refused(cli, "pics", "convert", "moved/wall.npy", *options)


def test_a_file_named_outright_is_replaced(cli):
    assert cli("convert", wall("wall.npy"), "-o", put("pics/wall.png")).code == 0
    assert os.listdir("pics") == ["wall.png"]  # noqa: PTH208
    assert "--force" in refused(
        cli, "pics", "convert", wall("wall.npy", 9), "-o", "pics", "--to", "png"
    )


def test_a_png_with_its_receipt_is_a_valid_png(cli):
    cli("convert", wall("wall.npy"), "-o", "pics", "--format", "png")
    with Image.open("pics/wall.png") as picture:
        picture.verify()


def test_conversions_of_the_first_release_are_replaced(cli):
    source = wall("wall.npy")
    for form in ("png", "csv"):
        cli("convert", source, "-o", f"pics/wall.{form}")
    with Image.open("pics/wall.png") as picture:
        inches = (np.array(picture.size) + 0.1) / 150
    Figure(tuple(inches)).savefig("pics/wall.png", dpi=150)
    tifffile.imwrite("pics/wall.tif", np.float32(make.wall()), software="irkit")
    for form in ("png", "csv", "tif"):
        assert cli("convert", source, "-o", "pics", "--format", form).code == 0
    Figure().savefig("pics/wall.png", dpi=150)
    assert "--force" in refused(cli, "pics", "convert", source, "-o", "pics", "--format", "png")


@pytest.mark.parametrize("command", ["convert", "upscale"])
def test_numbered_frames_are_not_named_outright(cli, command):
    put("out/film_0002.csv")
    arguments = command, wall("film.npy", frames=[4]), "-o", "out/film.csv"
    assert "film_0002.csv" in refused(cli, "out", *arguments)
    assert cli(*arguments, "--force").code == 0
    put("out/film_0004.csv")
    wall("film.npy", 20, frames=[2])
    assert "film_0004.csv is not of this stack" in cli(*arguments).err
    assert sorted(file.stem[-1] for file in Path("out").glob("*.csv")) == ["1", "2", "4"]


def test_a_photo_is_not_named_outright(cli):
    source = put("IR_1.jpg", make.flir_jpeg(make.flir(make.wall(), photo=make.jpeg())))
    arguments = "convert", source, "-o", "out/wall.tif", "--photo"
    assert [cli(*arguments).code, cli(*arguments).code] == [0, 0]
    put("out/wall_photo.jpg")
    assert "wall_photo.jpg" in refused(cli, "out", *arguments)


def test_correct_keeps_a_file_where_a_further_stack_would_go(cli, tmp_path):
    arguments = "correct", write_study(tmp_path), "-o", "out/wall.tif", "--maps", "incidence_factor"
    put("out/wall_incidence_factor.tif")
    assert "wall_incidence_factor.tif" in refused(cli, "out", *arguments)
    assert [cli(*arguments, "--force").code, cli(*arguments).code] == [0, 0]


def test_simulate_keeps_the_users_picture(cli):
    put("beam-results/section.png")
    assert "section.png" in refused(cli, "beam-results", "simulate", "beam.toml", "--example")
    assert cli("simulate", "beam.toml", "--force").code == 0
    assert cli("simulate", "beam.toml", "--example").code == 0


def test_a_demo_that_was_worked_on_stays(cli):
    cli("demo", "--kind", "pillar")
    cli("demo", "--kind", "pillar")
    assert [each.name for each in Path("irkit-demo/pillar").glob("results*")] == ["results"]
    study = put("irkit-demo/pillar/study.toml")
    assert "pillar-2" in cli("demo", "--kind", "pillar").out
    assert study.read_bytes() == b"mine"
    assert cli("demo", "--kind", "pillar", "--force").code == 0
    assert study.read_bytes() != b"mine"


def test_batches_and_runs_do_not_share_a_default_folder(cli, tmp_path):
    cli("run", write_study(tmp_path))
    for name in ("a", "b", "a"):
        assert cli("batch", wall(f"{name}/wall.npy").parent).code == 0
    assert sorted(map(str, Path().glob("results*/*/batch.json"))) == [
        str(Path(f"results-{number}/wall/batch.json")) for number in (2, 3)
    ]


def test_a_batch_keeps_edits_and_copies(cli):
    cli("batch", wall("in/wall.npy"), "-o", "out")
    copy = contents(shutil.copytree("out/wall", "out/wall as sent"))
    edited = put("out/wall/zones.csv")
    outcome = cli("batch", wall("in/wall.npy", 20), "-o", "out")
    assert (outcome.code, "zones.csv: has changed" in outcome.err) == (1, True)
    assert edited.read_bytes() == b"mine"
    assert cli("batch", "in", "-o", "out", "--force").code == 0
    assert contents("out/wall as sent") == copy
    put("out/summary.csv")
    assert "summary.csv" in refused(cli, "out", "batch", "in", "-o", "out")


def test_a_disk_that_fills_leaves_the_old_results(cli, tmp_path):
    resource = pytest.importorskip("resource")
    cli("run", write_study(tmp_path), "-o", "out")
    results, before = irkit.run(write_study(tmp_path, wall={"U": 1.0})), contents("out")
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (2000, usual[1]))
    try:
        with pytest.raises(FileError, match="cannot be written"):
            results.save("out")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert contents("out") == before
