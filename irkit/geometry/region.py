"""Shapes on a map, and the exact share of each pixel that they cover."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.core import DataError
from irkit.core.per_pixel import as_quantity
from irkit.core.pictures import (
    as_frames,
    has_coordinates,
    is_labelled,
    labelled_series,
    pieces,
    unmasked,
)
from irkit.geometry.grid import Grid, grid_for, placed

NEARLY_WHOLE = 0.95
"""The share of a zone that a frame must see for its mean to stand for the zone."""
MOSTLY = 0.5
"""Below this share in the pictures, a zone is refused."""

_Window = tuple[tuple[slice, slice], NDArray]


@dataclass(frozen=True, eq=False)
class Region:
    """A polygon with `vertices` ``[x, y]``; rectangles and lines are polygons too.

    Examples
    --------
    >>> image = np.array([[1.0, 3.0], [5.0, 7.0]])
    >>> Region.rectangle([-0.5, -0.5, 1.0, 0.5]).mean(image, Grid.of_pixels((2, 2)))  # 1½ pixels
    1.666...
    """

    vertices: NDArray
    _windows: dict[Grid, _Window] = field(default_factory=dict, init=False, repr=False)

    def __post_init__(self) -> None:
        vertices = np.asarray(self.vertices, dtype=float)
        object.__setattr__(self, "vertices", vertices)
        if vertices.shape[1:] != (2,) or len(vertices) < 3 or not np.isfinite(vertices).all():
            raise DataError("A polygon needs three or more points [x, y].")
        if self.area <= 1e-9 * np.ptp(vertices, axis=0).max() ** 2:
            raise DataError("The shape has no area. List its corners in order around it.")

    @classmethod
    def rectangle(cls, bounds: ArrayLike) -> "Region":
        """Return the rectangle ``[x0, y0, x1, y1]``."""
        x0, y0, x1, y1 = np.asarray(bounds, dtype=float)
        return cls(np.array([[x0, y0], [x1, y0], [x1, y1], [x0, y1]]))

    @classmethod
    def line(cls, ends: ArrayLike, width: float) -> "Region":
        """Return the strip of `width` around the line between two points."""
        start, end = np.asarray(ends, dtype=float).reshape(2, 2)
        if np.array_equal(start, end):
            raise DataError("A line needs two different points.")
        dx, dy = (end - start) / np.linalg.norm(end - start)
        half = np.array([-dy, dx]) * width / 2
        return cls(np.array([start - half, end - half, end + half, start + half]))

    @classmethod
    def covering(cls, grid: Grid) -> "Region":
        """Return the whole of a grid."""
        left, right, bottom, top = grid.extent
        return cls.rectangle([left, top, right, bottom])

    @classmethod
    def from_mask(cls, mask: Any, grid: Grid | None = None) -> "Region":
        """Return exactly the pixels that are true in `mask`, which lies on `grid` or its own.

        Examples
        --------
        >>> Region.from_mask([[False, True], [False, True]]).bounds
        array([ 0.5, -0.5,  1.5,  1.5])
        """
        grid, inside = grid_for(mask, grid), np.asarray(as_frames(mask)) > 0
        if inside.ndim != 2 or not inside.any():
            raise DataError("A zone's mask must be one picture, with some pixels that are true.")
        tops = np.flatnonzero(np.append(True, (inside[1:] != inside[:-1]).any(axis=1)))
        boxes = [
            grid.from_index(np.array([[x0, y0], [x1, y0], [x1, y1], [x0, y1]]) - 0.5)
            for y0, y1 in pairwise([*tops, len(inside)])
            for x0, x1 in np.flatnonzero(np.diff(inside[y0], prepend=0, append=0)).reshape(-1, 2)
        ]
        region = joined(boxes)
        rows, columns = (slice(each.min(), each.max() + 1) for each in np.nonzero(inside))
        region._windows[grid] = (rows, columns), inside[rows, columns].astype(float)
        return region

    @property
    def area(self) -> float:
        """The area enclosed."""
        return abs(float(self._twice_triangles().sum())) / 2

    @property
    def centre(self) -> NDArray:
        """The centroid ``[x, y]``."""
        triangles, corners = self._twice_triangles(), self.vertices
        return triangles @ (corners + np.roll(corners, -1, axis=0)) / (3 * triangles.sum())

    @property
    def bounds(self) -> NDArray:
        """The enclosing rectangle ``[x0, y0, x1, y1]``."""
        return np.concatenate([self.vertices.min(axis=0), self.vertices.max(axis=0)])

    def outline(self, points_per_side: int = 16) -> NDArray:
        """Return points all around the edge, enough to follow it through a lens."""
        ends = np.roll(self.vertices, -1, axis=0)
        sides = np.linspace(self.vertices, ends, points_per_side, endpoint=False, axis=1)
        return sides.reshape(-1, 2)

    def stretched(self, factor: float, direction: ArrayLike | None = None) -> "Region":
        """Return the shape scaled about its centre, along a unit `direction` or along all."""
        spokes = self.vertices - self.centre
        if direction is not None:
            unit = np.asarray(direction)
            spokes = np.outer(spokes @ unit, unit)
        return Region(self.vertices + (factor - 1) * spokes)

    def chord(self, point: ArrayLike, direction: ArrayLike) -> float:
        """Return the length inside the shape of the line through `point` along a unit vector."""
        dx, dy = np.asarray(direction, dtype=float)
        along, across = np.array([[dx, dy], [-dy, dx]]) @ (self.vertices - point).T
        next_along, next_across = np.roll(along, -1), np.roll(across, -1)
        cut = (across > 0) != (next_across > 0)
        share = across[cut] / (across - next_across)[cut]
        crossings = np.sort(along[cut] + share * (next_along - along)[cut])
        return float(np.sum(crossings[1::2] - crossings[::2]))

    def window(self, grid: Grid) -> _Window:
        """Return the slices of `grid` around the shape, and the share covered of each pixel."""
        if grid not in self._windows:
            self._windows[grid] = self._rasterised(grid)
        return self._windows[grid]

    def weights(self, grid: Grid) -> NDArray:
        """Return the share of each pixel of `grid` that lies inside, from 0 to 1."""
        weights = np.zeros(grid.shape, np.float32)
        window, shares = self.window(grid)
        weights[window] = shares
        return weights

    def share_seen(self, image: Any, grid: Grid | None = None) -> Any:
        """Return the share of the shape's area for which a picture, or each frame, has values."""
        share = self._measured(image, grid, 1)
        return as_quantity(share, image, "1") if is_labelled(share) else share

    def mean(self, image: Any, grid: Grid | None = None) -> Any:
        """Return the mean of a picture, or of each frame, over the shape, leaving out NaN.

        It is NaN if nothing is left; :func:`irkit.zone_means` asks for nearly all of the shape.
        The `grid` is by default that of the picture's coordinates.
        """
        return self._measured(image, grid, 0)

    def _measured(self, image: Any, grid: Grid | None, which: int) -> Any:
        frames, grid = as_frames(image), grid_for(image, grid)
        if frames.ndim == 2:
            return float(mean_and_share(self, np.asarray(frames), grid)[which])
        found = [
            mean_and_share(self, piece, grid)[:, which]
            for piece in pieces(frames, "Reading a zone")
        ]
        return labelled_series(frames, np.concatenate(found))

    def _rasterised(self, grid: Grid) -> _Window:
        corners = grid.to_index(self.vertices) + 0.5
        low = np.clip(np.floor(corners.min(axis=0)), 0, grid.shape[::-1]).astype(int)
        high = np.clip(np.ceil(corners.max(axis=0)), 0, grid.shape[::-1]).astype(int)
        shares = _signed_coverage(corners - low, *(high - low))
        if shares.size and shares.min() < -1e-6 and shares.max() > 1e-6:
            raise DataError("The polygon crosses itself. List its corners in order around it.")
        shares = np.abs(shares).round(9)
        shares.flags.writeable = False  # it is kept
        return (slice(low[1], high[1]), slice(low[0], high[0])), shares

    def _twice_triangles(self) -> NDArray:
        x, y = self.vertices.T
        return x * np.roll(y, -1) - np.roll(x, -1) * y


ZoneLike = Region | ArrayLike
"""A shape, a boolean mask, or a label image with one label."""


def as_region(zone: ZoneLike, grid: Grid) -> Region:
    """Return any kind of zone as a shape. A mask with no coordinates lies on `grid`."""
    if isinstance(zone, Region):
        return zone
    if np.ndim(zone) != 2 or len(_labels(zone)) > 1:
        raise DataError(
            "A zone is a Region, such as Region.rectangle([x0, y0, x1, y1]), or a mask of the "
            "picture's shape, such as labels == 3."
        )
    if has_coordinates(zone):
        return Region.from_mask(zone)
    if (shape := as_frames(zone).shape) != grid.shape:
        raise DataError(f"The zone's mask has shape {shape}, but the picture {grid.shape}.")
    return Region.from_mask(zone, grid)


def as_regions(zones: Any, grid: Grid) -> dict[Any, Region]:
    """Return by name the zones of a dictionary, a list, or a label image whose 0 is no zone."""
    if isinstance(zones, Region):
        zones = [zones]
    if hasattr(zones, "ndim") or not isinstance(zones, Iterable):
        labels = _labels(zones)
        if np.ndim(zones) != 2 or np.any(labels % 1):
            raise DataError("Give zones as a dictionary, or as a picture of whole-number labels.")
        zones = {int(label): zones == label for label in labels}
    elif not isinstance(zones, Mapping):
        zones = dict(enumerate(zones))
    return {name: as_region(zone, grid) for name, zone in zones.items()}


def zone_on(image: Any, grid: Any, zone: ZoneLike | None) -> tuple[NDArray, Grid, Region]:
    """Return a plain picture, its grid and a zone on it, which is all of it by default.

    Since a picture may bring its own grid, the zone may stand in the grid's place.
    """
    if zone is None and not isinstance(grid, Grid):
        grid, zone = None, grid
    picture, grid = placed(image, grid)
    return picture, grid, Region.covering(grid) if zone is None else as_region(zone, grid)


def joined(loops: Sequence[NDArray]) -> Region:
    """Return several polygons as one; a polygon listed the other way round is a hole."""
    # The outline goes from each to the next and back the same way, which encloses nothing.
    there = [point for loop in loops for point in (*loop, loop[0])]
    return Region(
        np.array([*there, *(loop[0] for loop in reversed(loops[1:-1]))] if loops[1:] else loops[0])
    )


def mean_and_share(region: Region, frames: NDArray, grid: Grid) -> NDArray:
    """Return a region's mean and its share that is known, on a last axis, for frames in memory."""
    window, shares = region.window(grid)
    values = frames[(..., *window)]
    known = np.isfinite(values) & (shares > 0)
    total, weight = (
        np.einsum("...ij,ij", each, shares) for each in (np.where(known, values, 0), known)
    )
    return np.stack(
        [total / np.where(weight, weight, np.nan), weight * grid.step**2 / region.area], -1
    )


def mean_over(regions: Sequence[Region], image: NDArray, grid: Grid) -> float:
    """Return a picture's mean over several shapes, each weighted by its area."""
    means = [region.mean(image, grid) for region in regions]
    return float(np.average(means, weights=[region.area for region in regions]))


def blanked(image: NDArray, grid: Grid, regions: Iterable[Region]) -> NDArray:
    """Return a float32 copy of a picture, with NaN on each pixel that any of `regions` touches."""
    rest = np.array(image, np.float32)
    for region in regions:
        window, shares = region.window(grid)
        rest[window][shares > 0] = np.nan
    return rest


def _labels(zones: Any) -> NDArray:
    values = np.unique(np.asarray(unmasked(zones), float))
    return values[values > 0]


def _signed_coverage(corners: NDArray, columns: int, rows: int) -> NDArray:
    """Green's theorem: each piece of edge adds its height to all the pixels on its right."""
    steps = np.zeros((rows + 1, columns + 2))
    lines = np.arange(columns + 1), np.arange(rows + 1)
    for start, end in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        run = end - start
        if run[1] == 0:
            continue
        crossings = [(lines[axis] - start[axis]) / run[axis] for axis in (0, 1) if run[axis]]
        cuts = np.unique(np.clip(np.concatenate([[0, 1], *crossings]), 0, 1))
        points = np.clip(start + np.outer(cuts, run), 0, (columns, rows))
        heights, middles = np.diff(points[:, 1]), (points[1:] + points[:-1]) / 2
        column, row = middles.astype(int).T
        left_of_edge = middles[:, 0] - column
        np.add.at(steps, (row, column), heights * (1 - left_of_edge))
        np.add.at(steps, (row, column + 1), heights * left_of_edge)
    return np.cumsum(steps[:rows, :columns], axis=1)
