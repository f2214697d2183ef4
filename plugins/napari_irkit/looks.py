"""How frames and maps look as layers."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from numpy.typing import NDArray

from irkit.core import pretty_unit
from irkit.geometry import Grid
from irkit.report.axes import colour_map
from irkit.study import Map, Thermograms

DROPPED = "irkit_dropped"
"""Marks, in its metadata, a layer from the reader that the panel has yet to take over."""

KIND_COLOURS = {"sound": "#3ddc97", "linear": "#4cc9f0", "point": "#b9a3ff", "mirror": "#e6e9ee"}
KIND_COLOURS |= {"junctions": "#4cc9f0", "excluded": "#aab0ba", "included": "#c6f68d"}
ALARM, LEFT_OUT = (0.0, 0.65, 1.0, 0.6), (0.42, 0.44, 0.47, 0.78)
# A letter's width and a line's height on the canvas, as shares of the wall's longer side.
_LETTER, _LINE = 1 / 65, 1 / 32
_STEPS = 0, 1, -1, 2, -2
# How far up the colour map the plain wall may lie, for white names to be read on it.
_BRIGHTEST_WALL = 0.6


def colours_for(name: str) -> Any:
    """Return the colour map that the report gives a map. napari lacks the reversed ones."""
    colours = colour_map(name)
    if not colours.endswith("_r"):
        return colours
    return {"name": colours, "colors": colormaps[colours](np.linspace(0, 1, 256))}


def contrast_limits(values: NDArray) -> tuple[float, float]:
    """Return round limits that a lamp or a few dead pixels do not stretch."""
    known = values[np.isfinite(values)]
    low, usual, high = np.quantile(known, [0.005, 0.5, 0.995]) if known.size else (0.0, 0.5, 1.0)
    high = max(high, low + (usual - low) / _BRIGHTEST_WALL, low + 1e-3)
    step = 10 ** np.floor(np.log10((high - low) / 3))
    return float(step * np.floor(low / step)), float(step * np.ceil(high / step))


def frame_limits(frame: NDArray) -> tuple[float, float]:
    """Return the same without open sky, which reads as the camera's floor and may fill much."""
    above_floor = frame[frame > np.fmin.reduce(frame, axis=None)]
    return contrast_limits(above_floor if above_floor.size else frame)


def frames_layer(thermograms: Thermograms) -> tuple[Any, dict[str, Any]]:
    """Return the data and options of the camera's layer, having read one frame."""
    frames, files = thermograms.frames, thermograms.settings["files"]
    count, first = len(frames), np.asarray(frames[0])
    name = thermograms.files[0].stem if len(files) == 1 else f"{count} frames"
    return frames if count > 1 else first, {
        "name": f"{name} [°C]",
        "colormap": "inferno",
        "contrast_limits": frame_limits(first),
        "axis_labels": ("frame", "y", "x") if count > 1 else ("y", "x"),
        "metadata": {"unit": "°C", "times": thermograms.times, "files": frame_files(thermograms)},
    }


def frame_files(thermograms: Thermograms) -> list[str]:
    """Return the name of each frame's file, if each has its own."""
    files = thermograms.settings["files"]
    return [Path(each).name for each in files] if len(files) == len(thermograms.times) > 1 else []


def wall_layer(name: str, shown: Map, metric: bool) -> Any:
    """Return a layer for one of a study's maps."""
    from napari.layers import Image

    unit = pretty_unit(shown.unit)
    return Image(
        shown.values,
        name=f"{shown.title} [{unit}]" if unit else shown.title,
        colormap=colours_for(name),
        contrast_limits=contrast_limits(shown.values),
        axis_labels=("y", "x"),
        metadata={"unit": unit, "map": shown, "metric": metric},
        **placing(shown.grid, metric),
    )


def with_colour_bar(layer: Any) -> Any:
    """Give an image layer its colour bar, and return it."""
    layer.colorbar.update({"visible": True, "size": (12, 260), "font_size": 9})
    return layer


def staggered(names: list[str], outlines: list[NDArray], shape: tuple[int, int]) -> list[str]:
    """Return names for the middles of `outlines`, moved up or down where they would collide.

    >>> staggered(["first stud", "second stud"], [np.array([[50, x]]) for x in (40, 50)], (99, 99))
    ['first stud', '\\n\\nsecond stud']
    """
    placed: list[tuple[float, float, float]] = []
    labels = []
    for name, outline in zip(names, outlines, strict=True):
        (y, x), half = outline.mean(axis=0) / max(shape), _LETTER * len(name) / 2
        near = [row for row, column, own in placed if abs(column - x) < own + half]
        free = [n for n in _STEPS if all(abs(y + n * _LINE - row) > 0.9 * _LINE for row in near)]
        step = free[0] if free else 0
        placed.append((y + step * _LINE, x, half))
        labels.append(lowered(name, step))
    return labels


def lowered(label: str, lines: int) -> str:
    """Return a label that napari centres so many lines lower; a layer has only one offset."""
    return "\n\n" * lines + label + "\n\n " * -lines


def map_layer(name: str, shown: Any) -> tuple[Any, dict[str, Any]]:
    """Return the data and options of a layer for a map, or a stack, from `read_map`."""
    unit = pretty_unit(shown.attrs.get("units", ""))
    sample = shown if shown.ndim == 2 else shown[sorted({0, len(shown) // 2, len(shown) - 1})]
    looks = placing(Grid.of(shown), "x" in shown.coords and shown.x.units == "m")
    if shown.ndim == 3:
        # Frames keep their numbers, since their times may be uneven. To napari a pixel is a
        # length, in which it would then give the scale bar too.
        leading = {"scale": 1, "translate": 0, "units": "dimensionless"}
        looks = {key: (leading[key], *each) for key, each in looks.items()}
    return shown.data, looks | {
        "name": f"{name} [{unit}]" if unit else name,
        "colormap": "inferno" if unit == "°C" else colours_for(name),
        "contrast_limits": contrast_limits(sample.values),
        "axis_labels": ("frame", "y", "x")[-shown.ndim :],
        "metadata": {"unit": unit, "times": shown.indexes.get("time")},
    }


def placing(grid: Grid, metric: bool) -> dict[str, Any]:
    """Return the options that put a layer on `grid`, whose indices its data then use."""
    return {
        "scale": (grid.step, grid.step),
        "translate": (grid.y[0], grid.x[0]),
        "units": ("m", "m") if metric else ("px", "px"),
    }
