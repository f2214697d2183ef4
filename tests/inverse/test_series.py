import numpy as np
import pytest

from irkit.core import DataError, Estimate
from irkit.inverse import ZoneSeries, find_heating, resample_contrast
from tests.inverse.heated import HOUR, THIN, WALL, H, airs, readings, series


@pytest.mark.parametrize("options", [{}, {"history": 0}, {"history": 24, "swing": 7.0}])
@pytest.mark.parametrize("every", [1, 10])
def test_finds_the_start_within_a_few_minutes(options, every):
    given = readings(**options)
    start, end = find_heating(*(given[key][::every] for key in ("time", "temp_surface", "flux_in")))
    assert abs(start) < 180
    assert end == 7 * HOUR


def test_finds_when_the_heaters_went_off():
    time = np.arange(-HOUR, 10 * HOUR, 60)
    air = airs(time)[0] - airs(time - 5 * HOUR)[0] + 15
    wall = WALL.response(time, air, 5.0, h_in=H)
    assert find_heating(time, wall.temp_surface_in, wall.flux_in)[1] == pytest.approx(
        5 * HOUR, 0.02
    )


def test_extrapolation_gives_the_other_walls_own_temperature_and_flux():
    found, other = series(noise=0), readings(THIN, noise=0)
    seen = np.isfinite(found.contrasts["patch"])
    np.testing.assert_allclose(found.zone_flux("patch")[seen], other["flux_in"][seen], atol=1e-6)
    np.testing.assert_allclose(found.zone_temperature("patch")[seen], other["temp_surface"][seen])


def test_h_changes_when_the_heating_starts():
    found = ZoneSeries(**readings(), h_before=Estimate(7.0, "W/(m2 K)"))
    assert found.h_at([-600, 600]).tolist() == [7, H]


def test_contrast_takes_frames_in_any_order_and_twice():
    found = resample_contrast([0, 30, 60], [60, 0, 60], [-1.0, 0.0, -3.0])
    np.testing.assert_allclose(found, [0, -1, -2])


def test_frames_outside_the_log_are_refused():
    with pytest.raises(DataError, match="clocks do not overlap"):
        resample_contrast([0, 60], [4000, 5000], [0.1, 0.2])


def test_record_without_heating_is_refused():
    with pytest.raises(DataError, match="no heating"):
        series(rise=0.0, swing=7.0)


@pytest.mark.parametrize("outdoors", [-10.0, 15.0, 30.0])
def test_flux_of_the_wrong_sign_is_refused(outdoors):
    given = readings(outdoors=outdoors)
    with pytest.raises(DataError, match="wrong sign"):
        ZoneSeries(**given | {"flux_in": -given["flux_in"]})


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"heating_start": 9 * HOUR}, "heating's start"),
        ({"flux_out": [1.0]}, "flux_out needs a value"),
        ({"h": None}, "need h"),
        ({"widths": {"other": 0.3}}, "'other' needs a contrast"),
        ({"time": np.zeros(961)}, "increasing"),
    ],
)
def test_bad_series_are_named(change, words):
    with pytest.raises(DataError, match=words):
        ZoneSeries(**readings() | change)
