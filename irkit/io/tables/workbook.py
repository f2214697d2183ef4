"""An XLSX worksheet as tab-separated lines, so that it reads exactly as its CSV would."""

import warnings
from datetime import datetime, time, timedelta
from fnmatch import fnmatch
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from irkit.core import Caveat, FileError
from irkit.io.limits import MAX_PIXELS, check_archive, check_limit
from irkit.io.recording import reading

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_EXCEL_ROWS = 1 << 20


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
    rows = tables[chosen]
    width = max(map(len, rows), default=0)
    check_limit(path, width * len(rows), MAX_PIXELS, "cells")
    lines = ["\t".join(row) + "\t" * (width - len(row)) if row else "" for row in rows]
    rivals = [title for title in sizes if title != chosen and sizes[title] > sizes[chosen] / 4]
    if not rivals:
        return lines, ()
    message = (
        f"{path.name}: worksheet {chosen!r} was read, and not {', '.join(map(repr, rivals))}. "
        "Save another as a file of its own or, for a log, name it with the option sheet."
    )
    return lines, (Caveat("several_worksheets", message),)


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


def _rows(path: Path, page: Any) -> list[list[str]]:
    page.reset_dimensions()  # many writers state them wrongly
    rows: list[list[str]] = []
    cells = 0
    for row in page.iter_rows():
        cells += len(row)
        check_limit(path, cells, MAX_PIXELS, "cells")
        check_limit(path, len(rows) + 1, _EXCEL_ROWS, "rows in a worksheet")
        texts = [_text(cell) for cell in row]
        while texts and not texts[-1]:
            texts.pop()
        rows.append(texts)
    return rows


def _text(cell: Any) -> str:
    """Return what a cell shows, but with all its digits."""
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        shown = cell.number_format
        is_percentage = shown.endswith("%") and not shown.endswith("\\%")
        return f"{100 * value:.12g}%" if is_percentage else repr(value)
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return str(value).replace("\r", "").replace("\n", " ").replace("\t", " ")
