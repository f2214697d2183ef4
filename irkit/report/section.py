"""The plots and files of ``irkit simulate``."""

import json
from collections import defaultdict
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from irkit import __version__
from irkit.core import DataError
from irkit.core.units import pretty_unit
from irkit.io import write_csv
from irkit.io.outputs import Guard, Output
from irkit.report.axes import BLUE, ORANGE, axes_or_new, literal
from irkit.sections.calculation import SectionResults
from irkit.simulate import Section
from irkit.simulate.conduction.mesh import outline
from irkit.simulate.conduction.section import INSIDE, OUTSIDE

LABELS = {
    "psi": "ψ",
    "chi": "χ",
    "coupling": "coupling coefficient",
    "f_Rsi": "f_Rsi",
    "f_Rsi_mould": "f_Rsi at R_si = 0.25",
}
_TRANSIENT, _SURFACES = "section-transient.csv", "section-surfaces.csv"
_PICTURE, _NUMBERS = "section.png", "section.json"
# In the order in which they are put in place.
_FILES = _TRANSIENT, _SURFACES, _PICTURE, _NUMBERS


def plot_materials(section: Section, ax: Axes | None = None) -> Axes:
    """Draw a section's materials, and the faces that each air touches."""
    ax, mesh = axes_or_new(ax), outline(section)
    kinds = list(dict.fromkeys(block.material for block in section.blocks))
    colours = colormaps["Set3"](np.arange(len(kinds)) % 12)
    by_block = [colours[kinds.index(block.material)] for block in section.blocks]
    ax.pcolormesh(mesh.x_m, mesh.y_m, np.array([*by_block, np.zeros(4)])[mesh.block[1:-1, 1:-1]])
    handles: list[Artist] = [
        Patch(color=colour, label=literal(f"{each.name} λ = {each.conductivity:g}".strip()))
        for each, colour in zip(kinds, colours, strict=True)
    ]
    faces = _frame(ax, section)
    for name, colour in ((INSIDE, ORANGE), (OUTSIDE, BLUE)):
        lines = LineCollection(faces[name], colors=colour, linewidths=3, label=name, clip_on=False)
        handles.append(ax.add_collection(lines))
    ax.legend(handles=handles, loc="upper left", bbox_to_anchor=(1.01, 1), fontsize="small")
    return ax


def plot_section(results: SectionResults, ax: Axes | None = None) -> Axes:
    """Draw a section's steady isotherms, with a ring at the inner surface's worst point."""
    ax, solution = axes_or_new(ax), results.rating.solution
    grid = solution.x_m, solution.y_m, solution.temperature
    bands = ax.contourf(*grid, levels=20, cmap="coolwarm", corner_mask=False)
    _frame(ax, results.section)
    ax.plot(*results.rating.worst_m, "o", color="#10151c", fillstyle="none", clip_on=False)
    ax.figure.colorbar(bands, cax=ax.inset_axes((1.02, 0, 0.025, 1)), label="Temperature [°C]")
    return ax


def plot_heat_flows(results: SectionResults, ax: Axes | None = None) -> Axes:
    """Draw the heat flow through each face of a section during its transient."""
    if results.series is None:
        raise DataError(f"{results.path}: has no [transient], so there is no series to plot.")
    ax = axes_or_new(ax)
    ax.plot(results.series["heat_flow_in"], color=ORANGE, label="inner face")
    ax.plot(results.series["heat_flow_out"], color=BLUE, label="outer face")
    unit = "W" if results.section.axisymmetric else "W/m"
    ax.set(xlabel="Time [h]", ylabel=f"Heat flow outwards [{unit}]")
    ax.legend()
    return ax


def save_section(
    results: SectionResults, folder: Path, *, force: bool = False, by_default: bool = False
) -> Path:
    """Write the plot, the numbers and the tables, whole or not at all; return the plot's path."""
    extents = "flanks_area_m2" if results.section.axisymmetric else "flanks_length_m"
    stored = {
        "irkit_version": __version__,
        **{name: each.to_dict() for name, each in results.estimates.items()},
        "flanks_U": results.rating.U,
        extents: results.rating.lengths_m,
        "worst_m": results.rating.worst_m,
        "warnings": [vars(each) for each in results.rating.warnings],
    }
    names = [name for name in _FILES if name != _TRANSIENT or results.series is not None]
    output = Output(folder, names, "section", results.path.name, by_default, related=_FILES)
    with Guard([results.path], force=force).writing(output) as drafts:
        _figure(results).savefig(drafts / _PICTURE, dpi=140, bbox_inches="tight")
        write_csv(_surfaces(results), drafts / _SURFACES)
        if results.series is not None:
            write_csv(results.series, drafts / _TRANSIENT)
        (drafts / _NUMBERS).write_text(json.dumps(stored, indent=2) + "\n", encoding="utf-8")
    return folder / _PICTURE


def _surfaces(results: SectionResults) -> pd.DataFrame:
    rows = [
        (name, *point, temperature, flux)
        for name, each in results.rating.solution.surfaces.items()
        for point, temperature, flux in zip(each.points_m, each.temperature, each.flux, strict=True)
    ]
    return pd.DataFrame(rows, columns=["air", "x_m", "y_m", "temp_surface", "flux"])


def _figure(results: SectionResults) -> Figure:
    x0, y0, x1, y1 = results.section.bounds_m
    heights = [float(np.clip(7.5 * (y1 - y0) / (x1 - x0), 1.2, 4.5))] * 2
    heights += [] if results.series is None else [2.5]
    figure = Figure((10, sum(heights) + 0.7 * len(heights) + 0.6), layout="compressed")
    axes = figure.subplots(len(heights), height_ratios=heights)
    plot_materials(results.section, axes[0])
    plot_section(results, axes[1])
    if results.series is not None:
        plot_heat_flows(results, axes[2])
    headline = [
        f"{LABELS[name]} = {each.value:z#.3g} {pretty_unit(each.unit)}".strip()
        for name, each in results.estimates.items()
        if name in ("psi", "chi", "f_Rsi")
    ]
    axes[0].set_title(f"{literal(results.title)}\n{', '.join(headline)}", pad=10)
    return figure


def _frame(ax: Axes, section: Section) -> dict[str, list]:
    """Outline the materials on axes to scale, and return the edges that each air touches."""
    mesh, edges = outline(section), []
    made_of = [*(block.material for block in section.blocks), None]
    faces: dict[str, list] = defaultdict(list)
    for row, column in np.argwhere(mesh.block >= 0):
        (x0, x1), (y0, y1) = mesh.x_m[column - 1 : column + 1], mesh.y_m[row - 1 : row + 1]
        for beside, edge in (
            ((row - 1, column), [(x0, y0), (x1, y0)]),
            ((row + 1, column), [(x0, y1), (x1, y1)]),
            ((row, column - 1), [(x0, y0), (x0, y1)]),
            ((row, column + 1), [(x1, y0), (x1, y1)]),
        ):
            if made_of[mesh.block[beside]] != made_of[mesh.block[row, column]]:
                edges.append(edge)
            if mesh.air[beside] >= 0:
                faces[section.airs[mesh.air[beside]].name].append(edge)
    ax.add_collection(LineCollection(edges, colors="#3c424b", linewidths=0.5))
    x0, y0, x1, y1 = section.bounds_m
    xlabel = "Radius [m]" if section.axisymmetric else "x [m]"
    ax.set(xlim=(x0, x1), ylim=(y1, y0), aspect="equal", xlabel=xlabel, ylabel="y [m]")
    ax.spines[:].set_visible(False)
    return faces
