"""Exchange at a wall's surface: h by correlation and by measurement, flux maps, moisture."""

from irkit.surface.air import AirProperties, air_properties
from irkit.surface.balance import Exposure, operative_temperature, radiant_temperature
from irkit.surface.correlations import (
    forced_convection,
    iso6946_convection,
    jurges_coefficient,
    natural_convection,
    radiative_coefficient,
    surface_resistance,
)
from irkit.surface.moisture import (
    dew_point,
    mould_limit,
    saturation_pressure,
    surface_humidity,
    temperature_factor,
)

__all__ = [
    "AirProperties",
    "Exposure",
    "air_properties",
    "dew_point",
    "forced_convection",
    "iso6946_convection",
    "jurges_coefficient",
    "mould_limit",
    "natural_convection",
    "operative_temperature",
    "radiant_temperature",
    "radiative_coefficient",
    "saturation_pressure",
    "surface_humidity",
    "surface_resistance",
    "temperature_factor",
]
