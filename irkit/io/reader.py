"""`read`: thermograms in any format, as one labelled array."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from irkit.core import Caveat, DataError, FileError, IrkitWarning, report_progress
from irkit.io.clock import frame_times
from irkit.io.conversion import Conversion, Request, plan, unit_name
from irkit.io.formats import open_recording
from irkit.io.plausibility import check_picture, check_settings, settle_unit
from irkit.io.recording import Calibration, NotThermogramError, Recording, read_frame, reading
from irkit.io.sources import PathLike, Source, entries, find_files, is_single


def read(
    source: Source,
    *,
    counts: bool = False,
    emissivity: ArrayLike | None = None,
    temp_reflected: float | None = None,
    distance_m: float | None = None,
    temp_air: float | None = None,
    humidity_pct: float | None = None,
    window_transmission: float | None = None,
    temp_window: float | None = None,
    scale: float | None = None,
    unit: str | None = None,
    quantity: str | None = None,
    band_um: tuple[float, float] | None = None,
    blackbody: Any = None,
    times: Any = None,
    time_shift_s: float = 0.0,
    order: str | None = None,
) -> xr.DataArray:
    """Read thermograms."""
    given = dict(
        emissivity=emissivity,
        temp_reflected=temp_reflected,
        distance_m=distance_m,
        temp_air=temp_air,
        humidity_pct=humidity_pct,
        window_transmission=window_transmission,
        temp_window=temp_window,
    )
    given = {
        k: (np.asarray(v, float) if np.ndim(v) else float(v))
        for k, v in given.items()
        if v is not None
    }
    request = Request(given, scale, unit and unit_name(unit), quantity, band_um and tuple(band_um))
    recordings = [open_recording(f) for f in find_files(source)]
    first = recordings[0]
    frames = [(r.path, f) for r in recordings for f in r.frames]
    numbers = read_frame(first.path, first.frames[0], first.shape)
    caveats = [c for r in recordings for c in r.warnings]
    request, found = (
        settle_unit(first.frames[0].calibration, request, numbers) if not counts else (request, [])
    )
    plans = {c: None if counts else plan(c, request) for c in {f.calibration for _, f in frames}}
    conversion = plans[first.frames[0].calibration]
    stamps, _ = frame_times([f.time for _, f in frames], times, time_shift_s)
    attrs = {
        "units": "counts" if counts else "degC",
        "quantity": "counts" if counts else conversion.quantity,
        "format": first.format,
        "model": first.model,
        "files": [str(r.path) for r in recordings],
        "warnings": [asdict(c) for c in caveats],
    }
    if conversion:
        attrs |= conversion.settings
        if conversion.curve:
            attrs["curve"] = conversion.curve.to_dict()
    if len(frames) == 1:
        return xr.DataArray(
            conversion(numbers) if conversion else numbers,
            dims=("y", "x"),
            attrs=attrs,
            coords={} if stamps is None else {"time": stamps[0]},
        )
    from irkit.io.stack import lazy_stack

    data = lazy_stack(
        [(p, f, plans[f.calibration]) for p, f in frames],
        first.shape,
        numbers.dtype if counts else np.dtype("f4"),
    )
    return xr.DataArray(
        data,
        dims=("time", "y", "x"),
        attrs=attrs,
        coords={} if stamps is None else {"time": stamps},
    )
