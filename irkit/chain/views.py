"""From the camera's pixels to the wall plane, and from several views to one wall."""

import warnings
from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from irkit import geometry
from irkit.chain.labels import per_frame
from irkit.core import DataError, IrkitWarning
from irkit.core.pictures import (
    Image,
    as_frames,
    as_image,
    as_stack,
    frame_shape,
    has_coordinates,
    is_labelled,
    is_lazy,
    labelled_like,
    map_numbered,
)
from irkit.geometry import Grid, Rectifier, Region, View
from irkit.imaging import temporal_mean
from irkit.imaging.overlaps import exchanged_views
from irkit.imaging.tracking import Track, track_frames

# The corner shading is fitted to at most this many frames of each view.
_SHADING_FRAMES = 32
_MOST_VIEWS = 16
# Frames that know the same pixels, but for this share, come from one view.
_SAME_VIEW = 0.02


def rectify(
    frames: Any,
    views: View | Sequence[View],
    *,
    size_m: tuple[float, float] | None = None,
    pixel_m: float | None = None,
    shading: bool = True,
    align: bool = False,
) -> Any:
    """Correct pictures for the lens and the viewing angle, in one resampling onto the wall.

    Parameters
    ----------
    frames : DataArray or array_like
        A picture or a stack, in the camera's own pixels.
    views : View or sequence of View
        One view, or several that the frames pass through in turn.
    size_m : (float, float), optional
        The wall's width and height; by default, all that the views see. [m]
    pixel_m : float, optional
        The side of the result's pixels; by default, about that of the camera's. [m]
    shading : bool
        Whether to take out the camera's corner shading where overlapping views reveal it. This
        reads up to 32 frames of each view at once.
    align : bool
        Whether to follow a camera that moved, as a study does: each frame is given to the view
        that it shows and laid on that view's first frame, and flawed frames are left out with a
        warning. This reads all the frames at once, a piece at a time.

    Returns
    -------
    DataArray or ndarray
        float32, NaN where a frame does not reach, and lazy if `frames` is. A DataArray has ``x``
        and ``y`` in metres, and a stack has each frame's ``view``, counted from 0.

    Examples
    --------
    >>> picture = xr.DataArray(np.full((2, 3), 20.0), dims=("y", "x"))
    >>> rectify(picture, View.square_on(pixel_m=0.1)).x.values
    array([0.05, 0.15, 0.25])
    """
    stack, shape = as_stack(frames), frame_shape(frames)
    views = _checked_views(frames, views)
    grid = Grid.covering(views, shape, size_m=size_m, pixel_m=pixel_m)
    rectifiers = [Rectifier(view, grid, shape) for view in views]
    for number in (n for n, each in enumerate(rectifiers) if not each.seen.any()):
        raise DataError(f"View {number} (counting from 0) sees none of the wall. Check its pose.")
    track = _tracked(frames, rectifiers) if align and len(stack) > 1 else None
    numbers = track.views if track else np.arange(len(stack)) % len(views)
    shade = np.zeros(shape, np.float32)
    if shading and len(views) > 1:
        shade = geometry.fit_shading(_samples(stack, numbers, track), rectifiers)
    maps = map_numbered(partial(_rectified, rectifiers, numbers, shade, track), frames, grid.shape)
    if not (kept := numbers >= 0).all():
        frames = as_frames(frames)[kept] if is_labelled(frames) else frames
        maps, numbers = maps[kept], numbers[kept]
    if not is_labelled(frames):
        return maps
    flat = labelled_like(frames, maps, grid.coords("m")).assign_attrs(pixel_m=grid.step)
    if "mirror" in flat.attrs:
        flat.attrs["mirror"] = views[0].to_wall(Region(flat.attrs["mirror"]).outline(4)).tolist()
    return flat.assign_coords(view=per_frame(flat, numbers)) if flat.ndim == 3 else flat


def stitch(frames: Any, *, views: int | None = None, level: bool = True) -> Any:
    """Join rectified frames into one for each round of the views, with no seam.

    Parameters
    ----------
    frames : DataArray or array_like
        A stack from :func:`rectify`; or a list of pictures on one grid, which gives one picture.
    views : int, optional
        How many views make a round. By default the coordinate ``view`` tells, or else the pixels
        that the first frames cover.
    level : bool
        Whether to bring the frames of a round to one level where they overlap, since a camera's
        offset drifts between them.

    Returns
    -------
    DataArray or ndarray
        float32, and lazy if `frames` is. A round has the mean of its frames' times and settings.
        One that lacks a view is NaN where only that view reaches.

    Examples
    --------
    >>> stitch(np.array([[[1, 1, np.nan]], [[np.nan, 3, 3]]] * 2), level=False)[:, 0]
    array([[1., 2., 3.],
           [1., 2., 3.]], dtype=float32)
    """
    if isinstance(frames, list | tuple):
        return stitch(_gathered(frames), views=len(frames), level=level)[0]
    stack, starts = as_stack(frames), _round_starts(view_numbers(frames, views))
    if as_frames(frames).ndim == 2:
        return labelled_like(frames, stack[0].astype(np.float32))
    joined = partial(_joined, starts, level)
    if is_lazy(stack):
        # Each chunk grows to the end of its last round.
        edges = np.unique(np.searchsorted(starts, np.cumsum([0, *stack.chunks[0]])))
        walls = stack.rechunk((tuple(np.diff(starts[edges]).tolist()), -1, -1)).map_blocks(
            partial(_joined_block, joined, starts[edges]),
            chunks=(tuple(np.diff(edges).tolist()), *stack.shape[1:]),
            meta=np.empty((0, 0, 0), np.float32),
        )
    else:
        walls = joined(0, stack)
    return _labelled_by_round(frames, walls, starts) if is_labelled(frames) else walls


def view_numbers(frames: Any, count: int | None = None) -> NDArray:
    """Return each frame's view: one of `count` in turn, or as labelled, or by what it covers."""
    stack = as_stack(frames)
    if count is None and is_labelled(frames) and "view" in frames.coords:
        return np.broadcast_to(frames["view"].values, len(stack))
    if count is not None and (count < 1 or count != int(count)):
        raise DataError(f"views is the number of views in a round, such as 2, not {count}.")
    return np.arange(len(stack)) % (count or _count_views(stack))


def _count_views(stack: Any) -> int:
    first = np.isfinite(as_image(stack[0]))
    for count in range(1, min(len(stack), _MOST_VIEWS + 1)):
        if (first != np.isfinite(as_image(stack[count]))).sum() <= _SAME_VIEW * first.sum():
            return count
    return len(stack) if len(stack) <= _MOST_VIEWS else 1


def _checked_views(frames: Any, views: View | Sequence[View]) -> list[View]:
    listed: list[Any] = list(views) if isinstance(views, list | tuple) else [views]
    if not listed or not all(isinstance(each, View) for each in listed):
        raise DataError("Give a View, or a list of them, such as View.from_points(px, metres).")
    if (count := len(as_stack(frames))) < len(listed):
        raise DataError(f"{len(listed)} views need a frame each, but there are only {count}.")
    if has_coordinates(frames) and frames[as_frames(frames).dims[-1]].attrs.get("units") == "m":
        raise DataError("These pictures lie on the wall already. Rectify the camera's own frames.")
    for lens in {each.lens for each in listed if each.lens}:
        if doubt := lens.size_doubt(frame_shape(frames)):
            message = f"{doubt[0].message} Check it, and rectify before cropping or enlarging."
            warnings.warn(message, IrkitWarning, stacklevel=3)
    return listed


def _tracked(frames: Any, rectifiers: list[Rectifier]) -> Track:
    track = track_frames(frames, len(rectifiers), lens=rectifiers[0].view.lens)
    if len(rectifiers) > 1:
        pictures = _samples(as_stack(frames), track.views, track)
        track = exchanged_views(track, pictures, rectifiers) or track
    for caveat in track.warnings:
        warnings.warn(caveat.message, IrkitWarning, stacklevel=3)
    return track


def _samples(stack: Any, views: NDArray, track: Track | None) -> list[Image]:
    """Return each view's mean picture, from a few of its frames."""
    pictures = []
    for view in range(views.max() + 1):
        own = np.flatnonzero(views == view)
        some = own[:: -(-len(own) // _SHADING_FRAMES)].tolist()
        frames = [as_image(stack[number]) for number in some]
        if track:  # without their levels, as only some of them reach the rim
            frames = [
                track.aligned(n, f - np.nanmean(f)) for n, f in zip(some, frames, strict=True)
            ]
        pictures.append(temporal_mean(frames))
    return pictures


def _rectified(
    rectifiers: list[Rectifier],
    views: NDArray,
    shade: Image,
    track: Track | None,
    numbers: NDArray,
    frames: Image,
) -> Image:
    if len(rectifiers) == 1 and not track:  # which shows no shading either
        return rectifiers[0](frames)
    maps = np.empty((len(frames), *rectifiers[0].grid.shape), np.float32)
    for out, number, frame in zip(maps, numbers, frames, strict=True):
        own = track.aligned(number, frame - shade) if track else frame - shade
        out[...] = rectifiers[views[number]](own)
    return maps


def _gathered(pictures: Sequence[Any]) -> Any:
    """Return a list of pictures as a stack."""
    shapes = {as_frames(each).shape for each in pictures}
    if len(shapes) != 1 or len(*shapes) != 2 or len({*map(Grid.of, pictures)}) != 1:
        raise DataError(
            "A list to stitch must hold single pictures on one grid. Rectify them together, or "
            "with the same size_m and pixel_m."
        )
    if not all(map(is_labelled, pictures)):
        return np.array([as_image(as_frames(each)) for each in pictures])
    shared = set.intersection(*(set(each.coords) for each in pictures))
    alike = [each.drop_vars(set(each.coords) - shared) for each in pictures]
    return xr.concat(alike, "time", coords="different", compat="equals", join="override")


def _round_starts(views: NDArray) -> NDArray:
    """A round ends before a view comes again. The last number is that of all frames."""
    starts, seen = [0], set[Any]()
    for number, view in enumerate(views.tolist()):
        if view in seen:
            starts.append(number)
            seen.clear()
        seen.add(view)
    return np.array([*starts, len(views)])


def _joined(starts: NDArray, level: bool, first: int, frames: NDArray) -> Image:
    """Return the rounds of `frames`, which begin with the frame numbered `first`."""
    own = starts[(starts >= first) & (starts <= first + len(frames))] - first
    walls = np.empty((len(own) - 1, *frames.shape[1:]), np.float32)
    for out, (start, stop) in zip(walls, pairwise(own), strict=True):
        out[...] = geometry.stitch(list(frames[start:stop]), level=level)
    return walls


def _joined_block(joined: Any, firsts: NDArray, frames: NDArray, block_id: Any = None) -> Image:
    return joined(firsts[block_id[0]], frames)


def _labelled_by_round(frames: Any, walls: Any, starts: NDArray) -> Any:
    dim = as_frames(frames).dims[0]
    rounds = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
    frames = frames.drop_vars("view", errors="ignore")
    along = {name: each.variable for name, each in frames.coords.items() if each.dims == (dim,)}
    coords = {
        name: (dim, pd.Series(each.values).groupby(rounds).agg(_rule(each)).to_numpy(), each.attrs)
        for name, each in along.items()
    }
    return labelled_like(frames.drop_vars(along), walls).assign_coords(coords)


def _rule(coordinate: Any) -> str:
    return "mean" if coordinate.dtype.kind in "fmM" else "first"
