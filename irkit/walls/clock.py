"""Putting a logger's rows on a time that only runs forward."""

import numpy as np
from numpy.typing import NDArray

from irkit.core import Caveat, DataError
from irkit.walls.result import DAY, HOUR, Array


def span_text(seconds: float) -> str:
    """Return a duration in the unit that suits it.

    >>> span_text(300), span_text(5400), span_text(4 * 86400)
    ('5 min', '1.5 h', '4 days')
    """
    for unit, size, start in (("days", DAY, 2 * DAY), ("h", HOUR, HOUR), ("min", 60.0, 60.0)):
        if seconds >= start:
            return f"{round(seconds / size, 1):g} {unit}"
    return f"{seconds:.2g} s"


def usual_step(time: Array) -> float:
    """Return the median interval between rows; rows that share a stamp share its interval."""
    steps = np.abs(np.diff(time))
    if not steps.any():
        raise DataError("The record needs at least two rows with different times.")
    return float(np.median(steps[steps > 0]))


def local_steps(time: Array) -> Array:
    """Return the logging interval at each row: the usual one, unless the logger was reset."""
    from scipy.ndimage import median_filter

    stamps, row_stamp = np.unique(time, return_inverse=True)
    step = usual_step(stamps)
    steps = median_filter(np.diff(stamps, append=stamps[-1] + step), 9, mode="mirror")
    return np.where(np.abs(steps / step - 1) < 0.25, step, steps)[row_stamp]


def find_gaps(time: Array) -> list[tuple[float, float]]:
    """Return the times of the rows on either side of each run of missing rows."""
    steps = local_steps(time)
    after = np.flatnonzero(np.diff(time) > 1.9 * np.maximum(steps[:-1], steps[1:]))
    return [(float(time[row]), float(time[row + 1])) for row in after]


def untangle(time: Array, values: Array) -> tuple[NDArray[np.intp], Array, list[Caveat]]:
    """Return the rows to use in their true order, their mended times, and what was mended.

    `values` has a row for each time, by which a row that was saved twice is recognised.
    """
    caveats = []
    rows = np.flatnonzero(np.isfinite(time))
    if untimed := len(time) - len(rows):
        caveats.append(Caveat("missing_times", f"{untimed} rows have no time and are left out."))
    table = np.nan_to_num(np.column_stack([time, values])[rows], nan=np.inf)
    if (np.diff(time[rows]) <= 0).any():
        rows = rows[np.sort(np.unique(table, axis=0, return_index=True)[1])]
    if repeats := len(table) - len(rows):
        caveats.append(Caveat("repeated_rows", f"{repeats} rows were saved twice and count once."))
    if len(rows) < 2:
        raise DataError("The record needs at least two rows with different times.")
    if np.mean(np.sign(np.diff(time[rows]))) < -0.5:  # newest first
        rows = rows[::-1]
    if (strays := _strays(time[rows])).any():
        rows = rows[~strays]
        message = f"{strays.sum()} rows are stamped days from their neighbours, and are left out."
        caveats.append(Caveat("stray_times", message))
    if (np.diff(time[rows]) >= 0).all():
        return rows, time[rows], caveats

    in_order = rows[np.argsort(time[rows], kind="stable")]
    if not _overlaps(time[rows]):
        caveats.append(Caveat("rows_out_of_order", "The rows were out of order, and are sorted."))
        return in_order, time[in_order], caveats
    mended, jumps = _undo_setbacks(time[rows])
    return rows, mended, caveats + jumps


def _strays(time: Array) -> NDArray[np.bool_]:
    """Find single rows that lie far from both neighbours, in rows that are otherwise in order."""
    steps = np.abs(np.diff(time))
    far = np.concatenate([[True], steps > max(DAY, 10 * usual_step(time)), [True]])
    return far[:-1] & far[1:] & (far[1:-1].mean() < 0.05)


def _overlaps(time: Array) -> bool:
    """Whether sorting would interleave two runs of rows, as after a clock is set back."""
    steps = np.diff(time)
    if np.mean(steps < 0) > 0.05:  # no clock is set back so often
        return False
    close = 0.55 * usual_step(time)
    return bool(np.sum(np.diff(np.sort(time)) < close) > np.sum(np.abs(steps) < close))


def _undo_setbacks(time: Array) -> tuple[Array, list[Caveat]]:
    """Make each backward step an ordinary one, first using up the forward jump before it."""
    step = usual_step(time)
    steps = np.diff(time)
    caveats = []
    for row in np.flatnonzero(steps < 0):
        setback = step - steps[row]
        steps[row] = step
        recent = np.flatnonzero(np.cumsum(steps[:row][::-1]) - steps[:row][::-1] < DAY)
        leap = max(row - 1 - recent, key=lambda each: steps[each], default=row)
        if steps[leap] > setback:
            steps[leap] -= setback
        message = (
            f"The clock goes back by {span_text(setback)}, {span_text(steps[: row + 1].sum())} "
            "into the record. The rows are taken to follow one another without a break."
        )
        caveats.append(Caveat("clock_jump", message))
    return time[0] + np.append(0, np.cumsum(steps)), caveats
