"""A bridge's profile, its result against zone size and along it, and its budget."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from irkit.bridges import BridgeScan
from irkit.core import DataError, Estimate
from irkit.report.axes import BLUE, GREEN, GREY, ORANGE, axes_or_new, literal, with_unit
from irkit.report.blocks import Chapter, Plot, expanded
from irkit.study import Results, ZoneResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BUDGET_LINES = 8


def plot_profile(zone: ZoneResult, ax: Axes | None = None) -> Axes:
    """Draw the mean profile across a bridge, with its zone, baseline and edges."""
    ax, scan, field = axes_or_new(ax), _scan(zone), zone.details["field"]
    ax.axvspan(*scan.span, color=BLUE, alpha=0.12, linewidth=0, label="zone")
    ax.axhline(scan.baseline, color=GREEN, linewidth=1, label="baseline")
    ax.plot(scan.strip.across, scan.strip.profile, color=BLUE)
    for number, edge in enumerate(zone.edges_m or ()):
        ax.axvline(edge, color=ORANGE, linewidth=1, linestyle=":", label="" if number else "edges")
    ax.set_xlabel(f"Across the bridge [{zone.details['length_unit']}]")
    ax.set_ylabel(with_unit(field.title, field.unit))
    ax.ticklabel_format(useOffset=False)
    ax.legend(fontsize="small", frameon=False, handlelength=1.2)
    return ax


def plot_plateau(zone: ZoneResult, ax: Axes | None = None) -> Axes:
    """Draw ψ against the zone's width, or χ against its area, with the result and its band."""
    ax, scan = axes_or_new(ax), _scan(zone)
    scale, label = _scale(zone)
    result = zone.loss
    if result is not None:
        band = result.value - 2 * result.u, result.value + 2 * result.u
        ax.axhspan(*band, color=ORANGE, alpha=0.15, linewidth=0)
        ax.axhline(result.value, color=ORANGE, linewidth=1, label="result (k = 2)")
    ax.plot(scan.sizes, scale * scan.excesses, color=BLUE)
    ax.plot(scan.size, scale * (scan.excess.value - scan.halo), "o", color=BLUE, label="zone")
    length = zone.details["length_unit"]
    ax.set_xlabel(f"Zone width [{length}]" if scan.kind == "linear" else f"Zone area [{length}²]")
    ax.set_ylabel(label)
    ax.legend(fontsize="small", frameon=False, handlelength=1.2)
    return ax


def plot_along(zone: ZoneResult, ax: Axes | None = None) -> Axes:
    """Draw ψ along a linear bridge, which shows screws and gaps."""
    ax, scan = axes_or_new(ax), _scan(zone)
    scale, label = _scale(zone)
    ax.axhline(0, color=GREY, linewidth=0.8)
    ax.plot(
        scan.strip.along,
        scale * scan.excess_along,
        ".-" if len(scan.strip.along) < 4 else "-",
        color=BLUE,
    )
    ax.use_sticky_edges = False
    ax.margins(y=0.15)
    ax.set(xlabel=f"Along the bridge [{zone.details['length_unit']}]", ylabel=label)
    return ax


def plot_budget(estimate: Estimate, ax: Axes | None = None) -> Axes:
    """Draw the largest terms of an uncertainty budget, as standard uncertainties."""
    ax = axes_or_new(ax)
    relative = abs(estimate.value) > estimate.u and estimate.unit != "degC"
    scale = 100 / abs(estimate.value) if relative else 1
    terms = sorted(estimate.budget.items(), key=lambda term: -abs(term[1]))
    bars = {
        literal(name): abs(term)
        for name, term in terms[:_BUDGET_LINES]
        if abs(term) > 0.02 * estimate.u
    }
    if (
        rest := np.hypot.reduce([0, *(term for _, term in terms[len(bars) :])])
    ) > 0.02 * estimate.u:
        bars["others"] = rest
    bars["combined"] = estimate.u
    colours = [BLUE] * (len(bars) - 1) + [ORANGE]
    drawn = ax.barh(list(bars), scale * np.array(list(bars.values())), color=colours, height=0.7)
    ax.bar_label(drawn, fmt="%.1f" if relative else "%.2g", padding=2, fontsize="small")
    ax.set_ylim(max(len(bars), 5) - 0.4, -0.6)
    ax.margins(x=0.15)
    ax.grid(False)
    ax.set_xlabel(with_unit("Standard uncertainty", "%" if relative else estimate.unit))
    return ax


def bridges_section(results: Results) -> Chapter:
    """Return the profile, plateau and course of each bridge that was scanned."""
    plots = []
    for name, zone in results.zones.items():
        if zone.scan is None:
            continue
        panels = [plot_profile, plot_plateau, *([plot_along] if zone.kind == "linear" else [])]

        def draw(axes: list[Axes], zone: ZoneResult = zone, panels: list = panels) -> None:
            for plot, ax in zip(panels, axes, strict=True):
                plot(zone, ax)

        plots.append(Plot(draw, _caption(name, zone), (10, 2.9), (1, len(panels))))
    return Chapter("Profiles and zone size", plots)


def budgets_section(results: Results) -> Chapter:
    """Return the budget of each zone's main result, and of the wall's."""
    shown = {
        f"{name}: {zone.label(key)}": zone.estimates[key]
        for name, zone in results.zones.items()
        if (key := zone.headline) and zone.kind != "sound" and results.method != "survey"
    }
    if "U" in results.wall.estimates:
        shown["Sound wall: U"] = results.wall.U
    plots = [
        Plot(partial(plot_budget, estimate), f"{label} = {expanded(estimate)}", (4.9, 2.5))
        for label, estimate in shown.items()
        if estimate.u and len(estimate.budget) > 1
    ]
    text = "Each bar is the effect of one source of error (k = 1). They add in quadrature."
    return Chapter("Uncertainty budgets", [text, *plots] if plots else [])


def _scan(zone: ZoneResult) -> BridgeScan:
    if zone.scan is None:
        raise DataError("This zone has no profile. Only a bridge in a steady state has one.")
    return zone.scan


def _scale(zone: ZoneResult) -> tuple[float, str]:
    """Return what turns a scan's excess into the plotted quantity, and its label."""
    if zone.per_excess is not None:
        return zone.per_excess, "ψ [W/(m K)]" if zone.kind == "linear" else "χ [W/K]"
    scan, length = _scan(zone), zone.details["length_unit"]
    per_contrast = (zone.incidence_factor.value - 1) / (scan.contrast.value or 1)
    return per_contrast, f"Extra sound wall [{length}{'' if zone.kind == 'linear' else '²'}]"


def _caption(name: str, zone: ZoneResult) -> str:
    scan = _scan(zone)
    verdict = "levels off" if scan.plateau else "does not level off"
    caption = f"{name}. The result {verdict} as the zone grows."
    if (share := abs(scan.halo / (scan.excess.value or 1))) >= 0.001:
        way = "raises" if scan.halo * scan.excess.value > 0 else "lowers"
        caption += f" Lateral conduction beyond the zone {way} it by {share:.1%} of the result."
    return caption
