"""Where a picture stands above its surroundings, at every size: candidates for bridges."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import cv2
import numpy as np
from numpy.typing import NDArray

from irkit.core.pictures import Image, as_image
from irkit.core.ranks import quantile
from irkit.geometry import Grid
from irkit.imaging.filters import blur, filter_known
from irkit.imaging.tracing import trace_lines

# Lengths here are in the pixels of a level. A ridge is compared with the wall this far away.
_REACH = 3
_SMALLEST_LEVEL = 8
_QUARTILE_TO_SIGMA = 1 / 0.3186
_SHORTEST_CHAIN = 6
_RING = (np.abs(np.hypot(*np.mgrid[-4:5, -4:5]) - _REACH) < 0.5).astype(np.uint8)


@dataclass(frozen=True, eq=False)
class Level:
    """A picture in blocks of `scale` × `scale` pixels; NaN where unknown."""

    values: Image
    scale: int

    @property
    def grid(self) -> Grid:
        """Where the blocks lie among the picture's pixels."""
        return Grid((self.values.shape[0], self.values.shape[1]), self.scale, (-0.5, -0.5))

    @cached_property
    def smoothed(self) -> Image:
        """The values without their noise, and continued a little way into holes."""
        return blur(self.values, 1)

    @cached_property
    def roughness(self) -> float:
        """The scatter of ridges' heights on plain wall, with a camera's stripes counted in."""
        quartiles = [0.0]
        for image in (self.smoothed, self.smoothed.T):
            sides = image[::2, : -2 * _REACH] + image[::2, 2 * _REACH :]
            bends = np.abs(image[::2, _REACH:-_REACH] - sides / 2)
            if (bends := bends[np.isfinite(bends)]).size:
                quartiles.append(quantile(bends, 0.25))
        return _QUARTILE_TO_SIGMA * max(quartiles)

    def sample(self, points: NDArray) -> Image:
        """Return the values at points ``(rows, columns, 2)`` of the whole-size picture."""
        rows, columns = self.values.shape
        x, y = ((points[..., axis] + 0.5) / self.scale - 0.5 for axis in (0, 1))
        inside = (x >= -0.5) & (y >= -0.5) & (x <= columns - 0.5) & (y <= rows - 0.5)
        return np.where(inside, _at(self.values, x, y), np.nan)


def pyramid(image: Image) -> list[Level]:
    """Return the picture, and copies that are each half the size of the last."""
    halve = partial(cv2.resize, dsize=None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
    levels = [Level(image, 1)]
    while max(image.shape) >= 2 * _SMALLEST_LEVEL and min(image.shape) >= 4:
        rows, columns = (size % 2 for size in image.shape)
        even = cv2.copyMakeBorder(image, 0, rows, 0, columns, cv2.BORDER_REPLICATE)
        image = filter_known(halve, even, 0)
        levels.append(Level(image, 2 * levels[-1].scale))
    return levels


def reduced(levels: Sequence[Level], pixels: int) -> Level:
    """Return the largest of a pyramid's `levels` that has no more than so many `pixels`."""
    return next((each for each in levels if each.values.size <= pixels), levels[-1])


def find_spots(level: Level, least: float) -> list[tuple[float, NDArray]]:
    """Return the height and place of each local maximum that is `least` above a ring around it."""
    image = np.nan_to_num(level.smoothed, nan=-np.inf, neginf=-np.inf)
    height = level.smoothed - cv2.dilate(image, _RING)
    maximum = (image >= cv2.dilate(image, np.ones((3, 3), np.uint8))) & np.isfinite(level.values)
    rows, columns = np.nonzero(maximum & (height > least) & np.isfinite(height))
    places = level.grid.from_index(np.column_stack([columns, rows]))
    return list(zip(height[rows, columns].tolist(), places, strict=True))


def find_lines(level: Level, least: float, shortest: float) -> list[tuple[float, NDArray]]:
    """Return the height and the two ends of each straight ridge that is `least` above both sides.

    Asking this of both sides passes over a step, such as the edge of a window.
    """
    points, normals, heights = _ridge_points(level, least)
    shortest = min(max(3 * _REACH, shortest), 0.7 * min(level.values.shape) - 1)
    lines = []
    for members in trace_lines(level.smoothed, points, normals, heights, shortest, _REACH):
        centre = points[members].mean(axis=0)
        spokes = points[members] - centre
        normal = np.linalg.eigh(spokes.T @ spokes)[1][:, 0]
        along = np.array([normal[1], -normal[0]])
        span = spokes @ along
        ends = centre + np.outer([span.min() - 0.5, span.max() + 0.5], along)
        lines.append((quantile(heights[members], 0.5), level.grid.from_index(ends)))
    return lines


def _at(image: Image, x: NDArray, y: NDArray) -> Image:
    border = cv2.BORDER_REPLICATE
    return as_image(cv2.remap(image, as_image(x), as_image(y), cv2.INTER_LINEAR, None, border))


def _ridge_points(level: Level, least: float) -> tuple[NDArray, NDArray, NDArray]:
    """The points that are highest across their sharpest bend, that direction, and their height."""
    image = level.smoothed
    xx, xy, yy = (
        cv2.Sobel(image, cv2.CV_32F, dx, 2 - dx, borderType=cv2.BORDER_REPLICATE)
        for dx in (2, 1, 0)
    )
    angle = np.arctan2(-2 * xy, yy - xx) / 2
    angle[np.isnan(angle)] = 0
    cos, sin = np.cos(angle), np.sin(angle)
    y, x = as_image(np.indices(image.shape, np.float32))

    def sides(step: int) -> list[Image]:
        return [_at(image, x + each * cos, y + each * sin) for each in (step, -step)]

    height, (ahead, behind) = image - np.maximum(*sides(_REACH)), sides(1)
    ridge = (height > least) & (image >= np.maximum(ahead, behind)) & np.isfinite(level.values)
    _, chains, facts, _ = cv2.connectedComponentsWithStats(ridge.view(np.uint8))
    ridge &= (facts[:, cv2.CC_STAT_AREA] >= _SHORTEST_CHAIN)[np.asarray(chains, int)]
    ahead, behind = (image[ridge] - side[ridge] for side in (ahead, behind))
    to_maximum = (behind - ahead) / (2 * (ahead + behind) + 1e-9)
    normals = np.column_stack([cos[ridge], sin[ridge]])
    points = np.column_stack([x[ridge], y[ridge]]) + to_maximum[:, None] * normals
    return points, normals, height[ridge]
