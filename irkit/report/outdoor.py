"""The outdoor method's part of the report."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from irkit.bridges import WindLaw
from irkit.bridges.wind import STANDARD_WIND
from irkit.core import DataError
from irkit.report.axes import BLUE, GREEN, GREY, ORANGE, axes_or_new, with_unit
from irkit.report.balance import balance_sections
from irkit.report.blocks import Chapter, Plot, TextTable, expanded
from irkit.report.boundaries import boundaries_section
from irkit.report.bridges import bridges_section
from irkit.report.passive import methods_section
from irkit.study import Results, ZoneResult
from irkit.study.results.results import LABELS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

METHOD = (
    "Outdoor thermography in a steady state. Each pixel's heat flux is what it loses by convection "
    "and radiation. ψ is the flux in excess of the sound wall's, summed across the bridge and "
    "divided by the temperature difference between indoors and outdoors; χ is the same over an "
    "area (O'Grady et al. 2017, Applied Energy 208, 1038–1052). Values at 4 m/s are comparable "
    "with those calculated to ISO 10211."
)
_WAYS = {"surface": "standard surface resistance", "power_law": "power law"}


def sections(results: Results) -> list[Chapter]:
    """Return the sections that follow the picture of the wall."""
    return [
        bridges_section(results),
        _wind_section(results),
        *balance_sections(results),
        boundaries_section(results),
        methods_section(results),
    ]


def plot_wind_adjustment(zone: ZoneResult, ax: Axes | None = None) -> Axes:
    """Draw a bridge's ψ or χ as surveyed, and at 4 m/s by each adjustment (k = 2)."""
    if not (measured := zone.details.get("wind")):
        raise DataError("This zone was not surveyed outdoors in a known wind.")
    ax, wind, name = axes_or_new(ax), measured.value, _name(zone)
    surveyed = zone.estimates[name]
    ax.errorbar(wind, surveyed.value, 2 * surveyed.u, fmt="o", color=BLUE, label="as surveyed")
    styles = zip(zone.details["adjustments"].items(), (ORANGE, GREEN), (-0.05, 0.05), strict=False)
    for (way, adjusted), colour, apart in styles:
        at = STANDARD_WIND + apart
        ax.plot([wind, at], [surveyed.value, adjusted.value], ":", color=colour, linewidth=1)
        ax.errorbar(at, adjusted.value, 2 * adjusted.u, fmt="s", color=colour, label=_WAYS[way])
    ax.axhline(0, color=GREY, linewidth=0.8)
    ax.set_xlim(0, max(wind, STANDARD_WIND) + 1)
    ax.set(xlabel="Wind speed [m/s]", ylabel=with_unit(LABELS[name], surveyed.unit))
    ax.legend(fontsize="small", frameon=False, loc="lower left")
    return ax


def plot_wind_law(law: WindLaw, ax: Axes | None = None) -> Axes:
    """Draw surveys of one bridge in several winds, their power law, and ψ at 4 m/s (k = 2)."""
    ax, standard = axes_or_new(ax), law.psi_standard
    winds = np.geomspace(*np.quantile([*law.wind, STANDARD_WIND], [0, 1]))
    ax.plot(winds, law.at(winds), color=BLUE, label=f"{law.d.value:.3g} w^{law.e.value:.3f}")
    ax.plot(law.wind, law.psi, "o", color=BLUE, label="surveys")
    ax.errorbar(STANDARD_WIND, standard.value, 2 * standard.u, fmt="s", color=ORANGE, label="4 m/s")
    ax.set(xlabel="Wind speed w [m/s]", ylabel="ψ [W/(m K)]")
    ax.legend(fontsize="small", frameon=False)
    return ax


def _name(zone: ZoneResult) -> str:
    return "chi" if zone.kind == "point" else "psi"


def _wind_section(results: Results) -> Chapter:
    zones = {name: zone for name, zone in results.zones.items() if "adjustments" in zone.details}
    if not zones or results.scene is None:
        return Chapter("Adjustment to 4 m/s", [])
    rows = [
        [
            name,
            expanded(zone.estimates[_name(zone)]),
            *(expanded(zone.details["adjustments"].get(way)) for way in _WAYS),
        ]
        for name, zone in zones.items()
    ]
    header = ["Bridge", "as surveyed", *(f"at 4 m/s, by the\n{words}" for words in _WAYS.values())]
    chosen = results.scene.study.outdoor.adjustment
    ranges = {
        caveat.message: None
        for zone in zones.values()
        for adjusted in zone.details["adjustments"].values()
        for caveat in adjusted.warnings
        if caveat.code == "wind_adjustment_range"
    }
    text = " ".join([f"The results use the {_WAYS[chosen]}; the other is a check.", *ranges])
    plots = [
        Plot(
            partial(plot_wind_adjustment, zone), f"{name}. The bars share their errors.", (4.9, 2.6)
        )
        for name, zone in zones.items()
        if zone.details["wind"]
    ]
    return Chapter("Adjustment to 4 m/s", [TextTable(header, rows), text, *plots])
