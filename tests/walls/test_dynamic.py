import numpy as np
import pytest
from scipy.signal import StateSpace, lfilter, lsim

from irkit import walls
from irkit.core import DataError, Uncertainty
from irkit.walls.noise import Noise, NoiseModels
from tests.walls.rig import AIRS, DAY, EXACT, HOUR, SURFACES, layers_of, trial

FITS = [walls.dynamic, walls.anderlind, walls.arx, walls.lumped, walls.layered]


@pytest.fixture(scope="module")
def week():
    return trial("solid brick", days=7)


@pytest.fixture(scope="module")
def one_mass(week):
    """Eqs 15–16's wall, integrated by SciPy from 3 K off its steady state."""
    R1, R2, C = 0.1, 0.4, 2e5
    temps = np.column_stack([week.channels[name] for name in SURFACES[:2]])[:432]
    model = StateSpace(
        [[-(1 / R1 + 1 / R2) / C]], [[1 / R1 / C, 1 / R2 / C]], [[-1 / R1]], [[1 / R1, 0]]
    )
    flux = lsim(model, temps, week.time[:432], X0=[temps[0] @ [0.8, 0.2] - 3])[1]
    flux += np.random.default_rng(0).normal(0, 0.3, flux.size)
    channels = dict(zip(SURFACES, (*temps.T, flux), strict=True))
    return walls.make_record(week.time[:432], uncertainty=EXACT, **channels)


@pytest.mark.parametrize("method", FITS)
def test_every_fit_finds_a_brick_wall(week, method):
    R = method(week.record(uncertainty=EXACT)).R
    assert R.value == pytest.approx(week.R, rel=0.01)
    assert abs(R.value - week.R) < 3 * R.u


@pytest.mark.parametrize("method", FITS[:4])
def test_a_fits_budget_predicts_what_sensor_errors_do(week, method):
    R = method(week.record(days=4)).R
    rows, stated = slice(576), Uncertainty()
    warm = week.channels["temp_surface_in"][rows] + stated.surface_probe
    strong = week.channels["flux_in"][rows] * (1 + stated.flux_meter)
    moved = method(week.record(days=4, temp_surface_in=warm, flux_in=strong)).R.value - R.value
    expected = R.budget["flux meter"] + R.budget["inner surface probe"]
    assert moved == pytest.approx(expected, rel=0.15)


def test_the_standards_fixed_history_agrees(week):
    result = walls.dynamic(week.record(), history=3 * DAY)
    assert result.R.value == pytest.approx(week.R, rel=0.01)
    assert np.isnan(result.fit.modelled["flux_in"][:144]).all()


def test_one_mass_recovers_its_own_parameters(one_mass):
    found = walls.lumped(one_mass, masses=1).parameters
    assert found == pytest.approx({"R1": 0.1, "R2": 0.4, "C1": 2e5}, rel=0.02)


def test_the_posterior_agrees_with_the_linearised_fit(one_mass):
    best, sampled = (walls.lumped(one_mass, masses=1, posterior=each) for each in (False, True))
    assert sampled.warnings == ()
    assert abs(sampled.U.value - best.U.value) < 0.3 * best.U.u
    assert sampled.samples.std() == pytest.approx(best.U.u, rel=0.2)


@pytest.mark.parametrize("fluxes", [["flux_out"], ["flux_in", "flux_out"]])
def test_the_outer_flux_is_used(week, fluxes):
    result = walls.layered(week.record(*SURFACES[:2], *fluxes, days=3))
    assert list(result.fit.modelled) == fluxes
    assert result.R.value == pytest.approx(week.R, rel=0.01)


def test_fitted_factors_are_near_the_layers_and_say_where_they_come_from(week):
    fitted = walls.fitted_factors(walls.layered(week.record()))
    true = walls.storage_factors(layers_of("solid brick"))
    assert (fitted.inner, fitted.outer) == pytest.approx((true.inner, true.outer), rel=0.05)
    assert "layered fit" in walls.storage(week.record(), fitted).basis


def test_a_fit_starts_afresh_after_a_long_gap(week):
    rows = (week.time < 2 * DAY) | (week.time > 4.3 * DAY)
    record = walls.make_record(week.time[rows], **{n: week.channels[n][rows] for n in SURFACES})
    for method in (walls.dynamic, walls.layered):
        assert method(record).R.value == pytest.approx(week.R, rel=0.01)


@pytest.mark.parametrize("method", FITS)
def test_half_a_day_is_refused(week, method):
    with pytest.raises(DataError, match="at least a day"):
        method(week.record(days=0.5))


@pytest.mark.parametrize("wall", ["insulated outside", "timber frame"])
def test_four_days_of_spring_give_the_wall_within_three_percent(wall):
    test = trial(wall, "spring", days=4, seed=7)
    best = walls.compare(test.record(*SURFACES, *AIRS, uncertainty=EXACT)).recommended
    assert best.fit is not None
    assert abs(best.R.value - test.R) < min(0.03 * test.R, 3 * best.R.u)


def test_correlated_noise_is_covered_where_the_nominal_interval_fails():
    clean, own, nominal = trial("cavity", days=4, noise=0), 0, 0
    decay, rng = np.exp(-600 / (1.6 * HOUR)), np.random.default_rng(0)
    for _ in range(20):
        drift = lfilter([np.sqrt(1 - decay**2)], [1, -decay], rng.normal(0, 0.3, 576))
        flux = clean.channels["flux_in"] + drift
        result = walls.dynamic(clean.record(flux_in=flux, uncertainty=EXACT))
        error = abs(result.R.value - clean.R)
        own += error < 2 * result.R.u
        nominal += error < result.parameters["nominal_interval"] * clean.R
    assert own >= 17
    assert nominal <= 14


def test_the_banded_noise_equals_its_dense_covariance():
    noise, lags = (
        Noise(40, 0.3, drift=2, ma1=5, correlation_time=4),
        np.abs(np.c_[:40] - np.r_[:40]),
    )
    dense = 0.3 * (6 * (lags == 0) - 2.5 * (lags == 1) + 2 * np.exp(-lags / 4))
    weights = np.random.default_rng(0).normal(size=40)
    assert noise.variance_of(weights) == pytest.approx(weights @ dense @ weights)
    assert noise.weigh(weights) == pytest.approx(np.linalg.solve(dense, weights))
    assert noise.log_determinant == pytest.approx(np.linalg.slogdet(dense)[1])


def test_white_residuals_give_the_usual_variance_of_a_mean():
    residuals = np.random.default_rng(0).normal(0, 2, 2000)
    models = NoiseModels(residuals - residuals.mean(), np.ones((2000, 1)))
    assert models.variance_of(np.full(2000, 1 / 2000)) == pytest.approx(4 / 2000, rel=0.25)
