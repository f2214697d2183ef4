"""A record on even steps, as the dynamic methods need it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from irkit.core import DataError
from irkit.walls.clock import find_gaps, span_text, usual_step
from irkit.walls.record import Record
from irkit.walls.result import ABOUT_A_DAY, HOUR, Array

LONGEST_BRIDGE = 2 * HOUR
_SHORT_FLUX_GAP = 0.6 * HOUR
_SHORTEST_RUN = 12 * HOUR
_LONGEST_STEP = 3 * HOUR


@dataclass(frozen=True, eq=False)
class TimeGrid:
    """Means over even steps, in unbroken runs laid end to end.

    Temperatures are known throughout; a flux is NaN in a step that it was not logged for.
    """

    step: float
    time: Array
    temp_in: Array
    temp_out: Array
    fluxes: Mapping[str, Array]
    runs: tuple[slice, ...]

    @property
    def age(self) -> NDArray[np.intp]:
        """The number of steps since each step's run began."""
        return np.concatenate([np.arange(run.stop - run.start) for run in self.runs])

    @property
    def duration(self) -> float:
        """Of all runs together. [s]"""
        return self.step * len(self.time)

    def changes(self, series: Array) -> Array:
        """Return the change since the step before, which is zero where a run begins."""
        return np.where(self.age > 0, np.diff(series, prepend=0), 0)

    def lagged(self, series: Array, steps: int) -> Array:
        """Return the series as it was `steps` earlier; NaN before its run began."""
        return np.where(self.age >= steps, np.roll(series, steps), np.nan)


def even_steps(record: Record, step: float) -> TimeGrid:
    """Average a record over steps of `step` seconds, or the logger's if that is longer.

    Averaging keeps a linear wall's equations as they are, quiets the probes' noise, which would
    bias a regression, and makes a fit's cost independent of the logging rate.
    """
    names = record.fluxes or (record.main_flux,)
    row_step = usual_step(record.time)
    if row_step > _LONGEST_STEP:
        raise DataError(
            f"Rows {span_text(row_step)} apart hide a wall's dynamics. Log every 5 to 60 min."
        )
    step = max(step, row_step)
    parts = math.ceil(step / row_step - 0.01)
    known = np.isfinite(record.difference)
    time = record.time[known]
    breaks = [gap for gap in find_gaps(time) if gap[1] - gap[0] > LONGEST_BRIDGE + 1.5 * row_step]
    limits = np.reshape([time[0], *np.ravel(breaks), time[-1]], (-1, 2))
    counts = (
        ((np.diff(limits)[:, 0] + 1.5 * row_step) // step).astype(int)
        if parts > 1
        else (np.diff(limits)[:, 0] // step + 1).astype(int)
    )
    long_enough = counts * step >= _SHORTEST_RUN
    limits, counts = limits[long_enough], counts[long_enough]
    if counts.sum() * step < ABOUT_A_DAY:
        raise DataError(
            f"The record has {span_text(counts.sum() * step)} in unbroken runs of 12 h or more, "
            "and this method needs at least a day; three or more are better."
        )
    fine = np.concatenate(
        [
            start + np.arange(count * parts).reshape(count, parts) * step / parts
            for (start, _), count in zip(limits, counts, strict=True)
        ]
    )
    inner, outer = (np.interp(fine, time, record[name][known]).mean(1) for name in record.probes)
    stops = np.cumsum(counts)
    return TimeGrid(
        step,
        fine.mean(axis=1),
        inner,
        outer,
        {
            name: _where_logged(fine, record.time, record[name] + 0 * record.difference)
            for name in names
        },
        tuple(slice(int(stop - n), int(stop)) for stop, n in zip(stops, counts, strict=True)),
    )


def _where_logged(fine: Array, time: Array, flux: Array) -> Array:
    """Return the mean over each row of `fine`; NaN where over half of it lies in a long gap."""
    known = np.isfinite(flux)
    time = time[known]
    if len(np.unique(time)) < 2:
        return np.full(len(fine), np.nan)
    slack = usual_step(time)
    long_gaps = [gap for gap in find_gaps(time) if gap[1] - gap[0] > _SHORT_FLUX_GAP]
    gaps = [-np.inf, time[0] - slack, *np.ravel(long_gaps), time[-1] + slack, np.inf]
    in_gap = np.searchsorted(gaps, fine, side="right") % 2 == 1
    means = np.interp(fine, time, flux[known]).mean(axis=1)
    return np.where(in_gap.mean(axis=1) > 0.5, np.nan, means)
