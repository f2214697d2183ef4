"""The mean of a stack over time."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from irkit.core.compiled import kernel
from irkit.core.pictures import as_frames, frame_shape, labelled_like, pieces


def temporal_mean(frames: Any) -> Any:
    """Average a stack over time, leaving out NaN; a picture is returned as it is.

    A lazy stack is read a piece at a time. For hand-held frames, :func:`align` them first.

    Examples
    --------
    >>> temporal_mean([[[1.0, np.nan]], [[2.0, 5.0]]])
    array([[1.5, 5. ]], dtype=float32)
    """
    shape = frame_shape(frames)
    total, count = np.zeros(shape), np.zeros(shape, np.int32)
    for piece in pieces(frames, "Averaging frames"):
        add_known(piece, np.arange(len(piece)), total, count)
    return labelled_like(frames, (total / np.where(count, count, np.nan)).astype(np.float32))


def as_picture(images: Any) -> NDArray:
    """Return a picture as plain floats in memory, and for a stack its mean."""
    frames = as_frames(images)
    picture = np.asarray(temporal_mean(frames) if frames.ndim == 3 else frames)
    return picture if picture.dtype.kind == "f" else picture.astype(np.float32)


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
