import numpy as np
import pytest
from scipy.constants import Stefan_Boltzmann as SIGMA

from irkit import walls
from irkit.core import DataError
from irkit.walls.surfaces import INFRARED
from tests.walls.rig import HOUR, trial

READINGS = {
    "temp_air_in": 20.0,
    "temp_air_out": 0.0,
    "temp_reflected": 19.0,
    "emissivity": 0.9,
    "wind": 0.5,
    "height_m": 2.5,
}
# The printed equations, for a face at 17 °C indoors and at 2 °C outdoors. Churchill and Chu give
# 2.08 W/(m² K) with tabulated air.
FLUXES = {
    "madding": 4 * 0.9 * SIGMA * 291.15**3 * 2 + 2.5 * 3,
    "fokaides": 4 * 0.9 * SIGMA * 290.15**3 * 2 + 2.5 * 3,
    "tejedor": 0.9 * SIGMA * (292.15**4 - 290.15**4) + 2.08 * 3,
    "albatici": 0.9 * SIGMA * (275.15**4 - 273.15**4) + 3.8054 * 0.5 * 2,
    "dall_o": (5.8 + 3.8054 * 0.5) * 2,
    "tanner": 8.7 * 2,
}


@pytest.mark.parametrize("name", FLUXES)
def test_each_formula_on_numbers_series_and_images(name):
    formula, face = getattr(walls, name), 17.0 if INFRARED[name].side == "inside" else 2.0
    given = {key: value for key, value in READINGS.items() if key in INFRARED[name].needs}
    U = formula(face, **given)
    assert pytest.approx(FLUXES[name] / 20, rel=1e-3) == U

    image = np.array([[face, np.nan, face]] * 2)
    np.testing.assert_allclose(formula(image, **given), U + 0 * image)
    with pytest.raises(DataError, match="equally warm"):
        formula(face, **given | {"temp_air_in": 0.0})

    channels = {key: READINGS[key] for key in (*list(READINGS)[:3], "wind")}
    record = walls.make_record(
        600 * np.arange(18), temp_surface_in=17, temp_surface_out=2, **channels
    )
    result = walls.infrared(record, name)
    assert result.U.value == pytest.approx(U)
    assert {check.name: check.passed for check in result.checks}["wind"]


def test_the_two_thermometric_forms():
    record = walls.make_record(
        HOUR * np.arange(4), temp_air_in=20, temp_air_out=[0, 10, 0, 10], temp_surface_in=19
    )
    sums, mean = (walls.thermometric(record, form=form, h=8) for form in ("sums", "mean"))
    assert sums.U.value == pytest.approx(8 / 15)
    assert mean.U.value == pytest.approx((8 / 20 + 8 / 10) / 2)
    assert sums.U.budget["inner surface probe"] == pytest.approx(-0.1 * 8 / 15)


def test_with_no_flux_meter_the_thermometric_method_is_recommended():
    test = trial("solid brick", days=7)
    compared = walls.compare(test.record("temp_air_in", "temp_air_out", "temp_surface_in"))
    assert compared.recommended.method == "thermometric"
    assert compared.recommended.U.value == pytest.approx(test.U, rel=0.05)
    with pytest.raises(DataError, match="needs a heat flux"):
        compared["average"]


def test_under_a_roof_the_indoor_formulas_take_more_convection():
    time, ones = np.arange(0, 2 * 86400, 600), np.ones(288)
    temps = {"air_in": 20, "air_out": 0, "surface_in": 19, "reflected": 20}
    channels = {f"temp_{name}": value * ones for name, value in temps.items()}
    wall, roof = (
        walls.infrared(walls.make_record(time, heat_flow=flow, **channels), "madding").U.value
        for flow in ("horizontal", "upward")
    )
    assert roof - wall == pytest.approx((5.0 - 2.5) * 1 / 20)
