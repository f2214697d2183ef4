"""Series of readings: their glitches, their values at other times, and their mean."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from irkit.core.errors import DataError
from irkit.core.estimate import Estimate
from irkit.core.residuals import effective_sample_size

COLDEST, HOTTEST = -100.0, 150.0
"""The range of anything that a thermometer on a building reads. [°C]"""

_LEAST_SPIKE = 5.0  # K or W/m²
# What happens more often than in this share of the rows is the signal, as where a heater cycles.
_RARE = 0.02
# A frame this near to the log's ends still counts as logged, however short the logger's step.
_CLOCK_SLACK_S = 600.0


def running_median(values: NDArray, window: int) -> NDArray:
    """Return the median of the `window` values around each one, mirrored at the ends."""
    return np.median(sliding_window_view(np.pad(values, window // 2, "reflect"), window), axis=1)


def find_spikes(readings: ArrayLike) -> NDArray[np.bool_]:
    """Mark a logger's glitches in a series of temperatures [°C] or heat fluxes [W/m²].

    A spike leaves the running median of seven readings by that median's whole range, and by 5
    more. A value that repeats counts as one reading, so an error code may last for many rows.

    >>> find_spikes([20.1, 20.3, 20.2, 85.0, 20.2, 20.4, 20.3]).nonzero()[0]
    array([3])
    """
    values = np.asarray(readings, dtype=float)
    known, spikes = np.isfinite(values), np.zeros(values.shape, bool)
    is_new = np.diff(values[known], prepend=np.nan) != 0
    if known.any():
        runs = values[known][is_new]
        usual = running_median(runs, 7) if runs.size >= 7 else np.median(values[known])
        spikes[known] = (np.abs(runs - usual) > np.ptp(usual) + _LEAST_SPIKE)[is_new.cumsum() - 1]
    return spikes & (spikes.sum() <= max(1, _RARE * known.sum()) < known.sum() / 2)


def sample_at(column: Any, times: Any) -> NDArray:
    """Return a log's column at the frames' `times`, or its mean if they have no clock."""
    known = column.dropna().sort_index(kind="stable")
    if times.dtype.kind != known.index.dtype.kind:
        return np.full(len(times), known.mean())
    logged, wanted = ((index - known.index[0]).total_seconds() for index in (known.index, times))
    slack = max(_CLOCK_SLACK_S, 2 * np.median(np.diff(logged)) if len(logged) > 1 else 0)
    if wanted.max() < -slack or wanted.min() > logged[-1] + slack:
        raise DataError(
            f"the clocks do not overlap: the frames run from {times.min()} to {times.max()}, "
            f"and the log's {column.name!r} from {known.index[0]} to {known.index[-1]}. "
            "Set clock_offset_s or times."
        )
    return np.interp(wanted, logged, known.to_numpy())


def seconds_since_first(times: Any) -> NDArray:
    """Return each frame's time since the first [s], or its number where there is no clock."""
    since = times - times[0]
    return np.asarray(since.total_seconds() if since.dtype.kind == "m" else since, float)


def sensor_mean(values: NDArray, unit: str, source: str, error: float) -> Estimate:
    """Return the mean of a sensor's autocorrelated readings, with their scatter and its `error`.

    That error is in kelvin for a temperature, and relative for anything else.
    """
    mean = Estimate(float(np.mean(values)), unit)
    if len(values) >= 3 and np.ptp(values) != 0:
        count = effective_sample_size(values - mean.value)
        mean = mean.with_term(f"scatter of {source}", np.std(values, ddof=1) / np.sqrt(count))
    return mean.with_term(source, error * (1 if unit == "degC" else mean.value))
