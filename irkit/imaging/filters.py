"""Smoothing and noise, with unknown pixels left out."""

import cv2
import numpy as np
from numpy.typing import NDArray

from irkit.imaging.frames import Image, as_image

_MAD_TO_SIGMA = 1.4826


def smooth(image: NDArray, sigma: float) -> Image:
    """Return the Gaussian mean of the known pixels around each known pixel."""
    known = np.isfinite(image)
    total, weight = (
        cv2.GaussianBlur(as_image(each), (0, 0), sigma, borderType=cv2.BORDER_CONSTANT)
        for each in (np.where(known, image, 0), known)
    )
    return as_image(total / np.where(known, weight, np.nan))


def robust_sigma(residuals: NDArray) -> float:
    """Return the standard deviation about zero, unmoved by outliers and NaN."""
    sizes = np.abs(residuals[np.isfinite(residuals)])
    return _MAD_TO_SIGMA * float(np.median(sizes)) if sizes.size else 0.0


def pixel_noise(image: NDArray) -> float:
    """Return the standard deviation of the noise, from what slopes and edges cannot explain."""
    curvature = np.diff(np.diff(image, 2, axis=0), 2, axis=1) / 6
    sizes = np.abs(curvature[np.isfinite(curvature)])
    if not sizes.size:
        return 0.0
    # The median is zero where the temperatures are rounded more coarsely than their noise.
    return robust_sigma(sizes) or float(np.sqrt(np.pi / 2) * sizes.mean())
