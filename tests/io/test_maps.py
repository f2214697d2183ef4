"""Maps keep their scale, times and unit in files, and ImageJ's selections become zones."""

import copy
import dataclasses
import pickle
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import tifffile
import xarray as xr
from PIL import Image
from roifile import ROI_TYPE, ImagejRoi

import irkit
from irkit.core import Caveat, Estimate, FileError
from irkit.geometry import Grid
from irkit.io import read_map, read_rois, write_tiff, write_zarr
from irkit.study import Map, load_results
from tests.study import planted

GRID = Grid((30, 40), 0.004, (0.2, -0.04))
STACK = xr.DataArray(
    np.random.default_rng(0).normal(19, 1, (3, *GRID.shape)).astype(np.float32),
    {"time": pd.date_range("2026-01-14", periods=3, freq="90s"), **GRID.coords()},
    ("time", "y", "x"),
    attrs={"units": "degC", "quantity": "surface"},
)


@pytest.mark.parametrize("write", [write_tiff, write_zarr])
@pytest.mark.parametrize("frames", [0, slice(1), slice(None)])
def test_coordinates_times_and_units_come_back(tmp_path, write, frames):
    written = STACK[frames]
    write(tmp_path / "wall", written)
    write(tmp_path / "flux", written, units="W/m2")
    for found in (
        irkit.read(tmp_path / "wall"),
        read_map(tmp_path / "wall"),
        read_map(tmp_path / "flux"),
    ):
        xr.testing.assert_equal(found, written)
        assert (Grid.of(found), found.x.units) == (GRID, "m")
    assert found.units == "W/m2"
    with pytest.raises(FileError, match="read_map"):
        irkit.read(tmp_path / "flux")


def test_other_programs_find_the_scale(tmp_path):
    write_tiff(tmp_path / "wall.tif", STACK)
    with tifffile.TiffFile(tmp_path / "wall.tif") as tiff:
        about = tiff.imagej_metadata
        assert tiff.pages.first.resolution == pytest.approx((250, 250))
        np.testing.assert_array_equal(tiff.asarray(), STACK)
    expected = {"unit": "m", "frames": 3, "finterval": 90, "xorigin": -50, "yorigin": 10}
    assert {key: about[key] for key in expected} == expected
    write_zarr(tmp_path / "wall.zarr", STACK)
    xr.testing.assert_equal(
        xr.open_zarr(tmp_path / "wall.zarr", consolidated=False)["values"], STACK
    )


def test_labels_that_an_edit_in_imagej_outdated_are_dropped(tmp_path):
    write_tiff(
        tmp_path / "wall.tif",
        irkit.compensate(STACK.drop_attrs(deep=False), emissivity=0.9, temp_reflected=[1, 2, 3]),
    )
    with tifffile.TiffFile(tmp_path / "wall.tif") as tiff:
        kept, values = {"Info": tiff.imagej_metadata["Info"]}, tiff.asarray()[1:, 5:]
    tifffile.imwrite(tmp_path / "cut.tif", values, imagej=True, metadata=kept)
    found = irkit.read(tmp_path / "cut.tif")
    np.testing.assert_array_equal(found, values)
    assert not found.coords
    assert (found.quantity, "emissivity" in found.attrs) == ("surface", False)


def test_a_foreign_file_is_no_map(tmp_path):
    tifffile.imwrite(tmp_path / "plain.tif", STACK[0].values)
    with pytest.raises(FileError, match=r"irkit\.read"):
        read_map(tmp_path / "plain.tif")


def test_a_results_maps_are_labelled_in_memory_and_on_disk(tmp_path, quick_report):
    conditions = planted.TABLES["conditions"] | {"humidity_in_pct": 50}
    results = irkit.run(planted.write_study(tmp_path, conditions=conditions))
    results.save(tmp_path / "out")
    flux = results.maps["flux"]
    assert flux.sel(x=0.85, y=0.4, method="nearest") == pytest.approx(10, rel=1e-3)
    assert type(flux * 2) is xr.DataArray
    for name, each in results.maps.items():
        for found in (
            read_map(tmp_path / f"out/maps/{name}.tif"),
            load_results(tmp_path / "out").maps[name],
        ):
            xr.testing.assert_allclose(found.copy(), each.copy())
            assert (found.units, found.long_name) == (each.unit, each.title)
    with pytest.raises(FileError, match="not of temperatures"):
        irkit.read(tmp_path / "out/maps/dew_point_margin.tif")


def test_a_map_is_still_the_dataclass_that_was_released():
    shown = Map(STACK[0].values, GRID, "K", "Contrast", note="Late")
    for same in (
        copy.copy(shown),
        copy.deepcopy(shown),
        pickle.loads(pickle.dumps(shown)),
        dataclasses.replace(shown, note="Late"),
    ):
        assert same
        assert (same.grid, same.unit, same.title, same.note) == (GRID, "K", "Contrast", "Late")
        np.testing.assert_array_equal(same.values, STACK[0])


def test_the_first_releases_maps_get_their_coordinates():
    files = list((Path(__file__).parents[1] / "project/format-1").glob("**/maps/temperature.tif"))
    assert files
    for file in files:
        expected = load_results(file.parents[1]).maps["temperature"].grid
        assert Grid.of(read_map(file)).extent == pytest.approx(expected.extent)


def test_an_estimate_shows_its_budget_in_a_notebook():
    budget = {"noise": 0.003, "<b>meter": -0.004, "nothing": 0.0}
    shown = Estimate(0.1, "W/(m K)", budget, (Caveat("wind", "It <is> windy."),))._repr_html_()
    assert "0.100 ± 0.010 W/(m K) (k = 2)" in shown
    assert shown.index("&lt;b&gt;meter</td><td>-0.004</td><td>64%") < shown.index("noise")
    assert "&lt;is&gt;" in shown
    assert "nothing" not in shown


def box(kind, name=""):
    return ImagejRoi(roitype=kind, name=name, left=10, top=5, right=20, bottom=11)


def test_a_rectangle_holds_imagejs_own_pixels(tmp_path):
    box(ROI_TYPE.RECT).tofile(tmp_path / "stud.roi")
    zones = read_rois(tmp_path / "stud.roi", STACK)
    assert zones["stud"].bounds == pytest.approx([0.24, -0.02, 0.28, 0.004])
    expected = STACK[:, 5:11, 10:20].mean(["y", "x"])
    np.testing.assert_allclose(irkit.zone_means(STACK, zones)[:, 0], expected, rtol=1e-6)
    in_pixels = irkit.zone_means(STACK.values, read_rois(tmp_path / "stud.roi"))
    np.testing.assert_allclose(in_pixels[:, 0], expected, rtol=1e-6)


def test_a_set_of_selections(tmp_path):
    def loop(*corners):
        return [0, *corners[0], *(v for each in corners[1:] for v in (1, *each)), 4]

    ring = np.float32(loop((0, 0), (9, 0), (9, 9), (0, 9)) + loop((2, 2), (4, 2), (4, 4), (2, 4)))
    rois = [
        box(ROI_TYPE.OVAL, "Dübel"),
        box(ROI_TYPE.RECT, "Dübel"),
        ImagejRoi.frompoints([[0, 0], [8, 0], [0, 5]], name="gable"),
        ImagejRoi(roitype=ROI_TYPE.LINE, name="across", x1=2, y1=7, x2=12, y2=7, stroke_width=3),
        ImagejRoi(
            roitype=ROI_TYPE.RECT, name="ring", multi_coordinates=ring, shape_roi_size=len(ring)
        ),
        dataclasses.replace(ImagejRoi.frompoints([[3, 3]], name="spot"), roitype=ROI_TYPE.POINT),
    ]
    with zipfile.ZipFile(tmp_path / "RoiSet.ZIP", "w") as packed:
        packed.writestr("__MACOSX/._0.roi", b"\0\5")
        for number, roi in enumerate(rois):
            packed.writestr(f"{number}.roi", roi.tobytes())
    overlay = {"Overlays": [roi.tobytes() for roi in rois]}
    tifffile.imwrite(tmp_path / "wall.tiff", STACK[0].values, imagej=True, metadata=overlay)
    areas = {"Dübel": np.pi * 15, "Dübel (2)": 60, "gable": 20, "across": 30, "ring": 77}
    for name in ("RoiSet.ZIP", "wall.tiff"):
        zones = read_rois(tmp_path / name)
        assert {key: zone.area for key, zone in zones.items()} == pytest.approx(areas, rel=1e-3)


@pytest.mark.parametrize(
    ("data", "words"), [(b"", "holds no"), (b"x,y", "holds no"), (b"Iout\0", "damaged")]
)
def test_a_file_with_no_selection_is_refused(tmp_path, data, words):
    (tmp_path / "a.roi").write_bytes(data)
    with pytest.raises(FileError, match=words):
        read_rois(tmp_path / "a.roi")


def test_a_packed_map_is_exact_and_needs_only_zlib(tmp_path):
    values = np.random.default_rng(0).normal(20, 0.3, (60, 80)).round(2).astype(np.float32)
    values[3, 4] = np.nan
    coords = irkit.geometry.Grid(values.shape, 0.01).coords()
    written = xr.DataArray(values, coords, ("y", "x"), attrs={"units": "degC"})
    irkit.io.write_tiff(path := tmp_path / "wall.tif", written, compress=True)
    assert path.stat().st_size < 0.7 * values.nbytes
    with tifffile.TiffFile(path) as tiff:
        assert (tiff.pages[0].compression, tiff.pages[0].predictor) == (8, 1)
    np.testing.assert_array_equal(Image.open(path), values)
    for read in (irkit.read, irkit.io.read_map):
        xr.testing.assert_equal(read(path), written)
