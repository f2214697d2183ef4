"""InfiRay's radiometric JPEG (P2 Pro): temperatures in 1/64 K, cut into APP3 segments."""

import struct
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from irkit.core.constants import zero_Celsius
from irkit.io import exif, jpeg
from irkit.io.binary import Span, decimal, read_spans
from irkit.io.limits import check_shape
from irkit.io.recording import Calibration, Frame, Recording, Settings, unreadable, unverified

SUFFIXES = (".jpg", ".jpeg")

# How the picture was turned and mirrored; the size of its block; that of the temperatures' block,
# with their width and height.
_HEADER = struct.Struct("<14xH16xQ8xQ2xHH")
_SETTINGS = struct.Struct("<5f")


def recognise(path: Path, head: bytes) -> bool:
    return head.startswith(jpeg.START) and _header(path) is not None


def load(path: Path) -> Recording:
    header = _header(path)
    assert header is not None
    turned, start, length, columns, height = _HEADER.unpack(
        read_spans(path, (header.offset, _HEADER.size))
    )
    # The height may be that of a picture of bytes, which is twice the rows.
    rows = length // (2 * columns) if columns else 0
    if not rows or height not in (rows, 2 * rows) or 2 * rows * columns != length:
        export = "Export its temperatures from the maker's software as CSV."
        raise unreadable(path, "an InfiRay picture of an unknown layout", export)
    check_shape(path, rows, columns)
    spans = jpeg.spans(path, jpeg.APP3)
    if start + length > sum(size for _, size in spans):
        raise EOFError("a part of its temperatures is missing")
    doubt = "Its numbers are taken as 1/64 K, which may not hold in the camera's high range."
    if turned:
        doubt += " The app has turned or mirrored its picture, and the temperatures may not follow."
    about = exif.of_jpeg(path)
    load = partial(_temperatures, path, spans, start, (rows, columns))
    calibration = Calibration("K", 1 / 64, settings=_settings(path))
    return Recording(
        path,
        "infiray_jpeg",
        (columns, rows),
        [Frame(load, calibration, about.time, about.utc_offset_minutes)],
        model=about.model,
        warnings=(unverified(path, doubt, "the maker's app"),),
    )


def _header(path: Path) -> jpeg.Segment | None:
    found = (s for s in jpeg.segments(path) if s.marker == jpeg.APP2 and s.head[4:9] == b"IJPEG")
    return next(found, None)


def _settings(path: Path) -> Settings:
    for offset, length in jpeg.spans(path, jpeg.APP5)[:1]:
        if length >= _SETTINGS.size:
            stored = _SETTINGS.unpack(read_spans(path, (offset, _SETTINGS.size)))
            air, distance, emissivity, humidity, reflected = map(decimal, stored)
            if 0 < emissivity <= 1 and reflected > -zero_Celsius:
                return Settings(emissivity, reflected, distance, air, round(100 * humidity, 4))
    return Settings()


def _temperatures(path: Path, spans: list[Span], start: int, shape: tuple[int, int]) -> NDArray:
    """The sensor lies on its side: the picture is its rows turned clockwise."""
    numbers = np.frombuffer(read_spans(path, *spans), "<u2", shape[0] * shape[1], start)
    return np.rot90(numbers.reshape(shape), -1).copy()
