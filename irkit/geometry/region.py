"""Shapes on a map, and the exact share of each pixel that they cover."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.core import DataError
from irkit.geometry.grid import Grid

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

    def share_seen(self, image: NDArray, grid: Grid) -> float:
        """Return the share of the shape's area for which `image` has values."""
        window, shares = self.window(grid)
        return float(shares[np.isfinite(image[window])].sum() * grid.step**2 / self.area)

    def mean(self, image: NDArray, grid: Grid) -> float:
        """Return the mean of `image` over the shape, leaving out NaN; NaN if nothing is left."""
        window, shares = self.window(grid)
        known = np.isfinite(image[window])
        total = shares[known].sum()
        return float(shares[known] @ image[window][known] / total) if total else np.nan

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
