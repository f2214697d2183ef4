"""One finer picture from several frames that the hand moved by fractions of a pixel."""

from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from irkit.core import DataError, report_progress
from irkit.core.compiled import kernel
from irkit.core.pictures import Image, as_image, as_stack, labelled_like
from irkit.imaging.filters import pixel_noise, robust_sigma
from irkit.imaging.registration import checked_transforms
from irkit.imaging.warping import warp

# All frames are held in memory, and even ×8 gains nothing from more.
_MOST_FRAMES = 128
_ROUNDS = 4
_STEPS = 10
# Coarse pixels around the result, so that the frames' outermost pixels can be modelled too.
_MARGIN = 3
# Gradients below this share of the mean one are smoothed as noise is, not kept as edges.
_KNEE = 0.5
# The residuals' size relative to the noise, of which the fit absorbs some.
_RESIDUAL_SHARE = 0.8
# Beyond this many times the noise, a pixel's pull stops growing.
_OUTLIER = 4.0


def super_resolve(frames: Any, *, scale: float = 2, transforms: NDArray | None = None) -> Any:
    """Recover a finer picture from hand-held frames of one scene.

    It is the picture that, moved and averaged over each detector pixel, best explains all the
    frames, with a penalty on its total variation that follows from the noise. Each frame has its
    own offset, and pixels that disagree with the other frames count for little. The lens's blur
    is left as it is. Frames from a tripod give less noise but no more detail.

    Parameters
    ----------
    frames : array_like or xarray.DataArray
        (time, row, column); about 2 × scale² frames make the most of it. [°C]
    scale : int
        How many times as many pixels each way, from 1 to 8.
    transforms : ndarray, optional
        From :func:`register`, which by default is called with the first frame as the reference.

    Returns
    -------
    ndarray or xarray.DataArray
        The reference frame's scene on `scale` times the rows and columns, at the frames' mean
        offset; NaN where no frame knows it. [°C]
    """
    if not 1 <= scale <= 8 or scale != int(scale):
        raise DataError(f"The multi-frame scale must be a whole number from 1 to 8, not {scale}.")
    if not 2 <= (count := len(as_stack(frames))) <= _MOST_FRAMES:
        raise DataError(
            f"Super-resolution needs 2 to {_MOST_FRAMES} frames of the same scene, not {count}."
        )
    stack, scale = as_image(as_stack(frames)), int(scale)
    transforms = checked_transforms(stack, transforms)
    start, offsets = _aligned_mean(stack, transforms)
    level = float(np.nanmean(start))
    measured = stack - (level + offsets)[:, None, None].astype(np.float32)

    fine = _enlarged(start - level, scale)
    cameras = _Cameras(transforms, scale, fine.shape)
    weights = np.isfinite(measured).astype(np.float32)
    measured[weights == 0] = 0
    noise = max(pixel_noise(stack[0]), 1e-4)
    for done in range(_ROUNDS):
        fine = _solve(cameras, measured, weights, fine, noise)
        residuals = np.where(weights > 0, measured - cameras.film(fine, stack.shape), np.nan)
        noise = max(robust_sigma(residuals[:, ::2, ::2]) / _RESIDUAL_SHARE, 1e-4)
        weights = np.nan_to_num(1 / np.maximum(np.abs(residuals) / (_OUTLIER * noise), 1))
        report_progress("Super-resolving", done + 1, _ROUNDS)

    inner = slice(_MARGIN * scale, -_MARGIN * scale)
    unseen = np.isnan(start).repeat(scale, axis=0).repeat(scale, axis=1)
    return labelled_like(frames, np.where(unseen, np.nan, fine[inner, inner] + level))


def _aligned_mean(stack: Image, transforms: NDArray) -> tuple[Image, NDArray]:
    """The mean of the aligned frames, and each frame's offset from it."""
    aligned = np.ma.masked_invalid([warp(*pair) for pair in zip(stack, transforms, strict=True)])
    offsets = (aligned - aligned[0]).mean(axis=(1, 2)).filled(np.nan)
    if np.isnan(offsets).any():
        raise DataError("Some frames share no known pixel with the first. Leave them out.")
    offsets -= offsets.mean()
    return as_image((aligned - offsets[:, None, None]).mean(axis=0).filled(np.nan)), offsets


def _enlarged(image: Image, scale: int) -> Image:
    """A first guess, with its margin, and with holes filled from their nearest pixels."""
    from scipy.ndimage import distance_transform_edt

    nearest = distance_transform_edt(np.isnan(image), return_distances=False, return_indices=True)
    padded = np.pad(image[tuple(nearest)], _MARGIN, mode="edge")
    return as_image(cv2.resize(padded, None, fx=scale, fy=scale, interpolation=cv2.INTER_CUBIC))


@dataclass
class _Cameras:
    """What each frame records of a fine picture: means over squares of `scale` fine pixels."""

    transforms: NDArray
    scale: int
    shape: tuple[int, ...]

    def __post_init__(self) -> None:
        # A square's mean is stored at its top-left fine pixel.
        corner = _MARGIN * self.scale
        to_fine = np.array([[self.scale, 0, corner], [0, self.scale, corner], [0, 0, 1]])
        self.to_fine = to_fine @ np.linalg.inv(self.transforms)

    def _means(self, fine: Image, anchor: int) -> Image:
        size, border = (self.scale, self.scale), cv2.BORDER_CONSTANT
        return as_image(cv2.blur(fine, size, anchor=(anchor, anchor), borderType=border))

    def film(self, fine: Image, shape: tuple[int, ...]) -> Image:
        frames = np.full(shape, np.nan, np.float32)
        _sample(self._means(fine, 0), self.to_fine, self.scale, frames)
        return frames

    def gather(self, frames: Image) -> Image:
        """The transpose of `film`."""
        means = np.zeros(self.shape, np.float32)
        _spread(frames, self.to_fine, self.scale, means)
        return self._means(means, self.scale - 1)


def _solve(cameras: _Cameras, measured: Image, weights: Image, fine: Image, noise: float) -> Image:
    """Take conjugate-gradient steps with the total variation linearised about `fine`."""
    from scipy.sparse.linalg import LinearOperator, cg

    steepness = np.hypot(*np.gradient(fine))
    typical = float(steepness.mean()) + 1e-6
    # The prior is a Laplace distribution of the gradients, with their own mean as its scale.
    stiffness = noise**2 / typical / np.hypot(steepness, _KNEE * typical)
    down, right = (stiffness[1:] + stiffness[:-1]) / 2, (stiffness[:, 1:] + stiffness[:, :-1]) / 2

    def normal(flat: Image) -> Image:
        picture = flat.reshape(fine.shape)
        result = cameras.gather(weights * cameras.film(picture, measured.shape))
        for axis, links in enumerate((down, right)):
            pull = links * np.diff(picture, axis=axis)
            result -= np.diff(pull, axis=axis, prepend=np.float32(0), append=np.float32(0))
        return result.ravel()

    operator = LinearOperator((fine.size, fine.size), normal, dtype=np.float32)
    target = cameras.gather(weights * measured).ravel()
    solution, _ = cg(operator, target, fine.ravel(), rtol=1e-6, maxiter=_STEPS)
    return as_image(solution).reshape(fine.shape)


@kernel
def _cubic(t: float) -> tuple[float, float, float, float]:
    """Keys's weights, which reproduce parabolas."""
    s = 1 - t
    return -t * s * s / 2, 1 + t * t * (1.5 * t - 2.5), 1 + s * s * (1.5 * s - 2.5), -s * t * t / 2


@kernel
def _footprint(matrix: NDArray, x: int, y: int, rows: int, columns: int) -> tuple[Any, ...]:
    """Whether a frame's pixel lies on the fine picture, and its first fine pixel and weights."""
    depth = matrix[2, 0] * x + matrix[2, 1] * y + matrix[2, 2]
    u = (matrix[0, 0] * x + matrix[0, 1] * y + matrix[0, 2]) / depth
    v = (matrix[1, 0] * x + matrix[1, 1] * y + matrix[1, 2]) / depth
    inside = 1 <= u < columns - 1 and 1 <= v < rows - 1
    return inside, int(v) - 1, int(u) - 1, _cubic(v - int(v)), _cubic(u - int(u))


@kernel
def _sample(means: Image, to_fine: NDArray, scale: int, frames: Image) -> None:
    rows, columns = means.shape[0] - scale, means.shape[1] - scale
    for k, y, x in np.ndindex(frames.shape):
        inside, top, left, down, right = _footprint(to_fine[k], x, y, rows, columns)
        if inside:
            total = 0.0
            for i in range(4):
                for j in range(4):
                    total += down[i] * right[j] * means[np.uint32(top + i), np.uint32(left + j)]
            frames[k, y, x] = total


@kernel
def _spread(frames: Image, to_fine: NDArray, scale: int, means: Image) -> None:
    rows, columns = means.shape[0] - scale, means.shape[1] - scale
    for k, y, x in np.ndindex(frames.shape):
        inside, top, left, down, right = _footprint(to_fine[k], x, y, rows, columns)
        if inside:
            value = frames[k, y, x]
            for i in range(4):
                for j in range(4):
                    means[np.uint32(top + i), np.uint32(left + j)] += down[i] * right[j] * value
