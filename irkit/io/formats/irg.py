"""InfiRay IRG: an 8-bit picture, temperatures in 1/16 K, and a photo."""

import struct
from functools import partial
from pathlib import Path

import numpy as np

from irkit.io.binary import KELVIN, check_end, read_block, read_spans
from irkit.io.limits import check_shape
from irkit.io.recording import Calibration, Frame, Recording, Settings

SUFFIXES = (".irg",)

_INFIRAY, _OTHER_MAKE = b"\xca\xac", b"\xba\xab"
_SCALE = 1 / 16
# Other makes count in 1/10 K. Some say so by their first bytes or by a flag; the file stores no
# extremes to catch the rest by, but the wrong scale puts any scene under 100 °C below this.
_COLDEST_MEDIAN = -40.0


def recognise(path: Path, head: bytes) -> bool:
    return head.startswith((_INFIRAY, _OTHER_MAKE))


def load(path: Path) -> Recording:
    make, start, pixels, rows, columns, flag, photo_bytes, emissivity = struct.unpack(
        "<2sHIHHH8xI4xI", read_spans(path, (0, 34))
    )
    check_shape(path, rows, columns)
    if pixels != rows * columns:
        raise ValueError("the sizes in its header disagree")
    check_end(path, start + 3 * pixels + photo_bytes)
    load = partial(read_block, path, start + pixels, (rows, columns))
    median = float(np.median(load())) * _SCALE - KELVIN
    if make == _INFIRAY and flag != 1 and median > _COLDEST_MEDIAN:
        calibration = Calibration("K", _SCALE, settings=Settings(emissivity=emissivity / 10_000))
    else:
        advice = (
            f"It seems to be of another make than InfiRay, whose scale gives {median:.0f} °C. "
            'Give its scale and unit, probably scale=0.1, unit="K" (--scale 0.1 --unit K).'
        )
        calibration = Calibration("counts", advice=advice)
    photo = partial(read_spans, path, (start + 3 * pixels, photo_bytes)) if photo_bytes else None
    return Recording(path, "infiray_irg", (rows, columns), [Frame(load, calibration)], photo=photo)
