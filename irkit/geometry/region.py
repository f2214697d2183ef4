"""Shapes on a map, and the exact share of each pixel that they cover."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.core import DataError
from irkit.core.compiled import kernel
from irkit.core.limits import check_between, check_numbers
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

    Attributes
    ----------
    vertices : ndarray, (corner, 2)
        Three or more, in order around the shape, in the unit of the grid on which it is used.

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
        check_numbers("A corner's x and y", vertices.min(), vertices.max())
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
        bands, ends = np.nonzero(np.diff(inside[tops], prepend=False, append=False))
        x0, x1 = ends[::2], ends[1::2]
        y0, y1 = tops[bands[::2]], np.append(tops, len(inside))[bands[::2] + 1]
        boxes = np.moveaxis(np.array([[x0, y0], [x1, y0], [x1, y1], [x0, y1]]), -1, 0)
        region = joined(list(grid.from_index(boxes - 0.5)))
        rows, columns = slice(y0.min(), y1.max()), slice(x0.min(), x1.max())
        region._windows[grid] = (rows, columns), inside[rows, columns].astype(float)
        return region

    @cached_property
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
        check_between("points_per_side", points_per_side, 1, 10_000)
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
        shares = _coverage_steps(np.ascontiguousarray(corners - low), *(high - low))[:, :-2].cumsum(
            axis=1
        )
        if shares.size and shares.min() < -1e-6 and shares.max() > 1e-6:
            raise DataError("The polygon crosses itself. List its corners in order around it.")
        shares = np.abs(shares).round(9)
        shares.flags.writeable = False  # it is kept
        return (slice(low[1], high[1]), slice(low[0], high[0])), shares

    def _twice_triangles(self) -> NDArray:
        x, y = np.concatenate([self.vertices, self.vertices[:1]]).T
        return x[:-1] * y[1:] - x[1:] * y[:-1]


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


def centre_of(regions: Sequence[Region]) -> NDArray:
    """Return the ``[x, y]`` of several shapes' centre, each weighted by its area."""
    return np.average([each.centre for each in regions], 0, [each.area for each in regions])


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


@kernel
def _coverage_steps(corners: NDArray, columns: int, rows: int) -> NDArray:
    """Green's theorem: each piece of edge adds its height to all the pixels on its right.

    Summed along the rows, the result is the signed share of each pixel that is inside.
    """
    steps = np.zeros((rows, columns + 2))
    for number in range(len(corners)):
        (x0, y0), (x1, y1) = corners[number - 1], corners[number]
        top, bottom = max(min(y0, y1), 0.0), min(max(y0, y1), rows)
        if top >= bottom:
            continue
        for row in range(int(top), int(np.ceil(bottom))):
            upper, lower = max(top, row), min(bottom, row + 1)
            enters, leaves = (upper - y0) / (y1 - y0), (lower - y0) / (y1 - y0)
            ends = x0 + enters * (x1 - x0), x0 + leaves * (x1 - x0)
            _add_piece(steps[row], min(ends), max(ends), (lower - upper) * np.sign(y1 - y0))
    return steps


@kernel
def _add_piece(steps: NDArray, left: float, right: float, height: float) -> None:
    """Share out among one row's pixels the `height` of an edge from `left` to `right`."""
    columns = len(steps) - 2.0
    start, stop = min(max(left, 0.0), columns), min(max(right, 0.0), columns)
    if right - left < 1e-9 or start == stop:
        steps[int(start)] += height * (1 - start % 1)
        steps[int(start) + 1] += height * (start % 1)
        return
    slope = height / (right - left)
    steps[0] += slope * (start - left)
    for column in range(int(start), int(np.ceil(stop))):
        low, high = max(start, column), min(stop, column + 1)
        middle = (low + high) / 2 - column
        steps[column] += slope * (high - low) * (1 - middle)
        steps[column + 1] += slope * (high - low) * middle
