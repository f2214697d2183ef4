"""Principal-component images of a heated sequence."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irkit.core import DataError
from irkit.core.averaging import temporal_mean
from irkit.core.pictures import as_image, as_stack

# Longer stacks are averaged in runs of neighbouring frames, which bounds the memory.
_MOST_FRAMES = 128


@dataclass(frozen=True, eq=False)
class Components:
    """The patterns in which a sequence changes, the strongest first.

    Attributes
    ----------
    images : ndarray
        (component, row, column). [K]
    courses : ndarray
        (component, time): how much of its image each frame holds, with a mean square of 1 and
        ending no lower than it starts.
    shares : ndarray
        Each component's part of the variance, from 0 to 1.
    """

    images: NDArray
    courses: NDArray
    shares: NDArray


def principal_components(frames: Any, *, count: int = 3) -> Components:
    """Split the changes in a sequence from a fixed camera into a few images.

    Each pixel's mean over time is removed, and with it whatever does not change; so is each
    frame's mean, and with it the camera's drift. On a heated wall the first image shows what
    warms more (positive) or less (negative) than the rest.

    Parameters
    ----------
    frames : array_like or xarray.DataArray
        (time, row, column). A pixel's gaps count as no change; if it has only gaps it stays NaN.
        [°C]
    count : int
        At most this many components are returned, and fewer than there are frames.

    Returns
    -------
    Components
        The images, their courses over time, and their shares of the variance.

    Examples
    --------
    >>> warming = np.arange(5)[:, None, None] * np.array([[1.0, 1.0, 0.4]])
    >>> principal_components(20 + warming, count=1).images.round(2)
    array([[[ 0.28,  0.28, -0.57]]], dtype=float32)
    """
    stack = as_stack(frames)
    if len(stack) < 2 or not count >= 1:
        raise DataError("Principal components need two or more frames, and a count of 1 or more.")
    run = -(-len(stack) // _MOST_FRAMES)
    starts = np.arange(0, len(stack), run)
    runs = np.stack([temporal_mean(stack[start : start + run]) for start in starts])
    mean = temporal_mean(runs)
    changes = (runs - mean).reshape(len(runs), -1)
    for change in changes:
        known = np.isfinite(change)
        change[:] = np.where(known, change - change[known].sum() / max(known.sum(), 1), 0)

    variances, courses = np.linalg.eigh((changes @ changes.T).astype(float))
    strongest = np.argsort(variances)[::-1][: min(count, len(runs) - 1)]
    courses = courses[:, strongest].T * np.sqrt(len(runs))
    courses *= np.where(courses[:, -1:] < courses[:, :1], -1, 1)
    images = (as_image(courses) @ changes / len(runs)).reshape(-1, *mean.shape)
    middles = (starts + np.minimum(starts + run, len(stack)) - 1) / 2
    return Components(
        np.where(np.isnan(mean), np.nan, images),
        np.array([np.interp(np.arange(len(stack)), middles, course) for course in courses]),
        variances[strongest].clip(0) / (variances.sum() or 1),
    )
