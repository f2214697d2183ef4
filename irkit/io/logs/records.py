"""Which of a table's lines are records, and what to say of the rest."""

import re

import numpy as np
from numpy.typing import NDArray

from irkit.core import Caveat
from irkit.io.logs.layout import LogLayout, holds_units
from irkit.io.logs.values import count_cells
from irkit.io.tables.cells import Kind, kind_of
from irkit.io.tables.dates import is_time_name
from irkit.io.tables.sheet import Sheet

_TOTAL = re.compile(r'\W*(?:total|sum|summe|mean|average|min|max)\w*:?"?[,;\t]', re.IGNORECASE)


def keep_records(
    sheet: Sheet, layout: LogLayout, lines: NDArray, is_timed: NDArray, time_column: int
) -> tuple[NDArray, list[Caveat]]:
    """Return which `lines` to keep. Comments, totals and repeated headings go without a word."""
    is_timed = is_timed.copy()
    for at in range(len(lines))[-5:]:  # among elapsed times, a total looks like one more
        is_timed[at] &= not _TOTAL.match(sheet.lines[lines[at]])
    if not is_timed.any():
        raise sheet.error(
            f"has no date or time in column {time_column + 1}. Name the right column with the "
            "option time, or write the times like 2026-01-31 18:30:00.",
            lines[0],
        )
    last = lines[is_timed][-1]
    heading = {tuple(filter(None, sheet.cells(line))) for line in range(layout.start)}
    untimed = []
    for line in lines[~is_timed].tolist():
        cells = sheet.cells(line, time_column + 1)
        if tuple(filter(None, cells)) in heading:
            continue
        if line < last and _is_new_heading(cells, layout, time_column):
            raise sheet.error(
                "the columns' names or units change here. Split the file, or make both parts "
                "alike.",
                line,
            )
        if _holds_readings(cells, layout, time_column, is_footer=line > last):
            untimed.append(line)
    if len(untimed) > max(10, is_timed.sum()):
        raise sheet.error(
            "has no time that irkit can read, like most of the rows. Write the times like "
            "2026-01-31 18:30:00, or name their column with the option time.",
            untimed[0],
        )
    is_damaged, is_short = _odd_widths(sheet, layout, lines, is_timed)
    caveats = [
        Caveat(code, f"{len(found)} of its rows, first line {found[0] + 1}, {problem}")
        for code, found, problem in (
            ("rows_skipped", untimed, "had no readable time and were left out."),
            ("rows_skipped", lines[is_damaged], "had too many or too few cells and were left out."),
            ("short_rows", lines[is_short], "had too few cells; their last columns are missing."),
        )
        if len(found)
    ]
    return is_timed & ~is_damaged, caveats


def _is_new_heading(cells: list[str], layout: LogLayout, time_column: int) -> bool:
    words = [cell for cell in cells if kind_of(cell) is Kind.TEXT]
    is_wide = len(words) > max(1, sum(map(bool, layout.sample)) / 2)
    if layout.unit_rows and len(cells) > 1 and holds_units(cells):
        return True
    label = cells[time_column]
    return is_wide and (is_time_name(label) or len(set(words) & set(layout.names)) > 1)


def _holds_readings(cells: list[str], layout: LogLayout, time_column: int, is_footer: bool) -> bool:
    label = cells[time_column]
    has_digits = any(map(str.isdigit, label))
    is_labelled = not has_digits and any(kind_of(cell) is Kind.TEXT for cell in cells)
    if is_footer and (is_labelled or _TOTAL.match(cells[0] + ",")):
        return False
    if Kind.NUMBER not in layout.kinds[:time_column] + layout.kinds[time_column + 1 :]:
        return not cells[0].startswith(("#", "//", "`"))  # a list of times
    return any(kind_of(cell) is Kind.NUMBER for cell in cells[1:]) or cells[0][:1].isdigit()


def _odd_widths(
    sheet: Sheet, layout: LogLayout, lines: NDArray, is_timed: NDArray
) -> tuple[NDArray, NDArray]:
    """Return the records whose cells cannot be placed, and those that only lack the last ones."""
    counts, width = count_cells(sheet, lines), len(layout.names)
    usual = int(np.median(counts[is_timed]))
    filled = max(at for at in range(width) if layout.kinds[at] in (Kind.NUMBER, Kind.TIME)) + 1
    is_short = is_timed & (counts < min(usual, filled))
    is_damaged = is_short & sheet.is_spaced
    is_damaged[-1] |= is_short[-1] and lines[-1] == len(sheet.lines) - 1  # cut off mid-line
    for at in np.flatnonzero(is_timed & (counts > width)):
        is_damaged[at] = Kind.NUMBER in sheet.kinds(lines[at])[width:]
    is_short &= ~is_damaged
    for at in np.flatnonzero(is_short):  # an event row has no numbers to misplace
        is_short[at] = Kind.NUMBER in sheet.kinds(lines[at])[1:]
    return is_damaged, is_short
