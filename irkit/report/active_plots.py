"""The figures of an active test. Time counts in hours from the heating's start."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from irkit.core import DataError, Estimate
from irkit.inverse import (
    ActiveFit,
    LayerFit,
    PaperFit,
    PosteriorCheck,
    ZoneSeries,
    sufficient_duration,
)
from irkit.report.axes import BLUE, GREEN, GREY, ORANGE, axes_or_new, literal, with_unit
from irkit.study.results.results import LABELS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SOUND = "sound wall"
_ZONE_COLOURS = (ORANGE, GREEN, "#c44e72", "#8064b8", "#b5a220", "#3aa9b8")
_HISTORY_SHOWN_H = 1.0
_FLUX = "Heat flux [W/m²]"


def plot_temperatures(series: ZoneSeries, ax: Axes | None = None) -> Axes:
    """Draw the temperatures that drive the model, over the whole log."""
    ax, hours = axes_or_new(ax), _hours(series, series.time)
    ax.plot(hours, series.temp_surface, color=BLUE, label="inner surface")
    if series.temp_surface_out is not None:
        ax.plot(hours, series.temp_surface_out, color=GREY, label="outer surface")
    elif series.temp_air_out is not None:
        ax.plot(hours, series.temp_air_out, color=GREY, label="outdoor air")
    return _finished(ax, "Temperature [°C]")


def plot_contrasts(series: ZoneSeries, ax: Axes | None = None) -> Axes:
    """Draw each zone's surface temperature minus the sound wall's."""
    ax, hours = axes_or_new(ax), _hours(series, series.time)
    ax.axhline(0, color=BLUE, linewidth=1, label=SOUND)
    for name, colour in _colours(series).items():
        ax.plot(hours, series.contrasts[name], color=colour, label=literal(name))
    ax.margins(y=0.2)  # room for the legend beside the zero line
    return _finished(ax, "Contrast [K]")


def plot_fluxes(series: ZoneSeries, ax: Axes | None = None) -> Axes:
    """Draw the flux meter's readings, and each zone's flux as extrapolated from them."""
    ax, hours = axes_or_new(ax), _hours(series, series.time)
    shown = hours > -_HISTORY_SHOWN_H
    ax.plot(hours[shown], series.flux_in[shown], color=BLUE, linewidth=0.7, label=SOUND)
    for name, colour in _colours(series).items():
        flux = series.zone_flux(name)[shown]
        ax.plot(hours[shown], flux, color=colour, linewidth=0.7, label=literal(name))
    return _finished(ax, _FLUX)


def plot_fit(fit: ActiveFit, ax: Axes | None = None) -> Axes:
    """Draw the measured fluxes as dots and the fitted ones as lines."""
    ax = axes_or_new(ax)
    for label, colour, each in _fits(fit):
        hours = _hours(fit.series, each.time)
        shown = hours > -_HISTORY_SHOWN_H
        ax.plot(hours[shown], each.measured[shown], ".", color=colour, markersize=3.5)
        ax.plot(*_broken(hours[shown], each.fitted[shown]), color=colour, linewidth=1, label=label)
    return _finished(ax, _FLUX)


def plot_residuals(fit: ActiveFit, ax: Axes | None = None) -> Axes:
    """Draw measured minus fitted flux. The zones share the meter's noise, so they move alike."""
    ax = axes_or_new(ax)
    ax.axhline(0, color=GREY, linewidth=0.8)
    for label, colour, each in _fits(fit):
        hours = _hours(fit.series, each.time)
        ax.plot(hours, each.residuals, ".", color=colour, markersize=3.5, label=label)
    return _finished(ax, "Residual [W/m²]")


def plot_outer_fit(fit: ActiveFit, ax: Axes | None = None) -> Axes:
    """Draw model D's fit to the flux on the outer face."""
    if fit.outer is None:
        raise DataError("Model D was not used: it needs the outer flux and no given outer layer.")
    ax, hours = axes_or_new(ax), _hours(fit.series, fit.outer.time)
    ax.plot(hours, fit.outer.measured, ".", color=BLUE, markersize=4, label="measured")
    ax.plot(hours, fit.outer.fitted, color=ORANGE, linewidth=1, label="model D")
    return _finished(ax, "Outer heat flux [W/m²]")


def plot_sensitivities(fit: ActiveFit, zone: str | None = None, ax: Axes | None = None) -> Axes:
    """Draw the reduced sensitivities of the sound wall's fit, or of a `zone`'s."""
    ax, each = axes_or_new(ax), (fit.sound if zone is None else fit.zones[zone]).fit
    hours = _hours(fit.series, each.time)
    shown = hours > -_HISTORY_SHOWN_H
    for name, values in each.sensitivities.items():
        colour = GREY if name == "share" else (BLUE, *_ZONE_COLOURS)[(int(name[1:]) - 1) % 7]
        style = "-" if name[0] == "R" else "--"
        ax.plot(*_broken(hours[shown], values[shown]), style, color=colour, label=name)
    return _finished(ax, "β ∂φ/∂β [W/m²]")


def plot_member_fit(fit: ActiveFit, zone: str, ax: Axes | None = None) -> Axes:
    """Draw a zone's profile at some moments as dots, and its likeliest member's as lines."""
    if (section := fit.zones[zone].section) is None:
        raise DataError(f"No section was fitted to the zone {zone!r}: it needs pictures in metres.")
    ax, hours = axes_or_new(ax), _hours(fit.series, section.time)
    millimetres, fitted = 1000 * section.distance, section.members[0].fitted
    wanted = np.array([-0.2, 0.5, 0.35 * hours[-1], hours[-1]])
    shown = np.unique(np.abs(hours - wanted[:, None]).argmin(axis=1))
    for moment, colour in zip(shown, (GREY, GREEN, BLUE, ORANGE), strict=False):
        # The level around the bridge is the room's doing, so both are shown against their ends.
        measured, model = (each[moment] - each[moment, -1] for each in (section.measured, fitted))
        label = f"{hours[moment]:.1f} h" if hours[moment] > 0 else "before"
        ax.plot(millimetres, measured, "o", color=colour, markersize=3.5)
        ax.plot(millimetres, model, color=colour, linewidth=1, label=label)
    _finished(ax, "Contrast [K]").set_xlabel("Distance from the bridge's axis [mm]")
    return ax


def plot_paper_fit(paper: PaperFit, series: ZoneSeries, ax: Axes | None = None) -> Axes:
    """Draw every measured flux as a faint line, and its fit by the paper's recipe over it."""
    ax, colours = axes_or_new(ax), _colours(series)
    zones = [(literal(name), colours[name], each) for name, each in paper.zones.items()]
    for label, colour, each in [(SOUND, BLUE, paper.sound), *zones]:
        hours = _hours(series, each.time)
        ax.plot(hours, each.measured, color=colour, linewidth=0.5, alpha=0.3)
        ax.plot(hours, each.fitted, color=colour, linewidth=1, label=label)
    return _finished(ax, _FLUX)


def plot_durations(fits: Mapping[float, ActiveFit], ax: Axes | None = None) -> Axes:
    """Draw R and each zone's loss against the heating's length, as shares of the final values."""
    ax, lengths = axes_or_new(ax), sorted(fits)
    hours, whole = np.divide(lengths, 3600), fits[lengths[-1]]
    for name, colour in [(None, BLUE), *_colours(whole.series).items()]:
        found = [_watched(fits[length], name) for length in lengths]
        final = found[-1]
        if abs(final.value) < 2 * final.u:  # a share of nothing says nothing
            continue
        values, bands = np.array([(each.value, 2 * each.u) for each in found]).T / final.value * 100
        label = f"R of the {SOUND}" if name is None else literal(name)
        ax.plot(hours, values, ".-", color=colour, label=label)
        ax.fill_between(hours, values - bands, values + bands, color=colour, alpha=0.1, linewidth=0)
    if enough := sufficient_duration(fits):
        ax.axvline(enough / 3600, color=GREY, linestyle=":", label="long enough")
    ax.set_ylim(np.clip(ax.get_ylim(), 50, 150).tolist())
    _finished(ax, "Share of the final value [%]").set_xlabel("Length of the heating [h]")
    return ax


def plot_posterior(check: PosteriorCheck, ax: Axes | None = None) -> Axes:
    """Draw a posterior's histogram under the normal curve of the linearised estimate."""
    ax, linear = axes_or_new(ax), check.linear
    ax.hist(check.draws, 40, density=True, color=BLUE, alpha=0.6, label="posterior")
    z = np.linspace(-4, 4, 101)
    density = np.exp(-(z**2) / 2) / (linear.u * np.sqrt(2 * np.pi))
    ax.plot(linear.value + linear.u * z, density, color=ORANGE, label="linearised")
    label = with_unit(LABELS.get(check.quantity, check.quantity), linear.unit)
    _finished(ax, "Probability density").set(xlabel=label, yticks=[])
    return ax


def _watched(fit: ActiveFit, zone: str | None) -> Estimate:
    if zone is None:
        return fit.sound.estimates["R"]
    estimates = fit.zones[zone].estimates
    return estimates.get("psi_zone") or estimates.get("chi_zone") or estimates["incidence_factor"]


def _hours(series: ZoneSeries, time: NDArray) -> NDArray:
    return (time - series.heating_start) / 3600


def _broken(hours: NDArray, values: NDArray) -> tuple[NDArray, NDArray]:
    """Break a line where nothing was fitted."""
    gaps = np.flatnonzero(np.diff(hours) > 1.8 * np.median(np.diff(hours))) + 1
    return np.insert(hours, gaps, np.nan), np.insert(values, gaps, np.nan)


def _colours(series: ZoneSeries) -> dict[str, str]:
    count = len(_ZONE_COLOURS)
    return {name: _ZONE_COLOURS[index % count] for index, name in enumerate(series.contrasts)}


def _fits(fit: ActiveFit) -> list[tuple[str, str, LayerFit]]:
    zones = _colours(fit.series).items()
    others = [(literal(name), colour, fit.zones[name].fit) for name, colour in zones]
    return [(SOUND, BLUE, fit.sound.fit), *others]


def _finished(ax: Axes, label: str) -> Axes:
    ax.set(xlabel="Time since the heating began [h]", ylabel=label)
    ax.legend(fontsize="small", frameon=False, handlelength=1.6, ncols=2)
    return ax
