"""FLIR's radiometric JPEG: a container (see `fff`) cut into the picture's APP1 segments."""

from pathlib import Path

from irkit.io import jpeg
from irkit.io.formats import fff
from irkit.io.recording import Recording

SUFFIXES = (".jpg", ".jpeg")
RANK = 0  # before DJI, some of whose cameras are FLIR's
_TAIL_BYTES = 1024  # where the end usually is


def recognise(path: Path, head: bytes) -> bool:
    return head.startswith(jpeg.START) and any(map(_is_flir, jpeg.walk(path)))


def load(path: Path) -> Recording:
    segments = jpeg.segments(path)
    pieces = {segment.head[6]: segment for segment in segments if _is_flir(segment)}
    if sorted(pieces) != list(range(len(pieces))):
        raise ValueError("a part of its FLIR data is missing")
    spans = [(piece.offset + 8, piece.length - 8) for _, piece in sorted(pieces.items())]
    with path.open("rb") as file:
        container = fff.parse(path, file, spans)
        scan, tail = segments[-1].offset, file.seek(0, 2) - _TAIL_BYTES
        if not any(file.seek(at) and jpeg.END in file.read() for at in (max(scan, tail), scan)):
            raise EOFError("its JPEG has no end")
    return fff.recording(path, "flir_jpeg", container, [container.frame])


def _is_flir(segment: jpeg.Segment) -> bool:
    return segment.marker == jpeg.APP1 and segment.head.startswith(b"FLIR\0") and segment.length > 8
