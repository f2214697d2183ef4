"""The time of each frame: as stored, or as the user gives it."""

import math
import os
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irkit.core import Caveat, DataError

_FACTORY_DATES_END = np.datetime64("2001-01-01")


def frame_times(
    stored: Sequence[datetime | float | None], given: Any, shift_s: float
) -> tuple[NDArray | None, list[Caveat]]:
    """Return a datetime64 for each frame, a timedelta64 if only elapsed time is known, or None."""
    if given is not None:
        times = _given_times(given)
        if len(times) != len(stored):
            raise DataError(
                f"There are {len(stored)} frames but {len(times)} times. Give one time for each."
            )
    elif all(isinstance(time, datetime) for time in stored):
        times = np.array(stored, "datetime64[us]")
    elif all(isinstance(time, float) for time in stored):
        times = _elapsed(stored)
    elif any(time is not None for time in stored):
        message = "Only some frames carry a time, so none is used. Give the times yourself."
        return None, [Caveat("missing_times", message)]
    else:
        return None, []

    if not math.isfinite(shift_s):
        raise DataError(f"clock_offset_s must be a number of seconds, not {shift_s}.")
    times = times + _elapsed(shift_s) if shift_s else times
    return times, list(_check(times, stored=given is None))


def _check(times: NDArray, stored: bool) -> Iterator[Caveat]:
    if stored and times.dtype.kind == "M" and times[0] < _FACTORY_DATES_END:
        yield Caveat(
            "clock_not_set",
            f"The camera's clock says {times[0].astype('M8[D]')}, and was probably never set. "
            "Where time matters, give times or clock_offset_s.",
        )
    if len(times) > 1 and (backwards := np.flatnonzero(times[1:] < times[:-1])).size:
        yield Caveat(
            "times_out_of_order",
            f"Time runs backwards after frame {backwards[0] + 1}. Check the order of the files "
            "and the camera's clock.",
        )


def _elapsed(seconds: Any) -> NDArray:
    return np.round(np.asarray(seconds, float) * 1e6).astype("timedelta64[us]")


def _given_times(given: Any) -> NDArray:
    import pandas as pd

    if isinstance(given, os.PathLike) or (isinstance(given, str) and not _is_date(given)):
        from irkit.io.logs import read_times

        given = read_times(given)
    index = pd.Index(given if np.ndim(given) else [given])
    if index.dtype.kind in "uif":
        times = _elapsed(index)
    elif index.dtype.kind == "m":
        times = index.to_numpy("timedelta64[us]")
    else:
        try:
            times = pd.to_datetime(index, format="ISO8601").tz_localize(None).to_numpy("M8[us]")
        except (ValueError, TypeError) as error:
            raise DataError(
                "times must be a file, seconds, or dates in one zone like 2026-01-31 18:30:00."
            ) from error
    if np.isnat(times).any():
        raise DataError(f"The time of frame {np.isnat(times).argmax() + 1} is missing. Give it.")
    return times


def _is_date(text: str) -> bool:
    try:
        datetime.fromisoformat(text)
    except ValueError:
        return False
    return True
