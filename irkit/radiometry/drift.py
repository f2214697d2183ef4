"""Carrying readings between frames without carrying the camera's drift."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.core import Caveat

VIEWS_NOT_LINKED = Caveat(
    "views_not_linked",
    "Some frames share no wall with those of the sound zone, so the camera's drift between them "
    "stays in the result. Let the views overlap.",
)


def best_seen(shares: NDArray) -> NDArray[np.bool_]:
    """Mark which frames or views (rows) see nearly as much of each area (columns) as any does."""
    return shares >= 0.98 * shares.max(axis=0, initial=1e-9)


def complete_readings(time: ArrayLike, readings: ArrayLike) -> NDArray:
    """Return what each frame would have read on the areas that it does not see.

    A camera's offset drifts, and a heated wall warms, faster than the differences between its
    parts change. So only differences taken within a frame are interpolated in time. Frames that
    miss the first area are tied to it through any chain of areas seen in common.

    Parameters
    ----------
    time : array_like, (frames,)
        Of each frame, in any unit.
    readings : array_like, (frames, areas)
        NaN where a frame does not see an area. [°C]

    Returns
    -------
    ndarray, (frames, areas)
        The readings with their gaps filled. Frames and areas that no chain reaches stay NaN. [°C]

    Examples
    --------
    >>> complete_readings([0, 1, 2], [[10, 9], [np.nan, 14], [11, 10]])[1]
    array([15., 14.])
    """
    seen, time = np.asarray(readings, dtype=float), np.asarray(time, dtype=float)
    anchor = seen[:, 0].copy()
    contrasts = np.full_like(seen, np.nan)
    for _ in range(seen.shape[1]):
        for area in np.flatnonzero(np.isnan(contrasts[0])):
            contrasts[:, area] = fill_gaps(time, seen[:, area] - anchor)
        for implied in (seen - contrasts).T:
            anchor = np.where(np.isnan(anchor), implied, anchor)
    return np.where(np.isnan(seen), anchor[:, None] + contrasts, seen)


def fill_gaps(time: NDArray, values: NDArray) -> NDArray:
    """Replace NaN by linear interpolation in time, holding the first and last value."""
    known = np.flatnonzero(np.isfinite(values))
    if not known.size:
        return values
    known = known[np.argsort(time[known], kind="stable")]
    return np.where(np.isfinite(values), values, np.interp(time, time[known], values[known]))
