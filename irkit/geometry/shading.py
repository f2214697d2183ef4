"""A camera's corner shading, as far as a single picture shows it."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irkit.core import Estimate
from irkit.core.averaging import as_picture

# What an uncooled camera's corners may be off by, where the picture cannot tell. [K]
_USUAL = 0.3
_BLOCKS = 32  # along the picture's longer side
_FEWEST_BLOCKS = 100
_ROUNDS = 12
_PLAIN_SHARE = 0.6
# Shading is half removed when it is this many times its uncertainty.
_CONVINCING = 4.0
_NEGLIGIBLE = 0.02  # K


@dataclass(frozen=True, eq=False)
class Shading:
    """Corner shading.

    Attributes
    ----------
    pattern : ndarray
        To subtract from each frame; zero in the centre. [K]
    left : Estimate
        How much warmer the corners may still read after that: zero, with an uncertainty. [K]
    """

    pattern: NDArray
    left: Estimate


def radius_squared(shape: tuple[int, ...]) -> NDArray:
    """Return each pixel's squared distance from the picture's centre, which is 1 in the corners."""
    rows, columns = (np.arange(count) - (count - 1) / 2 for count in shape)
    return np.add.outer(rows**2, columns**2) / (rows[0] ** 2 + columns[0] ** 2 or 1)


def find_shading(picture: Any) -> Shading:
    """Tell a camera's corner shading from the wall, in one picture.

    Shading is round and smooth, which a wall seldom is. The plainest three fifths of the picture
    are fitted with a slope and a r² + b r⁴. That is removed as far as the fit is close and the
    picture curves alike both ways, and the rest is left as an uncertainty. Where views overlap,
    :func:`fit_shading` is surer.

    Parameters
    ----------
    picture : array_like
        In the camera's own pixels; of a stack, the mean is taken. [°C]

    Returns
    -------
    Shading
        The pattern to subtract, and the uncertainty of what is left. That is 0.3 K in the corners
        where the picture tells nothing, which is a judgement for uncooled cameras.

    Examples
    --------
    >>> wall = np.where(abs(np.arange(160) - 50) < 5, 17.0, 19.0) - radius_squared((120, 160))
    >>> print(f"{find_shading(wall).pattern[0, 0]:.2f} K")
    -1.00 K
    """
    image = as_picture(picture)
    squared = radius_squared(image.shape)
    blocks = np.array([_block_means(image), *_terms(image.shape)])
    observed, *terms = blocks[:, np.isfinite(blocks[0])]
    if len(observed) < _FEWEST_BLOCKS:
        return _shading(0 * squared, _USUAL)
    design = np.transpose(terms)
    fitted, scatter = _fit_to_the_plainest(design, observed)
    corner, lopsided = fitted[0] + fitted[1], np.hypot(fitted[2], fitted[3] / 2)
    doubt = np.hypot(lopsided, 3 * scatter)
    share = 1 / (1 + (np.hypot(_CONVINCING * doubt, _NEGLIGIBLE) / (abs(corner) + 1e-9)) ** 6)
    share *= share > 0.01
    left = min(np.hypot(doubt, (1 - share) * corner), max(_USUAL, share * doubt))
    return _shading(share * (fitted[0] * squared + fitted[1] * squared**2), left)


@lru_cache(maxsize=4)
def _terms(shape: tuple[int, ...]) -> list[NDArray]:
    """The terms of the fit in each block, which all of a camera's pictures share."""
    squared = radius_squared(shape)
    y, x = (np.indices(shape).T - (np.array(shape) - 1) / 2).T / np.hypot(shape[0], shape[1]) * 2
    layers = squared, squared**2, x**2 - y**2, x * y, x, y, np.ones(shape)
    return [_block_means(each) for each in layers]


def _shading(pattern: NDArray, left: float) -> Shading:
    return Shading(pattern.astype(np.float32), Estimate(0.0, "K", {"corner shading": float(left)}))


def _block_means(image: NDArray) -> NDArray:
    size = -(-max(image.shape) // _BLOCKS)
    rows, columns = (count // size for count in image.shape)
    whole = image[: rows * size, : columns * size]
    return whole.reshape(rows, size, columns, size).mean(axis=(1, 3), dtype=float).ravel()


def _fit_to_the_plainest(design: NDArray, observed: NDArray) -> tuple[NDArray, float]:
    """Least trimmed squares, then all that agrees with it. Return the fit and its scatter."""
    misses = np.abs(observed - np.median(observed))
    for done in range(_ROUNDS):
        limit = np.quantile(misses, _PLAIN_SHARE) * (1 if done < _ROUNDS - 3 else 3)
        kept = misses <= limit
        fitted = np.linalg.lstsq(design[kept], observed[kept])[0]
        misses = np.abs(observed - design @ fitted)
    return fitted, 1.4826 * float(np.median(misses))
