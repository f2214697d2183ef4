"""Less noise from many frames, and which frames to leave out."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from irkit.core.compiled import kernel
from irkit.core.series import running_median
from irkit.imaging.frames import as_frames, labelled_like, pieces

# Among so many frames, one is an outlier if a contrast in it is off by this much. [K]
_FEWEST_FRAMES, _LEAST_LEAP = 5, 0.5


def temporal_mean(frames: Any) -> Any:
    """Average a stack over time, leaving out NaN; a picture is returned as it is.

    A lazy stack is read a piece at a time. For hand-held frames, :func:`align` them first.

    Examples
    --------
    >>> temporal_mean([[[1.0, np.nan]], [[2.0, 5.0]]])
    array([[1.5, 5. ]], dtype=float32)
    """
    frames = as_frames(frames)
    total, count = np.zeros(frames.shape[-2:]), np.zeros(frames.shape[-2:], np.int32)
    for piece in pieces(frames, "Averaging frames"):
        add_known(piece, np.arange(len(piece)), total, count)
    return labelled_like(frames, (total / np.where(count, count, np.nan)).astype(np.float32))


def outlier_frames(means: NDArray) -> NDArray[np.bool_]:
    """Mark the frames of one view whose contrasts leap and come back, as when someone passes.

    `means` is (frame, zone), NaN where a frame does not see a zone. [°C]
    """
    outliers = np.zeros(len(means), bool)
    seen = means[:, np.isfinite(means).any(axis=0)]
    for contrast in (seen - seen[:, :1]).T:
        if (known := np.isfinite(contrast)).sum() >= _FEWEST_FRAMES:
            usual = running_median(contrast[known], _FEWEST_FRAMES)
            # A heated wall's contrasts move fast at first, but never by twice their whole range.
            outliers[known] |= np.abs(contrast[known] - usual) > 2 * np.ptp(usual) + _LEAST_LEAP
    return outliers


@kernel
def add_known(frames: NDArray, chosen: NDArray, totals: NDArray, counts: NDArray) -> None:
    """Add the known pixels of the `chosen` frames to `totals`, and count them."""
    for row in range(frames.shape[1]):
        for frame in chosen:
            for column in range(frames.shape[2]):
                value = frames[frame, row, column]
                known = np.isfinite(value)
                totals[row, column] += value if known else 0.0
                counts[row, column] += known
