import numpy as np
import pytest

from irkit.core import Caveat, Estimate, propagate


def test_propagation_agrees_with_monte_carlo():
    drop = Estimate(19.0, "K", {"probe": 0.1, "shared": 0.3})
    flux = Estimate(5.5, "W/m2", {"meter": 0.11, "shared": 0.05})
    probe, meter, shared = np.random.default_rng(0).normal(size=(3, 100_000))
    draws = (19 + 0.1 * probe + 0.3 * shared) / (5.5 + 0.11 * meter + 0.05 * shared)
    assert propagate(np.divide, drop, flux, unit="m2 K/W").u == pytest.approx(draws.std(), rel=0.01)


def test_a_warning_travels_once():
    weak = Estimate(1.0, "1").with_warnings(Caveat("windy", "It was windy."))
    assert propagate(np.add, weak, weak, unit="1").warnings == weak.warnings


@pytest.mark.parametrize(
    ("value", "u", "text"),
    [
        (0.019234, 0.00098, ("0.0192", "0.0020")),
        (-1e-9, 0.01, ("0.000", "0.020")),
        (1234, 60, ("1234", "120")),
    ],
)
def test_rounding_follows_the_uncertainty(value, u, text):
    assert Estimate(value, "1", {"all": u}).rounded() == text
