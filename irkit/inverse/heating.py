"""When a room was heated, read from its wall's temperature and flux."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.core import DataError
from irkit.surface.checks import flux_opposes

HOUR = 3600.0
# Heaters raise the surface by at least the first within an hour, and by the second in all. [K]
_LEAST_HOURLY_RISE, _LEAST_RISE = 0.7, 2.0
# The heaters are off once the surface has lost this share of its rise.
_COOLED = 0.15


def find_heating(
    time: ArrayLike, temp_surface: ArrayLike, flux_in: ArrayLike, *, start: float | None = None
) -> tuple[float, float]:
    """Return when the heating began and ended.

    The start is the foot of the flux's leap, near the hour in which the surface warmed most. The
    end is the record's, or the surface's peak if it cooled afterwards.

    Parameters
    ----------
    time : array_like
        Increasing. [s]
    temp_surface, flux_in : array_like
        On the inner face; NaN where missing. [°C, W/m²]
    start : float, optional
        The start, if it is known; it is then only checked. [s]

    Returns
    -------
    start, end : float
        On the clock of `time`. [s]

    Raises
    ------
    DataError
        If the record holds no heating, or the flux has the wrong sign.

    Notes
    -----
    A heating raises the surface by 2 K or more in all, and by 0.7 K or more within an hour.

    Examples
    --------
    >>> time = np.arange(0, 20000, 60.0)
    >>> warming = 1 - np.exp(-np.maximum(time - 6000, 0) / 900)
    >>> print(np.round(find_heating(time, 15 + 10 * warming, 3 + 20 * warming), -2))
    [ 6000. 20000.]
    """
    clock, temperature, flux = _by_minute(time, temp_surface, flux_in)
    if start is not None and not clock[0] - HOUR / 6 <= start < clock[-1]:
        raise DataError(
            f"The heating's start lies {(start - clock[0]) / HOUR:+.1f} h from the beginning of a "
            f"log that lasts {np.ptp(clock) / HOUR:.1f} h. Correct it, or leave it to be found."
        )
    hourly = np.interp(clock + HOUR, clock, temperature) - temperature
    if start is None:
        start = _foot(clock, flux, clock[hourly.argmax()])
    after = clock >= start
    rise = temperature[after] - temperature[after][0]
    if rise.max() < _LEAST_RISE or hourly[after].max() < _LEAST_HOURLY_RISE:
        raise DataError(
            f"There is no heating in the record: the inner surface rises by {rise.max():.1f} K, "
            f"and by {hourly[after].max():.1f} K in an hour at most. Heat the room by about 10 K, "
            "check the heating's start, or use the steady or the passive method."
        )
    cooled = np.maximum.accumulate(rise) - rise > _COOLED * rise.max()
    end = float(np.max(time))
    if cooled[-1]:
        end = float(clock[after][rise.argmax()])
    warming = after & (clock <= end) & (hourly > hourly[after].max() / 2)
    before = flux[(clock <= start + 60) & (clock > start - HOUR)]
    if flux_opposes(flux[warming].mean() - min(np.median(before), 0), rise.max()):
        raise DataError(
            f"The flux has the wrong sign: it reads {flux[warming].mean():.1f} W/m² while the wall "
            "is being heated. It must be positive from indoors to outdoors; negate the column."
        )
    return float(start), end


def _by_minute(time: ArrayLike, *series: ArrayLike) -> list[NDArray[np.float64]]:
    """Return the means of each minute in which all series are known."""
    columns = np.array([time, *series], dtype=float)
    columns = columns[:, np.isfinite(columns).all(axis=0)]
    if columns.shape[1] < 10:
        raise DataError("The surface temperature and the flux have under ten readings in common.")
    _, minute, count = np.unique(columns[0] // 60, return_inverse=True, return_counts=True)
    return [np.bincount(minute, column) / count for column in columns]


def _foot(clock: NDArray, flux: NDArray, near: float) -> float:
    """Follow the flux's leap back, along its own slope, to the level before it."""
    around = (clock > near - 2 * HOUR) & (clock < near + HOUR)
    clock, flux = clock[around], flux[around]
    leap = np.abs(flux - np.median(flux[clock <= max(clock[0], near - HOUR)]))
    half = int(np.argmax(leap >= leap.max() / 2))
    quiet = np.flatnonzero(leap[:half] < leap.max() / 8)
    if not quiet.size:
        return float(clock[0])
    last = quiet[-1]
    slope = (leap[half] - leap[last]) / (clock[half] - clock[last])
    return float(max(clock[0], clock[last] - leap[last] / slope))
