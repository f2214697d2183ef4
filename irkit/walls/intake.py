"""Checking a test's series once, for every method."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from irkit.core import Caveat, DataError, Uncertainty
from irkit.core.series import find_spikes
from irkit.surface.checks import flux_opposes
from irkit.surface.correlations import HeatFlow
from irkit.walls.clock import find_gaps, local_steps, span_text, untangle
from irkit.walls.plausibility import find_faults, is_reversed
from irkit.walls.record import CHANNELS, Record
from irkit.walls.result import DAY, HOUR, Array

# Beyond these a reading is a logger's error code, or is in the wrong unit.
_POSSIBLE = {"temp": (-90, 120), "flux": (-2000, 2000), "wind": (0, 60), "rain": (0, 1000)}
_POSSIBLE["heating"] = (-90, 10**6)
_LONGEST_STILL = 6 * HOUR


def make_record(
    time: ArrayLike,
    *,
    uncertainty: Uncertainty | None = None,
    heat_flow: HeatFlow = "horizontal",
    start_hour: float | None = None,
    **channels: ArrayLike | None,
) -> Record:
    """Check a test's series, mend what can be mended, and name all of it in `warnings`.

    Repeated rows count once, a clock that was set back is undone, impossible readings and those
    of a stuck flux meter become NaN, and a flux with the wrong sign is turned round. A series that
    the others show to be in the wrong unit is warned of or, if that is certain, refused.

    Parameters
    ----------
    time : array_like
        In seconds, or as datetime64 or timedelta64, which are counted from the earliest. [s]
    uncertainty : Uncertainty, optional
        The instruments' standard uncertainties; by default those of
        :class:`irkit.core.Uncertainty`.
    heat_flow : {"horizontal", "upward", "downward"}
        Chooses ISO 6946's inner surface resistance.
    start_hour : float, optional
        The local clock's hour at time zero, for the night-only rule; datetimes give it. [h]
    **channels : array_like
        Each a series or a constant: `temp_air_in`, `temp_air_out`, `temp_surface_in`,
        `temp_surface_out` and `temp_reflected` [°C]; `flux_in` and `flux_out`, positive outwards
        [W/m²]; `wind` [m/s]; `rain`, above zero while it falls; `heating`, high while it is on.

    Returns
    -------
    Record
        The series in order of time, which every method of this package takes.

    Examples
    --------
    >>> record = make_record([0, 600, 1200], temp_air_in=20, temp_air_out=[1, 2, 2], flux_in=9)
    >>> record.duration, record.probes
    (1800.0, ('temp_air_in', 'temp_air_out'))
    """
    seconds, start_hour = _as_seconds(time, start_hour)
    series = {}
    caveats: list[Caveat] = []
    for name, values in channels.items():
        if name not in CHANNELS:
            raise DataError(f"{name} is not a channel; choose from {', '.join(CHANNELS)}.")
        if values is not None:
            series[name] = _checked(name, values, seconds.shape, caveats)
    series = {name: values for name, values in series.items() if np.isfinite(values).any()}
    table = np.reshape([*series.values()], (len(series), len(seconds))).T
    rows, seconds, mended = untangle(seconds, table)
    record = Record(
        seconds,
        {name: values[rows] for name, values in series.items()},
        np.ones(len(rows), bool),
        uncertainty or Uncertainty(),
        heat_flow,
        start_hour,
        (*caveats, *mended),
    )
    return _with_flux_signs(_with_faults_named(_with_gaps_named(_without_stuck_flux(record))))


def _as_seconds(time: ArrayLike, start_hour: float | None) -> tuple[Array, float | None]:
    stamps = np.asarray(time)
    if stamps.ndim != 1 or stamps.dtype.kind not in "Mmfiu":
        raise DataError("Give the time as one series of seconds, datetime64 or timedelta64.")
    if stamps.dtype.kind not in "Mm":
        return stamps.astype(float), start_hour
    if np.isnat(stamps).all():
        raise DataError("The record needs at least two rows with different times.")
    origin = np.nanmin(stamps)
    if stamps.dtype.kind == "M" and start_hour is None:
        start_hour = float((origin - origin.astype("datetime64[D]")) / np.timedelta64(1, "h"))
    return (stamps - origin) / np.timedelta64(1, "s"), start_hour


def _checked(name: str, values: ArrayLike, shape: tuple[int, ...], caveats: list[Caveat]) -> Array:
    given = np.asarray(values, dtype=float)
    if given.ndim and given.shape != shape:
        raise DataError(f"The {CHANNELS[name]} has {given.size} values for {shape[0]} times.")
    series = np.broadcast_to(given, shape)
    low, high = _POSSIBLE[name.partition("_")[0]]
    impossible = (series < low) | (series > high)
    if impossible.any() and impossible.sum() == np.sum(~np.isnan(series)):
        raise DataError(
            f"The {CHANNELS[name]} is never between {low} and {high} (it reads "
            f"{series[impossible][0]:g}). Check its column and its unit."
        )
    if name not in ("wind", "rain", "heating"):
        impossible |= find_spikes(np.where(impossible, np.nan, series))
    if impossible.any():
        message = (
            f"{impossible.sum()} readings of the {CHANNELS[name]}, such as "
            f"{series[impossible][0]:g}, are impossible and are left out."
        )
        caveats.append(Caveat("impossible_readings", message))
    if np.isnan(series).all():
        caveats.append(Caveat("empty_channel", f"The {CHANNELS[name]} has no readings."))
    return np.where(impossible, np.nan, series)


def _without_stuck_flux(record: Record) -> Record:
    """Leave out a flux that holds one value for hours while the temperatures move."""
    channels, caveats, difference = dict(record.channels), list(record.warnings), record.difference
    for name in record.fluxes:
        flux = channels[name] = record[name].copy()
        starts = np.flatnonzero(np.diff(flux, prepend=np.nan) != 0)
        ends = np.append(starts[1:], len(flux))
        lengths = record.time[ends - 1] - record.time[starts]
        for run in np.flatnonzero((lengths > _LONGEST_STILL) & (ends - starts > 12)):
            rows = slice(starts[run], ends[run])
            if np.fmax.reduce(difference[rows]) - np.fmin.reduce(difference[rows]) > 1:
                message = (
                    f"The {CHANNELS[name]} stays at {flux[rows][0]:zg} for "
                    f"{span_text(lengths[run])} while the temperatures change. The meter was stuck "
                    "or unplugged"
                )
                if len(starts) == 1:
                    raise DataError(f"{message}, or this is the wrong column.")
                caveats.append(Caveat("stuck_sensor", f"{message}; those rows are left out."))
                flux[rows] = np.nan
    return replace(record, channels=channels, warnings=tuple(caveats))


def _with_gaps_named(record: Record) -> Record:
    complete = record.time[record.complete]
    if len(np.unique(complete)) < 2:
        raise DataError("The record has no two rows in which every reading is known.")
    if not record.difference[record.complete].any():
        raise DataError("The inner and outer temperature are the same. Check their columns.")
    steps = local_steps(complete)
    holes = [
        (start, end - start - steps[np.searchsorted(complete, start)])
        for start, end in find_gaps(complete)
    ]
    ends = [
        (record.time[0], complete[0] - record.time[0]),
        (complete[-1], record.time[-1] - complete[-1]),
    ]
    holes += [(start, length) for start, length in ends if length > 0]
    if not holes:
        return record
    start, longest = max(holes, key=lambda hole: hole[1])
    message = (
        f"{span_text(sum(length for _, length in holes))} of readings are missing, in "
        f"{len(holes)} gap{'s' * (len(holes) > 1)}; the longest, {span_text(longest)}, begins "
        f"{span_text(start - record.time[0])} into the record. Averages leave gaps out; dynamic "
        "methods bridge those of up to 2 h and start afresh after longer ones."
    )
    if abs(longest - HOUR) < 0.02 * HOUR:
        message += " A gap of just one hour may be the clock going forward."
    return replace(record, warnings=(*record.warnings, Caveat("gaps", message)))


def _with_faults_named(record: Record) -> Record:
    faults = find_faults(record.channels, record.time[-1] - record.time[0])
    for fault in faults:
        if fault.is_certain:
            raise DataError(fault.caveat.message)
    return replace(record, warnings=(*record.warnings, *(fault.caveat for fault in faults)))


def _with_flux_signs(record: Record) -> Record:
    channels, caveats = dict(record.channels), list(record.warnings)
    for name in record.fluxes:
        if _is_backwards(record, name):
            channels[name] = -channels[name]
            message = (
                f"The {CHANNELS[name]} runs against the temperature difference, so its sign is "
                "turned round. Check that the meter, and not the pair of temperatures, was "
                "reversed: flux is positive from indoors to outdoors on both faces."
            )
            if np.nanmean(record.difference) < 0:
                message += " An outdoor temperature in °F has the same effect."
            caveats.append(Caveat("reversed_flux", message))
    return replace(record, channels=channels, warnings=tuple(caveats))


def _is_backwards(record: Record, name: str) -> bool:
    """Whether a flux opposes the mean difference by more than stored heat can explain."""
    known = np.isfinite(record[name] + record.difference)
    if known.sum() < 2:
        return False
    if name == "flux_in" and is_reversed(record.channels, record.duration):
        return True
    time, flux, difference = record.time[known], record[name][known], record.difference[known]
    if not flux_opposes(flux.mean(), difference.mean()):
        return False
    always = abs(difference.mean()) > 5 and np.mean(flux * difference < 0) > 0.9
    if time[-1] - time[0] < DAY:  # a heavy wall can give heat back to a cooling room all night
        return bool(always and flux.std() < 0.2 * abs(flux.mean()))
    if always:
        return True
    # Warming a face drives heat into it at once, whatever the wall holds.
    driver = record[record.probes[0]] if name == "flux_in" else -record[record.probes[1]]
    hourly = np.arange(time[0], time[-1], HOUR)
    rise, response = (np.diff(np.interp(hourly, time, each)) for each in (driver[known], flux))
    return flux_opposes(response, rise)
