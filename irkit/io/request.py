"""The options of `read` that bear on the numbers, checked once."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irkit.core import DataError
from irkit.core.constants import zero_Celsius
from irkit.io.blackbody import blackbody_points
from irkit.radiometry import BandCurve

_UNITS = {
    **dict.fromkeys(("c", "celsius", "centigrade"), "degC"),
    **dict.fromkeys(("k", "kelvin", "kelvins"), "K"),
    **dict.fromkeys(("f", "fahrenheit"), "degF"),
}
_SHARE = (lambda value: (value > 0) & (value <= 1), "above 0 and at most 1")
_TEMPERATURE = (lambda value: value > -zero_Celsius, "a temperature in °C")
_POSSIBLE = {
    "emissivity": _SHARE,
    "temp_reflected": _TEMPERATURE,
    "distance_m": (lambda value: value >= 0, "0 or more metres"),
    "temp_air": _TEMPERATURE,
    "humidity_pct": (lambda value: (value >= 0) & (value <= 100), "0 to 100 %"),
    "window_transmission": _SHARE,
    "temp_window": _TEMPERATURE,
    "scale": (lambda value: value > 0, "a positive number"),
    "offset": (lambda value: np.isfinite(value), "a number"),
}


@dataclass(frozen=True)
class Request:
    """What the user asks for. `settings` holds only those that were given."""

    settings: Mapping[str, Any] = field(default_factory=dict)
    scale: float | None = None
    offset: float | None = None
    unit: str | None = None
    quantity: str | None = None
    band: BandCurve | None = None
    blackbody: NDArray | None = None
    clip: bool = True


def checked_request(
    scale: float | None = None,
    offset: float | None = None,
    unit: str | None = None,
    quantity: str | None = None,
    band_um: tuple[float, float] | None = None,
    blackbody: Any = None,
    clip: bool = True,
    **settings: Any,
) -> Request:
    """Return the options in their plain forms, or say which of them is impossible."""
    if quantity not in (None, "surface", "apparent"):
        raise DataError(f'quantity must be "surface" or "apparent", not "{quantity}".')
    if blackbody is not None and any(each is not None for each in (scale, offset, unit)):
        raise DataError("Give either a blackbody table, or scale, offset and unit; not both.")
    return Request(
        {name: _number(name, value) for name, value in settings.items() if value is not None},
        None if scale is None else _number("scale", scale),
        None if offset is None else _number("offset", offset),
        None if unit is None else _unit(unit),
        quantity,
        None if band_um is None else BandCurve(band_um),
        None if blackbody is None else blackbody_points(blackbody),
        clip,
    )


def _number(name: str, value: Any) -> Any:
    possible, wanted = _POSSIBLE[name]
    try:
        values = np.array(value, dtype=float)
    except (TypeError, ValueError) as error:
        raise DataError(f"{name} must be {wanted}, not {value!r}.") from error
    is_map = name == "emissivity" and values.ndim == 2
    if values.ndim and not is_map:
        kinds = "one number or a [row, column] map" if name == "emissivity" else "one number"
        raise DataError(f"{name} must be {kinds}, not an array of shape {values.shape}.")
    wrong = ~(possible(values) & np.isfinite(values)) & ~(is_map & np.isnan(values))
    if wrong.any():
        raise DataError(f"{name} must be {wanted}, not {values[wrong][0]:g}.")
    return values if is_map else float(values)


def temperature_unit(spelling: str) -> str | None:
    """Return "degC", "K" or "degF" for any usual spelling of these, and None for all else."""
    text = unicodedata.normalize("NFKC", spelling.replace("º", "")).casefold()  # ℃ becomes °C
    return _UNITS.get(re.sub(r"temp(erature)?|deg(rees?)?|[^a-z0-9/µμ]", "", text))


def _unit(spelling: str) -> str:
    if (unit := temperature_unit(str(spelling))) is None:
        raise DataError(f'unit must be "degC", "K" or "degF", not "{spelling}".')
    return unit
