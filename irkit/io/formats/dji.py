"""DJI R-JPEG: counts that only DJI's own software can turn into temperatures."""

import warnings
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irkit.core import FileError
from irkit.io import jpeg
from irkit.io.binary import Span, read_spans, text_field
from irkit.io.recording import Calibration, Frame, Recording

SUFFIXES = (".jpg", ".jpeg")

_SENSORS = {2 * rows * columns: (rows, columns) for rows, columns in ((512, 640), (1024, 1280))}
_FEWEST_BYTES = 2 * 120 * 160  # less than this is a photo's own metadata
_MODEL, _EXIF, _TAKEN = 0x0110, 0x8769, 0x9003


def recognise(path: Path, head: bytes) -> bool:
    return head.startswith(jpeg.START) and b"DJI" in head and _size(_spans(path)) >= _FEWEST_BYTES


def load(path: Path) -> Recording:
    spans = _spans(path)
    shape = _SENSORS.get(_size(spans))
    if shape is None:
        raise FileError(f"{path}: {_advice('ROWS, COLUMNS')}")
    model, time = _exif(path)
    calibration = Calibration("counts", advice=_advice(f"{shape[0]}, {shape[1]}"))
    frame = Frame(partial(_counts, path, spans, shape), calibration, time)
    return Recording(path, "dji_rjpeg", shape, [frame], model=model)


def _advice(shape: str) -> str:
    return (
        "It is a DJI R-JPEG, whose counts only DJI's software can turn into temperatures. With "
        "the free DJI Thermal SDK, run `dji_irp -s PICTURE.jpg -a measure --measurefmt float32 "
        '-o t.raw`, then make a float TIFF in °C, which irkit reads: `python -c "import numpy, '
        f"tifffile; tifffile.imwrite('t.tif', numpy.fromfile('t.raw', 'f4').reshape({shape}))\"`. "
        'Read it with quantity="surface", as DJI has corrected it.'
    )


def _spans(path: Path) -> list[Span]:
    return [(s.offset, s.length) for s in jpeg.segments(path) if s.marker == jpeg.APP3]


def _size(spans: list[Span]) -> int:
    return sum(length for _, length in spans)


def _counts(path: Path, spans: list[Span], shape: tuple[int, int]) -> NDArray:
    return np.frombuffer(read_spans(path, *spans), "<u2").reshape(shape)


def _exif(path: Path) -> tuple[str, datetime | None]:
    from PIL import Image

    tags: Any = Image.Exif()
    model, time = "", None
    with suppress(Exception), warnings.catch_warnings(action="ignore"):  # the counts need neither
        block = next(s for s in jpeg.segments(path) if s.head.startswith(b"Exif\0"))
        tags.load(read_spans(path, (block.offset, block.length)))
        model = text_field(tags[_MODEL].encode())
        time = datetime.strptime(tags.get_ifd(_EXIF)[_TAKEN], "%Y:%m:%d %H:%M:%S")
    return model, time
