"""Detector elements that are dead, hot or blinking."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from irkit.core import DataError
from irkit.core.pictures import Image, as_frames, as_image, as_stack, frame_shape, map_frames
from irkit.imaging.filters import pixel_noise

_MOST_FRAMES = 32
# With fewer frames, a pixel may stay the same, or jump, by chance.
_FEWEST_FOR_TIME = 12
_AROUND = [(dy, dx) for dy in range(3) for dx in range(3) if (dy, dx) != (1, 1)]


def find_bad_pixels(frames: Any, *, strict: bool = False) -> NDArray[np.bool_]:
    """Mark the pixels that their neighbours contradict, in a picture or a stack.

    A lens spreads any real spot over several pixels, so one that stands far out of its eight
    neighbours alone is the detector's fault. A dozen frames or more also reveal pixels that never
    change, and pixels that blink.

    Parameters
    ----------
    frames : array_like or xarray.DataArray
        A picture or a stack, of which at most 32 frames are read. [°C]
    strict : bool
        A pixel is usually marked if it leads its neighbours by five times the noise plus three
        times their range. This asks for 1 K plus eight times their range, as a study does, and
        looks at the mean alone.

    Returns
    -------
    ndarray of bool, (row, column)
        True on the bad pixels.

    Examples
    --------
    >>> wall = np.random.default_rng(0).normal(20, 0.05, (40, 40))
    >>> wall[7, 9] = 25
    >>> np.argwhere(find_bad_pixels(wall)).tolist()
    [[7, 9]]
    """
    stack = as_stack(frames)
    sample = np.ma.masked_invalid(as_image(stack[:: -(-len(stack) // _MOST_FRAMES)]))
    mean = (sample.mean(axis=0) if len(sample) > 1 else sample[0]).filled(np.nan)
    if strict:
        return _stands_out(mean, least=1.0, ratio=8)
    noise = pixel_noise(sample[0].filled(np.nan))
    bad = _stands_out(mean, least=5 * noise + 1e-3, ratio=3)
    if len(sample) >= _FEWEST_FOR_TIME:
        change = np.sqrt((np.ma.diff(sample, axis=0) ** 2).mean(axis=0)).filled(np.nan)
        low, usual, high = _ranked(_neighbours(change))
        bad |= ((change == 0) & (low > noise) & (usual > 0)) | (change > 4 * high + 3 * noise)
    return bad


def repair_bad_pixels(frames: Any, bad: NDArray | None = None) -> Any:
    """Replace bad pixels by the median of their good neighbours; all others stay as they are.

    Parameters
    ----------
    frames : array_like or xarray.DataArray
        A picture or a stack; a lazy one stays lazy. [°C]
    bad : ndarray of bool, optional
        (row, column); by default from :func:`find_bad_pixels`. Clusters fill from their rim.

    Returns
    -------
    ndarray or xarray.DataArray
        The repaired frames, of the kind that was given. [°C]
    """
    mask = find_bad_pixels(frames) if bad is None else np.asarray(as_frames(bad), dtype=bool)
    if mask.shape != (shape := frame_shape(frames)):
        raise DataError(f"The mask has shape {mask.shape}, but the frames {shape}.")
    return map_frames(lambda frame: _filled(frame, mask), frames, mask.shape)


def _stands_out(image: NDArray, *, least: float, ratio: float) -> NDArray[np.bool_]:
    """Mark the pixels that lead their neighbours by `least` plus `ratio` times their range."""
    around = _neighbours(image)
    # Ranking is slow, so first pass over the pixels that are like two of their neighbours.
    alone: Any = np.sum([np.abs(image - each) <= least for each in around[1::2]], 0, np.int8) < 2
    low, _, high = _ranked([each[alone] for each in around])
    lead = np.maximum(image[alone] - high, low - image[alone])
    alone[alone] = lead > least + ratio * (high - low)
    return alone


def _neighbours(image: NDArray) -> list[NDArray]:
    padded = np.pad(image, 1, constant_values=np.nan)
    return [padded[dy : dy + len(image), dx : dx + image.shape[1]] for dy, dx in _AROUND]


def _ranked(neighbours: list[NDArray]) -> tuple[NDArray, NDArray, NDArray]:
    """The second lowest, middle and second highest neighbour: one of them may be bad too."""
    ranked = np.sort(neighbours, axis=0)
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
