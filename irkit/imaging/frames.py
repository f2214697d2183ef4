"""One picture or a stack, NumPy, dask or xarray: the same function serves them all."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.core import DataError, report_progress

Image = NDArray[np.float32]
Shape = tuple[int, int]

_PIECE = 32


def as_frames(images: Any) -> Any:
    """Return one picture or a stack as an array, still lazy if it was."""
    if not hasattr(images, "ndim") or np.ma.isMaskedArray(images):
        images = np.ma.filled(np.ma.asarray(images, dtype=np.float32), np.nan)
    if images.ndim not in (2, 3) or 0 in images.shape:
        raise DataError(
            "Expected a picture (row, column) or a stack (time, row, column), "
            f"but the array has shape {images.shape}."
        )
    return images


def as_stack(images: Any) -> Any:
    """Return a stack without labels, still lazy if it was; a picture is a stack of one."""
    images = as_frames(images)
    data = images.data if hasattr(images, "dims") else images
    return data if data.ndim == 3 else data[None]


def as_image(image: ArrayLike) -> Image:
    """Return a contiguous float32 array in memory."""
    return np.ascontiguousarray(image, dtype=np.float32)


def pieces(images: Any, task: str) -> Iterator[Image]:
    """Yield a stack a few frames at a time, so that a long one never fills the memory."""
    stack = as_stack(images)
    for start in range(0, len(stack), _PIECE):
        yield as_image(stack[start : start + _PIECE])
        if len(stack) > _PIECE:
            report_progress(task, min(start + _PIECE, len(stack)), len(stack))


def enlarged_shape(shape: Shape, scale: float) -> Shape:
    """Return the rows and columns of a picture `scale` times the size."""
    if not 0 < scale < np.inf:
        raise DataError(f"The scale must be a positive number, such as 2, not {scale}.")
    return max(1, round(shape[0] * scale)), max(1, round(shape[1] * scale))


def map_frames(function: Callable[[Image], Image], images: Any, shape: Shape) -> Any:
    """Apply `function`, whose results have `shape`, to each frame; lazy stacks stay lazy."""
    if hasattr(images, "dims"):
        return labelled_like(images, map_frames(function, images.data, shape))
    if hasattr(images, "dask"):
        whole_frames = images.rechunk({images.ndim - 2: -1, images.ndim - 1: -1})
        return whole_frames.map_blocks(
            lambda block: map_frames(function, block, shape),
            chunks=(*whole_frames.chunks[:-2], *shape),
            meta=np.empty((0,) * images.ndim, np.float32),
        )
    if images.ndim == 2:
        return function(as_image(images))
    result = np.empty((len(images), *shape), np.float32)
    for number, frame in enumerate(images):
        result[number] = function(as_image(frame))
    return result


def labelled_like(source: Any, data: Any) -> Any:
    """Give `data`, which covers the same scene, the labels of `source` if that has any."""
    if not hasattr(source, "dims"):
        return data
    dims, plane = source.dims[-data.ndim :], source.dims[-2:]
    kept = set(dims) - set(plane)
    coords = {name: each for name, each in source.coords.items() if set(each.dims) <= kept}
    for dim, size in zip(plane, data.shape[-2:], strict=True):
        if dim in source.coords and len(old := source[dim].to_numpy()) > 1:
            step = (old[-1] - old[0]) / (len(old) - 1)
            coords[dim] = old[0] + step * ((np.arange(size) + 0.5) * len(old) / size - 0.5)
    attrs = dict(source.attrs)
    if "pixel_m" in attrs:
        attrs["pixel_m"] *= source.shape[-1] / data.shape[-1]
    return type(source)(data, dims=dims, coords=coords, name=source.name, attrs=attrs)
