"""Pixels and frames that do not show the wall."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from irkit.study.layout import Layout

# A bad pixel that is nearer than this to its neighbours does not move a zone's mean. [K]
_LEAST_LEAP = 1.0
# A real spot spills onto its neighbours, so it leads them by less than this times their range.
_SHARPER_THAN_A_LENS = 8
# Among so many of a view's frames, one is odd if a contrast in it is off by this much. [K]
_FEWEST_FRAMES, _LEAST_ODD = 5, 0.5


def stuck_pixels(pictures: Sequence[NDArray]) -> NDArray[np.bool_]:
    """Mark the detector's elements that stand far out of the mean picture of any view.

    This is stricter than :func:`irkit.imaging.find_bad_pixels`, as nobody has asked for a repair.
    """
    return np.any([_stand_alone(picture) for picture in pictures], axis=0)


def odd_frames(seen: NDArray, layout: Layout) -> NDArray[np.intp]:
    """Return the numbers of frames whose contrasts leap and come back, as when someone passes."""
    odd = np.zeros(len(seen), bool)
    for shot in layout.shots:
        own = pd.DataFrame(seen[shot.frames]).dropna(axis=1, how="all")
        if len(own) >= _FEWEST_FRAMES and not own.empty:
            contrasts = own.sub(own.iloc[:, 0], axis=0)
            usual = contrasts.rolling(_FEWEST_FRAMES, center=True, min_periods=3).median()
            # A heated wall's contrasts move fast at first, but never by twice their whole range.
            limits = 2 * (usual.max() - usual.min()) + _LEAST_ODD
            odd[shot.frames] = (contrasts - usual).abs().gt(limits).any(axis=1)
    return np.flatnonzero(odd)


def _stand_alone(picture: NDArray) -> NDArray[np.bool_]:
    padded = np.pad(picture, 1, mode="reflect")
    sides = padded[:-2, 1:-1], padded[2:, 1:-1], padded[1:-1, :-2], padded[1:-1, 2:]
    # One neighbour may be stuck too.
    leaps = np.array([np.abs(picture - side) > _LEAST_LEAP for side in sides])
    alone: NDArray[np.bool_] = np.asarray(leaps.sum(axis=0, dtype=np.int8) >= 3)
    around = sliding_window_view(padded, (3, 3))[alone].reshape(-1, 9)
    low, high = np.sort(np.delete(around, 4, axis=1))[:, [1, -2]].T
    leap = np.maximum(around[:, 4] - high, low - around[:, 4])
    alone[alone] = leap > _LEAST_LEAP + _SHARPER_THAN_A_LENS * (high - low)
    return alone
