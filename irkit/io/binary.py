"""Small tools for binary formats."""

import io
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from irkit.core.constants import zero_Celsius

_SMALL_BYTES = 1 << 16

Span = tuple[int, int]
"""An offset and a length, in bytes."""


def read_at(file: BinaryIO, offset: int, length: int) -> bytes:
    """Return exactly `length` bytes; a length beyond the file's end takes no memory."""
    is_small = 0 < length <= _SMALL_BYTES  # asking for the end empties the buffer
    if min(offset, length) >= 0 and (is_small or offset + length <= file.seek(0, 2)):
        file.seek(offset)
        if len(data := file.read(length)) == length:
            return data
    raise EOFError(f"it ends before byte {offset + length:,}")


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
    span = offset, shape[0] * shape[1] * np.dtype(dtype).itemsize
    return read_pixels(path, (span,), shape, dtype)


def read_pixels(path: Path, spans: tuple[Span, ...], shape: tuple[int, int], dtype: str) -> NDArray:
    """Return the same from the `spans` that they fill, read straight into their place."""
    pixels = np.empty(shape, dtype)
    rest = pixels.reshape(-1).view(np.uint8).data
    with io.FileIO(path) as file:
        for offset, length in spans:
            file.seek(offset)
            if file.readinto(rest[:length]) != length:
                raise EOFError(f"it ends before byte {offset + length:,}")
            rest = rest[length:]
    return pixels


def text_field(data: bytes) -> str:
    """Return text that ends at its first zero byte, without control characters."""
    text = data.partition(b"\0")[0].decode("utf-8", "replace")
    return "".join(filter(str.isprintable, text)).strip()


def decimal(value: float) -> float:
    """Return the shortest decimal with the same single-precision value: 0.95, not 0.949999988."""
    return float(str(np.float32(value)))


def celsius(kelvin: float) -> float:
    """Return a temperature that was stored in single-precision kelvin, without the noise."""
    return round(decimal(kelvin) - zero_Celsius, 5)
