"""Fluke IS2: a ZIP archive of counts and protobuf messages, read in memory."""

import struct
from collections import defaultdict
from contextlib import suppress
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

import numpy as np
from numpy.typing import NDArray

from irkit.core import Caveat, FileError
from irkit.io.binary import decimal, text_field
from irkit.io.limits import MAX_ENTRIES, check_archive, check_limit, check_shape
from irkit.io.recording import Calibration, Frame, Recording, Settings
from irkit.radiometry import TableCurve

SUFFIXES = (".is2",)

_PIXELS = "Images/Main/IR.data"
_MESSAGES = ("CameraInfo.gpbenc", "Images/Main/IRImageInfo.gpbenc", "CalibrationData.gpbenc")
_MAX_MESSAGE_BYTES = 1 << 20
_EXPORT = "Export its temperatures from SmartView or Fluke Connect as text."
# Whole degrees: between them the camera's parabolas are straight to 0.001 K.
_TEMPERATURES = np.arange(-120.0, 2001.0)

Message = dict[int, list[Any]]


def recognise(path: Path, head: bytes) -> bool:
    if not head.startswith(b"PK\3\4"):
        return False
    try:
        with ZipFile(path) as archive:
            return _PIXELS in archive.namelist()
    except BadZipFile:  # cut off, so that only its first members tell what it was
        return b".gpbenc" in head or b"Images/Main/" in head or path.suffix.lower() == ".is2"


def load(path: Path) -> Recording:
    with ZipFile(path) as archive:
        check_archive(path, archive)
        members = {member.filename: member for member in archive.infolist()}
        if not members.keys() >= set(_MESSAGES):
            raise FileError(f"{path}: is from a Fluke model that irkit cannot read. {_EXPORT}")
        for name in _MESSAGES:
            check_limit(path, members[name].file_size, _MAX_MESSAGE_BYTES, "bytes of settings")
        camera, image, calibration = (_message(_member(path, name)) for name in _MESSAGES)
    columns, rows = camera[7][0], camera[8][0]
    check_shape(path, rows, columns)
    if members[_PIXELS].file_size != 2 * (rows + 1) * columns:
        raise ValueError("its pixels do not fill the frame")
    if len(calibration[3]) != 1:
        raise FileError(
            f"{path}: has {len(calibration[3])} measuring ranges, and irkit cannot tell which was "
            f"used. {_EXPORT}"
        )

    emissivity, background, transmission = (_real(image, number) for number in (10, 11, 12))
    settings = Settings(
        emissivity, background, window_transmission=transmission, temp_window=background
    )
    unverified = Caveat(
        "unverified",
        f"{path.name} stores a transmission of {transmission:g}, which irkit applies as a window "
        "at the background temperature. That is unverified: compare one pixel with SmartView.",
    )
    stored = Calibration("counts", settings=settings, curve=_curve(_message(calibration[3][0])))
    time = _time(image, members[_PIXELS].date_time)
    photos = [n for n in members if n.startswith("Images/Main/") and n.lower().endswith(".jpg")]
    photo = max(photos, key=lambda name: members[name].file_size, default=None)
    return Recording(
        path,
        "fluke_is2",
        (rows, columns),
        [Frame(partial(_counts, path, (rows, columns)), stored, time)],
        model=text_field(camera[23][0]).rsplit("-", 1)[0] if camera[23] else "",
        warnings=() if transmission == 1 else (unverified,),
        photo=partial(_member, path, photo) if photo else None,
    )


def _member(path: Path, name: str) -> bytes:
    """Return a member, never unpacking more than the size that was checked."""
    with ZipFile(path) as archive, archive.open(name) as member:
        return member.read(archive.getinfo(name).file_size + 1)


def _counts(path: Path, shape: tuple[int, int]) -> NDArray:
    return np.frombuffer(_member(path, _PIXELS), "<u2", offset=2 * shape[1]).reshape(shape)


def _curve(measuring_range: Message) -> TableCurve:
    """Tabulate the parabolas that give the counts of a black body, piece by piece."""
    signals = np.full(_TEMPERATURES.shape, np.nan)
    for piece in map(_message, measuring_range[9]):
        low, high, *coefficients = (_real(piece, number) for number in range(1, 6))
        inside = (low <= _TEMPERATURES) & (high >= _TEMPERATURES)
        signals[inside] = np.polynomial.polynomial.polyval(_TEMPERATURES[inside], coefficients)
    highest_so_far = np.fmax.accumulate(np.append(-np.inf, signals[:-1]))
    rising = signals > highest_so_far
    return TableCurve(tuple(_TEMPERATURES[rising]), tuple(signals[rising]))


def _time(image: Message, archived: tuple[int, int, int, int, int, int]) -> datetime | None:
    """Return the picture's own time stamp, or else the archive's, which is good to 2 s."""
    with suppress(LookupError, ValueError, TypeError, OverflowError):
        stamp = _message(image[3][0])
        milliseconds, day, month, year = (sum(stamp[n]) // 2 for n in range(1, 5))  # zigzag coded
        return datetime(year, month, day) + timedelta(milliseconds=milliseconds)
    with suppress(ValueError):
        return datetime(*archived)
    return None


def _real(message: Message, number: int) -> float:
    """Return a single-precision field; protobuf may leave out one that is zero."""
    return decimal(*struct.unpack("<f", message[number][0])) if message[number] else 0.0


def _message(data: bytes) -> Message:
    """Return a protobuf message's values by field number: integers, or bytes for all else."""
    fields: Message = defaultdict(list)
    at = 0
    for _ in range(MAX_ENTRIES):
        if at >= len(data):
            break
        key, at = _varint(data, at)
        value: Any
        if key & 7 == 0:
            value, at = _varint(data, at)
        else:
            length, at = _varint(data, at) if key & 7 == 2 else ({1: 8, 5: 4}[key & 7], at)
            value, at = data[at : at + length], at + length
        fields[key >> 3].append(value)
    if at != len(data):
        raise ValueError("its settings are not valid")
    return fields


def _varint(data: bytes, at: int) -> tuple[int, int]:
    value = 0
    for count, byte in enumerate(data[at : at + 10]):
        value |= (byte & 0x7F) << 7 * count
        if byte < 0x80:
            return value, at + count + 1
    raise ValueError("its settings are not valid")
