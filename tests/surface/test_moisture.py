import numpy as np
import pytest

from irkit import surface
from irkit.core import DataError


@pytest.mark.parametrize(
    ("temp", "pascals"), [(-20, 103.3), (-10, 259.9), (0, 611.2), (10, 1228.2), (30, 4247.0)]
)
def test_saturation_pressure_matches_steam_and_ice_tables(temp, pascals):
    assert surface.saturation_pressure(temp) == pytest.approx(pascals, rel=0.006)


def test_the_least_temperature_factor_of_a_living_room():
    limit = surface.mould_limit(20, 50)
    assert surface.temperature_factor(limit, 20, -5) == pytest.approx(0.705, abs=5e-4)


def test_limits_invert_surface_humidity_above_and_below_freezing():
    rng = np.random.default_rng(0)
    air, humidity = rng.uniform(-15, 35, 200), rng.uniform(10, 100, 200)
    dew, mould = surface.dew_point(air, humidity), surface.mould_limit(air, humidity)
    assert np.all(dew < mould)
    np.testing.assert_allclose(surface.surface_humidity(mould, air, humidity), 80)
    np.testing.assert_allclose(
        surface.saturation_pressure(dew), humidity / 100 * surface.saturation_pressure(air)
    )


def test_maps_keep_their_shape_and_unknown_pixels():
    wall = np.array([[20, np.nan], [12, 4]], dtype=np.float32)
    humidity = surface.surface_humidity(wall, 20, 50)
    np.testing.assert_allclose(humidity, [[50, np.nan], [83.3, 100]], atol=0.1)
    np.testing.assert_allclose(surface.temperature_factor(wall, 20, 0), wall / 20)


@pytest.mark.parametrize("humidity", [0, 0.5, 120])
def test_humidity_must_be_a_percentage(humidity):
    with pytest.raises(DataError, match="humidity_pct"):
        surface.dew_point(20, humidity)


def test_temperature_factor_needs_a_temperature_difference():
    with pytest.raises(DataError, match="equal"):
        surface.temperature_factor(18, 20, 20)
