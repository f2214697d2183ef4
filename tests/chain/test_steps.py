"""Each step of the chain, on walls whose answers are planted."""

import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import irkit
from irkit.core import DataError, IrkitWarning
from irkit.geometry import Grid, Lens, Pose, Region, View
from irkit.radiometry import FourthPowerCurve
from tests.io.cameras import builders
from tests.study import planted

GRID = Grid(planted.SURFACE.shape, planted.PIXEL_M)
TIMES = pd.date_range("2026-01-14 08:00", periods=7, freq="10min")
STUD, SOUND, BOLT, FOIL = map(
    Region.rectangle,
    (
        [0.25, 0.2, 0.55, 0.6],
        [0.75, 0.2, 0.95, 0.6],
        [1.15, 0.25, 1.45, 0.55],
        [1.05, 0.66, 1.15, 0.76],
    ),
)
ON_FOIL = FOIL.weights(GRID) > 0.5
OFFSETS = np.array([1.0, 1.3, 0.6, 1.1, 0.9, 1.4, 0.7])
MIRROR = {"emissivity": 0.9, "mirror": FOIL, "mirror_emissivity": 0.08}
PROBE = (SOUND, planted.SOUND)


def filmed(surroundings=planted.AIR_IN, offsets=OFFSETS):
    """The planted wall and its foil, as a camera that follows T⁴ reads them."""
    reflected = np.reshape(surroundings, (-1, 1, 1))
    frames = planted.apparent(planted.SURFACE, np.where(ON_FOIL, 0.08, 0.9), reflected)
    attrs = {"units": "degC", "quantity": "apparent", "curve": FourthPowerCurve().to_dict()}
    frames = np.float32(frames + np.reshape(offsets, (-1, 1, 1)))
    return xr.DataArray(frames, {"time": TIMES, **GRID.coords()}, ("time", "y", "x"), attrs=attrs)


def in_two_views(frames):
    """The left view sees the sound wall, and only the right one sees the foil."""
    views = xr.DataArray(np.arange(len(frames)) % 2, dims="time")
    return frames.where(xr.where(views, frames.x > 0.85, frames.x < 1.0)).assign_coords(view=views)


def assert_is_the_wall(found, atol=2e-3):
    assert float(abs(found - planted.SURFACE).where(~ON_FOIL).max()) < atol


def test_mirror_and_probe_give_the_surroundings_and_the_offset_of_each_frame():
    surroundings = np.linspace(19, 25, 7)
    flat = irkit.compensate(filmed(surroundings), **MIRROR, probe=PROBE)
    np.testing.assert_allclose(flat.temp_reflected, surroundings, atol=2e-3)
    np.testing.assert_allclose(flat.camera_offset, OFFSETS, atol=2e-3)
    assert_is_the_wall(flat)


@pytest.mark.parametrize("labelled", [True, False])
def test_a_view_that_misses_the_probe_is_tied_through_the_overlap(labelled):
    frames = in_two_views(filmed())
    frames = frames if labelled else frames.drop_vars("view")
    flat = irkit.compensate(frames, **MIRROR, probe=PROBE)
    np.testing.assert_allclose(flat.camera_offset, OFFSETS, atol=5e-3)
    assert_is_the_wall(flat, atol=5e-3)


def test_a_logs_column_is_matched_by_time_converted_and_cleaned():
    clock = pd.date_range("2026-01-14 07:30", "2026-01-14 09:30", freq="47s")
    celsius = 18 + (clock - TIMES[0]).total_seconds().to_numpy() / 3600
    log = pd.DataFrame({"T": celsius * 1.8 + 32}, clock)
    log.iloc[39], log.iloc[51] = 185, np.nan
    log.attrs["units"] = {"T": "degF"}
    flat = irkit.compensate(filmed(), emissivity=0.9, temp_reflected=log["T"])
    np.testing.assert_allclose(flat.temp_reflected, 18 + np.arange(7) / 6, atol=1e-6)
    with pytest.raises(DataError, match="clocks do not overlap"):
        irkit.compensate(filmed(), emissivity=0.9, temp_reflected=log["T"].shift(1, "D"))
    with pytest.warns(IrkitWarning, match="its mean serves"):
        irkit.compensate(filmed().drop_vars("time"), emissivity=0.9, temp_reflected=log["T"])


def test_an_earlier_correction_is_undone_first(tmp_path):
    frames = filmed(np.linspace(19, 25, 7))
    earlier = irkit.compensate(frames, emissivity=0.6, mirror=FOIL, probe=(SOUND, 17.0))
    irkit.io.write_tiff(tmp_path / "earlier.tif", earlier)
    direct = irkit.compensate(frames, emissivity=0.9, temp_reflected=20)
    for source in (earlier, irkit.read(tmp_path / "earlier.tif")):
        again = irkit.compensate(source, emissivity=0.9, temp_reflected=20)
        np.testing.assert_allclose(again, direct, atol=1e-3)
        assert not {"camera_offset", "mirror"} & {*again.attrs, *again.coords}


def test_a_cameras_file_is_compensated_as_it_is_read_and_only_once(tmp_path):
    shape, settings = (24, 32), {"emissivity": 0.8, "temp_reflected": 5.0}
    path = tmp_path / "IR.jpg"
    path.write_bytes(builders.flir_jpeg(builders.flir(builders.wall(shape, 0)), 65524, shape))
    picture, expected = irkit.read(path), irkit.read(path, **settings)
    assert float(abs(picture - expected).min()) > 0.5
    found = irkit.compensate(picture, **settings)
    np.testing.assert_allclose(found, expected, atol=1e-3)
    for corrected in (found, expected):
        irkit.io.write_tiff(tmp_path / "flat.tif", irkit.rectify(corrected, View.square_on(0.01)))
        np.testing.assert_allclose(
            irkit.read(tmp_path / "flat.tif", **settings), expected, atol=1e-3
        )


def test_surface_temperatures_of_unknown_origin_are_not_corrected_again():
    wall = filmed().assign_attrs(quantity="surface")
    with pytest.warns(IrkitWarning, match="not made twice"):
        found = irkit.compensate(wall, emissivity=0.9, temp_reflected=5)
    np.testing.assert_allclose(found, wall, atol=1e-4)


def test_a_map_of_emissivity():
    each = np.where(ON_FOIL, 0.08, 0.9)
    found = irkit.compensate(filmed(offsets=0 * OFFSETS), emissivity=each, temp_reflected=20)
    assert float(abs(found - planted.SURFACE).max()) < 1e-3
    with pytest.raises(DataError, match="cannot be undone"):
        irkit.compensate(found, emissivity=0.9)


def test_compensating_before_rectifying_carries_the_mirror_along():
    frames = filmed().drop_vars(["x", "y"])
    early = irkit.compensate(frames, **MIRROR | {"mirror": ON_FOIL})
    flat = irkit.rectify(early, View.square_on(planted.PIXEL_M))
    late = irkit.compensate(filmed(), **MIRROR)
    first, second = (irkit.bridge_maps(each.mean("time"), sound=SOUND) for each in (flat, late))
    np.testing.assert_allclose(first.incidence_factor, second.incidence_factor, atol=1e-4)
    assert np.isnan(first.incidence_factor.values[ON_FOIL]).all()


@pytest.mark.parametrize("chunks", [None, 1, 3, 7])
def test_stitching_gives_a_frame_for_each_round(chunks):
    frames = in_two_views(filmed()).assign_coords(level=("time", OFFSETS))
    found = irkit.stitch(frames.chunk(time=chunks) if chunks else frames)
    minutes = (found.time - TIMES[0].to_datetime64()) / np.timedelta64(1, "m")
    np.testing.assert_array_equal(minutes, [5, 25, 45, 60])
    np.testing.assert_allclose(found.level, [1.15, 0.85, 1.15, 0.7])
    expected = filmed(offsets=0 * OFFSETS)[0].values + found.level.values[:, None, None]
    expected[3, :, 100:] = np.nan
    np.testing.assert_allclose(found, expected, atol=1e-4)
    np.testing.assert_array_equal(irkit.stitch(frames.values), found)
    np.testing.assert_array_equal(irkit.stitch(list(frames[:2])), found[0])


def test_a_missing_frame_does_not_shift_the_later_rounds():
    found = irkit.stitch(in_two_views(filmed())[[0, 1, 2, 4, 5]])
    assert np.isnan(found).any(["y", "x"]).values.tolist() == [False, True, False]


def test_nothing_is_read_until_it_is_needed():
    def refuse(*_, **__):
        raise AssertionError("computed")

    with dask.config.set(scheduler=refuse):
        flat = irkit.rectify(filmed().drop_vars(["x", "y"]).chunk(time=2), View.square_on(0.01))
        wall = irkit.stitch(irkit.compensate(flat, emissivity=0.9, temp_reflected=20))
        maps = irkit.bridge_maps(irkit.kantorovich(wall), sound=SOUND, reference=22, flux_sound=10)
        assert irkit.zone_means(maps.flux, {"stud": STUD}).sizes == {"time": 7, "zone": 1}


def test_maps_follow_each_frames_own_level_and_reference():
    flat = irkit.compensate(in_two_views(filmed()), **MIRROR)
    flux = pd.Series([10.0, 16.0], TIMES[[0, -1]])
    maps = irkit.bridge_maps(irkit.stitch(flat), sound=SOUND, flux_sound=flux)
    factor = 1 + planted.PSI / 0.3 / planted.U
    np.testing.assert_allclose(STUD.mean(maps.incidence_factor), factor, rtol=5e-3)
    np.testing.assert_allclose(SOUND.mean(maps.flux), [10.5, 12.5, 14.5, 16], rtol=1e-5)
    unstitched = irkit.bridge_maps(flat, sound=Region.rectangle([0.6, 0.2, 0.8, 0.6]))
    assert np.isnan(unstitched.incidence_factor[1::2]).all()


@pytest.mark.parametrize("frames", [slice(None), slice(5, 6)])
def test_psi_and_chi_by_the_mirror_are_blind_to_the_cameras_drift(frames):
    wall = irkit.compensate(filmed(), **MIRROR)[frames].mean("time")
    found = irkit.zone_transmittance(
        wall, {"stud": STUD, "bolt": BOLT}, sound=SOUND, U=planted.U, kind={"bolt": "point"}
    )
    assert (found["stud"].value, found["bolt"].value) == pytest.approx(
        (planted.PSI, planted.CHI), rel=0.01
    )
    assert (found["stud"].unit, found["bolt"].unit) == ("W/(m K)", "W/K")
    assert found["stud"].budget["given U"] == pytest.approx(0.05 * planted.PSI, rel=0.02)
    assert abs(found["stud"].budget["camera offset"]) < 0.01 * planted.PSI


def test_psi_by_the_air_says_that_nothing_checks_the_camera():
    given = {"sound": SOUND, "U": planted.U, "temp_air": planted.AIR_IN}
    wall = irkit.compensate(filmed(offsets=0 * OFFSETS), emissivity=0.9, temp_reflected=20)
    unchecked = irkit.zone_transmittance(wall, STUD, **given)
    probed = irkit.zone_transmittance(
        irkit.compensate(filmed(), emissivity=0.9, temp_reflected=20, probe=PROBE), STUD, **given
    )
    assert (unchecked.value, probed.value) == pytest.approx((planted.PSI,) * 2, rel=2e-3)
    assert [each.code for each in unchecked.warnings] == ["camera_offset_unchecked"]
    assert not probed.warnings
    assert probed.u < 0.3 * unchecked.u


def psi(wall=None, zone=STUD, **changes):
    wall = irkit.compensate(filmed(), **MIRROR) if wall is None else wall
    return irkit.zone_transmittance(wall, zone, **{"sound": SOUND, "U": 0.5} | changes)


CAMERA = filmed().drop_vars(["x", "y"])
AWAY = View(Lens("brown", (90, 90), (79.5, 39.5)), Pose.from_angles([50, 1, 2]))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: irkit.rectify(filmed(), View.square_on(0.01)), "on the wall already"),
        (lambda: irkit.rectify(CAMERA, 0.01), "Give a View"),
        (lambda: irkit.rectify(CAMERA[0], [AWAY, AWAY]), "a frame each"),
        (lambda: irkit.rectify(CAMERA, AWAY, size_m=(2, 1)), "sees none of the wall"),
        (lambda: irkit.stitch([filmed()[0], filmed()[1, 1:]]), "on one grid"),
        (lambda: irkit.stitch("flat.tif"), "Open it with irkit.read"),
        (lambda: irkit.stitch(filmed(), views=0), "number of views"),
        (lambda: irkit.compensate(CAMERA, temp_reflected=20), "no emissivity"),
        (lambda: irkit.compensate(CAMERA, emissivity=0.9), "no reflected temperature"),
        (lambda: irkit.compensate(CAMERA, emissivity=94, temp_reflected=20), "at most 1"),
        (lambda: irkit.compensate(CAMERA, emissivity=0.9, temp_reflected=293), "in °C"),
        (lambda: irkit.compensate(CAMERA, emissivity=0.9, temp_reflected=[1, 2]), "each of the 7"),
        (lambda: irkit.compensate(CAMERA, **MIRROR), "rectify it first"),
        (lambda: irkit.compensate(filmed(), **MIRROR, temp_reflected=20), "either"),
        (lambda: irkit.compensate(filmed(), **MIRROR, probe=SOUND), "a pair"),
        (lambda: irkit.compensate(filmed()[:, :, :50], **MIRROR), "most of the zone 'mirror'"),
        (lambda: irkit.compensate(CAMERA.assign_attrs(units="counts"), emissivity=1), "in °C"),
        (lambda: irkit.bridge_maps(filmed(), sound=SOUND), "Give reference"),
        (lambda: irkit.bridge_maps(filmed()[0], sound=SOUND, reference=19.83), "no heat flow"),
        (lambda: irkit.bridge_maps(filmed()[0, :, :50], sound=SOUND, reference=22), "sound zone"),
        (lambda: psi(CAMERA), "in metres"),
        (lambda: psi(filmed()), "needs temp_air"),
        (lambda: psi(zone=Region.rectangle([1.5, 0.2, 1.8, 0.6])), "Only 33%"),
        (lambda: psi(flux_sound=-10), "positive outwards"),
        (lambda: psi(kind="corner"), "linear"),
        (lambda: psi(U=0), "U"),
    ],
)
def test_bad_input_is_refused_with_its_fix(call, words):
    with pytest.raises(DataError, match=words):
        call()


def test_a_lens_for_another_size_of_picture_is_warned_of():
    view = View(AWAY.lens, Pose.from_angles([1, 1, 2]))
    with pytest.warns(IrkitWarning, match="before cropping or enlarging"):
        irkit.rectify(irkit.kantorovich(CAMERA[0]), view)
