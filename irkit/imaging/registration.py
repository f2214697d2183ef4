"""How the camera moved between hand-held frames, to a fraction of a pixel."""

from functools import partial
from typing import Any, Literal

import cv2
import numpy as np
from numpy.typing import NDArray

from irkit.core import DataError, report_progress
from irkit.core.pictures import Image, as_image, as_stack, frame_shape, labelled_like, map_numbered
from irkit.imaging.filters import filter_known, pixel_noise, smooth

Motion = Literal["shift", "rigid", "perspective"]

_COARSEST = 20
_ITERATIONS = 20
_MOST_PIXELS = 40_000
# Smoothing takes out most of the aliasing, which does not move with the scene.
_SIGMA = 1.0
# The variance of a central difference of white noise after that smoothing.
_GRADIENT_NOISE = 0.0252
# A motion is followed if it shows with this share of the plainest one's strength. In a small
# copy, a slanted stud's staircase would pass for a sign of motion along it.
_FAINTEST, _FAINTEST_SMALL = 1e-4, 0.02


def _generators(*entries: dict[tuple[int, int], int]) -> NDArray:
    matrices = np.zeros((len(entries), 3, 3))
    for matrix, entry in zip(matrices, entries, strict=True):
        for place, value in entry.items():
            matrix[place] = value
    return matrices


# The small motions of which each model is made.
_MOTIONS = {
    "shift": _generators({(0, 2): 1}, {(1, 2): 1}),
    "rigid": _generators({(0, 2): 1}, {(1, 2): 1}, {(0, 1): -1, (1, 0): 1}),
    "perspective": np.eye(9)[:8].reshape(8, 3, 3),
}


def register(frames: Any, *, reference: int = 0, motion: Motion = "perspective") -> NDArray:
    """Find where each frame of a stack sees what the reference frame sees.

    A change of the camera's offset between frames does no harm. A motion that the scene cannot
    reveal, such as one along a lone stud, is taken as zero.

    Parameters
    ----------
    frames : array_like
        (time, row, column).
    reference : int
        The number of the frame that stays where it is.
    motion : {"perspective", "rigid", "shift"}
        "perspective" holds for any move of the camera before a flat wall.

    Returns
    -------
    ndarray
        (time, 3, 3): the homographies that take ``[x, y, 1]`` in the reference to each frame.
        For a shift, ``[:, :2, 2]`` is how far the scene has moved. [pixels]

    Examples
    --------
    >>> y, x = np.indices((60, 80))
    >>> spots = [np.exp(-((x - at) ** 2 + (y - 30) ** 2) / 50) for at in (40, 41.3)]
    >>> print(f"{register(spots, motion='shift')[1, 0, 2]:.2f}")
    1.30
    """
    stack = as_stack(frames)
    if motion not in _MOTIONS:
        raise DataError(f"There is no motion {motion!r}. Choose from {', '.join(_MOTIONS)}.")
    if not -len(stack) <= reference < len(stack):
        raise DataError(f"There is no reference frame {reference} among {len(stack)} frames.")
    fixed = as_image(stack[reference])
    noise = pixel_noise(fixed)
    levels = []
    for depth, image in enumerate(_pyramid(fixed)):
        # A small copy shows too little to hold a perspective, which would run away.
        small = depth > 0 and min(image.shape) < 4 * _COARSEST
        generators = _MOTIONS["rigid" if small and motion != "shift" else motion]
        levels.append(
            _Level(image, noise / 2**depth, generators, _FAINTEST_SMALL if small else _FAINTEST)
        )
    transforms = np.tile(np.eye(3), (len(stack), 1, 1))
    for number in range(len(stack)):
        if number != reference % len(stack):
            pyramid = _pyramid(as_image(stack[number]))
            transforms[number] = _follow(levels, pyramid)
            if not levels[0].matches(pyramid[0], transforms[number]):
                raise DataError(
                    f"Frame {number} (counting from 0) does not show the same scene as frame "
                    f"{reference}. Give only frames that were taken from one place."
                )
        report_progress("Registering frames", number + 1, len(stack))
    return transforms


def align(frames: Any, transforms: NDArray | None = None) -> Any:
    """Resample hand-held frames onto the reference frame; NaN where one does not reach.

    `transforms` are those of :func:`register`, which is called if they are not given.
    """
    warped = partial(_warped, checked_transforms(as_stack(frames), transforms))
    return labelled_like(frames, map_numbered(warped, frames, frame_shape(frames)))


def _warped(transforms: NDArray, numbers: NDArray, frames: Image) -> Image:
    return np.array([warp(*pair) for pair in zip(frames, transforms[numbers], strict=True)])


def checked_transforms(stack: Any, transforms: NDArray | None) -> NDArray:
    """Return one homography for each frame: those given, or else those found."""
    if transforms is None:
        return register(stack)
    transforms = np.asarray(transforms, dtype=float)
    if transforms.shape != (len(stack), 3, 3) or not np.isfinite(transforms).all():
        raise DataError(f"Give a finite 3 × 3 transform for each of the {len(stack)} frames.")
    return transforms


def warp(image: Image, matrix: NDArray) -> Image:
    """Return `image` at the places to which `matrix` takes each pixel."""
    flags, size = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP, image.shape[::-1]
    return filter_known(
        lambda each: cv2.warpPerspective(each, matrix, size, flags=flags), image, 0.5
    )


def _pyramid(image: Image) -> list[Image]:
    """Smoothed copies, each half the size of the last, without the rim that smoothing bends."""
    levels = [smooth(image, _SIGMA)]
    while min(levels[-1].shape) >= 2 * _COARSEST:
        levels.append(smooth(levels[-1][::2, ::2], _SIGMA))
    for level in levels:
        rim = cv2.erode(np.isfinite(level).astype(np.uint8), np.ones((5, 5)), borderValue=0) == 0
        level[rim] = np.nan
    return levels


def _follow(levels: list["_Level"], pyramid: list[Image]) -> NDArray:
    """Refine the motion from the coarsest level to the finest."""
    matrix = levels[-1].first_guess(pyramid[-1])
    double = np.diag([2.0, 2.0, 1.0])
    for depth in reversed(range(len(levels))):
        matrix = levels[depth].refine(pyramid[depth], matrix)
        if depth:
            matrix = double @ matrix @ np.linalg.inv(double)
    return matrix / matrix[2, 2]


class _Level:
    """The reference at one size, ready for inverse-compositional Gauss–Newton steps."""

    def __init__(self, image: Image, noise: float, generators: NDArray, faintest: float) -> None:
        self.image, self.noise = image, noise
        down, right = np.gradient(image) if min(image.shape) > 1 else (image, image)
        steepness = np.hypot(down, right).ravel()
        usable = np.flatnonzero(np.isfinite(steepness + image.ravel()))
        if usable.size < 4 * len(generators):
            raise DataError("The reference frame has too few known pixels to register others to.")
        self.pixels = usable[:: 1 + usable.size // _MOST_PIXELS]
        y, x = np.divmod(self.pixels, image.shape[1])
        # Motions are about the centre and in units of the picture's size, to be well scaled.
        size = max(image.shape)
        to_pixels = np.array([[size, 0, x.mean()], [0, size, y.mean()], [0, 0, 1]])
        generators = to_pixels @ generators @ np.linalg.inv(to_pixels)
        moved = generators @ np.stack([x, y, np.ones_like(x)])
        dx, dy = moved[:, 0] - x * moved[:, 2], moved[:, 1] - y * moved[:, 2]
        jacobian = dx * right.flat[self.pixels] + dy * down.flat[self.pixels]
        jacobian -= jacobian.mean(axis=1, keepdims=True)

        from scipy.linalg import eigh

        # Each mode moves the pixels by 1 in the mean square; keep those that the scene reveals.
        strength, modes = eigh(jacobian @ jacobian.T, dx @ dx.T + dy @ dy.T)
        revealed = strength > max(2 * _GRADIENT_NOISE * noise**2, faintest * strength[-1], 1e-10)
        modes = modes[:, revealed].T * np.sqrt(len(x))
        self.generators = np.tensordot(modes, generators, 1)
        self.jacobian = np.vstack([modes @ jacobian, np.ones(len(x))])

    def residuals(self, image: Image, matrix: NDArray) -> NDArray:
        return (warp(image, matrix) - self.image).flat[self.pixels]

    def misfit(self, image: Image, matrix: NDArray) -> float:
        residuals = self.residuals(image, matrix)
        residuals = residuals[np.isfinite(residuals)]
        return float(residuals.std()) if residuals.size > self.pixels.size / 4 else np.inf

    def matches(self, image: Image, matrix: NDArray) -> bool:
        return self.misfit(image, matrix) <= 0.3 * np.nanstd(self.image) + self.noise + 1e-3

    def first_guess(self, image: Image) -> NDArray:
        """No motion, unless a shift of up to a third of the picture fits much better."""
        rows, columns = (np.arange(-(size // 6), size // 6 + 1) * 2 for size in image.shape)
        shifts = [np.array([[1.0, 0, x], [0, 1, y], [0, 0, 1]]) for y in rows for x in columns]
        misfits = np.array([self.misfit(image, shift) for shift in shifts])
        # Along a stud, some far shift always fits a little better by chance.
        slack = 0.1 * np.nanstd(self.image)
        good = (shifts[index] for index in np.flatnonzero(misfits <= misfits.min() + 2 * slack))
        nearest = min(good, key=lambda shift: np.hypot(*shift[:2, 2]))
        still, moved = (self.refine(image, each) for each in (np.eye(3), nearest))
        return moved if self.misfit(image, moved) + slack < self.misfit(image, still) else still

    def refine(self, image: Image, matrix: NDArray) -> NDArray:
        from scipy.linalg import expm

        start = matrix
        for _ in range(_ITERATIONS):
            residuals = self.residuals(image, matrix)
            known = np.isfinite(residuals)
            if known.sum() < self.pixels.size / 4:
                break
            residuals = np.where(known, residuals - np.median(residuals[known]), 0)
            # Huber's weights, for whatever moved on its own.
            limit = 3 * residuals[known].std() + 1e-9
            weighted = self.jacobian * (known / np.maximum(np.abs(residuals) / limit, 1))
            step = np.linalg.lstsq(weighted @ self.jacobian.T, weighted @ residuals)[0][:-1]
            matrix = matrix @ expm(-np.tensordot(step, self.generators, 1))
            if np.linalg.norm(step) < 1e-3:
                break
        return matrix if self.misfit(image, matrix) <= 1.2 * self.misfit(image, start) else start
