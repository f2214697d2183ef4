"""A bridge's direction, and the map straightened along it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irkit.core.limits import MAX_ENLARGED_PIXELS, check_count, check_numbers
from irkit.geometry.grid import Grid
from irkit.geometry.region import ZoneLike, zone_on


def axes_of(along_deg: float) -> tuple[NDArray, NDArray]:
    """Return unit vectors along and across a direction, measured from +x towards +y (down).

    The vector across points to the right, or down for a direction within 45° of horizontal.

    Parameters
    ----------
    along_deg : float
        The direction; 90 is vertical. [°]

    Returns
    -------
    along, across : ndarray
        Each as ``[x, y]``.

    Examples
    --------
    >>> along, across = axes_of(90)
    >>> along.tolist(), across.tolist()
    ([0.0, 1.0], [1.0, 0.0])
    """
    check_numbers("along_deg", along_deg)
    angle = np.radians((along_deg + 45) % 180 - 45)
    along = np.array([np.cos(angle), np.sin(angle)]).round(12)
    across = np.array([-along[1], along[0]]) * (1 if angle < np.pi / 4 else -1)
    return along + 0.0, across + 0.0


def find_direction(image: Any, grid: Grid | None = None, region: ZoneLike | None = None) -> float:
    """Return the direction in which `image` changes least inside `region`, from 0 to 180°.

    It is the minor axis of the gradients' covariance, so an even slope does not turn it.

    Parameters
    ----------
    image : array_like
        A map in any unit, or a stack whose mean is taken.
    grid : Grid, optional
        Where the pixels lie; by default at the picture's coordinates.
    region : Region or mask, optional
        The part that holds the bridge; by default all.

    Returns
    -------
    float
        From +x towards +y, so that 90 is vertical. [°]
    """
    from scipy.ndimage import gaussian_filter

    image, grid, region = zone_on(image, grid, region)
    window, shares = region.window(grid)
    patch = image[window].astype(float)
    inside = np.isfinite(patch) & (shares > 0)
    if min(patch.shape) < 3 or inside.sum() < 9:
        return 90.0 if patch.shape[1] >= patch.shape[0] else 0.0
    sigma = np.clip(min(patch.shape) / 16, 1, 4)
    support = gaussian_filter(inside.astype(float), sigma, mode="constant")
    smooth = gaussian_filter(np.where(inside, patch, 0), sigma, mode="constant")
    down, right = np.gradient(smooth / np.maximum(support, 1e-9))
    core = support >= 0.9 * support.max()
    (xx, xy), (_, yy) = np.cov(right[core], down[core], bias=True)
    return float((np.degrees(np.arctan2(2 * xy, xx - yy)) / 2 + 90) % 180)


@dataclass(frozen=True, eq=False)
class Strip:
    """Part of a map, turned so that a bridge runs down its columns.

    Attributes
    ----------
    along, across : ndarray
        Coordinates on the axes of :func:`axes_of`: y and x for a vertical bridge.
    values : ndarray
        ``(along, across)``, NaN where unknown.
    """

    along: NDArray
    across: NDArray
    values: NDArray

    @property
    def profile(self) -> NDArray:
        """The mean along the bridge at each position across it."""
        known = np.isfinite(self.values)
        counts = known.sum(axis=0)
        return np.sum(self.values, axis=0, where=known) / np.where(counts, counts, np.nan)


def straighten(
    image: Any, grid: Grid | None = None, region: ZoneLike | None = None, along_deg: float = 90
) -> Strip:
    """Sample `image` over the smallest rectangle around `region` that runs in `along_deg`.

    Parameters
    ----------
    image : array_like
        A map in any unit, or a stack whose mean is taken.
    grid : Grid, optional
        Where the pixels lie; by default at the picture's coordinates.
    region : Region or mask, optional
        The part that is wanted; by default all.
    along_deg : float
        The bridge's direction, from +x towards +y. [°]

    Returns
    -------
    Strip
        The map, interpolated bilinearly at about its own pixel size, with the bridge running down.
    """
    from scipy.ndimage import map_coordinates

    image, grid, region = zone_on(image, grid, region)
    axes = axes_of(along_deg)
    pixels = np.prod([max(np.ptp(region.vertices @ axis) / grid.step, 1) for axis in axes])
    check_count(pixels, MAX_ENLARGED_PIXELS, "pixels around the zone", "Keep it in the picture.")
    along, across = (_cell_centres(region.vertices @ axis, grid.step) for axis in axes)
    points = along[:, None, None] * axes[0] + across[:, None] * axes[1]
    indices = grid.to_index(points)
    inside = ((indices >= -0.5) & (indices <= np.array(grid.shape[::-1]) - 0.5)).all(axis=-1)
    values = map_coordinates(image, np.moveaxis(indices, -1, 0)[::-1], order=1, mode="nearest")
    return Strip(along, across, np.where(inside, values, np.nan))


def sample(image: NDArray, grid: Grid, points: NDArray) -> NDArray:
    """Return a map at points ``(..., 2)``, from the known pixels around each; NaN beyond them."""
    from scipy.ndimage import map_coordinates

    indices, known = np.moveaxis(grid.to_index(points), -1, 0)[::-1], np.isfinite(image)
    total, weight = (
        map_coordinates(each.astype(float), indices, order=1, mode="grid-constant")
        for each in (np.where(known, image, 0), known)
    )
    return total / np.where(weight > 0.4, weight, np.nan)


def _cell_centres(span: NDArray, step: float) -> NDArray:
    edges = np.linspace(span.min(), span.max(), max(1, round(np.ptp(span) / step)) + 1)
    return (edges[1:] + edges[:-1]) / 2
