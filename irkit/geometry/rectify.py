"""One resampling from a camera's pixels to the wall plane, for lens and angle together."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.core import DataError
from irkit.core.compiled import kernel
from irkit.geometry.grid import Grid
from irkit.geometry.region import Region
from irkit.geometry.view import View


@dataclass(frozen=True, eq=False)
class PixelWeights:
    """A mean over part of the wall, as `weights` on flat `indices` into the camera's frame.

    `share_seen` is the part of the area that the camera sees, from 0 to 1.
    """

    indices: NDArray
    weights: NDArray
    share_seen: float

    def mean(self, frames: ArrayLike) -> NDArray:
        """Return the weighted mean of a frame, or of each frame of a stack, leaving out NaN."""
        images = np.asarray(frames)
        flat = images.reshape(-1, images.shape[-2] * images.shape[-1])
        return _weighted_means(flat, self.indices, self.weights).reshape(images.shape[:-2])


class Rectifier:
    """Resamples the frames of one view onto a grid, bilinearly.

    Parameters
    ----------
    view : View
    grid : Grid
    image_shape : (rows, columns)
        Of the camera's frames.

    Attributes
    ----------
    columns, rows : ndarray
        Where each pixel of the grid lies in the frame; NaN where it is out of the picture.
    """

    def __init__(self, view: View, grid: Grid, image_shape: tuple[int, int]) -> None:
        self.view, self.grid, self.image_shape = view, grid, image_shape
        pixels = view.to_pixels(grid.points())
        last = np.array(image_shape[::-1]) - 1
        inside = ((pixels >= -0.5) & (pixels <= last + 0.5)).all(axis=-1, keepdims=True)
        pixels = np.where(inside, np.clip(pixels.round(6), 0, last), np.nan)
        self.columns, self.rows = np.ascontiguousarray(np.moveaxis(pixels, -1, 0), np.float32)

    def __call__(self, frames: ArrayLike) -> NDArray:
        """Return a frame, or a stack, on the wall plane; NaN where the view does not see it."""
        images = np.ascontiguousarray(frames, np.float32)
        self._check(images)
        maps = np.empty((*images.shape[:-2], *self.grid.shape), np.float32)
        for index in np.ndindex(images.shape[:-2]):
            _resample(images[index], self.columns, self.rows, maps[index])
        return maps

    @property
    def seen(self) -> NDArray:
        """Whether each pixel of the grid is in the picture."""
        return np.isfinite(self.columns)

    def pixel_weights(self, where: Region | NDArray) -> PixelWeights:
        """Return the mean over a region, or over weights on the grid, as weights on the frame."""
        if isinstance(where, Region):
            window, shares = where.window(self.grid)
            whole = where.area / self.grid.step**2
        else:
            window, shares = (slice(None), slice(None)), np.asarray(where, dtype=float)
            whole = shares.sum()
        used = np.isfinite(self.columns[window]) & (shares > 0)
        spread = np.zeros(self.image_shape)
        _spread(shares[used], self.columns[window][used], self.rows[window][used], spread)
        indices = np.flatnonzero(spread)
        return PixelWeights(indices, spread.ravel()[indices], float(spread.sum() / (whole or 1)))

    def zone_series(self, frames: Any, regions: Sequence[Region]) -> NDArray:
        """Return each region's mean in each frame, as ``(time, region)``, with no resampling.

        `frames` is a stack ``(time, row, column)``; a lazy one is read a piece at a time.
        """
        self._check(frames)
        weights = [self.pixel_weights(region) for region in regions]
        pieces = (np.asarray(frames[start : start + 32]) for start in range(0, len(frames), 32))
        return np.vstack([np.stack([w.mean(piece) for w in weights], -1) for piece in pieces])

    def _check(self, frames: Any) -> None:
        if tuple(frames.shape[-2:]) != tuple(self.image_shape):
            raise DataError(
                f"The frames have the shape {frames.shape[-2:]}, but this rectifier was made "
                f"for {self.image_shape}."
            )


@kernel
def _resample(image: NDArray, columns: NDArray, rows: NDArray, out: NDArray) -> None:
    last_row, last_column = image.shape[0] - 1, image.shape[1] - 1
    for i in range(out.shape[0]):
        for j in range(out.shape[1]):
            x, y = columns[i, j], rows[i, j]
            if np.isnan(x):
                out[i, j] = np.nan
                continue
            left, top = int(x), int(y)
            right, bottom = min(left + 1, last_column), min(top + 1, last_row)
            dx, dy = x - np.float32(left), y - np.float32(top)
            upper = image[top, left] + dx * (image[top, right] - image[top, left])
            lower = image[bottom, left] + dx * (image[bottom, right] - image[bottom, left])
            value = upper + dy * (lower - upper)
            # Beside an unknown pixel the nearest one serves, so that holes do not grow.
            out[i, j] = image[int(y + 0.5), int(x + 0.5)] if np.isnan(value) else value


@kernel
def _spread(shares: NDArray, columns: NDArray, rows: NDArray, out: NDArray) -> None:
    """The transpose of bilinear resampling."""
    for k in range(shares.size):
        left, top = int(columns[k]), int(rows[k])
        right, bottom = min(left + 1, out.shape[1] - 1), min(top + 1, out.shape[0] - 1)
        dx, dy = columns[k] - left, rows[k] - top
        out[top, left] += shares[k] * (1 - dx) * (1 - dy)
        out[top, right] += shares[k] * dx * (1 - dy)
        out[bottom, left] += shares[k] * (1 - dx) * dy
        out[bottom, right] += shares[k] * dx * dy


@kernel
def _weighted_means(frames: NDArray, indices: NDArray, weights: NDArray) -> NDArray:
    means = np.empty(len(frames))
    for frame in range(len(frames)):
        total = weight = 0.0
        for k in range(indices.size):
            value = frames[frame, indices[k]]
            if not np.isnan(value):
                total += weights[k] * value
                weight += weights[k]
        means[frame] = total / weight
    return means
