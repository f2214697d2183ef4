"""Less noise from many frames."""

from typing import Any

import numpy as np

from irkit.imaging.frames import as_frames, labelled_like, pieces


def temporal_mean(frames: Any) -> Any:
    """Average a stack over time, leaving out NaN; a picture is returned as it is.

    A lazy stack is read a piece at a time. For hand-held frames, :func:`align` them first.

    Examples
    --------
    >>> temporal_mean([[[1.0, np.nan]], [[2.0, 5.0]]])
    array([[1.5, 5. ]], dtype=float32)
    """
    frames = as_frames(frames)
    total, count = np.zeros((2, *frames.shape[-2:]))
    for piece in pieces(frames, "Averaging frames"):
        known = np.isfinite(piece)
        total += np.sum(piece, axis=0, where=known, dtype=float)
        count += known.sum(axis=0)
    return labelled_like(frames, (total / np.where(count, count, np.nan)).astype(np.float32))
