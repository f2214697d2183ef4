"""The outline of a hidden bridge, from the threshold of its histogram."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irkit.core import Caveat
from irkit.geometry import Grid, Region, Strip, axes_of, find_direction, straighten
from irkit.geometry.region import ZoneLike, zone_on
from irkit.imaging.filters import filter_known
from irkit.imaging.histogram import Histogram, temperature_histogram

# Islands with less than this share of the largest one's area are noise.
_SPECK = 0.05
# A bridge is narrow when each flank takes more than this share of its width.
_NARROW = 0.7

Edges = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Boundary:
    """Where a bridge lies. Lengths are in the grid's unit.

    Attributes
    ----------
    histogram : Histogram
        With one peak there is no boundary: the mask is empty and a warning says so.
    mask : ndarray of bool
        The bridge's pixels, on the whole picture.
    contours : tuple of ndarray
        Lines of points ``[x, y]`` at the threshold, to a fraction of a pixel; the longest first.
    edges : (float, float) or None
        Where a linear bridge begins and ends: x for a vertical one, y for a horizontal one, and
        otherwise on the axis across it of :func:`irkit.geometry.axes_of`.
    cold : bool or None
        Whether the bridge is colder than the wall.
    warnings : tuple of Caveat
        The conditions that weaken the result.
    """

    histogram: Histogram
    mask: NDArray[np.bool_]
    contours: tuple[NDArray, ...] = ()
    edges: Edges | None = None
    cold: bool | None = None
    warnings: tuple[Caveat, ...] = ()

    @property
    def width(self) -> float | None:
        """The distance between the edges."""
        return None if self.edges is None else self.edges[1] - self.edges[0]


def find_boundary(
    image: Any,
    grid: Grid | None = None,
    region: ZoneLike | None = None,
    *,
    linear: bool = True,
    along_deg: float | None = None,
    cold: bool | None = None,
) -> Boundary:
    """Outline the bridge in a picture at the minimum between its histogram's two peaks.

    That is the temperature at which the surface changes fastest, which is above the change of
    material. The method is for bridges of another material, not for corners.

    Parameters
    ----------
    image : array_like
        A picture, or a stack whose mean is taken. [°C]
    grid : Grid, optional
        Where the pixels lie: by default at the picture's coordinates, or else at whole numbers.
    region : Region or mask, optional
        The part that holds the bridge and some sound wall. By default, all.
    linear : bool
        Whether to find edges too. A slope of the temperature along the bridge is then removed.
    along_deg : float, optional
        The bridge's direction from +x towards +y; by default it is found. [°]
    cold : bool, optional
        Whether the bridge is the colder part. By default it is the more compact one.

    Returns
    -------
    Boundary
        The bridge's mask, outline and edges. If the histogram has one peak, it holds only a
        warning.

    References
    ----------
    .. [1] Baldinelli et al. (2018), "A model for the improvement of thermal bridges quantitative
       assessment by infrared thermography", Applied Energy 211, 854–864, section 5.

    Examples
    --------
    >>> grid = Grid((50, 200), step=0.005)
    >>> wall = 19 + np.tanh((abs(grid.x - 0.45) - 0.06) / 0.02) * np.ones((50, 1))
    >>> np.round(find_boundary(wall, grid).edges, 2)
    array([0.39, 0.51])
    """
    image, grid, region = zone_on(image, grid, region)
    window, shares = region.window(grid)
    x, y = grid.from_index([window[1].start - 0.5, window[0].start - 0.5])
    local = Grid((shares.shape[0], shares.shape[1]), grid.step, (x, y))
    patch = np.where(shares >= min(0.5, shares.max(initial=0) / 2), image[window], np.nan)
    if linear:
        along_deg = find_direction(patch, local, region) if along_deg is None else along_deg
        patch = _levelled(patch, local.points() @ axes_of(along_deg)[0])

    histogram = temperature_histogram(patch)
    mask = np.zeros(image.shape, bool)
    if histogram.threshold is None:
        return Boundary(histogram, mask, warnings=(_ONE_PEAK,))
    excess = patch - histogram.threshold
    if cold is None:
        cold = _spread(excess < 0) < _spread(excess > 0)
    excess = _without_specks(-excess if cold else excess)
    mask[window] = excess > 0
    edges: Edges | None = None
    warnings: tuple[Caveat, ...] = ()
    if linear and along_deg is not None:
        edges, warnings = _edges(_straightened(excess, local, region, along_deg))
    return Boundary(histogram, mask, _contours(excess, local), edges, cold, warnings)


_ONE_PEAK = Caveat(
    "one_peak",
    "The temperature histogram has one peak, so no boundary is given: the bridge is too narrow "
    "or too faint to have a temperature of its own, or the zone holds too little sound wall.",
)
_NO_EDGES = Caveat(
    "no_edges",
    "The bridge does not have sound wall on both sides within its zone, so no edges are given.",
)
_TOO_NARROW = Caveat(
    "narrow_bridge",
    "The bridge is no wider than the blur of its covering, so its edges are an outer limit: "
    "the part inside the wall may be much narrower.",
)


def _levelled(patch: NDArray, along: NDArray) -> NDArray:
    """Remove the slope along the bridge, such as that of a room's stratified air."""
    known = np.isfinite(patch)
    if not known.any() or np.ptp(along[known]) == 0:
        return patch
    offset = along - along[known].mean()
    return patch - offset * (offset[known] @ patch[known]) / np.sum(offset[known] ** 2)


def _spread(mask: NDArray) -> float:
    return float(np.argwhere(mask).var(axis=0).sum())


def _without_specks(excess: NDArray) -> NDArray:
    """Move small islands, of wall or of bridge, to the other side of the threshold."""
    from skimage.morphology import label, remove_small_objects

    for side in (1, -1):
        part = side * excess > 0
        areas = np.bincount(label(part, connectivity=1).ravel(), minlength=2)
        kept = remove_small_objects(part, max_size=int(_SPECK * min(areas[1:].max(), areas[0])))
        excess = np.where(part & ~kept, -excess, excess)
    return excess


def _contours(excess: NDArray, grid: Grid) -> tuple[NDArray, ...]:
    from skimage.measure import find_contours

    lines = find_contours(excess, 0) if min(excess.shape) > 1 else []
    return tuple(grid.from_index(line[:, ::-1]) for line in sorted(lines, key=len, reverse=True))


def _straightened(excess: NDArray, grid: Grid, region: Region, along_deg: float) -> Strip:
    """Interpolate between known pixels alone: every pixel of a line lies beside unknown ones."""
    strip = partial(straighten, grid=grid, region=region, along_deg=along_deg)
    return replace(strip(excess), values=filter_known(lambda each: strip(each).values, excess, 0))


def _edges(excess: Strip) -> tuple[Edges | None, tuple[Caveat, ...]]:
    """Where the mean profile crosses the threshold on either side of its extreme."""
    known = np.isfinite(excess.profile)
    across, profile = excess.across[known], excess.profile[known]
    core, outside = profile.argmax(), np.flatnonzero(profile <= 0)
    before, after = outside[outside < core], outside[outside > core]
    if profile[core] <= 0 or not before.size or not after.size:
        return None, (_NO_EDGES,)
    pairs = [before[-1], before[-1] + 1], [after[0], after[0] - 1]
    start, end = (float(np.interp(0, profile[pair], across[pair])) for pair in pairs)
    steepness = np.mean([np.ptp(profile[pair]) / np.ptp(across[pair]) for pair in pairs])
    narrow = np.ptp(profile) / steepness > _NARROW * (end - start)
    return (start, end), (_TOO_NARROW,) if narrow else ()
