"""IRG, of InfiRay and its resellers: an 8-bit picture, 16-bit temperatures, and a photo."""

import struct
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from irkit.core.constants import zero_Celsius
from irkit.io import jpeg
from irkit.io.binary import check_end, read_block, read_spans
from irkit.io.limits import check_shape
from irkit.io.recording import Calibration, Frame, Recording, Settings

SUFFIXES = (".irg",)

_HEADER = struct.Struct("<2sHIHHB17x4I")
_INFIRAY, _VEVOR, _OTHERS = b"\xca\xac", b"\xba\xab", (b"\xb0\x0b", b"\x04\xa0")
_HEADER_END = b"\xac\xca"
_DOUBT = (
    "Its numbers are taken as tenths of a kelvin. That is unverified for this make: compare one "
    "pixel with the camera's own picture."
)
# InfiRay counts in 1/16 K and the others in 1/10 K. The file stores no extremes by which to catch
# a make that does not say so, but the wrong scale puts any scene under 100 °C below this.
_COLDEST_MEDIAN = -40.0


def recognise(path: Path, head: bytes) -> bool:
    if head.startswith((_INFIRAY, _VEVOR)):
        return True
    if len(head) < 128 or not (head.startswith(_OTHERS) or head[126:128] == _HEADER_END):
        return False
    pixels, rows, columns = struct.unpack_from("<IHH", head, 4)
    return pixels == rows * columns > 0


def load(path: Path) -> Recording:
    make, start, pixels, rows, columns, flag, *values = _HEADER.unpack(
        read_spans(path, (0, _HEADER.size))
    )
    check_shape(path, rows, columns)
    if pixels != rows * columns:
        raise ValueError("the sizes in its header disagree")
    check_end(path, end := start + 3 * pixels)
    load = partial(read_block, path, start + pixels, (rows, columns))
    emissivity, reflected, air, distance = (value / 10_000 for value in values)
    settings = Settings(emissivity or None)
    if make == _INFIRAY and flag != 1:
        calibration = Calibration("K", 1 / 16, settings=settings)
        if (median := float(np.median(load())) / 16 - zero_Celsius) < _COLDEST_MEDIAN:
            advice = (
                f"It seems to be of another make than InfiRay, whose scale gives {median:.0f} °C. "
                'Give its scale and unit, probably scale=0.1, unit="K" (--scale 0.1 --unit K).'
            )
            calibration = Calibration("counts", advice=advice)
    else:
        if reflected and air:
            temp_reflected, temp_air = (round(each - zero_Celsius, 4) for each in (reflected, air))
            settings = replace(
                settings, temp_reflected=temp_reflected, distance_m=distance, temp_air=temp_air
            )
        calibration = Calibration(
            "K", 0.1, settings=settings, doubt=None if make == _VEVOR else _DOUBT
        )

    # Some makes give the photo's length in the header, and some its number of pixels.
    photo = partial(read_spans, path, (end, path.stat().st_size - end))
    rest = photo()
    if rest and jpeg.START.startswith(rest[:3]) and jpeg.END not in rest:
        raise EOFError("its photo has no end")
    has_photo = rest.startswith(jpeg.START)
    frames = [Frame(load, calibration)]
    return Recording(
        path, "infiray_irg", (rows, columns), frames, photo=photo if has_photo else None
    )
