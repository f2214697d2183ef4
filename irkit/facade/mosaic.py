"""Placed pictures into one, with the camera's offsets and shading taken out."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from irkit.core import DataError, report_progress
from irkit.core.limits import MAX_WALL_PIXELS, check_count, check_size
from irkit.core.pictures import Image, as_frames, as_image, as_stack, is_labelled, labelled_like
from irkit.facade.placing import Placement
from irkit.facade.seams import choose_pictures
from irkit.geometry import Grid, Rectifier, View, fit_shading, overlap_levels, stitch
from irkit.imaging.filters import blur, robust_sigma, smooth

# Levels and seams are found on a coarse grid: so many cells across a picture, and at most so many
# in all the pictures together.
_CELLS, _MOST_CELLS = 128, 10_000_000
_EVENING = 5.0  # cells over which what is left between the pictures is evened out
_FADE = 1.5  # pixels over which one picture gives way to the next
# What a cell costs for each e-fold of its pixel's length, and at the picture's very edge, against
# a cell of seam where the pictures disagree as much as usual.
_COARSENESS, _RIM = 1.0, 0.5


@dataclass(frozen=True, eq=False)
class Facade:
    """A wall joined from the pictures of a walk. The maps lie on `grid`, NaN where none reaches.

    Attributes
    ----------
    temperature : DataArray or ndarray
        Of the same kind as the pictures', apparent or surface, at their mean level. [°C]
    grid : Grid
        Where the pixels lie on the wall, in metres.
    source : ndarray
        The number of the picture that shows each pixel, from 0.
    resolution : ndarray
        The longer side of that picture's pixel there. [m]
    offsets : ndarray
        What was taken from each picture; NaN for one that is not used. [K]
    shading : ndarray
        What was taken from the pixels of every picture; zero in the centre. [K]
    evened : ndarray
        The typical size of what each picture still differed by from the others, over wide areas,
        which was evened out. [K]
    """

    temperature: Any
    grid: Grid
    source: Image
    resolution: Image
    offsets: NDArray
    shading: Image
    evened: NDArray


def join_pictures(
    frames: Any,
    views: Placement | Sequence[View | None],
    *,
    size_m: tuple[float, float] | None = None,
    pixel_m: float | None = None,
    shading: bool = True,
) -> Facade:
    """Join pictures of a wall, each with its own pose, into one with no step and no ghost.

    The camera's offset in each picture, and its shading, are found from the overlaps. Each part of
    the wall then comes from one picture, the nearest and most square-on that a good seam allows.
    Where :func:`irkit.stitch` would blend what stands off the wall into ghosts, this shows it once.

    Parameters
    ----------
    frames : DataArray or array_like
        (picture, row, column). [°C]
    views : Placement, or a sequence of View
        From :func:`place_pictures`; or one for each picture, with None for those to leave out.
    size_m : (float, float), optional
        The wall's width and height; by default, all that the pictures show. [m]
    pixel_m : float, optional
        The side of the result's pixels; by default, about that of the camera's. [m]
    shading : bool
        Whether to take out the camera's shading.

    Returns
    -------
    Facade
        The joined wall, with the picture that each pixel comes from and what was taken from each.
    """
    stack, views = as_stack(frames), views.views if isinstance(views, Placement) else views
    used = [number for number, view in enumerate(views) if view is not None]
    if len(views) != len(stack) or not used:
        raise DataError(f"Give a View for each of the {len(stack)} pictures, or None for some.")
    posed, pictures = [each for each in views if each is not None], as_image(stack[used])
    shape = pictures.shape[1:]
    grid, cells, factor = _grids([Grid.covering([v], shape) for v in posed], shape, size_m, pixel_m)
    rectifiers = [Rectifier(view, cells, shape) for view in posed]
    if not any(each.seen.any() for each in rectifiers):
        raise DataError("No picture shows any of the wall. Check size_m, and the marks' at_m.")

    soft = [smooth(each, max(shape) / _CELLS / 3) for each in pictures]
    shade = fit_shading(soft, rectifiers, lopsided=True) if shading else np.zeros(shape, np.float32)
    maps = [rectify(each - shade) for rectify, each in zip(rectifiers, soft, strict=True)]
    levels = overlap_levels(maps)
    maps = [each + level for each, level in zip(maps, levels, strict=True)]
    evening, usual = _evening(maps)
    sizes = [_pixel_length(view, cells) for view in posed]
    chosen = choose_pictures(
        [(each + change) / usual for each, change in zip(maps, evening, strict=True)],
        [_cost(rectify, size) for rectify, size in zip(rectifiers, sizes, strict=True)],
    )

    total, weights, strongest = np.zeros((3, *grid.shape), np.float32)
    source, resolution = np.full((2, *grid.shape), np.nan, np.float32)
    for number, view in enumerate(posed):
        report_progress("Joining pictures", number + 1, len(posed))
        if not rectifiers[number].seen.any():
            continue
        part = _Part(rectifiers[number].seen, grid, factor)
        own = Rectifier(view, part.grid, shape)(pictures[number] - shade)
        own += levels[number] + part.enlarged(evening[number])
        # Every picture has a little weight, so that it fills what the chosen one lacks.
        weight = (
            np.nan_to_num(blur(part.enlarged(chosen == number) > 0.5, _FADE)) + 1e-6
        ) * np.isfinite(own)
        total[part.window] += weight * np.nan_to_num(own)
        weights[part.window] += weight
        leads = weight > strongest[part.window]
        strongest[part.window][leads], source[part.window][leads] = weight[leads], used[number]
        resolution[part.window][leads] = part.enlarged(sizes[number])[leads]

    offsets, evened = np.full((2, len(stack)), np.nan)
    for number, level, change, own in zip(used, levels, evening, maps, strict=True):
        if (known := np.isfinite(own)).any():
            offsets[number], evened[number] = -level, robust_sigma(change[known])
    wall = _labelled(frames, as_image(total / np.where(weights > 0, weights, np.nan)), grid)
    return Facade(wall, grid, source, resolution, offsets, shade, evened)


def _grids(
    own: Sequence[Grid], shape: tuple[int, ...], size_m: Any, pixel_m: float | None
) -> tuple[Grid, Grid, int]:
    """Return the wall's grid, a coarse one, and their ratio, from each picture's `own` grid."""
    check_size("size_m and pixel_m", *(size_m or ()), *([] if pixel_m is None else [pixel_m]))
    usual = float(np.median([each.step for each in own]))
    step = pixel_m or float(f"{usual:.3g}")
    left, right, bottom, top = np.transpose([each.extent for each in own])
    low = np.zeros(2) if size_m else np.floor(np.array([left.min(), top.min()]) / step) * step
    high = size_m or (right.max(), bottom.max())
    columns, rows = np.maximum(np.ceil((high - low) / step - 1e-6), 1)
    fix = "Check that size_m and at_m are in metres, or raise pixel_m."
    check_count(rows * columns, MAX_WALL_PIXELS, "pixels on the wall", fix)
    fewest = np.sqrt(rows * columns * len(own) / _MOST_CELLS)
    factor = int(np.ceil(max(usual * max(shape) / _CELLS / step - 0.5, fewest)))
    x, y = (low.round(9) + 0.0).tolist()
    coarse = int(np.ceil(rows / factor)), int(np.ceil(columns / factor))
    return (
        Grid((int(rows), int(columns)), step, (x, y)),
        Grid(coarse, factor * step, (x, y)),
        factor,
    )


def _evening(maps: Sequence[Image]) -> tuple[list[Image], float]:
    """Return smooth changes that bring each map to the blend of all, and the usual disagreement."""
    blend = stitch(maps, level=False)
    gaps = [blend - each for each in maps]
    shared = np.sum(np.isfinite(maps), axis=0) > 1
    usual = max(robust_sigma(np.concatenate([each[shared] for each in gaps])), 0.01)
    changes = []
    for gap in gaps:
        change = np.zeros(gap.shape, np.float32)
        for _ in range(3):  # what stands off the wall disagrees far more, and has no say
            trust = np.nan_to_num(1 / (1 + ((gap - change) / (2 * usual)) ** 2) ** 2)
            change = blur(trust * np.nan_to_num(gap), _EVENING) / (blur(trust, _EVENING) + 1e-3)
        changes.append(change)
    return changes, usual


def _pixel_length(view: View, cells: Grid) -> Image:
    """The longer side of the camera's pixel, on each cell."""
    points, step = cells.points(), cells.step / 100
    here = view.to_pixels(points)
    (a, b), (c, d) = ((view.to_pixels(points + each) - here).T / step for each in step * np.eye(2))
    return as_image(2 / np.abs(np.hypot(a + d, b - c) - np.hypot(a - d, b + c)).T)


def _cost(rectifier: Rectifier, pixel_length: Image) -> NDArray:
    """A slanted view has long pixels; and a picture's rim has the worst of lens and shading."""
    rows, columns = (np.linspace(-1, 1, count) ** 8 for count in rectifier.image_shape)
    return _COARSENESS * np.log(pixel_length) + _RIM * rectifier(np.add.outer(rows, columns))


class _Part:
    """The `window` of the wall's grid around the cells that a picture sees, with its own `grid`."""

    def __init__(self, seen: NDArray, wall: Grid, factor: int) -> None:
        reached = (np.flatnonzero(seen.any(axis)) for axis in (1, 0))
        self._cells = tuple(slice(max(at[0] - 2, 0), at[-1] + 3) for at in reached)
        self._factor = factor
        self.window = rows, columns = tuple(
            slice(each.start * factor, min(each.stop * factor, count))
            for each, count in zip(self._cells, wall.shape, strict=True)
        )
        x, y = wall.from_index([columns.start - 0.5, rows.start - 0.5])
        self.grid = Grid((rows.stop - rows.start, columns.stop - columns.start), wall.step, (x, y))

    def enlarged(self, cells: NDArray) -> Image:
        fine = cv2.resize(as_image(cells[self._cells]), None, fx=self._factor, fy=self._factor)
        return as_image(fine[: self.grid.shape[0], : self.grid.shape[1]])


def _labelled(frames: Any, wall: Image, grid: Grid) -> Any:
    """Give the wall the pictures' labels, and the middle of their times."""
    if not is_labelled(frames):
        return wall
    stack = as_frames(frames)
    middle = stack[len(stack) // 2] if stack.ndim == 3 else stack
    return labelled_like(middle, wall, grid.coords("m")).assign_attrs(pixel_m=grid.step)
