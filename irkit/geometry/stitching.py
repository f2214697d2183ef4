"""Several rectified views into one wall, with no seam."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from irkit.core import DataError
from irkit.core.averaging import as_picture
from irkit.core.pictures import as_image
from irkit.core.ranks import quantile
from irkit.geometry.rectify import Rectifier
from irkit.geometry.resampling import add_weighted

# Fewer shared pixels than this do not tie two views together.
MIN_OVERLAP = 30
# Up to this many overlaps, all are used. Their number grows with the square of the views'.
_MOST_TIES = 66
_PARTNERS = 4
# A view that sees this share of an overlap is tied by it too.
_WHOLLY = 0.99
_BLOCK = 8  # pixels
# For each block: how firmly shading that is not round is held at zero.
_ROUNDNESS = 2e-5


def overlaps_of(footprints: Sequence[NDArray]) -> list[NDArray]:
    """Return the pixels shared by each pair of views that has enough of them to be tied.

    Where there are many such pairs, only enough of the largest are kept to tie all the views.
    """
    packed, pairs = _overlapping(footprints)
    if len(pairs) > _MOST_TIES:
        groups, needed = np.arange(len(footprints)), []
        for first, second in pairs:
            if groups[first] != groups[second]:
                needed.append((first, second))
                shared = packed[first] & packed[second]
                seen = np.array([np.bitwise_count(each & shared).sum() for each in packed])
                groups[np.isin(groups, groups[seen >= _WHOLLY * seen.max()])] = groups[first]
        pairs = needed
    return [footprints[first] & footprints[second] for first, second in sorted(pairs)]


def _overlapping(footprints: Sequence[NDArray]) -> tuple[list[NDArray], list[tuple[int, int]]]:
    """Return the footprints as bits, and the pairs that overlap, the largest overlap first."""
    packed = [np.packbits(each) for each in footprints]
    sizes = {
        (first, second): int(np.bitwise_count(packed[first] & packed[second]).sum())
        for first, second in combinations(range(len(packed)), 2)
    }
    pairs = [pair for pair, size in sizes.items() if size >= MIN_OVERLAP]
    return packed, sorted(pairs, key=lambda pair: -sizes[pair])


def _compared(maps: Sequence[NDArray]) -> list[tuple[int, int]]:
    """Return the pairs of maps to compare: all that overlap, or of many each one's nearest."""
    pairs = _overlapping([np.isfinite(each) for each in maps])[1]
    if len(pairs) <= _MOST_TIES:
        return sorted(pairs)
    groups, partners, kept = np.arange(len(maps)), np.zeros(len(maps)), []
    for first, second in pairs:
        if groups[first] != groups[second] or partners[[first, second]].min() < _PARTNERS:
            kept.append((first, second))
            partners[[first, second]] += 1
            groups[groups == groups[second]] = groups[first]
    return sorted(kept)


def overlap_levels(maps: Sequence[NDArray]) -> NDArray:
    """Return the amount to add to each map so that all agree where they overlap.

    The amounts are the least-squares fit to the overlaps' median differences, and they sum to
    zero within each connected group of maps.

    Parameters
    ----------
    maps : sequence of ndarray
        On one grid, NaN where a view does not reach. Two are tied by 30 or more shared pixels. [°C]

    Returns
    -------
    ndarray
        One amount for each map. [K]

    Examples
    --------
    >>> overlap_levels([np.full((6, 6), 18.0), np.full((6, 6), 19.0)])
    array([ 0.5, -0.5])
    """
    maps = [as_picture(each) for each in maps]
    equations, differences = [np.zeros(len(maps))], [0.0]
    for first, second in _compared(maps):
        difference = maps[second] - maps[first]
        difference = difference[np.isfinite(difference)]
        weight = np.sqrt(difference.size)
        equations.append(weight * np.subtract(*np.eye(len(maps))[[first, second]]))
        differences.append(weight * quantile(difference, 0.5))
    return np.linalg.lstsq(np.array(equations), np.array(differences), rcond=1e-9)[0]


def stitch(maps: Sequence[NDArray], *, level: bool = True) -> NDArray:
    """Join maps on one grid, NaN where a view does not reach, into one.

    Each view fades out towards its own edge. With `level`, the views' offsets are first removed
    by :func:`overlap_levels`. A DataArray gives a plain array; for a labelled one, and for
    stacks, use :func:`irkit.stitch`.

    Parameters
    ----------
    maps : sequence of ndarray
        One for each view, in any unit.
    level : bool
        Whether to remove the views' offsets first.

    Returns
    -------
    ndarray
        The maps' mean in float32, each weighted by the square of the distance to its edge; NaN
        where none reaches.

    Examples
    --------
    >>> stitch([np.array([[1.0, 1.0, np.nan]]), np.array([[np.nan, 3.0, 3.0]])], level=False)
    array([[1., 2., 3.]], dtype=float32)
    """
    maps = [as_picture(each) for each in maps]
    if len(shapes := {each.shape for each in maps}) != 1:
        raise DataError(
            f"The maps must lie on one grid, but they have the shapes {sorted(shapes)}."
        )
    if len(maps) == 1:
        return np.asarray(maps[0], np.float32)
    levels = overlap_levels(maps) if level else np.zeros(len(maps))
    total, weights = np.zeros(maps[0].shape), np.zeros(maps[0].shape)
    for view, shift in zip(maps, levels, strict=True):
        known = np.isfinite(view)
        weight = _feather(np.packbits(known).tobytes(), known.shape)
        add_weighted(view.ravel(), shift, weight.ravel(), total.ravel(), weights.ravel())
    with np.errstate(invalid="ignore"):
        return np.divide(total, weights, out=total).astype(np.float32)


@lru_cache(maxsize=8)
def _feather(packed: bytes, shape: tuple[int, int]) -> NDArray:
    """Return the weights of a view's known pixels, which are the same in each of its frames."""
    from scipy.ndimage import binary_fill_holes, distance_transform_edt

    known = np.unpackbits(np.frombuffer(packed, np.uint8), count=np.prod(shape)).reshape(shape)
    footprint = binary_fill_holes(known)
    depth = float(max(shape)) if footprint.all() else distance_transform_edt(footprint)
    return as_image(known * np.square(depth))  # squared, so that the slope is smooth too


def fit_shading(
    frames: Sequence[NDArray], rectifiers: Sequence[Rectifier], *, lopsided: bool = False
) -> NDArray:
    """Return the camera's corner shading, found from the disagreement of overlapping views.

    Two views see one point of the wall in different parts of the sensor. Besides an offset for
    each pair of views, what differs is fitted as a r² + b r⁴, r being the distance from the
    picture's centre. The first term alone is fitted if the overlaps do not fix both.

    Parameters
    ----------
    frames : sequence of ndarray
        One picture for each view, all of the same unchanging wall. [°C]
    rectifiers : sequence of Rectifier
        One for each view, all onto the same grid.
    lopsided : bool
        Whether to fit all other terms of the second to the fourth degree too, as far as the views
        fix them, which takes many. An even slope cannot be told from the views' offsets.

    Returns
    -------
    ndarray
        To subtract from each frame; zero in the centre, and everywhere if no shading is
        significant. [K]
    """
    frames = [as_picture(each) for each in frames]
    rows, columns = (np.arange(count) - (count - 1) / 2 for count in frames[0].shape)
    y, x = np.meshgrid(rows, columns, indexing="ij") / np.hypot(rows[0], columns[0])
    radial = [x**2 + y**2, (x**2 + y**2) ** 2]
    others = [x**i * y ** (n - i) for n in (2, 3, 4) for i in range(n + 1) if lopsided]
    terms = np.array(radial + others, np.float32)
    # Means of blocks: nearly independent, and blind to a misfit of a pixel.
    views = [
        _block_means(rectify(np.concatenate([frame[None], terms])))
        for frame, rectify in zip(frames, rectifiers, strict=True)
    ]
    samples = []
    for first, second in _compared([each[0] for each in views]):
        difference = views[first] - views[second]
        samples.append(difference[:, np.isfinite(difference[0])])
    for count in dict.fromkeys((len(terms), 2, 1)) if samples else ():
        coefficients, covariance = _robust_fit([each[: count + 1].T for each in samples])
        added = np.s_[min(count - 1, 2) :]  # to the next simpler fit
        evidence = coefficients[added] @ np.linalg.solve(
            covariance[added, added], coefficients[added]
        )
        if evidence > 5**2 * len(coefficients[added]):
            return np.tensordot(coefficients, terms[:count], 1).astype(np.float32)
    return np.zeros(frames[0].shape, np.float32)


def _block_means(maps: NDArray) -> NDArray:
    rows, columns = (count // _BLOCK for count in maps.shape[1:])
    blocks = maps[:, : rows * _BLOCK, : columns * _BLOCK]
    return blocks.reshape(len(maps), rows, _BLOCK, columns, _BLOCK).mean(axis=(2, 4), dtype=float)


def _robust_fit(overlaps: Sequence[NDArray]) -> tuple[NDArray, NDArray]:
    """Least squares without the outliers, such as things that stand off the wall.

    Each overlap has rows of what was observed and then the terms, and an offset of its own.
    """
    count, terms = sum(map(len, overlaps)), overlaps[0].shape[1] - 1
    # The ridge holds a term that the views cannot tell apart at zero.
    ridge = np.diag(1e-3 + _ROUNDNESS * count * (np.arange(terms) >= 2))
    coefficients = np.zeros(terms)
    for _ in range(8):
        misses = [each[:, 0] - each[:, 1:] @ coefficients for each in overlaps]
        misses = [np.abs(each - np.median(each)) for each in misses]
        sigma = 1.4826 * np.median(np.concatenate(misses)) + 1e-4
        kept = [
            each[miss <= max(3 * sigma, miss.min())]
            for each, miss in zip(overlaps, misses, strict=True)
        ]
        rows = np.vstack([each - each.mean(axis=0) for each in kept])
        inverse = np.linalg.inv(rows[:, 1:].T @ rows[:, 1:] + ridge)
        coefficients = inverse @ rows[:, 1:].T @ rows[:, 0]
    return coefficients, sigma**2 * inverse
