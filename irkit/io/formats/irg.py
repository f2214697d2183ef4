"""InfiRay IRG: an 8-bit picture, temperatures in 1/16 K, and a photo."""

import struct
from functools import partial
from pathlib import Path

import numpy as np

from irkit.io.binary import KELVIN, read_block, read_spans
from irkit.io.limits import check_shape
from irkit.io.recording import Calibration, Frame, Recording, Settings

_SCALE = 1 / 16
# The file stores no extremes to check the scale by. But other makes count in 1/10 K, which
# would put any scene under 100 °C below this.
_COLDEST_MEDIAN = -40.0


def recognise(path: Path, head: bytes) -> bool:
    return head.startswith(b"\xca\xac")


def load(path: Path) -> Recording:
    start, pixels, rows, columns, photo_bytes, emissivity = struct.unpack(
        "<2xHIHH10xI4xI", read_spans(path, (0, 34))
    )
    check_shape(path, rows, columns)
    if pixels != rows * columns:
        raise ValueError("the sizes in its header disagree")
    load = partial(read_block, path, start + pixels, (rows, columns))
    median = float(np.median(load())) * _SCALE - KELVIN
    if median > _COLDEST_MEDIAN:
        calibration = Calibration("K", _SCALE, settings=Settings(emissivity=emissivity / 10_000))
    else:
        advice = (
            f"At InfiRay's 1/16 K for each count it would be {median:.0f} °C, so it is of another "
            'make. Give its scale and unit, probably scale=0.1, unit="K" (--scale 0.1 --unit K).'
        )
        calibration = Calibration("counts", advice=advice)
    photo = partial(read_spans, path, (start + 3 * pixels, photo_bytes)) if photo_bytes else None
    return Recording(path, "infiray_irg", (rows, columns), [Frame(load, calibration)], photo=photo)
