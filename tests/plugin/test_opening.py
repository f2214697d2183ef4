"""The manifest, the reader, the samples and ``irkit view``."""

import doctest
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from napari_irkit.inputs import document_for
from napari_irkit.reader import get_reader
from napari_irkit.wording import plain
from PIL import Image

from irkit.geometry import Grid
from irkit.io import write_tiff, write_zarr
from irkit.simulate import passive_campaign
from tests.study import planted


def test_the_manifest_is_valid(viewer):
    from npe2 import PluginManifest

    manifest = PluginManifest.from_distribution("irkit")
    manifest.validate_imports()
    assert {"*.toml", "*.jpg", "*.irb"} < set(manifest.contributions.readers[0].filename_patterns)


def test_the_library_imports_neither_napari_nor_qt():
    check = (
        "import sys, irkit, irkit.cli, irkit.study.file.document, irkit.report;"
        "sys.exit(sorted({'napari', 'qtpy', 'PySide6', 'PyQt6'} & sys.modules.keys()) or 0)"
    )
    subprocess.run([sys.executable, "-c", check], check=True)


def test_the_reader_leaves_photos_and_logs_to_others(tmp_path):
    Image.new("RGB", (40, 30), "red").save(tmp_path / "photo.jpg")
    (tmp_path / "log.csv").write_text("time,T\n2026-01-01 00:00,20\n2026-01-01 00:10,21\n")
    for name in ("photo.jpg", "log.csv", "missing.tif"):
        assert get_reader(str(tmp_path / name)) is None


def test_a_stack_opens_lazily_with_times_and_the_temperature_under_the_cursor(user, tmp_path):
    frames = planted.SURFACE + np.arange(5)[:, None, None]
    frames[:, 0, 0] = 150  # a lamp
    times = pd.date_range("2026-01-14 08:00", periods=5, freq="10min")
    write_tiff(tmp_path / "night.tif", xr.DataArray(frames, {"time": times}, ("time", "y", "x")))
    (layer,) = user.open(tmp_path / "night.tif")
    assert list(user.viewer.layers) == [layer]
    assert hasattr(layer.data, "dask")
    assert user.session.preview is None
    assert (layer.colormap.name, layer.colorbar.visible) == ("inferno", True)
    assert 10 < layer.contrast_limits[0] < planted.SOUND < layer.contrast_limits[1] < 30
    user.viewer.mouse_over_canvas = True
    user.viewer.dims.set_current_step(0, 3)
    assert "here" not in user.viewer.canvas.overlays.text.text
    user.mouse("Move", (90, 10), held=False)
    caption = user.viewer.canvas.overlays.text.text
    assert "2026-01-14 08:30:00" in caption
    assert f"{planted.SOUND + 3:.2f} °C" in caption


def test_files_opened_together_become_one_stack_in_order(user, tmp_path):
    for number in (10, 2, 1):
        write_tiff(tmp_path / f"IR_{number}.tif", np.full((20, 30), float(number)))
    user.open(*(tmp_path / f"IR_{number}.tif" for number in (10, 2, 1)))
    (layer,) = user.viewer.layers
    assert np.asarray(layer.data)[:, 0, 0].tolist() == [1, 2, 10]


def test_a_missing_picture_is_a_sentence_and_another_can_take_its_place(user, tmp_path):
    study = planted.write_study(tmp_path)
    moved = (tmp_path / "frames" / "new wall.npy").rename(tmp_path / "moved.npy")
    assert not user.open(study)
    assert "there is no such file" in user.messages
    user.press(user.turn_to("Open").swap, [moved])
    assert user.turn_to("Zones").headline.text().startswith("ψ = 0.080")


def test_a_study_with_only_a_log_gives_its_u(user, tmp_path):
    campaign = passive_campaign(days=4, step_s=1800)
    user.open(campaign.save(tmp_path))
    assert user.plot_titles() == ["Temperature [°C]", "Heat flux [W/m²]"]
    step = user.turn_to("Results")
    user.press(step.calculate)
    shown = next(row[2] for row in user.rows(step.table) if row[:2] == ["wall", "U"])
    assert float(shown.split()[0]) == pytest.approx(campaign.truth["wall"]["U"], rel=0.1)


def test_a_sample_opens_with_its_zones(user, tmp_path, monkeypatch):
    monkeypatch.setattr("napari_irkit.samples._cache", lambda: tmp_path)
    assert user.viewer.open_sample("irkit", "outdoor")
    user.until(lambda: user.session.up_to_date)
    assert user.panel.zones.headline.text().startswith("ψ = ")


def test_view_opens_its_argument(user, cli, tmp_path, monkeypatch):
    monkeypatch.setattr("napari.Viewer", lambda title: user.viewer)
    monkeypatch.setattr("napari.run", user.wait)
    assert cli("view", planted.write_study(tmp_path)).code == 0
    assert user.panel.zones.headline.text().startswith("ψ = 0.080")


def test_view_says_what_is_missing(cli, tmp_path, monkeypatch):
    assert "no such file" in cli("view", tmp_path / "wall.jpg").err
    monkeypatch.setitem(sys.modules, "napari", None)
    outcome = cli("view")
    assert outcome.code == 1
    assert 'pip install ".[napari]"' in outcome.err


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("a/study.toml: [[zones]] 'air_in [log]': is odd.", "Zone 'air_in [log]': is odd."),
        ("/data/air_in/air_out.csv: is empty.", "/data/air_in/air_out.csv: is empty."),
        ("a/study.toml: is not valid TOML.", "a/study.toml: is not valid TOML."),
        ("s.toml: [log]: it needs flux_in.", "Sensors: it needs “Inner heat flux”."),
    ],
)
def test_messages_name_the_panels_fields_and_leave_the_users_names(message, shown):
    assert plain(message) == shown


@pytest.mark.parametrize("name", ["fields", "looks", "wording"])
def test_the_examples_in_docstrings(viewer, name):
    outcome = doctest.testmod(pytest.importorskip(f"napari_irkit.{name}"))
    assert outcome.attempted
    assert not outcome.failed


@pytest.mark.parametrize(("name", "unit"), [("wall.tif", "degC"), ("flux.zarr", "W/m2")])
def test_a_map_opens_in_metres(user, tmp_path, name, unit):
    coords = Grid(planted.SURFACE.shape, 0.01, (1.0, 2.0)).coords()
    stack = xr.DataArray([planted.SURFACE] * 3, coords, ("time", "y", "x"), attrs={"units": unit})
    (write_tiff if name.endswith("tif") else write_zarr)(tmp_path / name, stack)
    (layer,) = user.viewer.open(tmp_path / name, plugin="irkit")
    assert layer.data_to_world((2, 0, 10)) == pytest.approx((2, 2.005, 1.105))
    assert str(user.viewer.layers.units[-1]) == "meter"
    assert layer.name in ("wall [°C]", "flux [W/m²]")
    assert document_for([tmp_path / name]).get("views") == [{"pixel_m": 0.01}]
