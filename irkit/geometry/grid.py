"""The raster of square pixels on the wall plane."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.core import DataError, IrkitWarning
from irkit.core.averaging import as_picture
from irkit.core.limits import MAX_VIEWED_PIXELS, MAX_VIEWS, MAX_WALL_PIXELS, check_count, check_size
from irkit.core.pictures import as_frames, frame_shape, has_coordinates
from irkit.geometry.view import View

# How much coarser than its typical pixel a slanted view may get before the wall is cut off.
_COARSEST = 4.0


@dataclass(frozen=True)
class Grid:
    """Where the pixels of a map lie, in metres or in whatever unit its shapes use.

    Attributes
    ----------
    shape : (rows, columns)
        The number of pixels down and across.
    step : float
        The side of a pixel, in the grid's unit.
    origin : (x, y)
        The top-left corner of the first pixel.

    Examples
    --------
    >>> Grid((100, 200), step=0.01).extent
    (0.0, 2.0, 1.0, 0.0)
    """

    shape: tuple[int, int]
    step: float
    origin: tuple[float, float] = (0.0, 0.0)

    def __post_init__(self) -> None:
        check_size("A grid's step", self.step)
        for name in ("shape", "origin"):  # so that grids compare and hash, however they were given
            object.__setattr__(self, name, tuple(getattr(self, name)))

    @classmethod
    def of_pixels(cls, shape: tuple[int, int]) -> "Grid":
        """Return a picture's own grid, with pixel centres at whole numbers."""
        return cls(shape, 1.0, (-0.5, -0.5))

    @classmethod
    def of(cls, picture: Any) -> "Grid":
        """Return the grid of a picture's coordinates, or that of its pixels if it has none."""
        frames = as_frames(picture)
        shape = frames.shape[-2:]
        if not has_coordinates(frames):
            return cls.of_pixels(shape)
        y, x = (frames[dim].to_numpy().astype(float) for dim in frames.dims[-2:])
        longer = max(x, y, key=len)
        step = float(f"{np.diff(longer).mean():.10g}") if len(longer) > 1 else 1.0
        left, top = (round(each.mean() - step * len(each) / 2, 9) + 0.0 for each in (x, y))
        grid = cls(shape, step if step > 0 else 1.0, (float(left), float(top)))
        # Enlarging by a fraction rounds the rows and the columns each by itself.
        if not max(np.abs(grid.x - x).max(), np.abs(grid.y - y).max()) < 0.51 * step:
            raise DataError(
                "The picture's coordinates must rise in equal steps, the same for x and y. Sort "
                "them with sortby, or resample the picture with interp."
            )
        return grid

    @classmethod
    def covering(
        cls,
        views: Sequence[View],
        image_shape: tuple[int, int],
        *,
        size_m: tuple[float, float] | None = None,
        pixel_m: float | None = None,
    ) -> "Grid":
        """Return a grid over all that `views` see, or over a wall of `size_m` (width, height).

        Unless `pixel_m` is given, it is about as fine as the views' finer pixels.
        """
        check_count(len(views), MAX_VIEWS, "views", "Split the wall into parts.")
        check_size("size_m", *(() if size_m is None else size_m))
        check_size("pixel_m", *(() if pixel_m is None else [pixel_m]))
        footprints = [_footprint(view, image_shape) for view in views]
        corners, sizes = (np.concatenate(part) for part in zip(*footprints, strict=True))
        if not sizes.size:
            raise DataError("No view faces the wall. Check position_m and the angles.")
        step = pixel_m or float(f"{np.quantile(sizes, 0.25):.10g}")
        low, high = corners.min(0), corners.max(0)
        if size_m:  # other faces lie beyond the wall's own size
            inward = np.reshape([face.normal[:2] for view in views for face in view.faces], (-1, 2))
            low = np.where((inward > 0).any(0), np.minimum(low, 0), 0)
            high = np.where((inward < 0).any(0), np.maximum(high, size_m), size_m)
        columns, rows = np.maximum(np.ceil((high - low) / step - 1e-6), 1)
        if rows * columns > 100 * len(views) * np.prod(image_shape):
            raise DataError(
                f"The wall would take {columns:.0f} × {rows:.0f} pixels of {step:.3g} m, far more "
                "than the pictures hold. Check that size_m, pixel_m and the poses are in metres."
            )
        fix = "Raise pixel_m, or split the wall into parts."
        check_count(rows * columns, MAX_WALL_PIXELS, "pixels on the wall", fix)
        check_count(rows * columns * len(views), MAX_VIEWED_PIXELS, "pixels times views", fix)
        x, y = np.round(low, 9) + 0.0
        return cls((int(rows), int(columns)), step, (float(x), float(y)))

    @property
    def x(self) -> NDArray:
        """The centre of each column."""
        return self.origin[0] + (np.arange(self.shape[1]) + 0.5) * self.step

    @property
    def y(self) -> NDArray:
        """The centre of each row."""
        return self.origin[1] + (np.arange(self.shape[0]) + 0.5) * self.step

    @property
    def extent(self) -> tuple[float, float, float, float]:
        """Left, right, bottom and top, as Matplotlib's ``imshow`` takes them."""
        (left, top), (rows, columns) = self.origin, self.shape
        return left, left + columns * self.step, top + rows * self.step, top

    def coords(self, unit: str | None = None) -> dict[str, Any]:
        """Return ``y`` and ``x`` as xarray takes them, in "px" on a pixel grid and else in "m"."""
        unit = unit or ("px" if self.origin == (-0.5, -0.5) else "m")
        return {"y": ("y", self.y, {"units": unit}), "x": ("x", self.x, {"units": unit})}

    def points(self) -> NDArray:
        """Return every pixel's centre, as ``(rows, columns, 2)``."""
        return np.stack(np.meshgrid(self.x, self.y), axis=-1)

    def to_index(self, points: ArrayLike) -> NDArray:
        """Return fractional ``[column, row]`` for points ``[x, y]``."""
        return (np.asarray(points, dtype=float) - self.origin) / self.step - 0.5

    def from_index(self, indices: ArrayLike) -> NDArray:
        """Return points ``[x, y]`` for fractional ``[column, row]``."""
        return (np.asarray(indices, dtype=float) + 0.5) * self.step + self.origin

    def scaled(self, scale: float) -> "Grid":
        """Return the same area with `scale` times as many pixels each way."""
        check_size("The scale", scale)
        rows, columns = (max(1, round(count * scale)) for count in self.shape)
        return Grid((rows, columns), self.step / scale, self.origin)


def grid_for(picture: Any, grid: Grid | None) -> Grid:
    """Return the grid on which a picture lies: a given one only if it has the picture's shape."""
    frames = as_frames(picture)
    if grid is not None and grid.shape == frames.shape[-2:]:
        return grid
    own = Grid.of(frames)
    if grid is None or (has_coordinates(frames) and _same_area(own, grid)):
        return own
    raise DataError(
        f"The grid has shape {grid.shape}, but the picture {own.shape}. After enlarging, pass "
        "grid.scaled(scale); a picture from irkit.rectify needs no grid."
    )


def placed(image: Any, grid: Grid | None) -> tuple[NDArray, Grid]:
    """Return a picture, or a stack's mean, as plain floats, and the grid on which it lies."""
    picture = as_picture(image)
    try:
        return picture, grid_for(image, grid)
    except DataError as error:
        if grid is not None:
            raise
        warnings.warn(f"{error} Until then, lengths are in pixels.", IrkitWarning, stacklevel=4)
        return picture, Grid.of_pixels(frame_shape(picture))


def _same_area(first: Grid, second: Grid) -> bool:
    return np.allclose(first.extent, second.extent, rtol=0, atol=max(first.step, second.step))


def _footprint(view: View, image_shape: tuple[int, int]) -> tuple[NDArray, NDArray]:
    """Sample the wall points that a view resolves, and the size of a pixel at each."""
    rows, columns = (np.linspace(-0.5, count - 0.5, 33) for count in image_shape)
    pixels = np.stack(np.meshgrid(columns, rows), axis=-1).reshape(-1, 2)
    points = view.to_wall(pixels)
    sides = np.stack([view.to_wall(pixels + side) - points for side in np.eye(2)], axis=1)
    seen = np.isfinite(sides).all(axis=(1, 2))
    points, sizes = points[seen], np.sqrt(np.abs(np.linalg.det(sides[seen])))
    resolved = sizes <= _COARSEST * (np.median(sizes) if sizes.size else 0)
    return points[resolved], sizes[resolved]
