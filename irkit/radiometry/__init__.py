"""Counts, radiance, apparent and surface temperature; the mirror and contact probes."""

from irkit.radiometry.curves import (
    BandCurve,
    CameraCurve,
    Curve,
    FourthPowerCurve,
    TableCurve,
    curve_from_dict,
)
from irkit.radiometry.drift import complete_readings
from irkit.radiometry.optics import (
    Atmosphere,
    Optics,
    air_transmission,
    recorrect,
    sensor_signal,
    surface_temperature,
)
from irkit.radiometry.references import (
    Correction,
    emissivity_from_contact,
    emissivity_from_tape,
    fit_correction,
    reflected_temperature,
)

__all__ = [
    "Atmosphere",
    "BandCurve",
    "CameraCurve",
    "Correction",
    "Curve",
    "FourthPowerCurve",
    "Optics",
    "TableCurve",
    "air_transmission",
    "complete_readings",
    "curve_from_dict",
    "emissivity_from_contact",
    "emissivity_from_tape",
    "fit_correction",
    "recorrect",
    "reflected_temperature",
    "sensor_signal",
    "surface_temperature",
]
