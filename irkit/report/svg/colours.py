"""Values to colours."""

from functools import cache

import cv2
import numpy as np
from numpy.typing import NDArray

# OpenCV holds Matplotlib's tables too, and is loaded already.
_IN_OPENCV = {"inferno": cv2.COLORMAP_INFERNO, "viridis": cv2.COLORMAP_VIRIDIS}


@cache
def colour_table(name: str) -> NDArray[np.uint8]:
    """Return 256 rows of red, green and blue for one of Matplotlib's colour maps."""
    levels = np.arange(256, dtype=np.uint8)[:, None]
    if name.endswith("_r"):
        return colour_table(name.removesuffix("_r"))[::-1]
    if name == "gray":
        return levels.repeat(3, axis=1)
    if name in _IN_OPENCV:
        return np.array(cv2.applyColorMap(levels, _IN_OPENCV[name])[:, 0, ::-1], np.uint8)
    from matplotlib import colormaps

    return colormaps[name]((levels[:, 0] + 0.5) / 256, bytes=True)[:, :3]


def in_colour(values: NDArray, name: str, low: float, high: float) -> NDArray[np.uint8]:
    """Return each value's red, green and blue on a scale from `low` to `high`."""
    levels = (values - low) * (256 / (high - low or 1))
    np.fmin(np.fmax(levels, 0, out=levels), 255, out=levels)  # NaN becomes 0
    return np.asarray(
        cv2.applyColorMap(levels.astype(np.uint8), colour_table(name)[:, None]), np.uint8
    )


def paint(picture: NDArray[np.uint8], colours: NDArray[np.uint8], where: NDArray[np.bool_]) -> None:
    """Put `colours` in place of the pixels of `picture` that a mask marks."""
    cv2.copyTo(colours, np.ascontiguousarray(where).view(np.uint8), picture)
