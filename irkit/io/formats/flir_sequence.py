"""FLIR's container (see `fff`), alone (FFF) or laid end to end (SEQ, CSQ)."""

import math
import mmap
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

from irkit.core import FileError
from irkit.io import jpeg
from irkit.io.binary import read_at
from irkit.io.formats.fff import MARK, Container, parse, recording
from irkit.io.formats.fff_counts import JPEG_LS
from irkit.io.limits import MAX_FRAMES, check_limit
from irkit.io.recording import (
    Calibration,
    Frame,
    Recording,
    cut_off,
    left_out,
    listed,
)

SUFFIXES = (".fff", ".seq", ".csq", ".img")

_MAX_PADDING, _MAX_FIRST_FRAME = 1 << 16, 1 << 24
_NOT_A_CONTAINER = (EOFError, ValueError, FileError)


def recognise(path: Path, head: bytes) -> bool:
    if head.startswith((MARK, b"AFF\0")):
        return True
    # A sequence whose first frame is damaged shows what it is by the next.
    if not head or path.suffix.lower() not in (".seq", ".csq") or head.startswith(jpeg.START):
        return False
    with path.open("rb") as file:
        return _next_container(path, file, 1, _MAX_FIRST_FRAME) is not None


def load(path: Path) -> Recording:
    size = path.stat().st_size
    firsts: dict[tuple[int, int], Container] = {}
    found: list[tuple[Frame, tuple[int, int]] | None] = []
    with path.open("rb") as file:
        for container in _containers(path, file, size):
            found.append((container.frame, container.shape) if container else None)
            check_limit(path, len(found), MAX_FRAMES, "or more frames")
            if container:
                firsts.setdefault(container.shape, container)
        if not firsts:
            parse(path, file, [(0, size)])  # to raise what is wrong with it
            raise EOFError("it ends within a frame")
    whole = found[-1] is not None
    frames = _sound(found if whole else found[:-1])
    kept = [frame for frame, _ in filter(None, frames)]
    warnings = [] if whole else [cut_off(path, len(frames))]
    if places := [number for number, frame in enumerate(frames, 1) if frame is None]:
        what = f"{path.name} is damaged at frame {listed(places)}; the other {len(kept)} were read."
        warnings.append(left_out(what))
    first = firsts[next(filter(None, frames))[1]]
    sequence = len(found) > 1
    name = ("flir_csq" if first.packing == JPEG_LS else "flir_seq") if sequence else "flir_fff"
    return recording(path, name, first, kept, tuple(warnings), sequence)


def _containers(path: Path, file: BinaryIO, size: int) -> Iterator[Container | None]:
    """Yield a file's containers, and None for each damaged stretch. Padding is passed over."""
    held: Container | None = None  # until the next shows that none of its bytes are missing
    following: Container | None
    start, offset = -1, 0
    while offset != size:
        try:
            following, at = parse(path, file, [(offset, size - offset)]), offset
        except _NOT_A_CONTAINER:
            following, at = _next_container(path, file, start + 1, size) or (None, size)
            if following and at < offset:
                held = None
                yield None
            elif not _is_padding(file, offset, at, offset - start if held else 0):
                yield from [held, None] if held else [None]
                held = None
        if held:
            yield held
        if not following:
            return
        held, start, offset = following, at, at + following.length
    yield held


def _next_container(
    path: Path, file: BinaryIO, start: int, stop: int
) -> tuple[Container, int] | None:
    """Search for a sound container. The mark alone proves nothing, as pixels may spell it."""
    with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        while (at := data.find(MARK, start, stop)) >= 0:
            with suppress(*_NOT_A_CONTAINER):
                return parse(path, file, [(at, len(data) - at)]), at
            start = at + 1
    return None


def _is_padding(file: BinaryIO, start: int, stop: int, frame_bytes: int) -> bool:
    """Tell what a recorder writes between frames from a frame that was overwritten."""
    if stop <= start:
        return True
    if stop - start > max(frame_bytes, _MAX_PADDING):
        return False
    gap = read_at(file, start, stop - start)
    if MARK.startswith(gap[:4]):
        return False
    if gap.strip(b"\0") and gap.strip(b"\xff"):
        return len(gap) < frame_bytes / 4
    fills_a_block = len(gap) < stop & -stop  # the largest power of two that divides `stop`
    return fills_a_block or len(gap) < 0.8 * frame_bytes or stop == file.seek(0, 2)


def _sound(found: list[Any]) -> list[Any]:
    """Put None for frames of an odd size, or without the calibration that others have."""

    def is_calibrated(stored: Calibration) -> bool:
        values = stored.settings.stated()
        shares = (values.get(name, 0) for name in ("emissivity", "window_transmission"))
        return all(0 < share <= 1 for share in shares) and all(map(math.isfinite, values.values()))

    if len(found) == 1:
        return found
    distinct = {id(each[0].calibration): each[0].calibration for each in filter(None, found)}
    calibrated = {key: is_calibrated(stored) for key, stored in distinct.items()}
    kinds = [each and (calibrated[id(each[0].calibration)], each[1]) for each in found]
    counts = Counter(filter(None, kinds))
    usual = max(counts, key=lambda kind: (kind[0], counts[kind]))
    return [each if kind == usual else None for each, kind in zip(found, kinds, strict=True)]
