"""The contract of every function that takes a picture or a stack.

- A DataArray comes back as a DataArray with true labels, and a plain array comes back plain.
- Dimensions go by name, and a grid comes from the coordinates (``Grid.of``).
- A lazy stack stays lazy, or is read a piece at a time.
- A masked pixel is NaN, whole numbers do not wrap, and pictures stay float32.

Functions that work on whole frames keep it through this module. Formulas that work on each pixel
alone keep it through :func:`irkit.core.per_pixel.per_pixel`.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from os import PathLike
from typing import Any
from uuid import UUID, uuid4

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.core.errors import DataError
from irkit.core.progress import report_progress

Image = NDArray[np.float32]
Shape = tuple[int, int]
Numbered = Callable[[NDArray, Image], NDArray]
"""Makes a picture of each of some frames, given their numbers in the stack and their pixels."""

_PIECE_PIXELS = 2_000_000


def is_labelled(images: Any) -> bool:
    """Whether `images` is a DataArray; asking xarray would import it."""
    return hasattr(images, "dims")


def has_coordinates(images: Any) -> bool:
    """Whether a picture or a stack says where its rows and columns lie."""
    return is_labelled(images) and all(dim in images.coords for dim in as_frames(images).dims[-2:])


def length_unit(picture: Any) -> str:
    """Return the unit of a picture's grid. Unless it says, steps of 1 are "px" and others "m"."""
    frames = as_frames(picture)
    if not has_coordinates(frames):
        return "px"
    x = frames[frames.dims[-1]]
    unit = x.attrs.get("units") or ("px" if (np.diff(x.values) == 1).all() else "m")
    return {"metre": "m", "meter": "m", "pixel": "px"}.get(unit.removesuffix("s"), unit)


def unlabelled(images: Any) -> Any:
    """Return the NumPy or Dask array within `images`."""
    return images.data if is_labelled(images) else images


def is_lazy(images: Any) -> bool:
    """Whether `images` is, or holds, a Dask array."""
    return hasattr(unlabelled(images), "dask")


def unmasked(values: Any) -> Any:
    """Return a masked array, lazy or not, with NaN for its mask; anything else as it is."""
    if type(values) is np.ndarray or not np.ma.isMaskedArray(getattr(values, "_meta", values)):
        return values
    floats = values.astype(np.result_type(values.dtype, np.float32))
    if is_lazy(floats):
        return floats.map_blocks(np.ma.filled, np.nan, meta=np.asarray(floats._meta))
    return floats.filled(np.nan)


def as_frames(images: Any) -> Any:
    """Return a picture (y, x) or a stack (time, y, x), still labelled and lazy if it was."""
    if type(images) is np.ndarray and images.ndim in (2, 3) and images.size:
        return images
    if isinstance(images, str | PathLike):
        raise DataError(f"{images} is a file's name, not a picture. Open it with irkit.read.")
    if hasattr(images, "data_vars"):
        raise DataError(f"This is a Dataset. Choose one of its maps: {', '.join(images)}.")
    if not hasattr(images, "ndim") or hasattr(images, "columns"):
        images = np.ma.asarray(images, dtype=np.float32)
    if images.ndim not in (2, 3) or 0 in images.shape:
        raise DataError(
            "Expected a picture (row, column) or a stack (time, row, column), "
            f"but the array has shape {images.shape}."
        )
    if not is_labelled(images):
        return unmasked(images)
    order = tuple(sorted(images.dims, key=lambda dim: {"time": -1, "y": 1, "x": 2}.get(dim, 0)))
    named = "time" in order or {"y", "x"} <= set(order)
    return images.transpose(*order) if named and order != images.dims else images


def as_stack(images: Any) -> Any:
    """Return a stack without labels, still lazy if it was; a picture is a stack of one."""
    data = unlabelled(as_frames(images))
    return data if data.ndim == 3 else data[None]


def as_image(image: ArrayLike) -> Image:
    """Return a contiguous float32 array in memory."""
    return np.ascontiguousarray(unmasked(image), dtype=np.float32)


def frame_shape(images: Any) -> Shape:
    """Return the rows and columns of a picture, or of each frame of a stack."""
    return as_frames(images).shape[-2:]


def spans(stack: Any, task: str, axis: int = 0) -> Iterator[slice]:
    """Yield runs of frames that fit in memory, reporting progress. No lazy chunk is read twice."""
    count = stack.shape[axis]
    length = max(1, _PIECE_PIXELS * count // stack.size)
    ends = np.cumsum(stack.chunks[axis]).tolist() if is_lazy(stack) else range(1, count + 1)
    start = 0
    for end, further in zip(ends, [*ends[1:], np.inf], strict=True):
        if further - start > length:
            yield slice(start, end)
            if start or end < count:
                report_progress(task, end, count)
            start = end


def pieces(images: Any, task: str) -> Iterator[Image]:
    """Yield a stack a few frames at a time, so that a long one never fills the memory."""
    stack = as_stack(images)
    for span in spans(stack, task):
        yield as_image(stack[span])


def enlarged_shape(shape: Shape, scale: float) -> Shape:
    """Return the rows and columns of a picture `scale` times the size."""
    if not 0 < scale < np.inf:
        raise DataError(f"The scale must be a positive number, such as 2, not {scale}.")
    return max(1, round(shape[0] * scale)), max(1, round(shape[1] * scale))


def map_numbered(function: Numbered, images: Any, shape: Shape) -> Any:
    """Return, without labels, the pictures of `shape` that `function` makes; lazily if need be."""
    stack = as_stack(images)
    if is_lazy(stack):
        made = stack.rechunk({1: -1, 2: -1}).map_blocks(
            _OnBlock(function, np.cumsum([0, *stack.chunks[0]])),
            chunks=(stack.chunks[0], *shape),
            meta=np.empty((0, 0, 0), np.float32),
        )
    else:
        made = _OnBlock(function, np.zeros(1, int))(stack)
    return made if as_frames(images).ndim == 3 else made[0]


def map_frames(function: Callable[[Image], Image], images: Any, shape: Shape) -> Any:
    """Apply `function`, whose results have `shape`, to each frame, and keep the labels."""
    return labelled_like(images, map_numbered(partial(_each, function, shape), images, shape))


def labelled_like(source: Any, data: Any, plane: dict[str, Any] | None = None) -> Any:
    """Give `data` the labels of `source`, if that has any.

    Unless `plane` holds the coordinates y and x of `data`, it covers the same scene as `source`.
    """
    if not is_labelled(source):
        return data
    ordered, attrs = as_frames(source), dict(source.attrs)
    dims = ordered.dims[-data.ndim :]
    coords = {
        name: each.variable
        for name, each in source.coords.items()
        if set(each.dims) <= set(dims[:-2]) and name not in (plane or ())
    }
    if plane is not None:
        return _like(source, data, (*dims[:-2], "y", "x"), coords | plane, attrs)
    for dim, size in zip(dims[-2:], data.shape[-2:], strict=True):
        if dim in source.coords and (len(old := source[dim].variable) > 1 or size == 1):
            about = {"units": length_unit(source)} if has_coordinates(source) else {}
            coords[dim] = (
                old if size == len(old) else (dim, _resized(old.values, size), about | old.attrs)
            )
    if "pixel_m" in attrs:
        attrs["pixel_m"] *= ordered.shape[-1] / data.shape[-1]
    labelled = _like(source, data, dims, coords, attrs)
    return labelled.transpose(*source.dims, missing_dims="ignore")


def labelled_series(source: Any, values: Any, **last: Any) -> Any:
    """Give `values`, which hold something of each frame, the labels of `source` if that has any.

    `last` names a further dimension, and gives its coordinate.
    """
    if not is_labelled(source):
        return values
    dims = as_frames(source).dims[:-2]
    coords = {
        name: each.variable for name, each in source.coords.items() if set(each.dims) <= set(dims)
    }
    return _like(source, values, (*dims, *last), coords | last, dict(source.attrs))


def _like(source: Any, data: Any, dims: tuple[str, ...], coords: Any, attrs: Any) -> Any:
    found = type(source)(data, coords, dims, attrs=attrs)
    found.name = source.name  # or else xarray would take the name of a lazy array's last task
    return found


def _resized(centres: NDArray, size: int) -> NDArray:
    step = (centres[-1] - centres[0]) / (len(centres) - 1)
    return centres[0] + step * ((np.arange(size) + 0.5) * len(centres) / size - 0.5)


@dataclass(frozen=True, eq=False)
class _OnBlock:
    """Calls a `function` on the blocks of a stack, whose first frames have the numbers `firsts`."""

    function: Numbered
    firsts: NDArray
    _name: UUID = field(default_factory=uuid4)

    def __call__(self, frames: NDArray, block_id: tuple[int, ...] = (0,)) -> Image:
        numbers = self.firsts[block_id[0]] + np.arange(len(frames))
        return as_image(self.function(numbers, as_image(frames)))

    def __dask_tokenize__(self) -> str:
        """Name it anew, as Dask would otherwise pickle and hash every table that it holds."""
        return self._name.hex


def _each(function: Callable[[Image], Image], shape: Shape, _: NDArray, frames: Image) -> Image:
    if len(frames) == 1:
        return function(frames[0])[None]
    made = np.empty((len(frames), *shape), np.float32)
    for out, frame in zip(made, frames, strict=True):
        out[...] = function(frame)
    return made
