"""A calibration from the user's table of blackbody temperatures and the counts that they gave."""

import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irkit.core import DataError
from irkit.io.recording import reading
from irkit.radiometry import BandCurve, TableCurve

_SPAN = (-100.0, 1500.0)
_LATER_COLUMN = re.compile(r"hous|gehäuse|count|level|\bDL\b", re.IGNORECASE)


def blackbody_points(table: Any) -> NDArray:
    """Return rows of (°C, counts) or (°C, counts, housing °C) from a file or an array."""
    from_file = isinstance(table, str | os.PathLike)
    rows = _rows(Path(table)) if from_file else table
    with suppress(TypeError, ValueError):
        points = np.array(rows, dtype=float)
        if points.ndim == 2 and points.shape[1] in (2, 3) and np.isfinite(points).all():
            inside = (points[:, 0] >= _SPAN[0]) & (points[:, 0] <= _SPAN[1])
            if inside.all() and all(_rises(series) for series in _series(points).values()):
                return points
    raise DataError(
        f"{table if from_file else 'blackbody'}: needs two or more rows of a temperature in °C "
        "and its counts, both rising together. A third column may give the housing temperature."
    )


def blackbody_curve(points: NDArray, band: BandCurve, temp_housing: float | None) -> TableCurve:
    """Return the curve through the points, at the camera's housing temperature.

    A detector is linear in radiance, not in temperature, so the points are joined by straight
    lines in the radiance of `band`, and continued so beyond the first and the last.
    """
    temperatures = np.arange(_SPAN[0], points[:, 0].max() + 200, 0.5)
    curves = {
        housing: _lines(band.signal(temperatures), band.signal(series[:, 0]), series[:, 1])
        for housing, series in _series(points).items()
    }
    if len(curves) == 1:
        (counts,) = curves.values()
    elif temp_housing is None:
        raise DataError("It stores no housing temperature; give a blackbody table for only one.")
    else:
        counts = _lines(temp_housing, np.array(list(curves)), np.array(list(curves.values())))
    return TableCurve(tuple(temperatures), tuple(counts))


def _rows(path: Path) -> Any:
    """Return the rows of numbers in a table, below any titles; or those of pyradi's XML."""
    from xml.etree import ElementTree

    from irkit.io.tables.cells import Kind, decimal_mark, parse_numbers
    from irkit.io.tables.sheet import open_sheet
    from irkit.io.tables.units import temperature_units

    if path.suffix.lower() == ".xml":
        with reading(path):
            series = list(ElementTree.parse(path).iter("Caldata"))
        return [(p.get("Temp"), p.get("DL"), s.get("InstrTemperature")) for s in series for p in s]
    sheet = open_sheet(path)
    rows: list[list[str]] = []
    for line, text in enumerate(sheet.lines):
        cells = [cell for cell in sheet.cells(line) if cell]
        kinds = [kind for kind in sheet.kinds(line) if kind is not Kind.EMPTY]
        numbers = kinds.count(Kind.NUMBER)
        is_title = not rows and numbers < 2 and Kind.TEXT in kinds[:1]
        if numbers > 1 and set(kinds[:numbers]) == {Kind.NUMBER}:  # remarks may follow
            rows.append(cells[:numbers])
        elif numbers and not is_title and len(sheet.cells(line)) > 1:
            raise sheet.error("has cells that are empty or not numbers. Mend the row.", line)
        elif is_title and len(cells) > 1 and not numbers and _LATER_COLUMN.search(cells[0]):
            raise sheet.error("its columns must be blackbody °C, counts, housing °C.", line)
        elif is_title and temperature_units(text) - {"degC"}:
            raise sheet.error("names another unit than °C. Give the table in °C.", line)
    decimal = decimal_mark(cell for row in rows for cell in row)
    return [parse_numbers(row, decimal).values for row in rows]


def _series(points: NDArray) -> dict[float, NDArray]:
    """Return the points of each housing temperature, coldest first."""
    points = points[points[:, 0].argsort()]
    housings = points[:, 2] if points.shape[1] == 3 else np.zeros(len(points))
    return {housing: points[housings == housing, :2] for housing in np.unique(housings)}


def _rises(series: NDArray) -> bool:
    return len(series) > 1 and bool(np.all(np.diff(series, axis=0) > 0))


def _lines(at: Any, knots: NDArray, values: NDArray) -> NDArray:
    """Interpolate linearly, and extend the outermost lines."""
    left = np.clip(np.searchsorted(knots, at) - 1, 0, len(knots) - 2)
    share = (at - knots[left]) / (knots[left + 1] - knots[left])
    return values[left] + share * (values[left + 1] - values[left])
