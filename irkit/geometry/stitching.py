"""Several rectified views into one wall, with no seam."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from irkit.core import DataError
from irkit.core.averaging import as_picture
from irkit.core.pictures import as_image
from irkit.geometry.rectify import Rectifier

# Fewer shared pixels than this do not tie two views together.
MIN_OVERLAP = 30


def overlaps_of(footprints: Sequence[NDArray]) -> list[NDArray]:
    """Return the pixels shared by each pair of views that has enough of them to be tied."""
    shared = (first & second for first, second in combinations(footprints, 2))
    return [each for each in shared if each.sum() >= MIN_OVERLAP]


def overlap_levels(maps: Sequence[NDArray]) -> NDArray:
    """Return the amount to add to each map so that all agree where they overlap.

    The amounts are the least-squares fit to the overlaps' median differences, and they sum to
    zero within each connected group of maps.
    """
    maps = [as_picture(each) for each in maps]
    equations, differences = [np.zeros(len(maps))], [0.0]
    for first, second in combinations(range(len(maps)), 2):
        difference = maps[second] - maps[first]
        difference = difference[np.isfinite(difference)]
        if difference.size >= MIN_OVERLAP:
            weight = np.sqrt(difference.size)
            equations.append(weight * np.subtract(*np.eye(len(maps))[[first, second]]))
            differences.append(weight * float(np.median(difference)))
    return np.linalg.lstsq(np.array(equations), np.array(differences), rcond=1e-9)[0]


def stitch(maps: Sequence[NDArray], *, level: bool = True) -> NDArray:
    """Join maps on one grid, NaN where a view does not reach, into one.

    Each view fades out towards its own edge. With `level`, the views' offsets are first removed
    by :func:`overlap_levels`. A DataArray gives a plain array; for a labelled one, and for
    stacks, use :func:`irkit.stitch`.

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
        total += weight * np.where(known, view + shift, 0)
        weights += weight
    return (total / np.where(weights > 0, weights, np.nan)).astype(np.float32)


@lru_cache(maxsize=8)
def _feather(packed: bytes, shape: tuple[int, int]) -> NDArray:
    """Return the weights of a view's known pixels, which are the same in each of its frames."""
    from scipy.ndimage import binary_fill_holes, distance_transform_edt

    known = np.unpackbits(np.frombuffer(packed, np.uint8), count=np.prod(shape)).reshape(shape)
    footprint = binary_fill_holes(known)
    depth = float(max(shape)) if footprint.all() else distance_transform_edt(footprint)
    return as_image(known * np.square(depth))  # squared, so that the slope is smooth too


def fit_shading(frames: Sequence[NDArray], rectifiers: Sequence[Rectifier]) -> NDArray:
    """Return the camera's corner shading, found from the disagreement of overlapping views.

    Two views see one point of the wall in different parts of the sensor. Besides an offset for
    each pair of views, what differs is fitted as a r² + b r⁴, r being the distance from the
    picture's centre. The first term alone is fitted if the overlaps do not fix both.

    Parameters
    ----------
    frames : sequence of ndarray
        One picture for each view, all of the same unchanging wall. [°C]
    rectifiers : sequence of Rectifier

    Returns
    -------
    ndarray
        To subtract from each frame; zero in the centre, and everywhere if no shading is
        significant. [K]
    """
    from scipy.ndimage import uniform_filter

    frames = [as_picture(each) for each in frames]
    rows, columns = (np.arange(count) - (count - 1) / 2 for count in frames[0].shape)
    radius_squared = np.add.outer(rows**2, columns**2) / (rows[0] ** 2 + columns[0] ** 2)
    terms = np.stack([radius_squared, radius_squared**2])
    views = [
        rectify(np.concatenate([frame[None], terms]))
        for frame, rectify in zip(frames, rectifiers, strict=True)
    ]
    samples = []
    for first, second in combinations(views, 2):
        # Means of blocks: nearly independent, and blind to a misfit of a pixel.
        difference = first - second
        known = uniform_filter(np.isfinite(difference[0]).astype(float), 8)[4::8, 4::8] > 0.999
        blocks = uniform_filter(np.nan_to_num(difference), (1, 8, 8))[:, 4::8, 4::8][:, known]
        if blocks.shape[1] >= MIN_OVERLAP:
            samples.append(blocks - blocks.mean(axis=1, keepdims=True))
    for count in (2, 1) if samples else ():
        observed, *design = np.hstack(samples)[: count + 1].astype(float)
        coefficients, covariance = _robust_fit(np.transpose(design), observed)
        if abs(coefficients[-1]) > 5 * np.sqrt(covariance[-1, -1]):
            return np.tensordot(coefficients, terms[:count], 1).astype(np.float32)
    return np.zeros(frames[0].shape, np.float32)


def _robust_fit(design: NDArray, observed: NDArray) -> tuple[NDArray, NDArray]:
    """Least squares without the outliers, such as things that stand off the wall."""
    design = np.column_stack([np.ones(len(design)), design])
    kept = np.ones(len(observed), bool)
    for _ in range(5):
        # The ridge holds a term that the views cannot tell apart at zero.
        inverse = np.linalg.inv(design[kept].T @ design[kept] + 1e-3 * np.eye(design.shape[1]))
        coefficients = inverse @ design[kept].T @ observed[kept]
        residuals = np.abs(observed - design @ coefficients)
        sigma = 1.4826 * np.median(residuals) + 1e-4
        kept = residuals <= 3 * sigma
    return coefficients[1:], sigma**2 * inverse[1:, 1:]
