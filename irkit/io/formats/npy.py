"""NumPy's .npy: plain numbers, [row, column] or [time, row, column]."""

from functools import partial
from pathlib import Path

import numpy as np
from numpy.lib import format as npy_format
from numpy.typing import NDArray

from irkit.io.binary import read_block
from irkit.io.limits import check_shape
from irkit.io.recording import Frame, NotThermogramError, Recording, cut_off

SUFFIXES = (".npy",)


def recognise(path: Path, head: bytes) -> bool:
    return head.startswith(b"\x93NUMPY")


def load(path: Path) -> Recording:
    with path.open("rb") as file:
        if npy_format.read_magic(file) == (1, 0):
            shape, by_column, dtype = npy_format.read_array_header_1_0(file)
        else:
            shape, by_column, dtype = npy_format.read_array_header_2_0(file)
        start = file.tell()
    if dtype.kind not in "uif" or len(shape) not in (2, 3):
        raise NotThermogramError(
            f"{path}: holds {dtype} of shape {shape}. Save numbers as [row, column] "
            "or [time, row, column]."
        )
    count, rows, columns = (1, *shape)[-3:]
    check_shape(path, rows, columns, count)
    frame_bytes = rows * columns * dtype.itemsize
    whole = min(count, (path.stat().st_size - start) // frame_bytes)
    if by_column:  # every frame is spread over the whole file
        frames = [Frame(partial(_mapped, path, i)) for i in range(count if whole == count else 0)]
    else:
        frames = [
            Frame(partial(read_block, path, start + i * frame_bytes, (rows, columns), dtype.str))
            for i in range(whole)
        ]
    warnings = (cut_off(path, whole),) if whole < count else ()
    return Recording(
        path, "numpy", (rows, columns), frames, warnings=warnings, sequence=len(shape) == 3
    )


def _mapped(path: Path, index: int) -> NDArray:
    array = np.load(path, mmap_mode="r", allow_pickle=False)
    return np.array(array[index] if array.ndim == 3 else array, order="C")
