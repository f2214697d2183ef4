"""A column of dates and clock readings as a time index."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from irkit.core import Caveat, DataError
from irkit.io.logs.options import Options
from irkit.io.tables.dates import Order, possible_dates, split_time

_DAY = 86_400
# What follows a clock's first colon. Parting the cell there leaves few distinct pieces to parse.
_AFTER_HOUR = re.compile(r"([0-5]\d)(?::([0-5]\d)(?:[.,:](\d+))?)?(?![\d.,:])(.*)")
_PATTERNS: dict[Order, str] = {
    "dmy": r"(?<![a-z])(?:dd?|tt|jj|gg)[./-]mm?[./-][yja]{2}",
    "mdy": r"(?<![a-z])mm?[./-]dd?[./-]yy",
    "ymd": r"(?<![a-z])yy[./-]mm?[./-]dd?",
}
_SETTLE = "Set the option dayfirst to true or false (--dayfirst, --monthfirst)"


@dataclass(frozen=True)
class Clock:
    """The time of each row, NaT where it has none."""

    times: NDArray
    utc_offset_s: int | None = None
    warnings: list[Caveat] = field(default_factory=list)


def durations(seconds: NDArray) -> NDArray:
    """Return seconds as timedelta64: in microseconds, unless that would round them."""
    if np.nanmax(np.abs(seconds), initial=0) > 200 * 365 * _DAY:
        raise DataError("its times span centuries. Name their column with the option time.")
    micro = seconds * 1e6
    if np.nanmax(np.abs(micro - micro.round()), initial=0) < 1e-3 or np.nanmax(micro) > 1e11:
        return micro.round().astype("m8[us]")
    return (seconds * 1e9).round().astype("m8[ns]")


def parse_stamps(cells: Sequence[str], options: Options, heading: str = "") -> Clock:
    """Read dates with their clocks, or clocks alone as time since the first midnight.

    `heading` is the text above the cells, which may show the order of day and month.
    """
    codes, days, seconds, offsets = _split_all(cells)
    has_date = np.array([bool(possible_dates(day)) for day in days])[codes]
    is_bare = np.array([not day for day in days])[codes] & ~np.isnan(seconds)
    if not has_date.any() or (
        is_bare.sum() > has_date.sum() and not _starts_dated(has_date, is_bare)
    ):
        return Clock(_past_midnights(np.where(is_bare, seconds, np.nan)))

    # Some loggers write the date only when it changes.
    last_dated = np.maximum.accumulate(np.where(has_date, np.arange(len(codes)), -1))
    is_timed = (has_date | (is_bare & (last_dated >= 0))) & ~(seconds > _DAY)
    midnights = np.cumsum(is_bare & (np.diff(seconds, prepend=0) < -_DAY / 2))
    seconds += _DAY * (midnights - midnights[last_dated])
    clock = (np.nan_to_num(seconds[is_timed]) * 1e6).round().astype("m8[us]")
    codes, used = pd.factorize(codes[last_dated[is_timed]])
    known, warnings = _dated(codes, [days[at] for at in used], clock, options, heading)
    known, offset, changes = _in_one_zone(known, offsets[is_timed])
    times = np.full(len(is_timed), "NaT", "M8[us]")
    times[is_timed] = known
    return Clock(times, offset, warnings + changes)


def _starts_dated(has_date: NDArray, is_bare: NDArray) -> bool:
    return bool(has_date.argmax() < is_bare.argmax())


def _split_all(cells: Sequence[str]) -> tuple[NDArray, list[str], NDArray, NDArray]:
    """Return each cell's date as a code into a list, its seconds, and its zone's offset."""
    head_codes, heads = _factorized([cell.partition(":")[0] for cell in cells])
    lengths = np.array(list(map(len, heads)))[head_codes].tolist()
    tail_codes, tails = _factorized([cell[at:] for cell, at in zip(cells, lengths, strict=True)])
    within_hour, endings = zip(*map(_within_hour, tails), strict=True)
    ending_codes, endings_ = _factorized(endings)
    codes, pairs = pd.factorize(ending_codes[tail_codes] * len(heads) + head_codes)
    hours = [
        split_time((heads[pair % len(heads)] + endings_[pair // len(heads)]).strip()[:64])
        for pair in pairs.tolist()
    ]
    day_codes, days = _factorized([hour.date for hour in hours])
    seconds = np.array([hour.seconds for hour in hours], float)[codes]
    offsets = np.array([hour.utc_offset for hour in hours], float)[codes]
    return day_codes[codes], days, seconds + np.array(within_hour)[tail_codes], offsets


def _factorized(texts: Sequence[str]) -> tuple[NDArray, list[str]]:
    codes, distinct = pd.factorize(np.array(texts, dtype=object))
    return codes, distinct.tolist()


def _within_hour(tail: str) -> tuple[float, str]:
    """Return the seconds past the hour, and the tail as it would be on the hour."""
    if not (parts := _AFTER_HOUR.fullmatch(tail, 1)):
        return 0.0, tail
    return 60 * int(parts[1]) + float(f"{parts[2] or 0}.{parts[3] or 0}"), ":00:00" + parts[4]


def _past_midnights(seconds: NDArray) -> NDArray:
    known = ~np.isnan(seconds)
    steps = np.diff(seconds[known], prepend=seconds[known][:1])
    if (steps < -1800).any() and np.nanmax(seconds) < 3600:
        raise DataError(
            "its times have only minutes and seconds, as when a spreadsheet shortens them. Use "
            "the logger's own file, or save it with the whole date and time shown."
        )
    seconds[known] += _DAY * np.cumsum(steps < -_DAY / 2)
    return durations(seconds)


def _dated(
    codes: NDArray, days: list[str], clock: NDArray, options: Options, heading: str
) -> tuple[NDArray, list[Caveat]]:
    """Add the dates to the clock, in the order of day, month and year that the file shows."""
    meanings = [possible_dates(day) for day in days]
    orders = _possible_orders(days, meanings, options)
    readings = {
        order: np.array([each[order] for each in meanings], "M8[D]")[codes] + clock
        for order in orders
    }
    if all(np.array_equal(readings[orders[0]], other) for other in readings.values()):
        return readings[orders[0]], []
    stated = [order for order in orders if re.search(_PATTERNS[order], heading, re.IGNORECASE)]
    passes = {order: _midnights_passed(times, codes) for order, times in readings.items()}
    orders = [order for order in orders if passes[order] == max(passes.values())]
    orders = [order for order in orders if order in stated] or orders
    day, meaning = next(
        (
            pair
            for pair in zip(days, meanings, strict=True)
            if len({pair[1][o] for o in orders}) > 1
        ),
        (None, {}),
    )
    if day is None:
        return readings[orders[0]], []
    first, second = (f"{each.day} {each:%B %Y}" for each in _two_of(meaning, orders))
    if "dmy" in orders and "mdy" in orders and meaning["dmy"] != meaning["mdy"]:
        if "." not in day:
            raise DataError(
                f"{day!r} may be {first} or {second}, and no row tells day from month. "
                f"{_SETTLE}, or write the dates like 2026-01-31."
            )
        advice = f"{_SETTLE} to be sure."
    else:
        advice = "Set the option yearfirst to true or false to be sure."
    message = f"{day!r} was read as {first}, but may be {second}. {advice}"
    return readings[orders[0]], [Caveat("assumed_date_order", message)]


def _two_of(meaning: dict[Order, date], orders: list[Order]) -> list[date]:
    return list(dict.fromkeys(meaning[order] for order in orders))[:2]


def _possible_orders(
    days: list[str], meanings: list[dict[Order, date]], options: Options
) -> list[Order]:
    orders: list[Order] = ["dmy", "mdy", "ymd"]
    if options.yearfirst:
        orders = ["ymd"]
    elif options.dayfirst is not None:
        orders = ["dmy" if options.dayfirst else "mdy"]
    elif options.yearfirst is not None:
        orders = ["dmy", "mdy"]
    cause = "the option yearfirst" if options.yearfirst else "the option dayfirst"
    for day, meaning in zip(days, meanings, strict=True):
        possible = [order for order in orders if order in meaning]
        if not possible:
            raise DataError(
                f"the date {day!r} does not have day, month and year in the order that {cause} "
                "has. Correct the one that is wrong."
            )
        if possible != orders:
            orders, cause = possible, repr(day)
    return orders


def _midnights_passed(times: NDArray, codes: NDArray) -> int:
    """Count the changes of date that are an ordinary step, as only the true order makes them."""
    steps = np.abs(np.diff(times)) / np.timedelta64(1, "s")
    changes = np.diff(codes) != 0
    within = steps[~changes & (steps > 0)]
    return int(np.sum(steps[changes] <= 3 * np.median(within))) if within.size else 0


def _in_one_zone(times: NDArray, offsets: NDArray) -> tuple[NDArray, int | None, list[Caveat]]:
    """Put all rows on the clock of the first, so that daylight saving makes no jump."""
    stated = offsets[~np.isnan(offsets)]
    if not stated.size:
        return times, None, []
    if (stated == stated[0]).all():
        return times, int(stated[0]), []
    message = (
        "its time zone changes, so all rows were put on the first one's clock, "
        f"UTC{stated[0] / 3600:+g}."
    )
    shifts = np.nan_to_num(stated[0] - offsets).astype("m8[s]")
    return times + shifts, int(stated[0]), [Caveat("zone_changes", message)]
