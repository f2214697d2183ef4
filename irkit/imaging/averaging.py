"""Which frames to leave out of a mean."""

import numpy as np
from numpy.typing import NDArray

from irkit import _released
from irkit.core.series import running_median

# Among so many frames, one is an outlier if a contrast in it is off by this much. [K]
_FEWEST_FRAMES, _LEAST_LEAP = 5, 0.5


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


__getattr__ = _released.names(__name__)
