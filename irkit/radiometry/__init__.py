"""Counts, radiance, apparent and surface temperature; the mirror and contact probes."""

from irkit.radiometry.curves import (
    BandCurve,
    CameraCurve,
    Curve,
    FourthPowerCurve,
    TableCurve,
    curve_from_dict,
)
from irkit.radiometry.optics import (
    Atmosphere,
    Optics,
    air_transmission,
    recorrect,
    sensor_signal,
    surface_temperature,
)

__all__ = [
    "Atmosphere",
    "BandCurve",
    "CameraCurve",
    "Curve",
    "FourthPowerCurve",
    "Optics",
    "TableCurve",
    "air_transmission",
    "curve_from_dict",
    "recorrect",
    "sensor_signal",
    "surface_temperature",
]
