"""Read a logger file."""

from io import StringIO
from os import PathLike

import pandas as pd

from irkit.io.text import read_text


def read_log(
    path: str | PathLike[str], *, time: str | None = None, dayfirst: bool | None = None
) -> pd.DataFrame:
    """Read a logger file."""
    frame = pd.read_csv(StringIO(read_text(path)), sep=None, engine="python", comment="#")
    clock = frame.pop(time or frame.columns[0])
    if clock.dtype.kind in "if":
        frame.index = pd.TimedeltaIndex(pd.to_timedelta(clock, unit="s"), name="time")
    else:
        frame.index = pd.DatetimeIndex(pd.to_datetime(clock, dayfirst=bool(dayfirst)), name="time")
    frame.attrs = {"units": {}, "warnings": []}
    return frame


def read_times(path: str | PathLike[str]) -> pd.DatetimeIndex | pd.TimedeltaIndex:
    """Read frame times."""
    return read_log(path).index
