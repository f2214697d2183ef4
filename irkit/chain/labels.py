"""What a picture's labels say, and other readings at its frames' times."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from irkit.core import DataError, Estimate, IrkitWarning
from irkit.core.pictures import as_frames, as_stack, is_labelled
from irkit.core.series import COLDEST, HOTTEST, find_spikes, sample_at
from irkit.io import column_in_si


def attrs_of(frames: Any) -> dict[str, Any]:
    """Return a DataArray's ``attrs``; a plain array has none."""
    return frames.attrs if is_labelled(frames) else {}


def check_celsius(frames: Any) -> None:
    """Refuse pictures that say that they are not in °C."""
    if (unit := attrs_of(frames).get("units", "degC")) not in ("degC", "°C"):
        raise DataError(f"These pictures are in {unit!r}. Give temperatures in °C, as read gives.")


def frame_times(frames: Any) -> pd.Index:
    """Return each frame's time, or its number where there is no clock."""
    if is_labelled(frames) and "time" in frames.coords and frames["time"].dtype.kind in "mM":
        return pd.Index(np.atleast_1d(frames["time"].values))
    return pd.RangeIndex(len(as_stack(frames)))


def setting(frames: Any, name: str, default: float) -> NDArray:
    """Return each frame's value of a setting, from the coordinates or else from ``attrs``."""
    in_coords = is_labelled(frames) and name in frames.coords
    values = frames[name].values if in_coords else attrs_of(frames).get(name, default)
    return np.broadcast_to(np.asarray(values, float), len(as_stack(frames)))


def per_frame(frames: Any, values: NDArray) -> Any:
    """Return one value for each frame as a coordinate of `frames`."""
    return (as_frames(frames).dims[0], values) if frames.ndim == 3 else values[0]


def log_column(column: pd.Series, name: str, unit: str) -> pd.Series:
    """Return a log's column in `unit` and without its glitches, on the local clock."""
    heading = name if column.name is None else str(column.name)
    table = column.to_frame(heading)
    table.attrs = {"units": {heading: column.attrs.get("units", {}).get(heading, "")}}
    values = column_in_si(table, heading, unit)
    if values.isna().all():
        raise DataError(f"{name} holds no numbers. Choose another column.")
    values = values.mask(find_spikes(values))
    return values.tz_localize(None) if isinstance(values.index, pd.DatetimeIndex) else values


def at_frames(readings: Any, frames: Any, name: str, unit: str = "degC") -> NDArray:
    """Return the argument `name` for each frame: a number, one for each, or a series in time."""
    times = frame_times(frames)
    if is_labelled(readings) and readings.ndim == 1 and "time" in readings.coords:
        readings = pd.Series(readings.values, readings["time"].values, name=name)
    elif isinstance(readings, pd.Series) and readings.index.dtype.kind in "mM":
        readings = log_column(readings, name, unit)
    if isinstance(readings, pd.Series) and readings.index.dtype.kind in "mM":
        if len(times) > 1 and times.dtype.kind != readings.index.dtype.kind:
            message = (
                f"The frames have no times on the clock of {name}, so its mean serves for all."
            )
            warnings.warn(f"{message} Give times to irkit.read.", IrkitWarning, stacklevel=3)
        values = sample_at(readings, times)
    else:
        values = np.asarray(float(readings) if isinstance(readings, Estimate) else readings, float)
    if len(times) == 1 and values.ndim == 1 and np.isfinite(values).any():
        values = np.asarray(np.nanmean(values))  # for a picture that is a mean over time
    if values.shape not in ((), (len(times),)) or np.isnan(values).all():
        raise DataError(
            f"{name} must be a number, one for each of the {len(times)} frames, or a log's column."
        )
    if unit == "degC" and not COLDEST < (usual := np.nanmedian(values)) < HOTTEST:
        raise DataError(f"{name} is about {usual:.0f}. Give it in °C.")
    return np.broadcast_to(values, len(times))
