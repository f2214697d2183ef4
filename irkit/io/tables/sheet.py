"""A text file or worksheet as lines of cells, which the log and matrix readers share."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median_low
from typing import TypeVar

from numpy.typing import NDArray

from irkit.core import Caveat, FileError
from irkit.io.limits import check_limit
from irkit.io.tables.cells import Kind, kind_of
from irkit.io.tables.half_days import in_english
from irkit.io.tables.workbook import is_workbook, worksheet_lines
from irkit.io.text import read_bytes, read_text

MAX_LINES = 20_000_000
"""In one text file: more than half a year at one row a second."""
MAX_CELLS = 200_000_000
"""In one log."""

_DELIMITERS = ("\t", ";", ",", "|")
_STATED_DELIMITER = re.compile(r'"?sep=(.)"?[,;\t]*', re.IGNORECASE)
# In a table aligned with spaces, these spaces lie inside a cell: between a date and its clock,
# before AM or PM, and before a unit.
_SPACED_CELL = re.compile(
    r'(?:"[^"]*"|\d+[./-]\w+[./-]\d+(?: +\d+:\S+)|(?i:(?:date|datum|data) +(?:time|zeit|uhrzeit))'
    r"|\S+)(?: [AaPp][Mm]\b| \[[^\]]*\]| \([^)]*\)| °[CF])*"
)
_BLANK = ' \t\xa0"'
_LONGEST_CELL = 100_000
_LINES_IN_A_CELL = 10
T = TypeVar("T")


@dataclass(frozen=True)
class Sheet:
    """Lines of delimited cells.

    Attributes
    ----------
    path : Path
        Where they come from, for messages.
    lines : list of str
        One for each line of the file or row of the worksheet, so that messages can name them.
    delimiter : str
        What separates the cells.
    is_spaced : bool
        The file separates cells by runs of spaces, so it cannot show an empty one.
    """

    path: Path
    lines: list[str]
    delimiter: str
    is_spaced: bool = False
    warnings: tuple[Caveat, ...] = ()

    def cells(self, line: int, at_least: int = 0) -> list[str]:
        """Return the cells of a line, counted from 0, without quotes and outer spaces."""
        cells = split_cells(self.lines[line], self.delimiter)
        return cells + [""] * (at_least - len(cells))

    def chosen(self, rows: NDArray) -> list[str]:
        """Return the lines whose numbers are `rows`."""
        if len(rows) and (rows[1:] == rows[:-1] + 1).all():
            return self.lines[rows[0] : rows[-1] + 1]
        return [self.lines[row] for row in rows.tolist()]

    def kinds(self, line: int) -> list[Kind]:
        """Return what each cell of a line holds."""
        return [kind_of(cell) for cell in self.cells(line)]

    def has_content(self, line: int) -> bool:
        """Tell whether a line is more than spaces and empty cells."""
        return bool(self.lines[line].strip(self.delimiter + _BLANK))

    def filled_lines(self, start: int = 0) -> list[int]:
        """Return the lines that have content, from `start` on."""
        blank = self.delimiter + _BLANK
        return [at for at, line in enumerate(self.lines[start:], start) if line.strip(blank)]

    def error(self, problem: str, line: int | None = None) -> FileError:
        """Return an error that names the file and the line, counted from 0."""
        place = f"{self.path}{'' if line is None else f', line {line + 1}'}"
        causes = [each.message for each in self.warnings if each.code == "uncalculated_formulas"]
        return FileError(" ".join([f"{place}: {problem}", *causes]))


def open_sheet(
    path: Path,
    *,
    encoding: str | None = None,
    delimiter: str | None = None,
    sheet: str | None = None,
) -> Sheet:
    """Read a delimited text file, or one worksheet of an XLSX workbook."""
    caveats: tuple[Caveat, ...] = ()
    if is_workbook(read_bytes(path, 8)):
        lines, caveats = worksheet_lines(path, sheet)
        delimiter = "\t" if any("\t" in line for line in lines) else delimiter
    else:
        lines = _lines(path, read_text(path, encoding=encoding))
    if not any(line.strip() for line in lines):
        raise FileError(f"{path}: is empty. Export it again.")
    _mend_quotes(lines)
    lines = in_english(lines, _sample(lines)[3:])
    if stated := _STATED_DELIMITER.fullmatch(lines[0]):
        return Sheet(path, ["", *lines[1:]], stated[1], warnings=caveats)
    sample = _sample(lines)
    if all(_is_wrapped(line) for line in sample[3:]):
        lines = [
            split_cells(line, "\t")[0] if line.startswith('"') else line
            for line in (line.rstrip(",;\t") for line in lines)
        ]
        sample = _sample(lines)
    if labview := re.match(r"LabVIEW Measurement.*\n\w+(.)", "\n".join(lines[:2])):
        delimiter = delimiter or labview[1]
    delimiter = delimiter or _find_delimiter([line[:300] for line in sample])
    if delimiter == " ":
        width = median_low(len(_SPACED_CELL.findall(line)) for line in sample[3:])
        lines = ["\t".join(_spaced_cells(line, width)) for line in lines]
        return Sheet(path, lines, "\t", is_spaced=True, warnings=caveats)
    return Sheet(path, lines, delimiter, warnings=caveats)


def split_cells(line: str, delimiter: str, most: int | None = None) -> list[str]:
    """Return a line's cells, or the first of them, without quotes and outer spaces."""
    if '"' in line and len(line) < _LONGEST_CELL:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = line.replace('"', "").split(delimiter)
    return [cell.strip() for cell in cells[:most]]


def spread(items: Sequence[T], count: int) -> list[T]:
    """Return about `count` items, taken evenly."""
    return list(items[:: max(1, len(items) // count)])


def _lines(path: Path, text: str) -> list[str]:
    check_limit(path, text.count("\n"), MAX_LINES, "lines")
    return text.replace("\0", "").split("\n")


def _spaced_cells(line: str, width: int) -> list[str]:
    """Part a line at its spaces; in names such as "Air temp", only at the wider gaps."""
    cells = _SPACED_CELL.findall(line)
    if len(cells) > width and len(names := re.split(r"\s{2,}", line.strip())) == width:
        return names
    return cells


def _mend_quotes(lines: list[str]) -> None:
    """Join quoted cells that span lines, and let no stray quote swallow the lines below it."""
    unpaired = [number for number, line in enumerate(lines) if '"' in line and line.count('"') % 2]
    while unpaired:
        last = unpaired.pop()
        first = unpaired[-1] if unpaired else -_LINES_IN_A_CELL
        if (
            last - first < _LINES_IN_A_CELL
            and re.search(r'(?:^|[,;\t]) *"[^"]*$', lines[first])
            and re.match(r'[^"]*"(?:$|[,;\t])', lines[last])
        ):
            lines[first : last + 1] = [" ".join(lines[first : last + 1])] + [""] * (last - first)
            unpaired.pop()
        else:
            lines[last] = lines[last].replace('"', "")


def _sample(lines: list[str]) -> list[str]:
    """Return three lines from the top, then some from below any titles."""
    filled = list(filter(str.strip, lines))
    below = filled[len(filled) // 3 :]
    return (filled[:3] * 3)[:3] + spread(below, 10) + below[-3:]


def _is_wrapped(line: str) -> bool:
    """Tell whether a spreadsheet took a whole row for one cell, and saved it in quotes."""
    row = re.fullmatch(r'"([^"]*)"', line.rstrip(",;\t").replace('""', ""))
    return row is not None and bool(re.search("[,;]", row[1])) and kind_of(row[1]) is Kind.TEXT


def _find_delimiter(sample: list[str]) -> str:
    """Choose the delimiter that leaves the least that is neither a number nor a time."""
    present = [mark for mark in _DELIMITERS if any(mark in line for line in sample)]
    if not present and all(re.match(r" *\d+ +\d+:", line) for line in sample[3:]):
        return " "  # a frame's number and its clock, which could pass for elapsed days
    if "," in present and _is_one_column(sample):
        return "\t"
    leftover = {
        mark: sum(_leftover(split_cells(line, mark)) for line in sample)
        for mark in present or ["\t"]
    }
    best = min(leftover, key=leftover.__getitem__)
    # Spaces also part the words of titles, so only lines that they turn into numbers count.
    spaced = sum(_gain_from_spaces(line, best) for line in sample[3:])
    return " " if spaced > sum(map(len, sample[3:])) / 4 else best


def _is_one_column(sample: list[str]) -> bool:
    """Tell whether the commas are decimal marks, since the heading has none."""
    headings = [line for line in sample if kind_of(line.strip()) is Kind.TEXT]
    return bool(headings) and not any(mark in "".join(headings) for mark in _DELIMITERS)


def _gain_from_spaces(line: str, delimiter: str) -> int:
    if " " not in line:
        return 0
    unexplained = _leftover(split_cells(line, delimiter))
    cells = _SPACED_CELL.findall(line)
    if any(delimiter in cell and kind_of(cell) is Kind.TEXT for cell in cells):
        return 0
    is_record = len(cells) > 1 and _leftover(cells) < unexplained / 2 > len(line) / 4
    return len(line) if is_record else 0


def _leftover(cells: list[str]) -> int:
    return sum(len(cell) for cell in cells if kind_of(cell) is Kind.TEXT)
