import numpy as np
import pytest

from irkit import simulate, walls
from irkit.core import DataError, Uncertainty
from tests.walls.rig import AIRS, DAY, EXACT, HOUR, LAYERS, layers_of, trial


def daily(*fluxes):
    flux = np.repeat(fluxes, 24)
    return walls.make_record(
        HOUR * np.arange(flux.size), temp_surface_in=20, temp_surface_out=0, flux_in=flux
    )


def failed(result):
    return [check.name for check in result.checks if not check.passed]


def driven(wall, inside, outside, time, *fluxes):
    built = simulate.Wall(tuple(simulate.Layer(*each) for each in LAYERS[wall]))
    response = vars(built.response(time, inside, outside))
    names = ("temp_surface_in", "temp_surface_out", *(fluxes or ["flux_in"]))
    return built.R, {name: response[name] for name in names}


@pytest.mark.parametrize(
    ("fluxes", "failures"),
    [
        ((10, 10, 10), []),
        ((10, 10), ["duration"]),
        ((12, 8, 12), ["last_day"]),
        ((12, 10, 10.6), ["two_thirds"]),
    ],
)
def test_each_convergence_test_fails_alone(fluxes, failures):
    result = walls.average(daily(*fluxes))
    assert result.R.value == pytest.approx(20 / np.mean(fluxes))
    assert failed(result) == failures


def test_sensor_errors_follow_the_closed_form():
    budget = walls.average(daily(10, 10, 10)).R.budget
    assert budget["flux meter"] == pytest.approx(-2 * Uncertainty().flux_meter)
    assert budget["inner surface probe"] == pytest.approx(Uncertainty().surface_probe / 10)


def test_sun_and_sky_count_only_where_the_outer_probe_is_in_the_weather():
    outdoors, chamber = trial(), trial(season="chamber")
    records = outdoors.record(*AIRS), outdoors.record(), chamber.record(*AIRS)
    assert ["sun and sky" in walls.average(r).U.budget for r in records] == [True, False, False]


def test_whole_days_cancel_the_daily_cycle():
    time = HOUR * np.arange(84)
    flux = 10 + 5 * np.sin(2 * np.pi * time / DAY)
    record = walls.make_record(time, temp_air_in=20, temp_air_out=0, flux_in=flux)
    assert walls.average(record).U.value == pytest.approx(0.5)
    everything = walls.average(record, whole_days=False)
    assert everything.U.value == pytest.approx(flux.mean() / 20)
    assert [caveat.code for caveat in everything.warnings] == ["not_whole_days"]


@pytest.mark.parametrize("flux", ["flux_in", "flux_out"])
def test_the_storage_correction_removes_a_steady_drift(flux):
    time = np.arange(0, 13 * DAY, 1800)
    R, channels = driven("cavity", 15 + 0.5 * time / DAY, -5 + 0.5 * time / DAY, time, flux)
    late = time >= 9 * DAY
    channels = {name: values[late] for name, values in channels.items()}
    record = walls.make_record(time[late], uncertainty=EXACT, **channels)
    factors = walls.storage_factors(layers_of("cavity"))
    plain = walls.average(record, factors=factors)
    error = R / plain.R.value - 1
    assert abs(error) > 0.05
    assert failed(plain) == ["stored_heat"]
    assert plain.R.u / plain.R.value == pytest.approx(abs(error), rel=0.15)
    # The standard's form leaves one day's worth in four.
    assert R / walls.storage(record, factors).R.value - 1 == pytest.approx(error / 4, rel=0.05)
    assert walls.storage(record, factors, taper=True).R.value == pytest.approx(R, rel=1e-3)


def test_nights_leave_out_the_sun_on_a_light_wall():
    time = np.arange(0, 4 * DAY, 600)
    sun = 15 * np.maximum(-np.cos(2 * np.pi * time / DAY), 0)
    record = walls.make_record(
        time, start_hour=0, temp_air_in=20, temp_air_out=0, flux_in=2 * (20 - sun)
    )
    night = walls.night_average(record)
    assert night.U.value == pytest.approx(2)
    assert night.passed
    assert walls.average(record).U.value < 1.6
    window = [walls.Layer(0.004, 1.0, 1.9e6), walls.Layer(0.016, 0.05, 0)]
    assert walls.compare(record, layers=window).recommended.method == "night"


def test_unlike_nights_fail_and_a_log_with_no_clock_has_none():
    record = daily(10, 10, 12, 14)
    with pytest.raises(DataError, match="time of day"):
        walls.night_average(record)
    clocked = walls.make_record(record.time, start_hour=12, **record.channels)
    assert failed(walls.night_average(clocked)) == ["nights"]


def test_a_hot_box_drops_its_warming_up():
    time = np.arange(0, 4 * DAY, 600)
    R, channels = driven("solid brick", np.where(time > 0, 55, 20), 20, time)
    record = walls.make_record(time, **channels)
    result = walls.hot_box(record, size_m=1.0, layers=layers_of("solid brick"), h=(8.7, 23))
    assert result.R.value == pytest.approx(R, rel=0.04)
    assert walls.average(record).R.value < 0.85 * R
    assert result.U.value == pytest.approx(1 / (1 / 8.7 + result.R.value + 1 / 23))
    assert "size" in failed(result)  # Eq 17 asks for 1.19 m


def test_a_short_log_passes_only_if_it_is_steady():
    assert failed(walls.average(trial(season="chamber", days=0.25).record())) == ["duration"]
    unsteady = trial("solid brick", days=0.6).record(*AIRS)
    assert failed(walls.average(unsteady)) == ["duration", "steady"]
