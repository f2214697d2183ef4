"""The segments of a JPEG, in which several makers hide their measurements."""

import struct
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from irkit.core import FileError
from irkit.io.binary import Span
from irkit.io.limits import MAX_ENTRIES, check_limit, check_shape

START, END = b"\xff\xd8\xff", b"\xff\xd9"
APP1, APP2, APP3, APP5, START_OF_SCAN = 0xE1, 0xE2, 0xE3, 0xE5, 0xDA


class Segment(NamedTuple):
    """Where a segment's payload lies, and its first bytes."""

    marker: int
    offset: int
    length: int
    head: bytes


def segments(path: Path) -> list[Segment]:
    """Return the segments up to the start of the picture's scan, which is the last of them."""
    return list(walk(path))


def walk(path: Path) -> Iterator[Segment]:
    """Yield the same segments, reading only as far as they are wanted."""
    with path.open("rb", buffering=0) as file:
        yield from _walk(path, file)


def spans(path: Path, marker: int) -> list[Span]:
    """Return where the payloads of one kind of segment lie."""
    return [(each.offset, each.length) for each in segments(path) if each.marker == marker]


def decode_photo(path: Path, data: bytes) -> NDArray[np.uint8]:
    """Return an embedded JPEG as [row, column, RGB]."""
    from PIL import Image

    if not data.startswith(START):
        raise FileError(f"{path}: its photo is not a JPEG. Export it with the maker's software.")
    with Image.open(BytesIO(data), formats=["JPEG"]) as photo:
        check_shape(path, photo.height, photo.width)
        return np.array(photo.convert("RGB"))


def _walk(path: Path, file: BinaryIO) -> Iterator[Segment]:
    offset = 2
    for _ in range(MAX_ENTRIES):
        file.seek(offset)
        data = file.read(16)
        if len(data) < 4:
            raise EOFError("the JPEG ends among its headers")
        lead, marker, length = struct.unpack_from(">BBH", data)
        if lead != 0xFF or marker == 0xFF:  # padding, which viewers pass over too
            offset += 1
            continue
        yield Segment(marker, offset + 4, max(length - 2, 0), data[4:])
        if marker == START_OF_SCAN:
            return
        offset += 2 + length
    check_limit(path, MAX_ENTRIES + 1, MAX_ENTRIES, "or more JPEG segments")
