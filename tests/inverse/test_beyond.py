"""Maps, the length of the test, and the posterior."""

from dataclasses import replace

import numpy as np
import pytest

from irkit.core import DataError
from irkit.inverse import fit_durations, fit_map, fit_series, sample_fit, sufficient_duration
from irkit.inverse.solver import levenberg_marquardt
from tests.inverse.heated import HOUR, OUTER, THIN, WALL, series


@pytest.fixture(scope="module")
def fit():
    return fit_series(series(), outer_layer=OUTER)


def test_solver_finds_the_floor_of_rosenbrocks_valley_from_many_starts():
    def residuals(points, _):
        x, y = np.moveaxis(points, -1, 0)
        return np.stack([100 * (y - x**2), 10 * (1 - x)], -1)

    starts = np.random.default_rng(0).uniform(-2, 2, (20, 2))
    found, _, converged = levenberg_marquardt(residuals, starts, tolerance=1e-10)
    np.testing.assert_allclose(found, 1, atol=1e-3)
    assert converged.all()


def test_map_gives_each_pixel_its_own_wall(fit):
    given = series(noise=0)
    time = given.time[80::20]
    shares = np.array([[0, 0.5], [1, np.nan]])
    R, U = fit_map(fit, time, given.contrasts["patch"][80::20, None, None] * shares)
    np.testing.assert_allclose(U, WALL.U() + shares * (THIN.U() - WALL.U()), rtol=0.03)
    np.testing.assert_allclose(R[:, 0], [WALL.R, THIN.R], rtol=0.03)


def test_map_needs_a_contrast_for_each_time(fit):
    with pytest.raises(DataError, match="contrast for each"):
        fit_map(fit, [0, 1, 2], np.zeros((2, 4, 4)))


def test_shorter_tests_are_less_certain_and_blind_to_what_came_later(fit):
    fits = fit_durations(fit)
    first, last = (fits[pick(fits)].sound.estimates["R"] for pick in (min, max))
    assert first.u > 1.5 * last.u
    assert 2 * HOUR <= sufficient_duration(fits) <= 6 * HOUR
    given = fit.series
    spoilt = replace(given, flux_in=given.flux_in + (given.time > 4 * HOUR))
    later = fit_durations(fit_series(spoilt, outer_layer=OUTER))
    assert later[3 * HOUR].sound.estimates["R"] == fits[3 * HOUR].sound.estimates["R"]
    assert sufficient_duration({length: fits[length] for length in (HOUR, 2 * HOUR)}) is None


@pytest.mark.parametrize("zone", [None, "patch"])
def test_posterior_confirms_the_linearised_answer(fit, zone):
    check = sample_fit(fit, zone)
    assert check.sampler.converged
    assert check.warnings == ()
    assert check.estimate.u == pytest.approx(check.linear.u, rel=0.2)
    assert replace(check, draws=check.draws * 1.1).warnings[0].code == "posterior_differs"


def test_unconverged_posterior_says_so(fit):
    assert sample_fit(fit, max_steps=20).warnings[0].code == "posterior_not_converged"
