"""Every public function that takes a picture keeps the contract of `irkit.core.pictures`."""

import inspect
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

import dask
import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure

import irkit
from docs.generate import public_objects
from irkit import bridges, facade, geometry, imaging, radiometry, surface, walls
from irkit.geometry import Grid, Rectifier, Region, View

SHAPE = (40, 48)
ROWS, COLUMNS = np.indices(SHAPE)
# Whole numbers on both sides of the 20 °C from which the formulas subtract them.
STACK = np.round(
    24
    - 9 * np.exp(-(((COLUMNS - 16) / 4) ** 4))
    + np.random.default_rng(0).normal(0, 0.4, (4, *SHAPE))
).astype(np.float32)
HOLE = np.broadcast_to((abs(ROWS - 20) < 2) & (abs(COLUMNS - 16) < 2), STACK.shape)
HOLED = np.where(HOLE, np.nan, STACK)
TIMES = pd.date_range("2026-01-14", periods=4, freq="min")

STUD, SOUND = Region.rectangle([4.5, 4.5, 27.5, 35.5]), Region.rectangle([33.5, 4.5, 43.5, 35.5])
VIEW = View.square_on(0.01)
RECTIFIER = Rectifier(VIEW, Grid((30, 36), 0.013), SHAPE)
IN_METRES = [Region(Grid(SHAPE, 0.01).from_index(each.vertices)) for each in (STUD, SOUND)]
CURVE, GREY, BLACK = radiometry.BandCurve(), radiometry.Optics(0.9, 20), radiometry.Optics()
CURVES = {
    "BandCurve": CURVE,
    "CameraCurve": radiometry.CameraCurve(15000, 0.01, 1400, 1, -5),
    "FourthPowerCurve": radiometry.FourthPowerCurve(),
    "TableCurve": radiometry.TableCurve((0, 50), (0, 70)),
}
ROOM = surface.BoundaryCondition("inside", 20, convection="natural", length_m=2.5)
CORRECTION = radiometry.Correction(np.ones(1), 1.0, np.zeros(1), np.zeros(1))
STILL = np.tile(np.eye(3), (4, 1, 1))
H = "W/(m2 K)"
INDOORS, OUTDOORS = {"temp_air_in": 20, "temp_air_out": 0}, {"temp_air_in": 40, "temp_air_out": 20}
PLAIN, OTHER = "released giving a plain array", "gives no picture"


@dataclass
class Case:
    """`gives` is the unit of a labelled result. A `single` case gets one frame."""

    call: object
    gives: str
    single: bool = False


def written(write, frames):
    with tempfile.TemporaryDirectory() as folder:
        write(Path(folder, "map"), frames)
        return irkit.io.read_map(Path(folder, "map")).values


def on_wall(frames):
    labelled = frames if hasattr(frames, "dims") else xr.DataArray(unmasked(frames), dims=DIMS)
    return irkit.rectify(labelled, VIEW)


def unmasked(values):
    return values.astype(float).filled(np.nan) if np.ma.isMaskedArray(values) else values


def transmittance(frames):
    stud, sound = IN_METRES
    return irkit.zone_transmittance(on_wall(frames), stud, sound=sound, U=0.3, temp_air=28).value


DIMS = ("time", "y", "x")
CASES = {
    "rectify": Case(lambda f: irkit.rectify(f, VIEW), "degC"),
    "compensate": Case(lambda f: irkit.compensate(f, emissivity=0.9, mirror=SOUND), "degC"),
    "stitch": Case(lambda f: irkit.stitch(f, views=1), "degC"),
    "bridge_maps": Case(
        lambda f: irkit.bridge_maps(f, sound=SOUND, reference=28, flux_sound=5).flux, "W/m2"
    ),
    "zone_means": Case(lambda f: irkit.zone_means(f, {"stud": STUD}), "degC"),
    "zone_transmittance": Case(transmittance, OTHER),
    "enclose": Case(
        lambda f: (
            surface.enclose(
                f, [geometry.Face("left", 16)], emissivity=0.9, temp_reflected=25
            ).temperature
        ),
        OTHER,
    ),
    "kantorovich": Case(irkit.kantorovich, "degC"),
    "align": Case(lambda f: imaging.align(f, STILL), "degC"),
    "repair_bad_pixels": Case(lambda f: imaging.repair_bad_pixels(f, ROWS * COLUMNS == 1), "degC"),
    "temporal_mean": Case(imaging.temporal_mean, "degC"),
    "super_resolve": Case(lambda f: imaging.super_resolve(f, transforms=STILL), "degC"),
    "register": Case(lambda f: imaging.register(f, motion="shift"), OTHER),
    "track_frames": Case(lambda f: imaging.track_frames(f).transforms, OTHER),
    "Track.aligned": Case(lambda f: imaging.track_frames(STACK).aligned(1, f), "degC", single=True),
    "find_bad_pixels": Case(imaging.find_bad_pixels, OTHER),
    "find_envelope": Case(imaging.find_envelope, OTHER),
    "find_boundary": Case(lambda f: imaging.find_boundary(f, region=STUD).edges, OTHER),
    "detect_bridges": Case(lambda f: imaging.detect_bridges(f).bridges[0].centre, OTHER),
    "principal_components": Case(lambda f: imaging.principal_components(f).images, OTHER),
    "temperature_histogram": Case(lambda f: imaging.temperature_histogram(f).density, OTHER),
    "Grid.of": Case(lambda f: Grid.of(f).extent, OTHER),
    "Region.mean": Case(STUD.mean, "degC"),
    "Region.share_seen": Case(STUD.share_seen, "1"),
    "Region.from_mask": Case(lambda f: Region.from_mask(f).area, OTHER, single=True),
    "Rectifier.__call__": Case(RECTIFIER, PLAIN),
    "Rectifier.zone_series": Case(lambda f: RECTIFIER.zone_series(f, IN_METRES), PLAIN),
    "Rectifier.pixel_weights": Case(
        lambda f: Rectifier(VIEW, Grid(SHAPE, 0.01), SHAPE).pixel_weights(f).weights, OTHER, True
    ),
    "PixelWeights.mean": Case(RECTIFIER.pixel_weights(IN_METRES[0]).mean, OTHER),
    "geometry.stitch": Case(lambda f: geometry.stitch([f, STACK[1]]), PLAIN, single=True),
    "overlap_levels": Case(lambda f: geometry.overlap_levels([f, STACK[1] + 1]), OTHER),
    "fit_shading": Case(lambda f: geometry.fit_shading([f, f], [RECTIFIER] * 2), OTHER),
    "find_shading": Case(lambda f: geometry.find_shading(f).left.u, OTHER),
    "join_pictures": Case(
        lambda f: np.asarray(facade.join_pictures(f, [VIEW] * 4).temperature), OTHER
    ),
    "find_direction": Case(lambda f: geometry.find_direction(f, STUD), OTHER),
    "straighten": Case(lambda f: geometry.straighten(f, STUD).values, OTHER),
    "scan_smeared": Case(
        lambda f: (
            bridges.scan_smeared(
                f, Grid(SHAPE, 0.01), IN_METRES[0], sound=IN_METRES[1:]
            ).excess.value
        ),
        OTHER,
    ),
    "scan_bridge": Case(lambda f: bridges.scan_bridge(f, STUD, sound=[SOUND]).excess.value, OTHER),
    "ir_line": Case(bridges.ir_line, OTHER),
    "incidence_factor": Case(lambda f: bridges.incidence_factor(f, 22, 20), "1"),
    "linear_transmittance": Case(lambda f: bridges.linear_transmittance(f, 2, 1), "W/(m K)"),
    "local_transmittance": Case(lambda f: bridges.local_transmittance(8, f, 0), H),
    "PowerLaw.__call__": Case(surface.PowerLaw(2, 0.25), H),
    "point_transmittance": Case(lambda f: bridges.point_transmittance(f, 2, 1), "W/K"),
    "transmittance_from_heat_flow": Case(
        lambda f: bridges.transmittance_from_heat_flow(f, 20, 0), PLAIN
    ),
    **{f"{name}.signal": Case(curve.signal, PLAIN) for name, curve in CURVES.items()},
    **{f"{name}.temperature": Case(curve.temperature, PLAIN) for name, curve in CURVES.items()},
    "Correction.apparent": Case(CORRECTION.apparent, PLAIN),
    "recorrect": Case(lambda f: radiometry.recorrect(f, CURVE, BLACK, GREY), PLAIN),
    "sensor_signal": Case(lambda f: radiometry.sensor_signal(f, CURVE, GREY), PLAIN),
    "surface_temperature": Case(lambda f: radiometry.surface_temperature(f, CURVE, GREY), PLAIN),
    "reflected_temperature": Case(
        lambda f: radiometry.reflected_temperature(f, CURVE, mirror_emissivity=0.1, temp_mirror=20),
        PLAIN,
    ),
    "emissivity_from_contact": Case(
        lambda f: radiometry.emissivity_from_contact(f, 40, 20, CURVE), PLAIN
    ),
    "emissivity_from_tape": Case(
        lambda f: radiometry.emissivity_from_tape(f, 40, 20, CURVE), PLAIN
    ),
    "BoundaryCondition.radiative": Case(ROOM.radiative, PLAIN),
    "BoundaryCondition.convective": Case(ROOM.convective, H),
    "BoundaryCondition.h": Case(ROOM.h, H),
    "BoundaryCondition.operative_temperature": Case(ROOM.operative_temperature, "degC"),
    "BoundaryCondition.flux": Case(ROOM.flux, PLAIN),
    "dew_point": Case(lambda f: surface.dew_point(f, 50), PLAIN),
    "mould_limit": Case(lambda f: surface.mould_limit(f, 50), PLAIN),
    "saturation_pressure": Case(surface.saturation_pressure, PLAIN),
    "surface_humidity": Case(lambda f: surface.surface_humidity(f, 20, 50), PLAIN),
    "temperature_factor": Case(lambda f: surface.temperature_factor(f, 30, 20), "1"),
    "forced_convection": Case(
        lambda f: surface.forced_convection(f, 20, wind=2, length_m=2), PLAIN
    ),
    "natural_convection": Case(lambda f: surface.natural_convection(f, 20, height_m=2), H),
    "radiative_coefficient": Case(
        lambda f: surface.radiative_coefficient(f, 20, emissivity=0.9), PLAIN
    ),
    "radiant_temperature": Case(lambda f: surface.radiant_temperature(f, 20), PLAIN),
    "operative_temperature": Case(lambda f: surface.operative_temperature(f, 5, h=8), "degC"),
    "thermometric_transmittance": Case(lambda f: walls.thermometric_transmittance(f, **INDOORS), H),
    "madding": Case(lambda f: walls.madding(f, **INDOORS, emissivity=0.9, temp_reflected=19), H),
    "fokaides": Case(lambda f: walls.fokaides(f, **INDOORS, emissivity=0.9, temp_reflected=19), H),
    "tejedor": Case(
        lambda f: walls.tejedor(f, **INDOORS, height_m=2, emissivity=0.9, temp_reflected=19), H
    ),
    "albatici": Case(lambda f: walls.albatici(f, **OUTDOORS, emissivity=0.9, wind=1), H),
    "dall_o": Case(lambda f: walls.dall_o(f, **OUTDOORS, wind=1), H),
    "tanner": Case(lambda f: walls.tanner(f, **OUTDOORS), H),
    "write_tiff": Case(lambda f: written(irkit.io.write_tiff, f), OTHER),
    "write_zarr": Case(lambda f: written(irkit.io.write_zarr, f), OTHER),
    "plot_thermogram": Case(
        lambda f: irkit.report.plot_thermogram(f, Figure().subplots()).images[0].get_array(),
        OTHER,
        single=True,
    ),
}
# These need more of a scene than a stud, and are tested with one.
NEED_A_SCENE = {"heating_series", "calibrate_lens", "fit_map", "read_rois", "place_pictures"}
NEED_A_SCENE |= {"evaluate_junction"}
# Their arrays are series, points or settings.
TAKE_NO_PICTURE = """
    Curve.signal Curve.temperature complete_readings curve_from_dict fit_correction Grid.to_index
    Grid.from_index Lens.to_pixels Lens.to_rays Pose.from_angles Region.rectangle Region.line
    Region.stretched Region.chord View.from_points View.to_pixels View.to_wall pixel_size
    air_properties h_dm1 h_dm2 h_harmonic h_ot1 h_ot2 iso6946_convection jurges_coefficient
    WindLaw.at adjust_by_surface fit_wind_law incidence_factor_from_meters line_balance merge_lines
    Record.transmittance make_record RootSeries.__call__ RootSeries.laplace RootSeries.fit
    ZoneSeries.clock ZoneSeries.h_at admittances find_heating invert_laplace resample_contrast
    RootSeries.best_order
    surface_fluxes read propagate StorageFactors.of_slabs RoomFit.estimate RoomFit.effects
    Face.distance Face.unfold Face.place Face.locate View.project View.sights View.length_error
    view_from_points Enclosure.in_view Enclosure.mean near_edge view_factor to_external_dimensions
    Finding.covers
    fourier_amplitude fit_wind_ratio heating_switches
""".split()  # noqa: SIM905

each_case = pytest.mark.parametrize("case", CASES.values(), ids=CASES)


def labelled(values):
    coords = {"time": TIMES, **Grid.of_pixels(SHAPE).coords()}
    return xr.DataArray(values, coords, DIMS, attrs={"units": "degC", "distance_m": 3.0})


def lazy(values):
    return da.from_array(values, chunks=(3, 25, -1), asarray=False)


FORMS = {
    "labelled": lambda: labelled(HOLED),
    "without coordinates": lambda: xr.DataArray(HOLED, dims=DIMS),
    "time last": lambda: labelled(HOLED).transpose("x", "y", "time"),
    "lazy": lambda: lazy(HOLED),
    "lazy, labelled, time last": lambda: labelled(lazy(HOLED)).transpose("y", "x", "time"),
    "masked": lambda: np.ma.array(np.where(HOLE, np.float32(99), STACK), mask=HOLE),
    "masked whole numbers": lambda: np.ma.array(STACK.astype(np.uint16), mask=HOLE),
}


def result(case, frames):
    if case.single:
        frames = frames.isel(time=0) if hasattr(frames, "dims") else frames[0]
    return case.call(frames)


def numbers(found, given=None):
    """Return a result as floats, with its dimensions in the usual order."""
    if not hasattr(found, "dims") and hasattr(given, "dims") and np.shape(found) == given.shape:
        found = given.copy(data=found)
    if hasattr(found, "dims"):
        found = found.transpose(*DIMS, ..., missing_dims="ignore")
    return np.asarray(unmasked(found), float)


@each_case
def test_every_kind_of_input_gives_the_same_numbers(case):
    expected = numbers(result(case, HOLED))
    assert np.isfinite(expected).any()
    for form, make in FORMS.items():
        found = numbers(result(case, given := make()), given)
        np.testing.assert_allclose(found, expected, rtol=2e-5, atol=2e-5, err_msg=form)
    whole, real = (numbers(result(case, STACK.astype(kind))) for kind in (np.uint16, np.float32))
    np.testing.assert_allclose(whole, real, rtol=2e-5, atol=2e-5, err_msg="whole numbers")


@pytest.mark.parametrize("name", [name for name in CASES if CASES[name].gives != OTHER])
def test_results_are_of_the_kind_that_was_given(name):
    case, source = CASES[name], labelled(HOLED.copy())
    plain, found = result(case, HOLED), result(case, source)
    xr.testing.assert_identical(source, labelled(HOLED))
    assert type(plain) is np.ndarray or name == "bridge_maps"
    assert plain.ndim < 2 or plain.dtype == np.float32 or name == "Rectifier.zone_series"
    if case.gives == PLAIN:
        assert type(found) is np.ndarray
        return
    assert (found.attrs["units"], found.attrs["distance_m"]) == (case.gives, 3.0)
    assert found.dtype == plain.dtype
    if "time" in found.dims:
        np.testing.assert_array_equal(found.time, TIMES)
    if "x" in found.dims:
        scene = (0, 0.48, 0.4, 0) if name == "rectify" else Grid.of_pixels(SHAPE).extent
        assert Grid.of(found).extent == pytest.approx(scene)
    late = result(case, labelled(lazy(HOLED)))
    assert dask.is_dask_collection(late) or late.ndim < 3
    assert late.compute().dtype == late.dtype == plain.dtype


def takers_of_arrays():
    """Return the public functions and methods of the science that may be handed an array."""
    for package, name, found in public_objects(old=False):
        if package.split(".")[-1] in ("simulate", "study", "sections", "batch"):
            continue
        members = vars(found).items() if inspect.isclass(found) else [("", found)]
        for member, function in members:
            function = getattr(function, "__func__", function)
            if inspect.isfunction(function) and (member == "__call__" or member[:1] != "_"):
                kinds = (
                    each.annotation for each in inspect.signature(function).parameters.values()
                )
                if re.search(r"[Aa]rray|\bAny\b", " ".join(map(str, kinds))):
                    key = f"{name}.{member}".rstrip(".")
                    yield "geometry.stitch" if function is geometry.stitch else key, function


def test_no_public_function_escapes_the_contract():
    assert dict(takers_of_arrays()).keys() == {*CASES, *NEED_A_SCENE, *TAKE_NO_PICTURE}


def test_functions_that_stay_plain_point_to_the_labelled_form():
    for name, function in takers_of_arrays():
        if name in CASES and CASES[name].gives == PLAIN and function.__doc__:
            assert "A DataArray gives a plain array" in function.__doc__, name
