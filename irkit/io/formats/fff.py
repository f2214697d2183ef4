"""FLIR's container: one frame with its calibration, as in a JPEG, an FFF file or a sequence."""

import math
import struct
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import lru_cache, partial
from pathlib import Path
from typing import BinaryIO

from irkit.core import Caveat
from irkit.io.binary import Span, celsius, decimal, read_at, read_spans, text_field
from irkit.io.formats.fff_counts import JPEG_LS, PNG, read_counts
from irkit.io.limits import MAX_ENTRIES, check_limit, check_shape
from irkit.io.recording import (
    Calibration,
    Frame,
    NotThermogramError,
    Recording,
    Settings,
    unreadable,
)
from irkit.radiometry import Atmosphere, CameraCurve

MARK = b"FFF\0"
_COUNTS, _PHOTO, _CAMERA = 0x01, 0x0E, 0x20
_RECORD_HEADER = 32
_CAMERA_BYTES = 0x38E
# Some cameras count padding in the length of a file's last record, and never write it.
_UNWRITTEN_PADDING = 16
# FLIR Tools shows a pixel that is colder than the camera's limit as just below that limit.
_BELOW_LIMIT_K = 0.01


@dataclass(frozen=True)
class Container:
    """One frame, the camera's record of it, and where in its file the next would start."""

    frame: Frame
    shape: tuple[int, int]
    packing: int
    camera: bytes
    photo: Callable[[], bytes] | None
    length: int


def recording(
    path: Path,
    format_name: str,
    first: Container,
    frames: Sequence[Frame],
    warnings: tuple[Caveat, ...] = (),
    sequence: bool = False,
) -> Recording:
    """Return the recording that starts with the container `first`."""
    camera, order = first.camera, _record_order(first.camera)
    (field_of_view,) = struct.unpack_from(order + "f", camera, 0x1B4)
    details = {
        "lens": text_field(camera[0x170:0x190]).strip("*"),
        "field_of_view_deg": round(field_of_view, 2) if 0 < field_of_view < 360 else None,
        "utc_offset_minutes": frames[0].utc_offset_minutes,
    }
    known = {name: value for name, value in details.items() if value not in (None, "")}
    model = text_field(camera[0xD4:0xF4]).strip("*")
    return Recording(
        path, format_name, first.shape, frames, model, known, warnings, first.photo, sequence
    )


def parse(path: Path, file: BinaryIO, pieces: Sequence[Span]) -> Container:
    """Index the container that starts with the first of `pieces`, and may go on in the others."""

    def fetch(offset: int, length: int) -> bytes:
        if offset + length <= pieces[0][1]:
            return read_at(file, pieces[0][0] + offset, length)
        return b"".join(read_at(file, *span) for span in _locate(pieces, offset, length))

    records, end = _index(path, fetch)
    if _COUNTS not in records or _CAMERA not in records:
        raise NotThermogramError(
            f"{path}: is a FLIR file without temperatures. Save a radiometric picture instead."
        )
    camera = fetch(records[_CAMERA][1], _CAMERA_BYTES)
    packing, offset, length = records[_COUNTS]
    head = fetch(offset, _RECORD_HEADER + 2)
    order = _record_order(head)
    columns, rows = struct.unpack_from(order + "HH", head, 2)
    check_shape(path, rows, columns)

    offset, length = offset + _RECORD_HEADER, length - _RECORD_HEADER
    if packing in (PNG, JPEG_LS):
        if head[_RECORD_HEADER:] != (b"\x89P" if packing == PNG else b"\xff\xd8"):
            raise ValueError("its compressed frame has no start")
        unwritten = offset + length - sum(piece[1] for piece in pieces)
        if 0 < unwritten <= _UNWRITTEN_PADDING:
            length -= unwritten
            if not fetch(offset, length).rstrip(b"\0").endswith((b"\xff\xd9", b"IEND\xaeB`\x82")):
                raise EOFError("it ends within a frame")
    elif length < 2 * rows * columns:
        raise ValueError("its pixels do not fill the frame")
    else:
        length = 2 * rows * columns
    load = partial(
        read_counts, path, _locate(pieces, offset, length), (rows, columns), packing, order
    )
    frame = Frame(load, _calibration(camera[:0xA0], camera[0x308:0x310]), *_time(camera))
    return Container(frame, (rows, columns), packing, camera, _photo(path, pieces, records), end)


def _index(
    path: Path, fetch: Callable[[int, int], bytes]
) -> tuple[dict[int, tuple[int, int, int]], int]:
    """Return each kind of record's (subtype, offset, length), and the container's length."""
    header = fetch(0, 64)
    if header.startswith(b"AFF\0"):
        export = "Save it again as SEQ in FLIR's software, or export float TIFF."
        raise unreadable(path, "in FLIR's old AFF format", export)
    versions = {order: struct.unpack_from(order + "I", header, 0x14)[0] for order in "<>"}
    orders = [order for order, version in versions.items() if 100 <= version < 200]
    if not header.startswith(MARK) or not orders:
        raise ValueError("its FLIR header is not valid")
    start, count = struct.unpack_from(orders[0] + "II", header, 0x18)
    check_limit(path, count, MAX_ENTRIES, "records")
    records: dict[int, tuple[int, int, int]] = {}
    end = max(start + 32 * count, len(header))
    for kind, subtype, offset, length in struct.iter_unpack(
        orders[0] + "HH8xII12x", fetch(start, 32 * count)
    ):
        if kind:
            records.setdefault(kind, (subtype, offset, length))
            end = max(end, offset + length)
    return records, end


def _locate(pieces: Sequence[Span], offset: int, length: int) -> tuple[Span, ...]:
    """Return where in the file a range of the container's bytes lies."""
    spans = []
    for start, size in pieces:
        if offset < size and length > 0:
            spans.append((start + offset, min(length, size - offset)))
            length -= spans[-1][1]
        offset = max(offset - size, 0)
    if length:
        raise EOFError("it ends within a FLIR record")
    return tuple(spans)


def _record_order(record: bytes) -> str:
    """Return a record's own byte order, in which its first 16 bits read 2."""
    return ">" if record.startswith(b"\0\2") else "<"


def _photo(
    path: Path, pieces: Sequence[Span], records: dict[int, tuple[int, int, int]]
) -> Callable[[], bytes] | None:
    _, offset, length = records.get(_PHOTO, (0, 0, 0))
    if length <= _RECORD_HEADER or offset + length > sum(piece[1] for piece in pieces):
        return None
    spans = _locate(pieces, offset + _RECORD_HEADER, length - _RECORD_HEADER)
    return partial(read_spans, path, *spans)


@lru_cache(maxsize=64)
def _calibration(head: bytes, planck: bytes) -> Calibration:
    """Parse the two parts of a camera record that seldom change within a sequence."""
    order = _record_order(head)
    emissivity, distance, reflected, air, window, transmission, _, humidity = struct.unpack_from(
        order + "8f", head, 0x20
    )
    r1, b, f = struct.unpack_from(order + "3f", head, 0x58)
    o, r2 = struct.unpack(order + "if", planck)
    atmosphere = struct.unpack_from(order + "5f", head, 0x70)
    ceiling, floor = struct.unpack_from(order + "2f", head, 0x98)
    settings = Settings(
        emissivity=decimal(emissivity),
        temp_reflected=celsius(reflected),
        distance_m=decimal(distance),
        temp_air=celsius(air),
        humidity_pct=round(decimal(humidity) * (100 if humidity <= 2 else 1), 5),
        window_transmission=decimal(transmission),
        temp_window=celsius(window),
    )
    if not (all(map(math.isfinite, (r1, r2, b, f, *atmosphere))) and min(r1, r2, b) > 0):
        advice = (
            "It holds counts but no valid calibration; the camera is not radiometric, or the file "
            "is damaged. Ask for the counts (counts=True, --counts)."
        )
        return Calibration("counts", advice=advice)
    limited = 0 < floor < ceiling < math.inf
    return Calibration(
        "counts",
        settings=settings,
        curve=CameraCurve(r1=r1, r2=r2, b=b, f=f, o=o),
        atmosphere=Atmosphere(*map(decimal, atmosphere)),
        floor=celsius(floor) - _BELOW_LIMIT_K if limited else None,
        span=(celsius(floor) - 2 * _BELOW_LIMIT_K, celsius(ceiling)) if limited else None,
    )


def _time(camera: bytes) -> tuple[datetime | None, int]:
    """Return the local time, and the minutes by which it is ahead of UTC."""
    seconds, fraction, west = struct.unpack_from(_record_order(camera) + "IIh", camera, 0x384)
    elapsed = timedelta(seconds=seconds - 60 * west, milliseconds=fraction & 0xFFFF)
    return datetime(1970, 1, 1) + elapsed if seconds else None, -west
