"""LabVIEW measurement files: a table whose segments each have a header of their own."""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from irkit.io.logs.elapsed import is_set, parse_elapsed
from irkit.io.logs.layout import LogLayout
from irkit.io.logs.options import Log, Options
from irkit.io.logs.stamps import durations, parse_stamps
from irkit.io.logs.table import read_records
from irkit.io.logs.values import find_decimal, read_cells
from irkit.io.tables.cells import parse_numbers
from irkit.io.tables.sheet import Sheet, spread

_KEYS = ("Date", "Time", "Y_Unit_Label", "X_Dimension", "X0", "Delta_X", "X_Value")
_HEADER_LINE = re.compile(r'"?(?:\*\*\*|[A-Za-z])(?!(?:aN|nf)\b)')

Header = dict[str, list[str]]


def is_lvm(sheet: Sheet) -> bool:
    return sheet.lines[0].lstrip('"').startswith("LabVIEW Measurement")


def read_lvm(sheet: Sheet, options: Options) -> Log:
    """Read all segments as one log, each from its own start."""
    segments = _segments(sheet)
    header = segments[0][0]
    names = ["X_Value", *header["X_Value"]]
    if any(other["X_Value"] != header["X_Value"] for other, _ in segments):
        raise sheet.error("its segments have different channels. Save each as a file of its own.")
    if (dimension := _first(header, "X_Dimension") or "Time") != "Time":
        raise sheet.error(f"its rows run along {dimension}, not time, so it is not a log.")
    lines = np.concatenate([rows for _, rows in segments])
    cells = [sheet.cells(line) for line in spread(lines.tolist(), 60)]
    sample = [[row[at] for row in cells if row[at:] and row[at]] for at in range(len(names))]
    units = ["", *header.get("Y_Unit_Label", []), *[""] * len(names)]
    layout = LogLayout(names, lines[0] - 1, lines[0], sample, [units])

    decimal = find_decimal(layout, options)
    written = read_cells(sheet, lines, len(names), usecols=[0], dtype=object, na_filter=False)
    times = _times(sheet, segments, parse_numbers(written[0], decimal).values, decimal, options)
    return replace(read_records(sheet, layout, lines, times, [0], options), format="lvm")


def _segments(sheet: Sheet) -> list[tuple[Header, list[int]]]:
    """Return each run of records with the header in force, by the keys that start its lines."""
    header: Header = {}
    segments: list[tuple[Header, list[int]]] = []
    is_new = is_special = False
    for line in sheet.filled_lines():
        if _HEADER_LINE.match(sheet.lines[line]):
            key, *values = sheet.cells(line)
            is_special = key == "***Start_Special***" or (is_special and key != "***End_Special***")
            if key in _KEYS and not is_special:
                header[key] = values
                is_new = is_new or key in ("X_Value", "Delta_X")
        elif "X_Value" in header and not is_special:
            if is_new:
                segments.append((dict(header), []))
                is_new = False
            segments[-1][1].append(line)
    if not segments:
        raise sheet.error("has a LabVIEW header but no readings. Export it again.")
    return segments


def _first(header: Header, key: str) -> str:
    return next(filter(None, header.get(key, [])), "")


def _times(
    sheet: Sheet,
    segments: list[tuple[Header, list[int]]],
    written: NDArray,
    decimal: str,
    options: Options,
) -> NDArray:
    """Return start + X, where X counts on by Delta_X from X0 if the rows leave it out."""
    sizes = [len(rows) for _, rows in segments]
    tops = np.cumsum([0, *sizes[:-1]])
    segment = np.repeat(np.arange(len(sizes)), sizes)
    origin, step = (
        parse_numbers([_first(header, key) for header, _ in segments], decimal).values[segment]
        for key in ("X0", "Delta_X")
    )
    counted = np.nan_to_num(origin) + step * (np.arange(len(segment)) - tops[segment])
    seconds = np.where(np.isnan(written), counted, written)
    if np.isnan(seconds).any():
        raise sheet.error("has neither X values nor Delta_X, so no times. Export it with either.")

    stamps = [f"{_first(header, 'Date')} {_first(header, 'Time')}" for header, _ in segments]
    starts = parse_stamps(stamps, options).times
    elapsed = parse_elapsed(seconds, "X_Value", "s").times
    if elapsed.dtype.kind == "M" or starts.dtype.kind != "M" or not is_set(starts):
        return elapsed
    # A segment with a later start begins there, whether or not its X counts on.
    restarts = np.where(starts == starts[0], 0, seconds[tops])
    return starts[segment] + durations(seconds - restarts[segment])
