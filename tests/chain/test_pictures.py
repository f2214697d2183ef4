"""Grids from coordinates, zones of every kind, and the traps that pictures used to fall into."""

import dask
import dask.array as da
import numpy as np
import pytest
import xarray as xr

import irkit
from irkit.bridges import incidence_factor, scan_bridge
from irkit.core import DataError, IrkitWarning, pictures
from irkit.geometry import Grid, Rectifier, Region, View
from irkit.imaging import find_boundary, temperature_histogram
from irkit.radiometry import BandCurve, FourthPowerCurve, Optics, recorrect
from irkit.surface import BoundaryCondition, temperature_factor
from tests.study import planted

GRID = Grid(planted.SURFACE.shape, planted.PIXEL_M)
WALL = xr.DataArray(np.float32(planted.SURFACE), GRID.coords(), ("y", "x"), attrs={"units": "degC"})
STUD, SOUND = Region.rectangle([0.25, 0.2, 0.55, 0.6]), Region.rectangle([0.75, 0.2, 0.95, 0.6])
STUD_MEAN = planted.SOUND - planted.PSI / 0.3 * 20 / planted.H


@pytest.mark.parametrize("scale", [1, 2, 1.37, 0.5])
def test_coordinates_follow_a_picture_through_cropping_and_enlarging(scale):
    picture = irkit.kantorovich(WALL.isel(x=slice(7, 150), y=slice(3, None)), scale)
    assert STUD.mean(picture) == pytest.approx(STUD_MEAN, abs=0.002)
    assert Grid.of(picture).extent == pytest.approx((0.07, 1.5, 0.8, 0.03), abs=0.5 * 0.01 / scale)


def test_an_old_grid_gives_the_right_value_or_a_refusal():
    assert STUD.mean(irkit.kantorovich(WALL), GRID) == pytest.approx(STUD_MEAN, abs=0.002)
    for call in (STUD.mean, find_boundary, lambda *given: scan_bridge(*given, STUD)):
        with pytest.raises(DataError, match=r"grid\.scaled"):
            call(irkit.kantorovich(WALL.values), GRID)


def test_coordinates_that_make_no_grid():
    upside_down = WALL[::-1]
    with pytest.raises(DataError, match="sortby"):
        irkit.zone_means(upside_down, [STUD])
    with pytest.warns(IrkitWarning, match="in pixels"):
        assert find_boundary(upside_down).edges == find_boundary(upside_down.values).edges


@pytest.mark.parametrize("seed", range(5))
def test_a_mask_is_exactly_its_pixels_on_any_grid(seed):
    mask = np.random.default_rng(seed).random((7, 9)) < 0.5
    grid = Grid(mask.shape, 0.03, (0.4, -0.1))
    region = Region.from_mask(mask, grid)
    assert region.area == pytest.approx(mask.sum() * 0.03**2)
    np.testing.assert_allclose(
        region.weights(grid.scaled(2)), np.kron(mask, np.ones((2, 2))), atol=1e-6
    )


def test_shapes_masks_and_labels_are_the_same_zones():
    masks = [WALL.copy(data=each.weights(GRID) > 0.5) for each in (STUD, SOUND)]
    labels = 3 * masks[0].values + 7 * masks[1].values
    by_label = irkit.zone_means(WALL, labels)
    assert by_label.zone.values.tolist() == [3, 7]
    for found in (
        by_label,
        irkit.zone_means(WALL, {"stud": STUD, "sound": masks[1].values}),
        irkit.zone_means(irkit.kantorovich(WALL), [each.T for each in masks]),
        Rectifier(View.square_on(0.01), GRID, GRID.shape).zone_series(WALL, labels)[0],
    ):
        np.testing.assert_allclose(found, [STUD_MEAN, planted.SOUND], atol=0.002)
    scan = scan_bridge(WALL, masks[0], sound=[labels == 7])
    assert scan.excess.value == pytest.approx(-planted.PSI * 20 / planted.H, rel=1e-3)


@pytest.mark.parametrize(
    ("picture", "zones", "words"),
    [
        (WALL.values, {"stud": STUD}, "rectify it first"),
        (WALL, {"stud": [0.25, 0.2, 0.55, 0.6]}, "Region.rectangle"),
        (WALL, {"stud": np.ones((3, 3), bool)}, r"shape \(3, 3\)"),
        (WALL, {"stud": np.zeros(GRID.shape, bool)}, "some pixels"),
        (WALL, WALL, "whole-number labels"),
        (WALL, {}, "no zones"),
        (WALL.to_dataset(name="flux"), [STUD], "Choose one of its maps: flux"),
    ],
)
def test_bad_zones_are_refused(picture, zones, words):
    with pytest.raises(DataError, match=words):
        irkit.zone_means(picture, zones)


def test_a_zone_that_is_mostly_unseen_has_no_mean():
    rectifier = Rectifier(View.square_on(0.01), GRID, (80, 26))
    frames, seen = np.full((2, 80, 26), 19.0), Region.rectangle([0.1, 0.2, 0.2, 0.6])
    for found in (
        rectifier.zone_series(frames, [STUD, seen]),
        irkit.zone_means(
            xr.DataArray(rectifier(frames), GRID.coords(), ("time", "y", "x")), [STUD, seen]
        ),
    ):
        np.testing.assert_allclose(found, [[np.nan, 19]] * 2)


def test_whole_numbers_do_not_wrap():
    assert incidence_factor(np.uint16([25]), 20, 22) == -1.5


def test_a_formula_that_kept_a_mask_still_does():
    found = temperature_factor(np.ma.array([[15.0, 99.0]], mask=[[False, True]]), 20, 0)
    assert found.mean() == 0.75
    assert np.isnan(found.data[0, 1])


def test_a_bad_number_is_refused_before_a_lazy_stack_is_read():
    with pytest.raises(DataError, match="no heat flow"):
        incidence_factor(WALL.chunk(), 20, 20)


def test_series_and_maps_meet_a_streamed_stack_by_name(monkeypatch):
    monkeypatch.setattr(pictures, "_PIECE_PIXELS", 2 * WALL.size)
    reflected = xr.DataArray(np.linspace(0, 30, 160), dims="time")
    emissivity = xr.DataArray(0.8 + planted.X.T / 10, dims=("x", "y"))
    frames = (
        emissivity * (WALL + 273.15) ** 4 + (1 - emissivity) * (reflected + 273.15) ** 4
    ) ** 0.25 - 273.15
    frames = frames.transpose("y", "time", "x").drop_attrs().chunk(time=3)
    found = recorrect(frames, FourthPowerCurve(), Optics(), Optics(emissivity, reflected))
    np.testing.assert_allclose(found, WALL.broadcast_like(frames), atol=1e-4)


@pytest.mark.parametrize(
    "call",
    [
        Rectifier(View.square_on(0.01), GRID, GRID.shape),
        lambda frames: recorrect(frames, BandCurve(), Optics(), Optics(0.9, 20)),
        temperature_histogram,
        BoundaryCondition("outside", 0, convection="jurges", wind=2).flux,
        lambda frames: STUD.mean(frames, GRID),
    ],
)
def test_a_lazy_stack_is_read_once_and_in_pieces(call, monkeypatch):

    monkeypatch.setattr(pictures, "_PIECE_PIXELS", 4 * WALL.size)
    reads, computes = [], []

    def read(block):
        reads.append(len(block))
        return block

    def scheduler(*work, **options):
        before = sum(reads)
        found = dask.get(*work, **options)
        computes.append(sum(reads) - before)
        return found

    stack = da.from_array(np.tile(WALL.values, (20, 1, 1)), chunks=(2, -1, -1))
    with dask.config.set(scheduler=scheduler):
        call(stack.map_blocks(read, meta=stack._meta))
    assert (sum(computes), max(computes)) == (20, 4)


def test_a_long_stacks_histogram_is_that_of_all_its_pixels():
    edge = 19 + np.tanh((abs(planted.X - 0.8) - 0.3) / 0.08)
    frames = edge + np.random.default_rng(0).normal(0, 0.03, (200, *edge.shape))
    found = temperature_histogram(frames)
    assert (*found.peaks, found.threshold) == pytest.approx((18, 20, 19), abs=0.1)
    below = np.sum(found.density[found.temperature < 19]) * np.diff(found.temperature).mean()
    assert below == pytest.approx(np.mean(frames < 19), abs=0.003)


def test_recorrect_warns_if_the_picture_holds_another_correction():
    held = WALL.assign_attrs(quantity="surface", emissivity=0.95, temp_reflected=20.0)
    for old in (Optics(), Optics(0.95, 5)):
        with pytest.warns(IrkitWarning, match="emissivity 0.95.*irkit.compensate"):
            recorrect(held, BandCurve(), old, Optics(0.9, 20))
    np.testing.assert_allclose(
        recorrect(held, BandCurve(), *[Optics(0.95, 20)] * 2), WALL, atol=1e-4
    )


def test_coordinates_that_count_pixels_never_become_metres():
    counted = WALL.assign_coords(y=np.arange(80), x=np.arange(160))
    with pytest.raises(DataError, match="in metres"):
        irkit.zone_transmittance(irkit.kantorovich(counted), STUD, sound=SOUND, U=0.5, temp_air=20)
