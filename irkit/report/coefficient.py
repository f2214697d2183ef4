"""How the surface coefficient was measured."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from irkit.core import DataError
from irkit.report.axes import BLUE, ORANGE, axes_or_new, time_axis
from irkit.report.blocks import Chapter, Plot, TextTable
from irkit.study.sensors.coefficient import Coefficient
from irkit.surface import MeasuredCoefficient

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SIZE = (4.9, 2.8)


def plot_h(coefficient: Coefficient, ax: Axes | None = None) -> Axes:
    """Draw a measured h against time with the bars of its noise, over the result and its band."""
    _measured(coefficient)
    ax, h, history = axes_or_new(ax), coefficient.h, coefficient.history
    times = time_axis(ax, history.index)
    ax.axhspan(h.value - 2 * h.u, h.value + 2 * h.u, color=ORANGE, alpha=0.15, linewidth=0)
    ax.axhline(h.value, color=ORANGE, linewidth=1, label="result (k = 2)")
    noise = 2 * history["u_type_a"]
    ax.errorbar(times, history["h"], noise, fmt=".", color=BLUE, elinewidth=0.7, label="windows")
    ax.use_sticky_edges = False
    ax.margins(y=0.25)
    ax.set_ylabel("h [W/(m² K)]")
    ax.legend(fontsize="small", frameon=False, ncols=2, loc="upper right")
    return ax


def plot_operative_temperature(coefficient: Coefficient, ax: Axes | None = None) -> Axes:
    """Draw the operative temperature that a measurement of h implies."""
    measured, ax = _measured(coefficient), axes_or_new(ax)
    times = time_axis(ax, coefficient.origin + pd.to_timedelta(measured.time, unit="s"))
    ax.plot(times, measured.temp_operative, color=BLUE, linewidth=0.9)
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.set_ylabel("Operative temperature [°C]")
    return ax


def plot_flux_line(coefficient: Coefficient, ax: Axes | None = None) -> Axes:
    """Draw flux against temperature difference, and the line of slope h, for DM and OT methods."""
    if (line := _measured(coefficient).line) is None:
        raise DataError("The harmonic method compares no two surfaces, so it has no such line.")
    ax, h = axes_or_new(ax), coefficient.h.value
    ax.plot(line.temp_difference, line.flux_difference, ".", color=BLUE, markersize=2, alpha=0.5)
    ends = np.quantile(np.append(line.temp_difference, [] if line.regression else [0]), [0, 1])
    ax.plot(ends, line.intercept + h * ends, color=ORANGE, label=f"slope {h:.2f} W/(m² K)")
    ax.set(xlabel="Temperature difference [K]", ylabel="Flux difference [W/m²]")
    ax.legend(fontsize="small", frameon=False)
    return ax


def coefficient_section(coefficient: Coefficient) -> Chapter:
    """Return where h came from and, if it was measured, its course in time."""
    blocks: list[str | TextTable | Plot] = [TextTable((), coefficient.facts())]
    if (measured := coefficient.measured) is not None:
        plots = [
            (plot_h, "h against time. The bars show noise alone (k = 2)."),
            (plot_operative_temperature, "The temperature that drives the flux."),
        ]
        if measured.line is not None:
            plots.append((plot_flux_line, "The two surfaces compared. The slope is h."))
        blocks += [Plot(partial(draw, coefficient), caption, _SIZE) for draw, caption in plots]
    return Chapter("Surface coefficient", blocks)


def _measured(coefficient: Coefficient) -> MeasuredCoefficient:
    if coefficient.measured is None:
        raise DataError("This h was not measured, so there is nothing to draw.")
    return coefficient.measured
