"""Maps of the wall, with its zones."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from irkit.core.ranks import quantile
from irkit.geometry import Region
from irkit.geometry.faces import WALL
from irkit.imaging.filters import colour_limits
from irkit.report.axes import GREY, axes_or_new, colour_map, literal, with_unit
from irkit.report.blocks import Chapter, Plot
from irkit.study import Layout, Map, Results

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ZONE_COLOURS = {"sound": "#3ddc97", "linear": "#4cc9f0", "point": "#4cc9f0", "mirror": "#c9ced6"}
ZONE_COLOURS["reading"] = "#ffffff"
_MOULD_LIMITS = (80, 100)
_LABEL_BOX = {"boxstyle": "round,pad=0.2", "edgecolor": "none"}


def left_out_grey(values: NDArray, wall: NDArray) -> NDArray:
    """Return a lightness from 0 to 1 for the `values` that are not on the `wall`; NaN elsewhere.

    The greys have a scale of their own, so that what is left out can be recognised.
    """
    rest = np.where(np.isnan(wall), values, np.nan)
    if not (known := rest[np.isfinite(rest)]).size:
        return rest
    low, high = quantile(known, 0.03), quantile(known, 0.97)
    return 0.42 + 0.45 * ((rest - low) / (high - low or 1)).clip(0, 1)


def plot_map(
    results: Results, name: str = "temperature", ax: Axes | None = None, *, zones: bool = False
) -> Axes:
    """Draw one of ``results.maps`` with a colour bar, and with `zones` their outlines and names."""
    ax, shown = axes_or_new(ax), results.maps[name]
    wall = shown.values if name == "envelope" else results.shown_wall(name)
    low, high = colour_limits(wall)
    if name == "picture":
        _draw_numbered(ax, shown)
    else:
        image = ax.imshow(
            shown.values, colour_map(name), vmin=low, vmax=high, extent=shown.grid.extent
        )
        if np.isfinite(grey := left_out_grey(shown.values, wall)).any():
            ax.imshow(grey, "gray", vmin=0, vmax=1, extent=shown.grid.extent)
        bar = ax.inset_axes((1.025, 0, 0.03, 1))
        ax.figure.colorbar(image, cax=bar, label=with_unit(shown.title, shown.unit))
        bar.ticklabel_format(useOffset=False)
    if name == "mould_risk" and (limits := [each for each in _MOULD_LIMITS if low < each < high]):
        ax.contour(shown.grid.x, shown.grid.y, shown.values, limits, colors="#ff4d4d", linewidths=1)
    unit = "m" if results.views else "px"
    ax.set(xlabel=f"x [{unit}]", ylabel=f"y [{unit}]", facecolor=(GREY, 0.2))
    ax.grid(False)
    ax.set_autoscale_on(False)
    if results.scene:
        _draw_faces(ax, results.scene.layout, shown, named=zones)
    if zones:
        for label, zone in results.zones.items():
            if zone.region is not None:
                _outline(ax, zone.region, label, zone.kind)
        if results.scene and results.scene.mirror:
            _outline(ax, results.scene.mirror, "mirror", "mirror")
        for label, zone in results.readings.items():
            if zone.region is not None:
                _outline(ax, zone.region, label, "reading")
        for zone in results.doubtful.values():
            ax.plot(*np.transpose(zone.facts["ends"]), ".--", color=ZONE_COLOURS["mirror"])
        if results.coldest:
            ax.plot(*results.coldest.at, "v", color="white", markeredgecolor="#10151c")
        for mark in results.marks.values():
            _draw_mark(ax, (mark.at_m[0].value, mark.at_m[1].value), bool(mark.residual_m))
    return ax


def map_plot(results: Results, name: str, *, width: float = 4.9, zones: bool = False) -> Plot:
    """Return a map as a report's figure, in the wall's proportions."""
    shown: Map = results.maps[name]
    rows, columns = shown.grid.shape
    height = float(np.clip((width - 1.4) * rows / columns + 0.6, 2.4, 6.0))
    draw = partial(plot_map, results, name, zones=zones)
    note = shown.note
    if name == "temperature" and "envelope" in results.maps:
        note = "Grey areas are not taken for wall, and are left out."
    if zones and results.coldest:
        note += " A white triangle marks the coldest point."
    return Plot(draw, f"{shown.title}. {note.strip()}".strip(), (width, height))


def maps_section(results: Results) -> Chapter:
    """Return every map but the temperature, which the report opens with."""
    names = [name for name in results.maps if name not in ("temperature", "envelope")]
    return Chapter("Maps", [map_plot(results, name) for name in names])


def _draw_numbered(ax: Axes, shown: Map) -> None:
    """Draw areas that differ in kind and not in amount, each with its number."""
    values, grid = shown.values, shown.grid
    ax.imshow(values % 20, "tab20", vmin=-0.5, vmax=19.5, extent=grid.extent, interpolation="none")
    for number in np.unique(values[np.isfinite(values)]):
        x, y = grid.from_index(np.median(np.argwhere(values == number), axis=0)[::-1])
        ax.text(x, y, f"{number:.0f}", ha="center", va="center", color="#10151c")


def _draw_faces(ax: Axes, layout: Layout, shown: Map, *, named: bool) -> None:
    """Draw the edges about which a room is unfolded, and name each face at its far side."""
    for face in layout.beside:
        line = ax.axhline if face.axis else ax.axvline
        line(face.at_m, color="white", linewidth=0.7, linestyle=(0, (4, 4)), alpha=0.7)
    for name, face in layout.faces.items() if named and layout.beside else ():
        points = shown.grid.points()[np.isfinite(layout.only_on(face, shown.values, shown.grid))]
        if not points.size:
            continue
        outwards = sum(each.normal for each in layout.beside) if face == WALL else -face.normal
        depth = points @ np.asarray(outwards)[:2]
        x, y = np.median(points[depth >= np.quantile(depth, 0.9)], axis=0)
        box = _LABEL_BOX | {"facecolor": "#10151c", "alpha": 0.6}
        text = literal(name[:28])
        ax.text(x, y, text, color="white", ha="center", va="center", fontsize="small", bbox=box)


def _draw_mark(ax: Axes, at: tuple[float, float], is_control: bool) -> None:
    ax.plot(*at, "^" if is_control else "o", color="white", markerfacecolor="none", markersize=9)


def _outline(ax: Axes, region: Region, label: str, kind: str) -> None:
    colour = ZONE_COLOURS[kind]
    ax.fill(*region.vertices.T, fill=False, edgecolor=colour, linewidth=1.6)
    ax.annotate(
        literal(label if len(label) <= 28 else label[:27] + "…"),
        (region.centre[0], max(region.bounds[1], min(ax.get_ylim()))),
        xytext=(0, 4),
        textcoords="offset points",
        ha="center",
        va="bottom",
        fontsize="small",
        color="#10151c",
        bbox=_LABEL_BOX | {"facecolor": colour},
        annotation_clip=False,
    )
