import numpy as np
import pytest

from irkit.core import DataError
from irkit.radiometry import (
    FourthPowerCurve,
    complete_readings,
    emissivity_from_contact,
    emissivity_from_tape,
    fit_correction,
    reflected_temperature,
)

CURVE = FourthPowerCurve()


def apparent(temperature, emissivity, surroundings):
    own, reflected = (np.add(each, 273.15) ** 4 for each in (temperature, surroundings))
    return (emissivity * own + (1 - emissivity) * reflected) ** 0.25 - 273.15


def test_the_foils_own_emission_is_taken_out():
    found = reflected_temperature(
        apparent(15.0, 0.09, 25.0), CURVE, mirror_emissivity=0.09, temp_mirror=15.0
    )
    assert found == pytest.approx(25.0)


@pytest.mark.parametrize("offset", [-2.0, 0.0, 2.0])
def test_offset_and_surroundings_are_solved_together(offset):
    surroundings, wall, foil = np.array([20.0, 26.0, 31.0]), np.array([19.0, 23.0, 28.0]), 21.0
    drift = offset + np.array([0.0, 0.3, -0.2])
    fit = fit_correction(
        (apparent(wall, 0.94, surroundings) + drift)[:, None],
        wall[:, None],
        CURVE,
        emissivity=0.94,
        mirror_readings=apparent(foil, 0.09, surroundings) + drift,
        mirror_emissivity=0.09,
        temp_mirror=foil,
    )
    np.testing.assert_allclose(fit.offset, drift, atol=1e-6)
    np.testing.assert_allclose(fit.temp_reflected, surroundings, atol=1e-6)


def test_a_gain_is_found_from_several_probes():
    probes = np.array([[14.0, 17.0, 19.0], [14.5, 17.2, 19.1]])
    true = apparent(probes, 0.9, 21.0)
    readings = 1.08 * true - 2.5
    fit = fit_correction(
        readings, probes, CURVE, emissivity=0.9, temp_reflected=21.0, fit_gain=True
    )
    assert fit.gain == pytest.approx(1.08)
    np.testing.assert_allclose(fit.apparent(readings.T).T, true)


def test_a_gain_needs_probes_that_differ():
    with pytest.raises(DataError, match="two or more probes"):
        fit_correction(
            [[18, 18.2]], [[18, 18.2]], CURVE, emissivity=1, temp_reflected=0, fit_gain=True
        )


def test_emissivity_from_a_contact_reading_and_from_tape():
    seen = apparent(45.0, 0.62, 18.0)
    assert emissivity_from_contact(seen, 45.0, 18.0, CURVE) == pytest.approx(0.62)
    assert emissivity_from_tape(seen, apparent(45.0, 0.95, 18.0), 18.0, CURVE) == pytest.approx(
        0.62
    )
    with pytest.raises(DataError, match="Warm it"):
        emissivity_from_contact(18.2, 18.3, 18.0, CURVE)


def test_drift_does_not_leak_between_views():
    """Three views in a chain, each seeing two areas, under an offset that jumps by frame."""
    drift = np.random.default_rng(1).normal(0, 1, (9, 1))
    truth = np.array([20.0, 19.0, 18.5, 17.0]) + drift
    seen = np.full_like(truth, np.nan)
    for frame in range(9):
        areas = slice(frame % 3, frame % 3 + 2)
        seen[frame, areas] = truth[frame, areas]
    np.testing.assert_allclose(complete_readings(np.arange(9), seen), truth)
