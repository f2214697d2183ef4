"""Detector elements that are dead, hot or blinking."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from irkit.core import DataError
from irkit.imaging.filters import pixel_noise
from irkit.imaging.frames import Image, as_frames, as_image, as_stack, map_frames

_MOST_FRAMES = 32
# With fewer frames, a pixel may stay the same, or jump, by chance.
_FEWEST_FOR_TIME = 12
_AROUND = [(dy, dx) for dy in range(3) for dx in range(3) if (dy, dx) != (1, 1)]


def find_bad_pixels(frames: Any) -> NDArray[np.bool_]:
    """Mark the pixels that their neighbours contradict, in a picture or a stack.

    A lens spreads any real spot over several pixels, so one that stands far out of its eight
    neighbours alone is the detector's fault. A dozen frames or more also reveal pixels that
    never change, and pixels that blink.

    Examples
    --------
    >>> wall = np.random.default_rng(0).normal(20, 0.05, (40, 40))
    >>> wall[7, 9] = 25
    >>> np.argwhere(find_bad_pixels(wall)).tolist()
    [[7, 9]]
    """
    stack = as_stack(frames)
    sample = np.ma.masked_invalid(as_image(stack[:: -(-len(stack) // _MOST_FRAMES)]))
    noise = pixel_noise(sample[0].filled(np.nan))
    bad = _stands_out(sample.mean(axis=0).filled(np.nan), noise)
    if len(sample) >= _FEWEST_FOR_TIME:
        change = np.sqrt((np.ma.diff(sample, axis=0) ** 2).mean(axis=0)).filled(np.nan)
        low, usual, high = _neighbours(change)
        bad |= ((change == 0) & (low > noise) & (usual > 0)) | (change > 4 * high + 3 * noise)
    return bad


def repair_bad_pixels(frames: Any, bad: NDArray | None = None) -> Any:
    """Replace bad pixels by the median of their good neighbours; all others stay as they are.

    Parameters
    ----------
    frames : array_like or xarray.DataArray
        A picture or a stack; a lazy one stays lazy.
    bad : ndarray of bool, optional
        (row, column); by default from :func:`find_bad_pixels`. Clusters fill from their rim.
    """
    frames = as_frames(frames)
    mask = find_bad_pixels(frames) if bad is None else np.asarray(bad, dtype=bool)
    if mask.shape != frames.shape[-2:]:
        raise DataError(f"The mask has shape {mask.shape}, but the frames {frames.shape[-2:]}.")
    return map_frames(lambda frame: _filled(frame, mask), frames, mask.shape)


def _stands_out(image: NDArray, noise: float) -> NDArray[np.bool_]:
    low, _, high = _neighbours(image)
    return np.maximum(image - high, low - image) > 3 * (high - low) + 5 * noise + 1e-3


def _neighbours(image: NDArray) -> tuple[NDArray, NDArray, NDArray]:
    """The second lowest, middle and second highest neighbour: one of them may be bad too."""
    rows, columns = image.shape
    padded = np.pad(image, 1, constant_values=np.nan)
    ranked = np.sort([padded[dy : dy + rows, dx : dx + columns] for dy, dx in _AROUND], axis=0)
    count = np.isfinite(ranked).sum(axis=0)
    spare = (count > 3).astype(int)
    low, middle, high = np.take_along_axis(
        ranked, np.stack([spare, count // 2, count - 1 - spare]), axis=0
    )
    return low, middle, high


def _filled(frame: Image, bad: NDArray[np.bool_]) -> Image:
    padded = np.pad(np.where(bad, np.nan, frame), 1, constant_values=np.nan)
    rows, columns = np.nonzero(bad)
    while rows.size:
        around = np.array([padded[rows + dy, columns + dx] for dy, dx in _AROUND])
        ready = np.isfinite(around).any(axis=0)
        if not ready.any():
            break
        padded[rows[ready] + 1, columns[ready] + 1] = np.nanmedian(around[:, ready], axis=0)
        rows, columns = rows[~ready], columns[~ready]
    return padded[1:-1, 1:-1]
