import numpy as np
import pytest
from scipy.signal import lfilter

from irkit.core import DataError
from irkit.core.residuals import effective_sample_size, robust_covariance, whiteness


def red_noise(memory, shape, seed=0):
    return lfilter([1], [1, -memory], np.random.default_rng(seed).normal(size=shape))


def test_white_noise_is_rejected_at_the_stated_rate():
    p_values = np.array([whiteness(row).p_value for row in red_noise(0, (1000, 400))])
    assert np.mean(p_values < 0.1) == pytest.approx(0.1, abs=0.03)


def test_a_faint_wave_in_the_noise_is_not_white():
    assert not whiteness(red_noise(0, 1000) + 0.5 * np.sin(np.arange(1000) / 80)).white


@pytest.mark.parametrize("memory", [0, 0.5, 0.9])
def test_effective_sample_size_of_a_first_order_process(memory):
    expected = 20_000 * (1 - memory) / (1 + memory)
    assert effective_sample_size(red_noise(memory, 20_000)) == pytest.approx(expected, rel=0.1)


def test_white_residuals_give_the_textbook_covariance():
    design = np.vander(np.linspace(0, 1e4, 500), 3)
    residuals = red_noise(0, 500)
    textbook = residuals @ residuals / 497 * np.linalg.inv(design.T @ design)
    np.testing.assert_allclose(robust_covariance(design, residuals), textbook, rtol=1e-6)


def test_robust_covariance_matches_the_scatter_under_red_noise():
    design = np.vander(np.linspace(0, 1, 1000), 2)
    noise = red_noise(0.8, (400, 1000))
    fits = noise @ np.linalg.pinv(design).T
    stated = [np.diag(robust_covariance(design, row)) for row in noise - fits @ design.T]
    np.testing.assert_allclose(np.sqrt(np.mean(stated, axis=0)), fits.std(axis=0), rtol=0.12)


def test_a_perfect_fit_is_white_and_certain():
    assert whiteness(np.zeros(50)).white
    assert not robust_covariance(np.ones((50, 1)), np.zeros(50)).any()


def test_missing_values_are_refused():
    with pytest.raises(DataError, match="finite"):
        whiteness([0.1, np.nan, 0.2])
