"""Smoothing and noise, with unknown pixels left out."""

from collections.abc import Callable
from functools import partial

import cv2
import numpy as np
from numpy.typing import NDArray

from irkit.core.pictures import Image, as_image
from irkit.core.ranks import quantile

_MAD_TO_SIGMA = 1.4826


def filter_known(linear: Callable[[Image], NDArray], image: NDArray, least: float) -> Image:
    """Apply a filter to the known pixels alone; NaN where their weight is `least` or less."""
    known = np.isfinite(image)
    filled = image if known.all() else np.where(known, image, 0)
    total, weight = linear(as_image(filled)), linear(as_image(known))
    enough = weight > least
    return as_image(total / (weight if enough.all() else np.where(enough, weight, np.nan)))


def blur(image: NDArray, sigma: float) -> Image:
    """Return the Gaussian mean of the known pixels, which reaches a little way into holes."""
    gaussian = partial(cv2.GaussianBlur, ksize=(0, 0), sigmaX=sigma, borderType=cv2.BORDER_CONSTANT)
    return filter_known(gaussian, image, 1e-3)


def smooth(image: NDArray, sigma: float) -> Image:
    """Return the Gaussian mean of the known pixels around each known pixel."""
    return as_image(np.where(np.isfinite(image), blur(image, sigma), np.nan))


def coldest_place(image: NDArray) -> tuple[float, NDArray]:
    """Return the lowest mean of the known pixels in any 3 × 3 square around a known one.

    Its column and row come second.
    """
    box = partial(cv2.blur, ksize=(3, 3), borderType=cv2.BORDER_REFLECT)
    means = np.where(np.isfinite(image), filter_known(box, image, 0), np.inf)
    return float(means.min()), np.array(np.unravel_index(means.argmin(), means.shape)[::-1])


def colour_limits(values: NDArray) -> tuple[float, float]:
    """Return the ends of a colour scale that a few dead pixels or a lamp do not take over."""
    known = values[np.isfinite(values)]
    return (quantile(known, 0.002), quantile(known, 0.998)) if known.size else (0.0, 1.0)


def robust_sigma(residuals: NDArray) -> float:
    """Return the standard deviation about zero, unmoved by outliers and NaN."""
    sizes = np.abs(residuals[np.isfinite(residuals)])
    return _MAD_TO_SIGMA * quantile(sizes, 0.5) if sizes.size else 0.0


def pixel_noise(image: NDArray, *, spacing: int = 1) -> float:
    """Return the standard deviation of the noise, from what slopes and edges cannot explain.

    It compares pixels `spacing` apart, along the last two axes as far as they are long enough.
    """
    curvature = image
    for axis in [axis for axis in range(image.ndim)[-2:] if image.shape[axis] > 2 * spacing]:
        rows = np.moveaxis(curvature, axis, 0)
        bends = rows[2 * spacing :] - 2 * rows[spacing:-spacing] + rows[: -2 * spacing]
        curvature = np.moveaxis(bends, 0, axis) / 6**0.5
    sizes = np.abs(curvature[np.isfinite(curvature)])
    if curvature is image or not sizes.size:
        return 0.0
    # The median is zero where the temperatures are rounded more coarsely than their noise.
    outlying = 3 * robust_sigma(sizes) or np.inf
    return float(np.sqrt(np.pi / 2) * np.minimum(sizes, outlying).mean())
