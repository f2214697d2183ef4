"""Frames that are read only when they are needed, a few at a time."""

import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, TypeVar
from uuid import uuid4

import dask
import dask.array as da
import dask.threaded
import numpy as np
from dask.delayed import Delayed
from numpy.typing import NDArray

from irkit.core import DataError
from irkit.core.compiled import kernel
from irkit.io.opening import Step
from irkit.io.plausibility import check_celsius
from irkit.io.recording import (
    DamagedError,
    DamagedFrameWarning,
    lost_frame,
    naming,
    read_frame,
)

# Large enough to hide the cost of a task, small enough that many fit in memory at once.
_CHUNK_PIXELS = 2_000_000
_CHUNK_FRAMES = 32
# A pass through a stack is this many tasks, or more where each would be longer than this in chunks.
_PASS_TASKS = _PASS_CHUNKS = 16
_MERGED_AT_ONCE = 4
_WHOLE_FRAME = [[slice(None)] * count for count in range(3)]

T = TypeVar("T")
Pieces = Iterable[tuple[NDArray, NDArray]]
"""Frame numbers with their frames. A piece's memory is used again for the next."""

if hasattr(os, "register_at_fork"):
    # A forked process inherits Dask's pool without its threads, and would wait on it for ever.
    os.register_at_fork(after_in_child=partial(setattr, dask.threaded, "default_pool", None))


def lazy_stack(steps: Sequence[Step], shape: tuple[int, int], dtype: np.dtype) -> da.Array:
    """Return a [time, row, column] array. Each task carries only its own frames' places."""
    groups = [steps[part] for part in _parts(len(steps), shape)]
    name = f"read-{uuid4().hex}"
    graph = {
        (name, index, 0, 0): (partial(_read_chunk, group, shape, dtype),)
        for index, group in enumerate(groups)
    }
    chunks = (tuple(map(len, groups)), (shape[0],), (shape[1],))
    stack = _Stack(graph, name, chunks, meta=np.empty((0, 0, 0), dtype))
    stack.steps, stack.name_as_read = steps, name
    return stack


def one_pass(
    stack: "_Stack", function: Callable[[Pieces], T], merge: Callable[[list[T]], T]
) -> Delayed:
    """Apply `function` to runs of a stack as it was read, and `merge` the results in order.

    A task goes through several chunks in one buffer. Fresh memory and a merge for each chunk would
    cost as much as the reading, and keep a second core waiting.
    """
    shape, name = stack.shape[1:], f"pass-{uuid4().hex}"
    chunks = _parts(len(stack), shape)
    length = chunks[0].stop * min(max(len(chunks) // _PASS_TASKS, 1), _PASS_CHUNKS)
    graph: dict[Any, tuple] = {}
    for start in range(0, len(stack), length):
        pieces = partial(_pieces, stack.steps[start : start + length], start, shape, stack.dtype)
        graph[name, len(graph)] = (function, (pieces,))
    keys = list(graph)
    while len(keys) > 1:
        level = len(graph)
        for start in range(0, len(keys), _MERGED_AT_ONCE):
            graph[name, len(graph)] = (merge, keys[start : start + _MERGED_AT_ONCE])
        keys = list(graph)[level:]
    return Delayed(keys[0], graph)


class _Stack(da.Array):
    """A Dask array with two short cuts, which hold until it is assigned to and so renamed.

    A choice of frames reads only those, not their whole chunks. And ``np.asarray`` decodes
    straight into its result, where Dask would make the chunks and then copy them.
    """

    steps: Sequence[Step]
    name_as_read: str

    def __getitem__(self, key: Any) -> da.Array:
        when, *where = key if isinstance(key, tuple) and key else (key,)
        plain = all(isinstance(each, slice) or each is ... for each in where)
        if plain and self.name == self.name_as_read:
            whole = [each for each in where if each is not ...] in _WHOLE_FRAME
            if isinstance(when, slice) and (chosen := self.steps[when]):
                part = lazy_stack(chosen, self.shape[1:], self.dtype)
                return part if whole else da.Array.__getitem__(part, (slice(None), *where))
            if isinstance(when, int | np.integer) and not isinstance(when, bool):
                frame = _Frame.of(self.steps[int(when)], self.shape[1:], self.dtype)
                return frame if whole else frame[*where]
        return super().__getitem__(key)

    def __array__(self, dtype: Any = None, copy: Any = None, **others: Any) -> NDArray:
        schedule = dask.base.get_scheduler(collections=[self])
        shares_memory = schedule in (dask.threaded.get, dask.local.get_sync)
        if not shares_memory or self.name != self.name_as_read:
            return super().__array__(dtype, copy, **others)
        if schedule is dask.local.get_sync:
            return np.asarray(_read_chunk(self.steps, self.shape[1:], self.dtype), dtype)
        out = np.empty(self.shape, self.dtype)
        graph = {
            (self.name, part.start): (partial(_fill, out[part], self.steps[part]),)
            for part in _parts(len(out), out.shape[1:])
        }
        schedule(graph, list(graph))
        return np.asarray(out, dtype)


class _Frame(da.Array):
    """One frame of a stack. ``np.asarray`` reads it at once, as a scheduler would take longer."""

    load: Callable[[], NDArray]
    name_as_read: str

    @classmethod
    def of(cls, step: Step, shape: tuple[int, int], dtype: np.dtype) -> "_Frame":
        name, load = f"read-{uuid4().hex}", partial(_read_one, step, shape, dtype)
        chunks = ((shape[0],), (shape[1],))
        frame = cls({(name, 0, 0): (load,)}, name, chunks, meta=np.empty((0, 0), dtype))
        frame.load, frame.name_as_read = load, name
        return frame

    def __array__(self, dtype: Any = None, copy: Any = None, **others: Any) -> NDArray:
        if self.name != self.name_as_read:
            return super().__array__(dtype, copy, **others)
        return np.asarray(self.load(), dtype)


def _parts(count: int, shape: tuple[int, ...]) -> list[slice]:
    length = min(max(_CHUNK_PIXELS // (shape[0] * shape[1]), 1), _CHUNK_FRAMES)
    return [slice(start, start + length) for start in range(0, count, length)]


def _pieces(
    steps: Sequence[Step], first: int, shape: tuple[int, int], dtype: np.dtype
) -> Iterator[tuple[NDArray, NDArray]]:
    parts, numbers = _parts(len(steps), shape), first + np.arange(len(steps))
    buffer = np.empty((len(steps[parts[0]]), *shape), dtype)
    for part in parts:
        piece = buffer[: len(steps[part])]
        _fill(piece, steps[part])
        yield numbers[part], piece


def _read_chunk(steps: Sequence[Step], shape: tuple[int, int], dtype: np.dtype) -> NDArray:
    chunk = np.empty((len(steps), *shape), dtype)
    _fill(chunk, steps)
    return chunk


def _read_one(step: Step, shape: tuple[int, int], dtype: np.dtype) -> NDArray:
    return _read_chunk([step], shape, dtype)[0]


def _fill(chunk: NDArray, steps: Sequence[Step]) -> None:
    for out, (path, frame, conversion) in zip(chunk, steps, strict=True):
        try:
            numbers = read_frame(path, frame, out.shape)
        except DamagedError as error:
            if out.dtype.kind != "f":
                raise
            out[...] = np.nan
            if frame.load is not lost_frame:  # which was named when its file was opened
                warnings.warn(f"A frame is NaN. {error}", DamagedFrameWarning, stacklevel=2)
            continue
        if conversion is None:
            if not np.can_cast(numbers.dtype, out.dtype):
                raise DataError(
                    f"{path}: holds {numbers.dtype}, and the first file {out.dtype}. "
                    "Read them separately."
                )
            out[...] = numbers
            continue
        if conversion.calibration.unit is None:
            with naming(path):
                check_celsius(numbers, conversion.calibration)
        if (table := conversion.table(numbers)) is None:
            out[...] = conversion(numbers)
        else:
            _look_up(table, numbers.ravel(), out.ravel())


@kernel
def _look_up(table: NDArray, counts: NDArray, out: NDArray) -> None:
    for index in range(counts.size):
        out[index] = table[counts[index]]
