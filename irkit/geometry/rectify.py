"""One resampling from a camera's pixels to the wall plane, for lens and angle together."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.core import DataError
from irkit.core.pictures import as_frames, as_stack, is_lazy, spans
from irkit.geometry.grid import Grid
from irkit.geometry.region import NEARLY_WHOLE, Region, as_regions
from irkit.geometry.resampling import resample, spread, weighted_means
from irkit.geometry.view import View


@dataclass(frozen=True, eq=False)
class PixelWeights:
    """A mean over part of the wall, as `weights` on runs of pixels in the flattened frame.

    Attributes
    ----------
    starts, ends : ndarray
        Where each run of pixels begins, and the first place after it.
    weights : ndarray
        One for each pixel of the runs, in their order.
    share_seen : float
        The part of the area that the camera sees. [-]
    """

    starts: NDArray
    ends: NDArray
    weights: NDArray
    share_seen: float

    def mean(self, frames: ArrayLike) -> NDArray:
        """Return the weighted mean of a frame, or of each frame of a stack, leaving out NaN."""
        images = as_frames(frames)
        means = [_means(self, piece) for piece in _pieces(images, "Reading a zone")]
        return np.concatenate(means).reshape(images.shape[:-2])


class Rectifier:
    """Resamples the frames of one view onto a grid, bilinearly.

    Parameters
    ----------
    view : View
        The lens and the pose of the frames.
    grid : Grid
        The pixels on the wall that are wanted.
    image_shape : (rows, columns)
        Of the camera's frames.

    Attributes
    ----------
    seen : ndarray
        Whether each pixel of the grid is in the picture.
    """

    def __init__(self, view: View, grid: Grid, image_shape: tuple[int, int]) -> None:
        self.view, self.grid, self.image_shape = view, grid, image_shape
        pixels = np.moveaxis(view.to_pixels(grid.points()), -1, 0)
        last = np.reshape(image_shape[::-1], (2, 1, 1)) - 1
        self.seen = ((pixels >= -0.5) & (pixels <= last + 0.5)).all(axis=0)
        pixels = np.where(self.seen, np.clip(pixels.round(6), 0, last), np.nan)
        corners = np.minimum(np.nan_to_num(pixels).astype(np.int64), np.maximum(last - 1, 0))
        self._corners = np.ascontiguousarray(corners[1] * image_shape[1] + corners[0], np.uint32)
        self._dx, self._dy = np.ascontiguousarray(pixels - corners, np.float32)
        reached = (np.flatnonzero(self.seen.any(axis)) for axis in (1, 0))
        self._window: Any = tuple(
            slice(at[0], at[-1] + 1) if at.size else slice(0) for at in reached
        )

    def __call__(
        self, frames: ArrayLike, *, then: Callable[[NDArray], NDArray] | None = None
    ) -> NDArray:
        """Return a frame, or a stack, on the wall plane; NaN where the view does not see it.

        A DataArray gives a plain array. For a labelled one, use :func:`irkit.rectify`.

        Parameters
        ----------
        frames : array_like
            Temperatures, or a camera's counts.
        then : callable, optional
            A smooth function of a pixel's value alone, such as from counts to heat flux. It is
            applied to the result at almost no cost.
        """
        images = as_frames(frames)
        self._check(images)
        maps = np.empty((len(as_stack(images)), *self.grid.shape), np.float32)
        done = 0
        for piece in _pieces(images, "Rectifying frames"):
            piece = np.ascontiguousarray(piece, None if piece.dtype == np.uint16 else np.float32)
            resample(piece, self._corners, self._dx, self._dy, then, maps[done : done + len(piece)])
            done += len(piece)
        return maps if images.ndim == 3 else maps[0]

    def pixel_weights(self, where: Region | NDArray) -> PixelWeights:
        """Return the mean over a region, or over weights on the grid, as weights on the frame."""
        if isinstance(where, Region):
            window, shares = where.window(self.grid)
            whole = where.area / self.grid.step**2
        else:
            window, shares = self._window, np.asarray(as_frames(where))
            is_mask = shares.dtype == bool
            whole = float(np.count_nonzero(shares) if is_mask else np.nansum(shares, dtype=float))
            shares = shares[window]
        used = self.seen[window] & (shares > 0)
        if not used.any():
            return PixelWeights(np.zeros(0, int), np.zeros(0, int), np.zeros(0), 0.0)
        places = (each[window][used] for each in (self._corners, self._dx, self._dy))
        weights = np.zeros(self.image_shape)
        spread(shares[used].astype(float), *places, weights)
        read = weights.ravel() != 0
        starts, ends = np.flatnonzero(np.diff(read, prepend=False, append=False)).reshape(-1, 2).T
        kept = weights.ravel()[read]
        return PixelWeights(starts.copy(), ends.copy(), kept, float(kept.sum() / (whole or 1)))

    def zone_series(self, frames: Any, regions: Any) -> NDArray:
        """Return each zone's mean in each frame, as ``(time, zone)``, with no resampling.

        `regions` are shapes or masks on the grid, or a label image. A zone of which the view sees
        under 95 % is NaN. A DataArray gives a plain array; for a labelled one, use
        :func:`irkit.zone_means`.
        """
        self._check(as_frames(frames))
        weights = [self.pixel_weights(each) for each in as_regions(regions, self.grid).values()]
        means = [
            np.stack([_means(w, piece) for w in weights], -1)
            for piece in _pieces(frames, "Reading zones")
        ]
        return np.where([w.share_seen >= NEARLY_WHOLE for w in weights], np.vstack(means), np.nan)

    def _check(self, frames: Any) -> None:
        if tuple(frames.shape[-2:]) != tuple(self.image_shape):
            raise DataError(
                f"The frames have the shape {frames.shape[-2:]}, but this rectifier was made "
                f"for {self.image_shape}."
            )


def _means(area: PixelWeights, frames: NDArray) -> NDArray:
    return weighted_means(frames.reshape(len(frames), -1), area.starts, area.ends, area.weights)


def _pieces(frames: Any, task: str) -> Iterator[NDArray]:
    """Yield frames in their own type, all at once if they are in memory already."""
    stack = as_stack(frames)
    for span in spans(stack, task) if is_lazy(stack) else [slice(None)]:
        yield np.asarray(stack[span])
