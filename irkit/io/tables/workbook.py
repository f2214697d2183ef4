"""An XLSX worksheet as tab-separated lines, so that it reads exactly as its CSV would."""

import re
import warnings
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from fnmatch import fnmatch
from functools import cache, lru_cache
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from irkit.core import Caveat, FileError
from irkit.io.limits import MAX_PIXELS, check_archive, check_limit
from irkit.io.recording import reading
from irkit.io.tables.plain_cells import Cell, plain_cells
from irkit.io.tables.units import known_unit, unit_in_name

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_EXCEL_ROWS = 1 << 20
_HEADING_ROWS = 100
_LONGEST_ELAPSED = timedelta(days=3650)
# Reading row by row, openpyxl reports neither merged cells nor which results are a formula's.
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_FORMULA_RESULT = re.compile(
    rb'<(?:\w+:)?c (?![^>]*t="str")[^>]*>\s*<(?:\w+:)?f\b[^>]*?(?:/>|>[^<]*<[^>]*>)'
    rb"\s*(?:<(?:\w+:)?v>([^<]*))?"
)
# In a number format: colours and conditions, padding, digits, and the marks that quote text.
_NOT_TEXT = re.compile(
    r'\[(?!\$)[^\]]*\]|[_*].|General|(?<![\w^-])[0#?][0#?.,]*(?:E[+-]0+)?|[\\"$]'
)


def is_workbook(head: bytes) -> bool:
    """Tell from a file's first bytes whether it may be a spreadsheet's workbook."""
    return head.startswith((_ZIP, _OLD_OFFICE))


def worksheet_lines(path: Path, sheet: str | None) -> tuple[list[str], tuple[Caveat, ...]]:
    """Return the rows of the named worksheet, or else of the fullest one that is not hidden."""
    from openpyxl import load_workbook

    with reading(path), path.open("rb") as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
        _check_container(path, file)
        book = load_workbook(file, read_only=True, data_only=True, keep_links=False)
        pages = [page for page in book.worksheets if _is_wanted(page, sheet)]
        if not pages:
            raise FileError(
                f"{path}: has no worksheet {sheet or 'with cells'!r}. "
                f"It has: {', '.join(book.sheetnames)}."
            )
        tables = {page.title: _rows(path, page) for page in pages}
        sizes = {title: sum(map(len, rows)) for title, rows in tables.items()}
        chosen = max(sizes, key=sizes.__getitem__)
        xml = _xml(book[chosen])
    rows = tables[chosen]
    _fill_merged(rows, xml)
    width = max(map(len, rows), default=0)
    check_limit(path, width * len(rows), MAX_PIXELS, "cells")
    lines = ["\t".join(row) + "\t" * (width - len(row)) if row else "" for row in rows]
    caveats = _uncalculated(path, xml)
    if caveats and sum(bool(line.strip()) for line in lines) < 2:
        raise FileError(caveats[0].message)
    if rivals := [title for title in sizes if title != chosen and sizes[title] > sizes[chosen] / 4]:
        message = (
            f"{path.name}: worksheet {chosen!r} was read, and not {', '.join(map(repr, rivals))}. "
            "Save another as a file of its own or, for a log, name it with the option sheet."
        )
        caveats += (Caveat("several_worksheets", message),)
    return lines, caveats


def _fill_merged(rows: list[list[str]], xml: bytes) -> None:
    """Give a merged heading to each row that it spans and, if it has a unit, to each column."""
    from openpyxl.utils import range_boundaries

    width = max(map(len, rows), default=0)
    for area in _MERGED.findall(xml)[: _HEADING_ROWS**2]:
        left, top, right, bottom = range_boundaries(area.decode())
        spanned = rows[top - 1 : min(bottom, _HEADING_ROWS)]
        text = "".join(spanned[0][left - 1 : left]) if spanned else ""
        # What starts above the times and runs across is a title.
        is_unit = known_unit(text) or (left > 1 and known_unit(unit_in_name(text) or ""))
        right = min(right, width) if is_unit else left
        for row in spanned if text and not text[0].isdigit() else ():
            row += [""] * (right - len(row))
            row[left - 1 : right] = [text] * (right - left + 1)


def _uncalculated(path: Path, xml: bytes) -> tuple[Caveat, ...]:
    """Programs that write formulas without calculating them store no result, or 0 for all."""
    results = _FORMULA_RESULT.findall(xml) if b"f>" in xml else []
    are_zero = set(results) == {b"0"}
    if not (count := len(results) if are_zero else results.count(b"")):
        return ()
    message = (
        f"{path.name}: {count} of its formulas were never calculated, and read as "
        f"{'0' if are_zero else 'empty'}. Open it in a spreadsheet program, and save it again."
    )
    return (Caveat("uncalculated_formulas", message),)


def _check_container(path: Path, file: Any) -> None:
    if file.read(4) == _ZIP:
        with ZipFile(file) as archive:
            check_archive(path, archive)
            if any(fnmatch(name, "xl/workbook*.xml") for name in archive.namelist()):
                return
    raise FileError(
        f"{path}: is an archive, a workbook with a password, or a spreadsheet in a format that "
        "irkit does not read (XLS, XLSB, ODS). Save it as XLSX or CSV."
    )


def _is_wanted(page: Any, sheet: str | None) -> bool:
    if sheet is None:
        return page.sheet_state == "visible"
    return page.title.strip().casefold() == str(sheet).strip().casefold()


def _xml(page: Any) -> bytes:
    with page._get_source() as source:
        return source.read()


def _rows(path: Path, page: Any) -> list[list[str]]:
    from openpyxl.cell.read_only import ReadOnlyCell

    shown = cache(lambda style: ReadOnlyCell(page, 1, 1, None, style_id=style).number_format)
    rows: list[list[str]] = []
    cells, epoch = 0, page.parent.epoch
    for row, column, style, kind, value in plain_cells(page, _xml(page)) or _parsed(path, page):
        # A cell that holds empty text, as pandas writes NaN, counts; a formatted blank does not.
        if value is None and kind == "n":
            continue
        if row > len(rows):
            check_limit(path, row, _EXCEL_ROWS, "rows in a worksheet")
            rows += [[] for _ in range(row - len(rows))]
        if (missing := column - len(texts := rows[row - 1])) > 0:
            check_limit(path, cells := cells + missing, MAX_PIXELS, "cells")
            texts += [""] * missing
        texts[column - 1] = _text(value, shown(style), epoch)
    return rows


def _parsed(path: Path, page: Any) -> Iterator[Cell]:
    page.reset_dimensions()  # many writers state them wrongly
    cells = 0
    for number, row in enumerate(page.iter_rows(), 1):
        check_limit(path, cells := cells + len(row), MAX_PIXELS, "cells")
        check_limit(path, number, _EXCEL_ROWS, "rows in a worksheet")
        for column, cell in enumerate(row, 1):
            yield number, column, getattr(cell, "_style_id", 0), cell.data_type, cell.value


def _text(value: Any, shown: str, epoch: datetime) -> str:
    """Return what a cell shows in the number format `shown`, but with all its digits."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        is_percentage = shown.endswith("%") and not shown.endswith("\\%")
        return f"{100 * value:.12g}%" if is_percentage else repr(value) + _unit_shown(shown)
    if isinstance(value, datetime):
        value = _elapsed_or_dated(value, epoch)
    if isinstance(value, time):
        return value.isoformat("milliseconds")
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return str(value).replace("\r", "").replace("\n", " ").replace("\t", " ")


def _elapsed_or_dated(moment: datetime, epoch: datetime) -> timedelta | date:
    """From 24:00 on, openpyxl gives an elapsed time as a date just after the workbook's epoch."""
    from openpyxl.utils.datetime import to_excel

    if moment - epoch < _LONGEST_ELAPSED:
        return timedelta(seconds=round(86_400 * to_excel(moment, epoch), 3))
    return moment.date() if moment.time() == time() else moment


@lru_cache(maxsize=256)
def _unit_shown(number_format: str) -> str:
    """Return the unit that a format such as ``0.0" °F"`` puts behind its number, after a space."""
    positive = number_format.partition(";")[0]
    unit = known_unit(_NOT_TEXT.sub("", positive).strip("+ "))
    is_in_thousands = re.search(r'[0#],+\\? ?"?K', positive)
    return f" {unit.name}" if unit and not is_in_thousands else ""
