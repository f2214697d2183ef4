"""The compiled loops behind a rectifier."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from irkit.core.compiled import kernel

_DEGREE = 7
# Chebyshev's extreme points, at which a fitted polynomial is nearly the best one.
_NODES = np.cos(np.linspace(0, np.pi, 33))
_POWERS = np.vander(_NODES, _DEGREE + 1)
_FIT = np.linalg.pinv(_POWERS)
_TOLERANCE = 1e-6  # of the function's range


def apply_smooth(function: Callable[[NDArray], NDArray], maps: NDArray, source: NDArray) -> None:
    """Replace `maps`, whose values lie within those of `source`, by `function` of them.

    Over the range of a picture, a law such as Planck's is a polynomial to single precision, and
    that is many times quicker. Where it is not, the function itself is used.
    """
    low, high = (float(ends.reduce(source, axis=None)) for ends in (np.fmin, np.fmax))
    centre, radius = (high + low) / 2, (high - low) / 2
    if 0 < radius < np.inf:
        values = function(centre + radius * _NODES)
        terms = _FIT @ values
        if np.abs(_POWERS @ terms - values).max() <= _TOLERANCE * np.ptp(values):
            shift, scale, *single = np.array([centre, 1 / radius, *terms], np.float32)
            _polynomial(maps.reshape(-1), shift, scale, tuple(single))
            return
    maps[...] = function(maps)


@kernel
def _polynomial(values: NDArray, shift: float, scale: float, terms: tuple[float, ...]) -> None:
    for index in range(values.size):
        x, total = (values[index] - shift) * scale, terms[0]
        for power in range(1, len(terms)):
            total = total * x + terms[power]
        values[index] = total


@kernel
def resample(image: NDArray, corners: NDArray, dx: NDArray, dy: NDArray, out: NDArray) -> None:
    """Interpolate bilinearly, `dx` and `dy` beyond the pixels at the flat indices `corners`."""
    above, right = image.ravel(), np.uint32(image.shape[1] > 1)
    below = above[image.shape[1] * (image.shape[0] > 1) :]
    # Fetching a row's neighbours first lets the arithmetic run on whole vectors.
    around = np.empty(4 * out.shape[1], image.dtype)
    for i in range(out.shape[0]):
        for j in range(out.shape[1]):
            at = corners[i, j]
            fetched = above[at], above[at + right], below[at], below[at + right]
            around[4 * j], around[4 * j + 1], around[4 * j + 2], around[4 * j + 3] = fetched
        holes = 0
        for j in range(out.shape[1]):
            a, b = np.float32(around[4 * j]), np.float32(around[4 * j + 1])
            c, d = np.float32(around[4 * j + 2]), np.float32(around[4 * j + 3])
            upper, lower = a + dx[i, j] * (b - a), c + dx[i, j] * (d - c)
            out[i, j] = upper + dy[i, j] * (lower - upper)
            holes += np.isnan(a + b + c + d)
        # Beside an unknown pixel the nearest one serves, so that holes do not grow.
        for j in range(out.shape[1] if holes else 0):
            if np.isnan(out[i, j]) and not np.isnan(dx[i, j]):
                out[i, j] = around[4 * j + 2 * (dy[i, j] >= 0.5) + (dx[i, j] >= 0.5)]


@kernel
def spread(shares: NDArray, corners: NDArray, dx: NDArray, dy: NDArray, out: NDArray) -> None:
    """The transpose of :func:`resample`."""
    above, right = out.ravel(), np.uint32(out.shape[1] > 1)
    below = above[out.shape[1] * (out.shape[0] > 1) :]
    for k, at in enumerate(corners):
        above[at] += shares[k] * (1 - dx[k]) * (1 - dy[k])
        above[at + right] += shares[k] * dx[k] * (1 - dy[k])
        below[at] += shares[k] * (1 - dx[k]) * dy[k]
        below[at + right] += shares[k] * dx[k] * dy[k]


@kernel
def weighted_means(frames: NDArray, starts: NDArray, ends: NDArray, weights: NDArray) -> NDArray:
    """Return the mean of each flat frame's known pixels, in the runs from `starts` to `ends`."""
    means = np.empty(len(frames))
    for frame in range(len(frames)):
        total = known = 0.0
        done = 0
        for run in range(starts.size):
            values = frames[frame, starts[run] : ends[run]]
            own = weights[done : done + values.size]
            for k in range(values.size):
                unknown = np.isnan(values[k])
                total += 0.0 if unknown else own[k] * values[k]
                known += 0.0 if unknown else own[k]
            done += values.size
        means[frame] = total / known
    return means
