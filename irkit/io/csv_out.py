"""CSV files that a spreadsheet opens safely."""

import re
from os import PathLike
from pathlib import Path

import pandas as pd

from irkit.io.atomic import staged

_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
# Where the list separator is a semicolon, a spreadsheet starts a new cell after each of these.
_INNER_FORMULA = re.compile(r"(?<=[;\t\r\n])(?=[ \"]*[=+\-@])")


def write_csv(frame: pd.DataFrame, path: str | PathLike[str]) -> None:
    """Write a table as CSV, whole or not at all, so that text never becomes a formula.

    Text that a spreadsheet would evaluate (``=``, ``+``, ``-`` or ``@`` first) gets a leading
    apostrophe, in cells and headers alike; numbers are left alone. The file is UTF-8 with a
    byte-order mark, without which Excel garbles ``°`` and ``ψ``.

    Parameters
    ----------
    frame : pandas.DataFrame
        The index becomes the first column if it has a name or holds times or labels; plain row
        numbers are left out. Durations are written in seconds.
    path : path-like
        The file to write.
    """
    index = frame.index
    if any(name is not None for name in index.names) or index.dtype.kind not in "iu":
        is_time = index.dtype.kind in "mM"
        names = [name or ("time" if is_time else "name") for name in index.names]
        frame = frame.reset_index(names=names, allow_duplicates=True)
    columns = {number: _cells(column) for number, (_, column) in enumerate(frame.items())}
    with staged(Path(path)) as draft:
        pd.DataFrame(columns).to_csv(
            draft,
            header=[_as_text(str(name)) for name in frame.columns],
            index=False,
            encoding="utf-8-sig",
            lineterminator="\r\n",
        )


def _cells(column: pd.Series) -> pd.Series:
    if column.dtype.kind == "m":
        return column.dt.total_seconds()
    if column.dtype.kind in "biufM":
        return column
    return column.astype(object).map(lambda cell: _as_text(str(cell)), na_action="ignore")


def _as_text(text: str) -> str:
    if _FORMULA.match(text) and not _NUMBER.fullmatch(text):
        text = "'" + text
    return _INNER_FORMULA.sub("'", text)
