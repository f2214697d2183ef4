"""A bridge's histogram with its threshold, and the outline which that gives."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from irkit.core import DataError
from irkit.imaging import Boundary
from irkit.report.axes import BLUE, GREY, ORANGE, axes_or_new, colour_map
from irkit.report.blocks import Chapter, Plot
from irkit.study import Results, ZoneResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CONTOUR = "#4cc9f0"


def plot_histogram(zone: ZoneResult, ax: Axes | None = None) -> Axes:
    """Draw the histogram of a bridge's zone, with its peaks and the threshold between them."""
    ax, histogram = axes_or_new(ax), _boundary(zone).histogram
    temperature, smoothed = histogram.temperature, histogram.smoothed
    ax.fill_between(temperature, histogram.density, step="mid", color=BLUE, alpha=0.25, linewidth=0)
    ax.plot(temperature, smoothed, color=BLUE)
    heights = np.interp(histogram.peaks, temperature, smoothed)
    ax.plot(histogram.peaks, heights, "o", color=BLUE, label="peak")
    if histogram.threshold is not None:
        label = f"threshold, {histogram.threshold:.2f} °C".replace("-", "−")
        ax.axvline(histogram.threshold, color=ORANGE, label=label)
    # On a linear axis the sound wall's peak would flatten the bridge's.
    ax.set(yscale="log", ylim=(smoothed.max() / 300, 3 * smoothed.max()))
    ax.set(xlabel="Surface temperature [°C]", ylabel="Share of the pixels [1/K]")
    ax.ticklabel_format(axis="x", useOffset=False)
    ax.legend(fontsize="small", frameon=False, handlelength=1.2)
    return ax


def plot_boundary(zone: ZoneResult, ax: Axes | None = None) -> Axes:
    """Draw the temperatures in a bridge's zone, with the contours at its threshold."""
    ax, boundary, shown = axes_or_new(ax), _boundary(zone), zone.details["temperature"]
    assert zone.region is not None
    (rows, columns), shares = zone.region.window(shown.grid)
    x, y, half = shown.grid.x[columns], shown.grid.y[rows], shown.grid.step / 2
    image = ax.imshow(
        np.where(shares > 0, shown.values[rows, columns], np.nan),
        colour_map("temperature"),
        extent=(x[0] - half, x[-1] + half, y[-1] + half, y[0] - half),
        aspect="equal" if 1 / 3 < len(x) / len(y) < 3 else "auto",
    )
    ax.figure.colorbar(image, ax=ax, label="Surface temperature [°C]")
    for contour in boundary.contours:
        ax.plot(*contour.T, color=_CONTOUR, linewidth=1.2)
    unit = zone.details["length_unit"]
    ax.set(xlabel=f"x [{unit}]", ylabel=f"y [{unit}]", facecolor=(GREY, 0.2))
    ax.grid(False)
    return ax


def boundaries_section(results: Results, *, most: int | None = None) -> Chapter:
    """Return the histogram and contours of the first `most` bridges that have two peaks."""
    plots, plain = [], []
    for name, zone in results.zones.items():
        if (boundary := zone.details.get("boundary")) is None:
            continue
        if boundary.histogram.threshold is None:
            plain.append(name)
        else:
            plots.append(Plot(partial(_draw, zone), _caption(name, zone), (10, 2.9), (1, 2)))
    text = (
        f"The histogram has one peak, and so gives no boundary, for: {', '.join(plain)}. Such a "
        "bridge is too narrow or too faint to have a temperature of its own."
    )
    return Chapter("Boundaries", [*plots[:most], *([text] if plain else [])])


def _boundary(zone: ZoneResult) -> Boundary:
    if "boundary" not in zone.details:
        raise DataError("This zone has no histogram. Only a bridge of 16 pixels or more has one.")
    return zone.details["boundary"]


def _draw(zone: ZoneResult, axes: list[Axes]) -> None:
    plot_histogram(zone, axes[0])
    plot_boundary(zone, axes[1])


def _caption(name: str, zone: ZoneResult) -> str:
    boundary = _boundary(zone)
    sentences = [f"{name}. The contours are at the minimum between the histogram's peaks."]
    if zone.edges_m:
        start, end = zone.edges_m
        sentences.append(
            f"The edges are at {start:.3f} and {end:.3f} m, {end - start:.3f} m apart."
        )
    return " ".join([*sentences, *(caveat.message for caveat in boundary.warnings)])
