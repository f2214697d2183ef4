"""What `read` knows of thermograms before it labels them, which needs no xarray."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irkit.core import Caveat, DataError
from irkit.io import metadata
from irkit.io.clock import frame_times
from irkit.io.clock_change import steady_times
from irkit.io.conversion import Conversion, plan, recalibrated
from irkit.io.housekeeping import without_housekeeping
from irkit.io.plausibility import check_picture, check_settings, check_window, settle_unit
from irkit.io.recording import (
    Calibration,
    DamagedError,
    Frame,
    Recording,
    blank,
    lost_frame,
    naming,
    read_frame,
)
from irkit.io.request import Request, checked_request
from irkit.io.sources import Source, open_all

_MANY_FRAMES = 40
_FRAMES_TRIED = 100  # if so many are damaged, the whole recording is


Step = tuple[Path, Frame, Conversion | None]
"""A frame, its file, and how it becomes °C; None leaves the stored numbers."""


@dataclass(frozen=True)
class Opened:
    """Thermograms, of which only the `image` at `start`, the first that is sound, has been read.

    `coords` have a value for each frame, and `placed` are those that irkit's own files hold.
    """

    image: NDArray
    start: int
    steps: list[Step]
    is_stack: bool
    coords: dict[str, NDArray]
    placed: dict[str, Any]
    attrs: dict[str, Any]


def open_thermograms(
    source: Source,
    *,
    counts: bool = False,
    times: Any = None,
    clock_offset_s: float = 0.0,
    order: str | None = None,
    channel: int | str | None = None,
    **radiometry: Any,
) -> Opened:
    """Index and check thermograms. The options are those of :func:`irkit.read`."""
    request = checked_request(**radiometry)
    recordings, caveats = open_all(source, order, by_stored_time=times is None)
    recordings = [each.of_channel(channel) for each in recordings]
    stored = [caveat for each in recordings for caveat in each.warnings]
    caveats += [each for each in stored if request.unit is None or each.code != "assumed_unit"]
    start, numbers = _first_sound(recordings, caveats)
    recordings, found = without_housekeeping(recordings, numbers)
    first, frames = recordings[0], _frames(recordings)
    if found:
        numbers = read_frame(*frames[start], first.shape)
    caveats += found

    stored_times, found = steady_times(frames)
    with naming(first.path):
        stamps, doubts = frame_times(stored_times, times, clock_offset_s)
    found = doubts if times is not None else found + doubts
    caveats += _about(first.path, found)
    conversions: Sequence[Conversion | None]
    if counts:
        conversions = [None] * len(frames)
        image = _as_counts(first, numbers)
    else:
        conversions = planned = _plan_all(frames, request, first, numbers, caveats)
        path, convert = frames[start][0], planned[start]
        image = convert.once(numbers)
        with naming(path):
            caveats += _about(path, check_picture(image, numbers, convert.calibration))

    used = [
        conversion.settings
        if conversion
        else frame.calibration.settings.stated() | dict(request.settings)
        for (_, frame), conversion in zip(frames, conversions, strict=True)
    ]
    placed, stated = _as_written(recordings, conversions)
    # A mirror gives each frame a reflected temperature of its own, and rightly so.
    coords = _varying(used, [] if "compensation" in first.stored else caveats) | (
        {} if stamps is None else {"time": stamps}
    )
    attrs = _attrs(recordings, conversions, used[0], caveats) | stated
    steps = [(*frame, conversion) for frame, conversion in zip(frames, conversions, strict=True)]
    return Opened(image, start, steps, len(frames) > 1 or first.sequence, coords, placed, attrs)


def _frames(recordings: Sequence[Recording]) -> list[tuple[Path, Frame]]:
    return [(each.path, frame) for each in recordings for frame in each.frames]


def _first_sound(recordings: Sequence[Recording], caveats: list[Caveat]) -> tuple[int, NDArray]:
    """Return the index and the numbers of the first frame that is not damaged."""
    errors: list[DamagedError] = []
    frames = ((each, *numbered) for each in recordings for numbered in enumerate(each.frames, 1))
    for each, number, frame in islice(frames, _FRAMES_TRIED):
        try:
            return len(errors), read_frame(each.path, frame, each.shape)
        except DamagedError as error:
            errors.append(error)
            if frame.load is not lost_frame:
                caveats.append(blank(each.path, [number]))
    raise errors[0]


def _as_written(
    recordings: Sequence[Recording], conversions: Sequence[Conversion | None]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the coordinates and ``attrs`` that irkit's own files hold beside their settings."""
    first = recordings[0]
    if any(each.stored.get("plane") != first.stored.get("plane") for each in recordings):
        return {}, {}
    coords, attrs = metadata.labels(first.stored, len(first.frames))
    kept = ["y", "x"]
    if len(recordings) == 1:
        recorrected = any(each and each.old for each in conversions)
        kept += ["view", "camera_offset", *(() if recorrected else metadata.COMPENSATION)]
    return {k: coords[k] for k in kept if k in coords}, {k: attrs[k] for k in kept if k in attrs}


def _as_counts(recording: Recording, numbers: NDArray) -> NDArray:
    if numbers.dtype.kind == "f" and recording.frames[0].calibration.unit not in ("counts", None):
        raise DataError(
            f"{recording.path}: holds temperatures, not counts. Read the camera's own file."
        )
    return np.array(numbers)


def _plan_all(
    frames: Sequence[tuple[Path, Frame]],
    request: Request,
    first: Recording,
    sample: NDArray,
    caveats: list[Caveat],
) -> list[Conversion]:
    """Return each frame's conversion, shared among like frames, and add to `caveats`."""
    shape = first.shape
    if (size := getattr(request.settings.get("emissivity"), "shape", ())) not in ((), shape):
        raise DataError(f"{frames[0][0]}: has the shape {shape}, but the emissivity map {size}.")
    plans: dict[Calibration, Conversion] = {}
    first_seen: dict[Caveat, Path] = {}
    conversions: list[Conversion] = []
    stored = frames[0][1].calibration
    for path, frame in frames:
        if conversions and frame.calibration is stored:  # quicker to tell than its hash
            conversions.append(conversions[-1])
            continue
        if (conversion := plans.get(stored := frame.calibration)) is None:
            with naming(path):
                meant, found = recalibrated(stored, request)
                if meant.unit is None:
                    numbers = read_frame(path, frame, shape) if plans else sample
                    meant, assumed = settle_unit(meant, numbers)
                    found += assumed
                found += check_settings(stored.settings.stated(), request.settings)
                if not first.stored:  # irkit's own files keep the warning, if it was due
                    found += check_window(stored.settings.stated(), request.settings)
                conversion = plans[stored] = plan(meant, request)
            for caveat in (*found, *conversion.warnings):
                first_seen.setdefault(caveat, path)
        conversions.append(conversion)
    caveats += [named for caveat, path in first_seen.items() for named in _about(path, [caveat])]
    uses = Counter(conversions)
    shared = {each: replace(each, shared=True) for each in uses if uses[each] >= _MANY_FRAMES}
    return [shared.get(each, each) for each in conversions]


def _about(path: Path, caveats: Iterable[Caveat]) -> list[Caveat]:
    return [Caveat(caveat.code, f"{path.name}: {caveat.message}") for caveat in caveats]


def _varying(used: Sequence[Mapping[str, Any]], caveats: list[Caveat]) -> dict[str, NDArray]:
    """Return each frame's value of the settings that differ among frames, and add to `caveats`."""
    if all(each is used[0] for each in used):
        return {}
    names = dict.fromkeys(name for each in used for name in each)
    numeric = [name for name in names if not np.ndim(used[0].get(name, 0))]
    varying = {
        name: np.array([each.get(name, np.nan) for each in used])
        for name in numeric
        if any(each.get(name) != used[0].get(name) for each in used)
    }
    if varying:
        caveats.append(
            Caveat(
                "settings_vary",
                f"The frames store different values of {', '.join(varying)}, and each keeps its "
                "own. To compare them, give one value for all.",
            )
        )
    return varying


def _attrs(
    recordings: Sequence[Recording],
    conversions: Sequence[Conversion | None],
    settings: Mapping[str, Any],
    caveats: Sequence[Caveat],
) -> dict[str, Any]:
    first, conversion = recordings[0], conversions[0]
    stored = first.frames[0].calibration
    curve = conversion.curve if conversion else stored.curve
    quantities = {each.quantity if each else "counts" for each in conversions}
    optional = {
        "curve": curve and curve.to_dict(),
        "atmosphere": stored.atmosphere and dict(vars(stored.atmosphere)),
        "temp_housing": stored.temp_housing,
    }
    return {
        "units": "degC" if conversion else "counts",
        "quantity": "surface" if "surface" in quantities else quantities.pop(),
        "format": first.format,
        "model": first.model,
        **first.details,
        **{name: "map" if getattr(value, "ndim", 0) else value for name, value in settings.items()},
        **{name: value for name, value in optional.items() if value is not None},
        "has_photo": first.photo is not None,
        "files": [str(recording.path) for recording in recordings],
        "warnings": [dict(vars(caveat)) for caveat in dict.fromkeys(caveats)],
    }
