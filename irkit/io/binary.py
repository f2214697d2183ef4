"""Small tools for binary formats."""

from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

KELVIN = 273.15

Span = tuple[int, int]
"""An offset and a length, in bytes."""


def read_at(file: BinaryIO, offset: int, length: int) -> bytes:
    """Return exactly `length` bytes; a length beyond the file's end takes no memory."""
    if min(offset, length) < 0 or offset + length > file.seek(0, 2):
        raise EOFError(f"it ends before byte {offset + length:,}")
    file.seek(offset)
    return file.read(length)


def check_end(path: Path, end: int) -> None:
    """Notice a cut-off file when it is opened, not when its frame is wanted."""
    if end > path.stat().st_size:
        raise EOFError(f"it ends before byte {end:,}")


def read_spans(path: Path, *spans: Span) -> bytes:
    """Return the bytes of each (offset, length), joined."""
    with path.open("rb") as file:
        return b"".join(read_at(file, *span) for span in spans)


def read_block(path: Path, offset: int, shape: tuple[int, int], dtype: str = "<u2") -> NDArray:
    """Return uncompressed pixels, stored row by row."""
    data = read_spans(path, (offset, shape[0] * shape[1] * np.dtype(dtype).itemsize))
    return np.frombuffer(data, dtype).reshape(shape)


def text_field(data: bytes) -> str:
    """Return text that ends at its first zero byte, without control characters."""
    text = data.partition(b"\0")[0].decode("utf-8", "replace")
    return "".join(filter(str.isprintable, text)).strip()


def decimal(value: float) -> float:
    """Return the shortest decimal with the same single-precision value: 0.95, not 0.949999988."""
    return float(str(np.float32(value)))


def celsius(kelvin: float) -> float:
    """Return a temperature that was stored in single-precision kelvin, without the noise."""
    return round(decimal(kelvin) - KELVIN, 5)
