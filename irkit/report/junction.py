"""A junction: its profile across the edge, its ψ against distance and along it, and as drawn."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from irkit.bridges import Junction
from irkit.core import DataError, Estimate, propagate
from irkit.geometry.faces import edge_axis
from irkit.report.axes import BLUE, GREEN, GREY, ORANGE, axes_or_new, literal
from irkit.report.blocks import Chapter, Plot, TextTable, expanded
from irkit.study import Results, ZoneResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CONVENTION = (
    "A junction's ψ is this room's heat flow through both faces beyond their U·l, by internal "
    "dimensions and at R_si = 0.13 m² K/W on both."
)
_METHOD = (
    "Each face sees the other in place of a part of the room, and its convection is weaker near "
    "the edge. Both are allowed for in every pixel's balance."
)
_PSI = "ψ [W/(m K)]"
_SIDES = -1, 1  # the first face is drawn to the left of the edge


def plot_junction_profile(zone: ZoneResult, ax: Axes | None = None) -> Axes:
    """Draw the transmittance across a junction's edge, its plain faces, and any calculation."""
    ax, junction, drawn = axes_or_new(ax), _junction(zone), zone.details.get("calculated")
    for number, (side, face) in enumerate(zip(_SIDES, junction.faces, strict=True)):
        across = side * face.distance_m
        ax.fill_between(across, face.plain, face.transmittance, color=BLUE, alpha=0.12, linewidth=0)
        ax.plot(across, face.plain, color=GREEN, linewidth=1, label="plain face" * number)
        ax.plot(across, face.transmittance, color=BLUE, label="measured" * number)
        if drawn:
            arm = drawn.faces[number]
            above = np.interp(face.distance_m, arm.distance_m, arm.transmittance) - arm.U
            ax.plot(across, face.plain + above, "--", color=ORANGE, label="as drawn" * number)
    ax.legend(fontsize="small", frameon=False, handlelength=1.6)
    return _across(ax, zone, "Transmittance [W/(m² K)]")


def plot_junction_reach(zone: ZoneResult, ax: Axes | None = None) -> Axes:
    """Draw a junction's ψ against the distance from the edge that is taken in on both faces."""
    ax, faces = _with_result(axes_or_new(ax), zone.psi), _junction(zone).faces
    distance = np.linspace(0, max(face.distance_m[-1] for face in faces), 300)
    within = sum(np.interp(distance, f.distance_m, f.psi_within, left=0) for f in faces)
    ax.plot(distance, within, color=BLUE, label="measured")
    if drawn := zone.details.get("calculated"):
        within = sum(np.interp(distance, arm.distance_m, arm.psi_within) for arm in drawn.faces)
        ax.plot(distance, within, "--", color=ORANGE, label="as drawn")
    ax.set(xlabel="Distance taken in [m]", ylabel=_PSI)
    ax.legend(fontsize="small", frameon=False, handlelength=1.6, loc="lower right")
    return ax


def plot_junction_along(zone: ZoneResult, ax: Axes | None = None) -> Axes:
    """Draw a junction's ψ along its edge, which shows joists and gaps."""
    ax, junction = _with_result(axes_or_new(ax), zone.psi), _junction(zone)
    ax.plot(junction.along_m, junction.psi_along, ".-", color=BLUE)
    name = "xyz"[edge_axis(*(each.face for each in junction.faces))]
    ax.set(xlabel=f"Along the edge, {name} [m]", ylabel=_PSI, xlim=junction.stretch_m)
    return ax


def junctions_section(results: Results) -> Chapter:
    """Return each junction's faces, its plots, and how it compares with its section."""
    blocks = [
        block
        for name, zone in results.zones.items()
        if "junction" in zone.details
        for block in _blocks(name, zone)
    ]
    return Chapter("Junctions", [f"{CONVENTION} {_METHOD}", *blocks] if blocks else [])


def _blocks(name: str, zone: ZoneResult) -> Iterator[str | TextTable | Plot]:
    junction = _junction(zone)
    header = "Face", "share of ψ\nW/(m K)", "plain part's U\nW/(m² K)", "used to\nm"
    rows = [
        (
            face,
            expanded(own.psi, unit=False),
            expanded(own.U, unit=False),
            f"{own.distance_m[-1]:.2f}",
        )
        for face, own in zip(zone.faces, junction.faces, strict=True)
    ]
    stretch = "from {:z.2f} to {:z.2f} m along the edge".format(*junction.stretch_m).replace(
        "-", "−"
    )
    text = f"{name}: ψ = {expanded(zone.psi)} by internal dimensions, {stretch}."
    if external := zone.estimates.get("psi_external"):
        text += f" By external dimensions it is {expanded(external)}."
    if factor := zone.estimates.get("f_Rsi"):
        text += f" The lowest f_Rsi there is {expanded(factor)}."
    yield text
    yield TextTable(header, rows)
    if drawn := zone.details.get("calculated"):
        yield _verdict(zone.psi, drawn.psi, drawn.title)
    caption = f"{name}. The shaded area above the plain faces is ψ."
    caption += " The calculated profile is laid on those faces." if drawn else ""
    yield Plot(partial(_draw, zone), caption, (10, 5.6), (2, 2))


def _verdict(measured: Estimate, calculated: Estimate, title: str) -> str:
    difference = propagate(np.subtract, measured, calculated, unit=measured.unit)
    opening = f"The section “{title}” gives {calculated.value:z#.3g} W/(m K)."
    if abs(difference.value) <= 2 * difference.u:
        return f"{opening} The measurement agrees with that, within its uncertainty."
    size = expanded(propagate(abs, difference, unit=measured.unit))
    return (
        f"{opening} The junction loses {size} {'more' if difference.value > 0 else 'less'}, so it "
        "was probably not built as drawn, or its materials differ."
    )


def _draw(zone: ZoneResult, axes: NDArray) -> None:
    for side, face in zip(_SIDES, _junction(zone).faces, strict=True):
        axes[0, 0].plot(side * face.distance_m, face.temperature, color=BLUE)
    _across(axes[0, 0], zone, "Surface temperature [°C]")
    plot_junction_profile(zone, axes[0, 1])
    plot_junction_reach(zone, axes[1, 0])
    plot_junction_along(zone, axes[1, 1])


def _across(ax: Axes, zone: ZoneResult, label: str) -> Axes:
    ax.axvline(0, color=GREY, linewidth=0.8)
    for name, place in zip(zone.faces, ("left", "right"), strict=True):
        ax.set_title(literal(name[:28]), loc=place, fontsize="medium")  # type: ignore[arg-type]
    ax.xaxis.set_major_formatter(lambda distance, _: f"{abs(distance):g}")
    ax.set(xlabel="From the edge [m]", ylabel=label)
    return ax


def _with_result(ax: Axes, psi: Estimate) -> Axes:
    ax.axhline(0, color=GREY, linewidth=0.8)
    band = psi.value - 2 * psi.u, psi.value + 2 * psi.u
    ax.axhspan(*band, color=BLUE, alpha=0.12, linewidth=0, label="result (k = 2)")
    return ax


def _junction(zone: ZoneResult) -> Junction:
    if "junction" not in zone.details:
        raise DataError(
            "This zone is no junction, or was reopened. Run a study with [[junctions]]."
        )
    return zone.details["junction"]
