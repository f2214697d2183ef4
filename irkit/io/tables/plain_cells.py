"""A worksheet's cells straight from its XML, where they are as plain as a logger writes them.

openpyxl makes several objects of each cell, which takes four times as long.
"""

import re
from collections.abc import Iterator
from html import unescape
from typing import Any

_CELL = re.compile(
    rb'<c r="([A-Z]{1,3})([1-9]\d{0,6})"(?: s="(\d+)")?(?: t="(n|s|inlineStr)")?'
    rb"(?: ?/>|></c>|><v>([-+.\deE]+)</v></c>|><is><t>([^<\r_]+)</t></is></c>)"
)
_ANY_CELL = re.compile(rb"[<:]c[\s/>]")
_UTF_8 = re.compile(rb"""(?i)(<\?xml[^>]*encoding=["']utf-8["'][^>]*>\s*)?<worksheet""")

Cell = tuple[int, int, int, str, Any]
"""A row and a column from 1, a style's number, a type, and a value as openpyxl gives it."""


def plain_cells(page: Any, xml: bytes) -> Iterator[Cell] | None:
    """Return the cells of one of openpyxl's worksheets; None if any needs a parser of XML."""
    whole = _UTF_8.match(xml) and xml.rstrip().endswith(b"</worksheet>") and b"<!" not in xml
    if not whole or _ANY_CELL.search(_CELL.sub(b"", xml)):
        return None
    return _converted(page, xml)


def _converted(page: Any, xml: bytes) -> Iterator[Cell]:
    from openpyxl.utils import column_index_from_string
    from openpyxl.utils.datetime import from_excel

    book = page.parent
    value: Any
    for letters, row, styled, kind, number, words in (m.groups() for m in _CELL.finditer(xml)):
        style = int(styled or 0)
        if not number:
            value = unescape(words.decode()) if words else None
        elif kind == b"s":
            value = page._shared_strings[int(number)]
        else:
            value = int(number) if number.lstrip(b"+-").isdigit() else float(number)
            if style in book._date_formats:
                try:
                    value = from_excel(value, book.epoch, style in book._timedelta_formats)
                except (OverflowError, ValueError):
                    value = "#VALUE!"
        column = column_index_from_string(letters.decode())
        yield int(row), column, style, "n" if kind in (None, b"n") else "s", value
