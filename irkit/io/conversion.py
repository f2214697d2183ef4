"""From a frame's stored numbers to °C, undoing a stored correction before applying another."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irkit.core import Caveat, DataError
from irkit.io.binary import KELVIN
from irkit.io.recording import Calibration
from irkit.radiometry import (
    BandCurve,
    Curve,
    Optics,
    air_transmission,
    recorrect,
    surface_temperature,
)

_TO_CELSIUS = {"degC": (1.0, 0.0), "K": (1.0, -KELVIN), "degF": (5 / 9, -160 / 9)}
_SPELLINGS = {
    **dict.fromkeys(("c", "celsius"), "degC"),
    **dict.fromkeys(("k", "kelvin"), "K"),
    **dict.fromkeys(("f", "fahrenheit"), "degF"),
}
# What a layer needs besides itself, and what is taken if neither file nor user says.
_NEEDS = {
    "emissivity": (1.0, {"temp_reflected": 20.0}),
    "distance_m": (0.0, {"temp_air": 20.0, "humidity_pct": 50.0}),
    "window_transmission": (1.0, {"temp_window": 20.0}),
}
_TABLE_BLOCK = 1024


@dataclass(frozen=True)
class Request:
    """The options of `read` that bear on the numbers."""

    settings: Mapping[str, Any] = field(default_factory=dict)
    scale: float | None = None
    unit: str | None = None
    quantity: str | None = None
    band_um: tuple[float, float] | None = None
    blackbody: Curve | None = None


@dataclass(frozen=True, eq=False)
class Conversion:
    """A function from stored numbers to °C, with the facts that describe its result.

    Attributes
    ----------
    old, new : Optics, optional
        The correction that the numbers hold and the one wanted; neither if nothing changes.
    """

    calibration: Calibration
    quantity: str
    settings: Mapping[str, Any]
    curve: Curve | None = None
    old: Optics | None = None
    new: Optics | None = None
    warnings: tuple[Caveat, ...] = ()

    def __call__(self, numbers: NDArray) -> NDArray:
        stored = self.calibration
        with np.errstate(all="ignore"):
            values = numbers.astype(float)
            if stored.levels is not None:
                knots = 256 * np.arange(len(stored.levels))
                values = np.interp(values, knots, stored.levels)
            elif stored.scale is not None:
                values = values * stored.scale + stored.offset
            if stored.unit != "counts":
                gain, shift = _TO_CELSIUS[stored.unit or "degC"]
                values = values * gain + shift
            if self.curve and self.new and self.old:
                values = recorrect(values, self.curve, self.old, self.new)
            elif self.curve and self.new:
                values = surface_temperature(values, self.curve, self.new)
            result = values.astype(np.float32)
            result[~np.isfinite(result) | (values <= -KELVIN)] = np.nan
        return result if stored.floor is None else np.maximum(result, np.float32(stored.floor))

    def table(self, numbers: NDArray) -> NDArray | None:
        """Return the °C of each 16-bit count in `numbers`, or None if a table cannot serve."""
        if numbers.dtype != np.uint16 or np.ndim(self.settings.get("emissivity")):
            return None
        return _table(self, int(numbers.min()) // _TABLE_BLOCK, int(numbers.max()) // _TABLE_BLOCK)


@lru_cache(maxsize=32)
def _table(conversion: Conversion, first_block: int, last_block: int) -> NDArray:
    """Fill only the blocks in use: a scene spans a few per cent of the counts."""
    start, stop = first_block * _TABLE_BLOCK, (last_block + 1) * _TABLE_BLOCK
    table = np.empty(1 << 16, np.float32)
    table[start:stop] = conversion(np.arange(start, stop))
    return table


def unit_name(spelling: str) -> str:
    """Return "degC", "K" or "degF" for any usual way of writing them."""
    plain = str(spelling).casefold().replace("°", "").replace("deg", "").strip(" _")
    if plain not in _SPELLINGS:
        raise DataError(f'unit must be "degC", "K" or "degF", not "{spelling}".')
    return _SPELLINGS[plain]


def plan(stored: Calibration, request: Request) -> Conversion:
    """Return the conversion that gives what `request` asks of numbers that mean `stored`."""
    stored = _rescaled(stored, request)
    before, given = stored.settings.stated(), dict(request.settings)
    quantity = stored.quantity or request.quantity
    curve = stored.curve
    if curve is None and request.band_um is not None:
        curve = BandCurve(request.band_um)

    if stored.unit != "counts" and quantity == "surface" and "emissivity" not in before:
        ignored = Caveat(
            "already_corrected",
            "These are surface temperatures, and the correction that made them is not stored, so "
            f"it cannot be changed; {', '.join(given)} had no effect. Read the camera's own file.",
        )
        return Conversion(stored, "surface", before, curve, warnings=(ignored,) if given else ())

    if request.quantity == "apparent":
        given.setdefault("emissivity", 1.0)
    settings = before | given
    grey = not np.all(settings.get("emissivity", 1.0) == 1)
    said = request.quantity if "emissivity" in given else request.quantity or stored.quantity
    quantity = "surface" if grey or said == "surface" else "apparent"
    changed = {name for name in given if not np.array_equal(given[name], before.get(name, np.nan))}
    if stored.unit != "counts" and not (changed and _corrects(before) | _corrects(settings)):
        return Conversion(stored, quantity, settings, curve)

    warnings = []
    assumed = _missing(settings)
    if assumed and changed:
        listed = " and ".join(f"{name} = {value:g}" for name, value in assumed.items())
        warnings.append(Caveat("assumed_setting", f"{listed} was assumed; give it if you know it."))
    settings |= assumed
    old = None if stored.unit == "counts" else _optics(before | _missing(before), stored)
    new = _optics(settings, stored)
    return Conversion(stored, quantity, settings, curve or BandCurve(), old, new, tuple(warnings))


def _rescaled(stored: Calibration, request: Request) -> Calibration:
    """Put the user's scale, unit or blackbody table in place of the file's."""
    if request.blackbody is not None:
        if stored.unit not in ("counts", None):
            raise DataError("It holds temperatures, and a blackbody table is for counts.")
        return replace(stored, unit="counts", curve=request.blackbody, floor=None)
    if request.scale is None and request.unit is None:
        if stored.unit == "counts" and stored.curve is None:
            raise DataError(
                "It holds the sensor's counts (digital levels) and no calibration. Ask for the "
                "counts (counts=True, --counts), or give a table of blackbody temperatures and "
                "their counts (blackbody=, --blackbody)."
            )
        return stored
    if stored.levels is not None or (stored.unit == "counts" and stored.curve is not None):
        raise DataError("It has its own calibration; scale and unit are only for plain numbers.")
    if request.scale is not None:
        stored = replace(stored, scale=request.scale, offset=0.0)
    return replace(stored, unit=request.unit or (None if stored.unit == "counts" else stored.unit))


def _layers(settings: Mapping[str, Any]) -> list[str]:
    """Return the settings that make the correction do something."""
    return [
        name for name, (idle, _) in _NEEDS.items() if not np.all(settings.get(name, idle) == idle)
    ]


def _corrects(settings: Mapping[str, Any]) -> bool:
    return bool(_layers(settings))


def _missing(settings: Mapping[str, Any]) -> dict[str, float]:
    needed = (item for layer in _layers(settings) for item in _NEEDS[layer][1].items())
    return {name: default for name, default in needed if name not in settings}


def _optics(settings: Mapping[str, Any], stored: Calibration) -> Optics:
    layers = dict(settings)
    distance_m, humidity_pct = layers.pop("distance_m", 0.0), layers.pop("humidity_pct", 50.0)
    if distance_m:
        layers["transmission"] = air_transmission(
            distance_m, layers["temp_air"], humidity_pct, stored.atmosphere
        )
    return Optics(**layers)
