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
# Or what the function makes of this step: one of single precision in kelvin, and more than the
# ripple of a tabulated curve, which no polynomial follows.
_LEAST_STEP = 3e-5
_CACHE_LINE_BYTES = 64
# A shift, a scale, and the terms from the highest power down, in single precision.
_Polynomial = tuple[float, ...]


def resample(
    frames: NDArray,
    corners: NDArray,
    dx: NDArray,
    dy: NDArray,
    then: Callable[[NDArray], NDArray] | None,
    maps: NDArray,
) -> None:
    """Fill `maps` from a stack, bilinearly, `dx` and `dy` beyond the flat `corners`."""
    count, rows, columns = frames.shape
    flat = frames.reshape(count, rows * columns)
    if columns == 1:
        flat = np.hstack([flat, flat[:, -1:]])
    # Each pixel and its right neighbour as one wide number, so that one fetch brings both.
    wide = f"u{2 * flat.itemsize}"
    pairs = np.ndarray((count, flat.shape[1] - 1), wide, flat, strides=flat.strides)
    fetched, down = np.empty((2, corners.shape[1]), wide), columns * (rows > 1)
    polynomial = then and _as_polynomial(then, frames)
    _blend(pairs, down, fetched, fetched.view(flat.dtype), corners, dx, dy, polynomial, maps)
    if then and not polynomial:
        maps[...] = then(maps)


def apply(function: Callable[[NDArray], NDArray], frame: NDArray, out: NDArray) -> None:
    """Put a smooth `function` of each pixel's value alone in `out`, quickly, for float32 frames."""
    if (polynomial := _as_polynomial(function, frame)) is None:
        out[...] = function(frame)
    else:
        _evaluate(polynomial, frame.ravel(), out.reshape(-1, copy=False))


def _as_polynomial(function: Callable[[NDArray], NDArray], frames: NDArray) -> _Polynomial | None:
    """Over a picture's range, a law such as Planck's is a polynomial, and that is far quicker."""
    low, high = (float(ends.reduce(frames, axis=None)) for ends in (np.fmin, np.fmax))
    centre, radius = (high + low) / 2, (high - low) / 2
    if not 0 < radius < np.inf:
        return None
    values = function(centre + radius * _NODES)
    terms = _FIT @ values
    allowed = max(_TOLERANCE, _LEAST_STEP / (high - low)) * np.ptp(values)
    fits = np.abs(_POWERS @ terms - values).max() <= allowed
    return tuple(np.array([centre, 1 / radius, *terms], np.float32)) if fits else None


@kernel
def _blend(
    pairs: NDArray,
    down: int,
    fetched: NDArray,
    pixels: NDArray,
    corners: NDArray,
    dx: NDArray,
    dy: NDArray,
    polynomial: _Polynomial | None,
    maps: NDArray,
) -> None:
    row = np.empty(corners.shape[1], np.float32)
    for frame in range(len(maps)):
        above, below = pairs[frame], pairs[frame, down:]
        # Read in order, a frame reaches the cache far sooner than along slanted rows.
        for at in range(0, len(above), _CACHE_LINE_BYTES // pixels.itemsize):
            fetched[0, 0] |= above[at]
        for i in range(len(corners)):
            # Fetching a row's neighbours first lets the arithmetic run on whole vectors.
            for j in range(corners.shape[1]):
                corner = corners[i, j]
                fetched[0, j], fetched[1, j] = above[corner], below[corner]
            _blend_row(pixels, dx[i], dy[i], maps[frame, i] if polynomial is None else row)
            if polynomial is not None:
                _evaluate(polynomial, row, maps[frame, i])


@kernel
def _blend_row(pixels: NDArray, dx: NDArray, dy: NDArray, out: NDArray) -> None:
    holes = False
    for j in range(out.size):
        a, b = np.float32(pixels[0, 2 * j]), np.float32(pixels[0, 2 * j + 1])
        c, d = np.float32(pixels[1, 2 * j]), np.float32(pixels[1, 2 * j + 1])
        upper, lower = a + dx[j] * (b - a), c + dx[j] * (d - c)
        out[j] = upper + dy[j] * (lower - upper)
        holes |= np.isnan(a + b + c + d)
    # Beside an unknown pixel the nearest one serves, so that holes do not grow.
    for j in range(out.size if holes else 0):
        if np.isnan(out[j]) and not np.isnan(dx[j]):
            out[j] = pixels[int(dy[j] >= 0.5), 2 * j + (dx[j] >= 0.5)]


@kernel
def _evaluate(polynomial: _Polynomial, values: NDArray, out: NDArray) -> None:
    for index in range(values.size):
        x, total = (values[index] - polynomial[0]) * polynomial[1], polynomial[2]
        for term in range(3, len(polynomial)):
            total = total * x + polynomial[term]
        out[index] = total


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


@kernel
def add_weighted(
    values: NDArray, shift: float, weights: NDArray, totals: NDArray, sums: NDArray
) -> None:
    """Add the shifted and weighted `values` to `totals`, and their `weights` to `sums`."""
    for index in range(values.size):
        totals[index] += weights[index] * (values[index] + shift) if weights[index] else 0.0
        sums[index] += weights[index]
