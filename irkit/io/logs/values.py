"""The cells of a log's records, as columns of numbers or text."""

import re
from collections.abc import Sequence
from io import BytesIO
from itertools import repeat
from operator import contains
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from irkit.core import Caveat
from irkit.io.limits import check_limit
from irkit.io.logs.columns import listed
from irkit.io.logs.layout import LogLayout
from irkit.io.logs.options import Options
from irkit.io.tables.cells import Kind, decimal_mark, kind_of, parse_numbers
from irkit.io.tables.missing import LOGGER_CODES, OVERLOAD, find_codes
from irkit.io.tables.sheet import MAX_CELLS, Sheet


def read_cells(sheet: Sheet, rows: NDArray, width: int, **options: Any) -> pd.DataFrame:
    """Return the first `width` cells of some lines, one row for each; pandas takes `options`."""
    check_limit(sheet.path, len(rows) * width, MAX_CELLS, "cells")
    numbers = sheet.delimiter.join(map(str, range(width)))
    text = "\n".join([numbers, *sheet.chosen(rows), ""])
    try:
        table = pd.read_csv(
            BytesIO(text.encode(errors="replace")),
            sep=sheet.delimiter,
            header=0,
            names=range(width),
            index_col=False,
            skipinitialspace=True,
            skip_blank_lines=False,
            low_memory=False,
            **{"usecols": range(width), **options},
        )
    except ValueError:
        table = pd.DataFrame()
    if len(table) != len(rows):
        raise sheet.error(
            "has quotation marks that do not pair up. Delete them, or export it again."
        )
    return table


def find_decimal(layout: LogLayout, options: Options) -> str:
    """Return the decimal mark that the user gave, or else the one that most cells have."""
    return options.decimal or decimal_mark(cell for cells in layout.sample for cell in cells)


def read_values(
    sheet: Sheet, layout: LogLayout, rows: NDArray, names: dict[int, str], options: Options
) -> tuple[dict[str, Any], dict[str, str], list[Caveat]]:
    """Return the columns that have `names`, the units written in their cells, and any doubts."""
    if not names:
        return {}, {}, []
    decimal = find_decimal(layout, options)
    marks = {cell for cells in layout.sample for cell in cells if kind_of(cell) is Kind.MISSING}
    marks |= {mark for mark in options.missing or () if isinstance(mark, str)}
    table = read_cells(
        sheet,
        rows,
        len(layout.names),
        usecols=list(names),
        decimal="." if decimal == sheet.delimiter else decimal,
        dtype=object if decimal == sheet.delimiter else None,
        na_values=["", *marks],
        keep_default_na=False,
    )
    units: dict[str, str] = {}
    columns, caveats = {}, []
    for at, name in names.items():
        cells = table[at]
        if pd.api.types.infer_dtype(cells) in ("integer", "floating", "boolean", "empty"):
            columns[name] = cells.to_numpy(float, na_value=np.nan)
            continue
        if layout.kinds[at] is Kind.TIME:
            columns[name] = cells.astype("str").str.strip().array
            continue
        numbers = parse_numbers(cells.to_numpy(object), decimal)
        if len(numbers.units) > 1:
            raise sheet.error(
                f"the column {name!r} changes its unit ({' and '.join(sorted(numbers.units))}). "
                "Split the file where it does."
            )
        if numbers.units:
            (units[name],) = numbers.units
        is_doubtful = numbers.doubtful and not options.decimal
        if is_doubtful or numbers.is_text.sum() > np.isfinite(numbers.values).sum():
            columns[name] = cells.astype("str").str.strip().array
        else:
            columns[name] = numbers.values
            caveats += _unreadable(name, cells[numbers.is_text], rows[numbers.is_text])
        if is_doubtful:
            message = (
                f"{numbers.doubtful!r} in {name!r} may have a decimal mark or group thousands, so "
                f'the column is left as text. For thousands, set the option decimal to "{decimal}".'
            )
            caveats.append(Caveat("ambiguous_number", message))
    return columns, units, caveats


def blank_codes(frame: pd.DataFrame, missing: Sequence[float | str] | None) -> list[Caveat]:
    """Put NaN in place of overloads, and of the numbers that stand for no reading."""
    given = [mark for mark in missing or () if not isinstance(mark, str)]
    found: dict[str, NDArray] = {}
    for name in frame.columns[frame.dtypes == np.float64]:
        values = frame[name].to_numpy()
        is_blank = (np.abs(values) >= OVERLOAD) | np.isin(values, given)
        if missing is None and (is_code := find_codes(values, LOGGER_CODES, 0.5)).any():
            found[name] = np.unique(values[is_code])
            is_blank |= is_code
        if is_blank.any():
            frame[name] = np.where(is_blank, np.nan, values)
    if not found:
        return []
    numbers = ", ".join(f"{code:g}" for code in np.unique(np.concatenate(list(found.values()))))
    message = (
        f"{numbers} in {listed(found)} was taken to mean no reading. To keep it, or to name other "
        "such marks, give the option missing."
    )
    return [Caveat("missing_values", message)]


def count_cells(sheet: Sheet, rows: NDArray) -> NDArray:
    """Return how many cells each of some lines has."""
    lines = sheet.chosen(rows)
    if any(map(contains, lines, repeat('"'))):
        lines = re.sub(r'"[^"\n]*"', "", "\n".join(lines)).split("\n")
    return np.fromiter(map(str.count, lines, repeat(sheet.delimiter)), int, len(lines)) + 1


def _unreadable(name: str, cells: pd.Series, lines: NDArray) -> list[Caveat]:
    if cells.empty:
        return []
    message = (
        f"{name!r} has no number in {len(cells)} of its rows, such as {cells.iloc[0][:40]!r} in "
        f"line {lines[0] + 1}. They count as missing."
    )
    return [Caveat("unreadable_values", message)]
