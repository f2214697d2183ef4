import numpy as np
import pytest
from scipy import constants, integrate

from irkit.core import DataError
from irkit.radiometry import (
    BandCurve,
    CameraCurve,
    FourthPowerCurve,
    Optics,
    TableCurve,
    air_transmission,
    curve_from_dict,
    recorrect,
    sensor_signal,
    surface_temperature,
)

CURVES = [
    CameraCurve(r1=15000.0, r2=0.012, b=1400.0, f=1.0, o=-5000.0),
    BandCurve((7.7, 9.2)),
    BandCurve((3.0, 5.0)),
    FourthPowerCurve(),
    TableCurve((-100, 0, 50, 300), (1000, 4000, 7000, 30000)),
]


@pytest.mark.parametrize("band", [(7.5, 14.0), (7.7, 9.2), (3.0, 5.0)])
@pytest.mark.parametrize("temperature", [-40.0, 20.0, 300.0])
def test_band_radiance_is_the_integral_of_plancks_law(band, temperature):
    def planck(um):
        metres, kelvin = um * 1e-6, temperature + 273.15
        exponent = constants.h * constants.c / (metres * constants.k * kelvin)
        return 2e-6 * constants.h * constants.c**2 / metres**5 / np.expm1(exponent)

    assert BandCurve(band).signal(temperature) == pytest.approx(
        integrate.quad(planck, *band)[0], rel=1e-5
    )


def test_the_whole_spectrum_follows_the_fourth_power():
    assert FourthPowerCurve().signal(26.85) == pytest.approx(459.30 / np.pi, rel=1e-5)
    assert BandCurve((0.4, 1000)).signal(26.85) == pytest.approx(459.30 / np.pi, rel=1e-4)


@pytest.mark.parametrize("curve", CURVES)
def test_any_optics_can_be_undone(curve):
    random = np.random.default_rng(0)
    truth = random.uniform(-20, 80, (3, 4, 5))
    for _ in range(20):
        emissivity = random.uniform(0.3, 1, (4, 5))
        shares, temperatures = random.uniform(0.6, 1, 2), random.uniform(-10, 40, 3)
        optics = Optics(
            emissivity, temperatures[0], shares[0], temperatures[1], shares[1], temperatures[2]
        )
        found = surface_temperature(sensor_signal(truth, curve, optics), curve, optics)
        np.testing.assert_allclose(found, truth, atol=1e-6)


@pytest.mark.parametrize("curve", CURVES)
def test_a_cavity_reads_its_own_temperature(curve):
    cavity = Optics(0.4, 18.0, 0.8, 18.0, 0.7, 18.0)
    assert curve.temperature(sensor_signal(18.0, curve, cavity)) == pytest.approx(18.0)


@pytest.mark.parametrize("curve", CURVES)
def test_impossible_signals_are_nan_and_curves_can_be_stored(curve):
    assert np.isnan(curve.temperature([-1.0, np.nan])).all()
    assert curve_from_dict(curve.to_dict()) == curve


def test_the_fourth_power_correction_has_a_closed_form():
    expected = ((288.15**4 - 0.1 * 293.15**4) / 0.9) ** 0.25 - 273.15
    assert recorrect(15.0, FourthPowerCurve(), Optics(), Optics(0.9, 20.0)) == pytest.approx(
        expected
    )


def test_correcting_again_equals_correcting_once():
    curve, first, second = CURVES[0], Optics(0.95, 20.0), Optics(0.85, 5.0)
    corrected = surface_temperature(12000, curve, first)
    assert recorrect(corrected, curve, first, second) == pytest.approx(
        surface_temperature(12000, curve, second)
    )


def test_air_absorbs_more_with_distance_and_damp():
    assert air_transmission(0, 20, 50) == pytest.approx(1)
    assert (
        1 > air_transmission(5, 20, 30) > air_transmission(5, 20, 90) > air_transmission(50, 20, 90)
    )


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Optics(emissivity=95), "at most 1"),
        (lambda: Optics(emissivity=np.array([0.9, 0.0])), "above 0"),
        (lambda: BandCurve((14, 8)), "rising"),
        (lambda: TableCurve((0, 10), (5, 4)), "rising signals"),
        (lambda: air_transmission(2, 20, 150), "0 to 100"),
    ],
)
def test_impossible_settings_are_refused(make, words):
    with pytest.raises(DataError, match=words):
        make()
