"""Frames that are read only when they are needed, a few at a time."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from uuid import uuid4

import dask.array as da
import numpy as np
from numpy.typing import NDArray

from irkit.core import DataError
from irkit.core.compiled import kernel
from irkit.io.conversion import Conversion
from irkit.io.plausibility import check_celsius
from irkit.io.recording import Frame, naming, read_frame

# Large enough to hide the cost of a task, small enough to scrub through in a viewer.
_CHUNK_PIXELS = 2_000_000
_CHUNK_FRAMES = 32

Step = tuple[Path, Frame, Conversion | None]
"""A frame, its file, and how it becomes °C; None leaves the stored numbers."""


def lazy_stack(steps: Sequence[Step], shape: tuple[int, int], dtype: np.dtype) -> da.Array:
    """Return a [time, row, column] array. Each task carries only its own frames' places."""
    length = min(max(_CHUNK_PIXELS // (shape[0] * shape[1]), 1), _CHUNK_FRAMES)
    groups = [steps[start : start + length] for start in range(0, len(steps), length)]
    name = f"read-{uuid4().hex}"
    graph = {
        (name, index, 0, 0): (partial(_read_chunk, group, shape, dtype),)
        for index, group in enumerate(groups)
    }
    chunks = (tuple(map(len, groups)), (shape[0],), (shape[1],))
    return da.Array(graph, name, chunks, meta=np.empty((0, 0, 0), dtype))


def _read_chunk(steps: Sequence[Step], shape: tuple[int, int], dtype: np.dtype) -> NDArray:
    chunk = np.empty((len(steps), *shape), dtype)
    for out, (path, frame, conversion) in zip(chunk, steps, strict=True):
        numbers = read_frame(path, frame, shape)
        if conversion is None:
            if not np.can_cast(numbers.dtype, dtype):
                raise DataError(f"{path}: holds {numbers.dtype}, and the first file {dtype}.")
            out[...] = numbers
            continue
        if conversion.calibration.unit is None:
            with naming(path):
                check_celsius(numbers, conversion.calibration.scale)
        if (table := conversion.table(numbers)) is None:
            out[...] = conversion(numbers)
        else:
            _look_up(table, numbers.ravel(), out.ravel())
    return chunk


@kernel
def _look_up(table: NDArray, counts: NDArray, out: NDArray) -> None:
    for index in range(counts.size):
        out[index] = table[counts[index]]
