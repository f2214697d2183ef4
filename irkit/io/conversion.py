"""From a frame's stored numbers to °C, undoing a stored correction before applying another."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irkit.core import Caveat, DataError
from irkit.core.constants import zero_Celsius
from irkit.core.process import claim_pages
from irkit.io.blackbody import blackbody_curve
from irkit.io.recording import Calibration
from irkit.io.request import Request
from irkit.radiometry import (
    BandCurve,
    Curve,
    Optics,
    air_transmission,
    recorrect,
    surface_temperature,
)

_TO_CELSIUS = {"degC": (1.0, 0.0), "K": (1.0, -zero_Celsius), "degF": (5 / 9, -160 / 9)}
# For each layer of the correction: the value at which it does nothing, and what it needs
# otherwise, with the value taken if neither the file nor the user gives one.
_LAYERS = {
    "emissivity": (1.0, {"temp_reflected": 20.0}),
    "distance_m": (0.0, {"temp_air": 20.0, "humidity_pct": 50.0}),
    "window_transmission": (1.0, {"temp_window": 20.0}),
}
_TABLE_BLOCK = 1024
_AT_ONCE = 12_000  # doubles, which stay in the cache and need no fresh memory
_FILL_VALUES = 1e30  # programs mark empty pixels with the largest float, not always saying so
_NO_CALIBRATION = (
    "It holds the sensor's counts (digital levels) and no calibration. Ask for the counts "
    "(counts=True, --counts), or give a table of blackbody temperatures and their counts "
    "(blackbody=, --blackbody)."
)


@dataclass(frozen=True, eq=False)
class Conversion:
    """A function from stored numbers to float32 °C, with the facts that describe its result.

    Attributes
    ----------
    old, new : Optics, optional
        The correction that the numbers hold, and the one wanted. Counts hold none, and both are
        None where temperatures stay as they are.
    shared : bool
        Whether it serves so many frames that a table of all counts is worth its making.
    """

    calibration: Calibration
    quantity: str
    settings: Mapping[str, Any]
    curve: Curve | None = None
    old: Optics | None = None
    new: Optics | None = None
    warnings: tuple[Caveat, ...] = ()
    shared: bool = False

    def __call__(self, numbers: NDArray) -> NDArray:
        floor, ceiling = self.calibration.floor, self.calibration.ceiling
        if np.ma.isMaskedArray(numbers):
            numbers = np.ma.filled(numbers.astype(float), np.nan)
        with np.errstate(all="ignore"):
            values = self._in_stored_terms(numbers)
            if self.curve and self.new and self.old:
                values = recorrect(values, self.curve, self.old, self.new)
            elif self.curve and self.new:
                values = surface_temperature(values, self.curve, self.new)
            result = values.astype(np.float32)
            result[(result > _FILL_VALUES) | (result <= np.float32(-zero_Celsius))] = np.nan
        return result if floor is None and ceiling is None else np.clip(result, floor, ceiling)

    def once(self, numbers: NDArray) -> NDArray:
        """Convert one picture, by a table if one serves, with no compiled loop to load."""
        if (table := self.table(numbers)) is None:
            return self(numbers)
        claim_pages(image := np.empty(numbers.shape, np.float32))
        # NumPy widens indices to 64 bits. For a few rows at a time, that takes no fresh memory.
        step = 1 + _AT_ONCE // numbers.shape[1]
        for rows in (slice(start, start + step) for start in range(0, len(image), step)):
            table.take(numbers[rows], out=image[rows], mode="wrap")  # which checks nothing
        return image

    def table(self, numbers: NDArray) -> NDArray | None:
        """Return the °C of each 16-bit count in `numbers`, or None if a table cannot serve."""
        plain = numbers.dtype == np.uint16 and not np.ma.isMaskedArray(numbers)
        if not plain or isinstance(self.settings.get("emissivity"), np.ndarray):
            return None
        if self.shared:
            return _table(self, 0, (1 << 16) // _TABLE_BLOCK - 1)
        return _table(self, int(numbers.min()) // _TABLE_BLOCK, int(numbers.max()) // _TABLE_BLOCK)

    def _in_stored_terms(self, numbers: NDArray) -> NDArray:
        """Return counts, or °C as the file's writer corrected them."""
        stored = self.calibration
        numbers = stored.scaled(numbers)
        if stored.unit in ("counts", "degC", None):
            return numbers
        gain, shift = _TO_CELSIUS[stored.unit]
        return numbers.astype(float) * gain + shift


@lru_cache(maxsize=32)
def _table(conversion: Conversion, first_block: int, last_block: int) -> NDArray:
    """Fill only the blocks in use: a scene spans a few per cent of the counts."""
    start, stop = first_block * _TABLE_BLOCK, (last_block + 1) * _TABLE_BLOCK
    table = np.empty(1 << 16, np.float32)
    for at in range(start, stop, _AT_ONCE):
        counts = np.arange(at, min(at + _AT_ONCE, stop), dtype=float)
        table[at : at + len(counts)] = conversion(counts)
    return table


def plan(stored: Calibration, request: Request) -> Conversion:
    """Return the conversion that gives what `request` asks of numbers that mean `stored`.

    The user's scale and unit must already be in `stored`: see `recalibrated`.
    """
    before, given = stored.settings.stated(), dict(request.settings)
    curve = stored.curve or request.band
    corrected = stored.unit != "counts"
    if corrected and "emissivity" not in before:
        if (stored.quantity or request.quantity) == "surface":
            return _left_alone(stored, request, curve)
    elif request.quantity == "apparent":
        given.setdefault("emissivity", 1.0)

    settings = before | given
    named = request.quantity or (None if "emissivity" in given else stored.quantity)
    quantity = "surface" if "emissivity" in _active(settings) else named or "apparent"
    changed = any(not np.array_equal(given[name], before.get(name, np.nan)) for name in given)
    if corrected and not (changed and (_active(before) or _active(settings))):
        return Conversion(stored, quantity, settings, curve)

    # What a layer lacks hardly matters as long as it is taken off and put back unchanged.
    touched = [layer for layer, (_, needs) in _LAYERS.items() if given.keys() & {layer, *needs}]
    assumed = _missing(settings, touched) | (_missing(before, touched) if corrected else {})
    warnings = tuple(
        Caveat("assumed_setting", f"It stores no {name}, so {value:g} was assumed in its place.")
        for name, value in assumed.items()
    )
    old, new = _optics(before, stored) if corrected else None, _optics(settings, stored)
    return Conversion(
        stored, quantity, assumed | settings, curve or BandCurve(), old, new, warnings
    )


def _left_alone(stored: Calibration, request: Request, curve: Curve | None) -> Conversion:
    """Return the conversion of surface temperatures whose correction is not known."""
    asked = [*request.settings, *(["quantity"] if request.quantity == "apparent" else [])]
    ignored = Caveat(
        "already_corrected",
        "These are surface temperatures, and the correction that made them is not stored, so "
        f"{', '.join(asked)} had no effect. To change it, read the camera's own file.",
    )
    settings = stored.settings.stated()
    return Conversion(stored, "surface", settings, curve, warnings=(ignored,) if asked else ())


def recalibrated(stored: Calibration, request: Request) -> tuple[Calibration, list[Caveat]]:
    """Put the user's scale, offset, unit or blackbody table in place of the file's."""
    scaled = request.scale is not None or request.offset is not None
    stated = scaled or request.unit is not None
    if not request.clip:
        stored = replace(stored, floor=None, ceiling=None)
    if stored.doubt and (request.scale is not None or request.blackbody is not None):
        stored = replace(stored, unit=None, scale=None, offset=0.0, doubt=None)
    if (points := request.blackbody) is not None:
        if stored.unit not in ("counts", None):
            raise DataError("It holds temperatures, and a blackbody table is for counts.")
        curve = blackbody_curve(points, request.band or BandCurve(), stored.temp_housing)
        span = (float(points[:, 0].min()), float(points[:, 0].max()))
        return replace(stored, unit="counts", curve=curve, floor=None, ceiling=None, span=span), []
    if stored.unit == "counts" and stored.curve is None:
        if request.scale is None or request.unit is None:
            raise DataError(stored.advice or _NO_CALIBRATION)
    elif (stated and stored.unit == "counts") or (scaled and stored.function is not None):
        raise DataError("It has its own calibration; scale and unit are only for plain numbers.")
    elif stored.advice and not stated:
        raise DataError(stored.advice)
    caveats = [Caveat("unverified", stored.doubt)] if stored.doubt else []
    if scaled:
        stored, caveats = _rescaled(stored, request)
    return replace(stored, unit=request.unit or stored.unit) if stated else stored, caveats


def _rescaled(stored: Calibration, request: Request) -> tuple[Calibration, list[Caveat]]:
    scale = request.scale or stored.scale or 1.0
    same_scale = stored.scale is not None and math.isclose(scale, stored.scale, rel_tol=1e-6)
    # Kelvin, and °C with an offset of -273.15, are two ways to say the same.
    restated = same_scale and request.unit == "K" and abs(stored.offset + zero_Celsius) < 0.2
    kept = stored.offset if same_scale and not restated else 0.0
    offset = kept if request.offset is None else request.offset
    rescaled = replace(stored, scale=scale, offset=offset)
    if stored.scale is None or (same_scale and math.isclose(offset, kept, abs_tol=1e-3)):
        return rescaled, []
    message = (
        f"It stores the scale {stored.scale:g} and the offset {stored.offset:g}, which "
        f"{scale:g} and {offset:g} replaced. Give neither, unless the stored ones are wrong."
    )
    return rescaled, [Caveat("scale_replaced", message)]


def _active(settings: Mapping[str, Any]) -> list[str]:
    """Return the layers that change the temperatures."""
    differs = {name: settings.get(name, idle) != idle for name, (idle, _) in _LAYERS.items()}
    return [name for name, each in differs.items() if np.count_nonzero(each)]


def _missing(settings: Mapping[str, Any], layers: list[str]) -> dict[str, float]:
    """Return the assumed value of each setting that the active ones of `layers` lack."""
    needs = [_LAYERS[layer][1] for layer in _active(settings) if layer in layers]
    return {name: value for need in needs for name, value in need.items() if name not in settings}


def _optics(settings: Mapping[str, Any], stored: Calibration) -> Optics:
    layers = {**_missing(settings, list(_LAYERS)), **settings}
    distance_m, humidity_pct = layers.pop("distance_m", 0.0), layers.pop("humidity_pct", 0.0)
    try:
        if distance_m:
            layers["transmission"] = air_transmission(
                distance_m, layers["temp_air"], humidity_pct, stored.atmosphere
            )
        return Optics(**layers)
    except DataError as error:
        raise DataError(
            f"Its settings are impossible: {error} Give emissivity, distance_m, humidity_pct or "
            "window_transmission in place of what it stores."
        ) from error
