"""The colours, labels and time axis that all plots share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from irkit.core.units import pretty_unit

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Mid tones, which read on a light page and in a dark viewer alike.
BLUE, ORANGE, GREEN, GREY = "#2f7fc1", "#e07b1f", "#2a9d6f", "#8a8f98"
# Temperatures look as they do in a camera; in every other map, bright means more loss or risk.
_COLOUR_MAPS = {"temperature": "inferno", "upscaled": "inferno"}
_FALLING_WITH_LOSS = ("f_Rsi", "dew_point_margin", "R", "R_insulation")


def axes_or_new(ax: Axes | None) -> Axes:
    """Return `ax`, or the axes of a new pyplot figure."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


def colour_map(name: str) -> str:
    """Return the name of the Matplotlib colour map for one of the results' maps."""
    return _COLOUR_MAPS.get(name, "viridis_r" if name in _FALLING_WITH_LOSS else "viridis")


def with_unit(label: str, unit: str) -> str:
    """Return an axis label.

    >>> with_unit("Heat flux", "W/m2"), with_unit("f_Rsi", "1")
    ('Heat flux [W/m²]', 'f_Rsi')
    """
    return f"{label} [{pretty_unit(unit)}]" if pretty_unit(unit) else label


def literal(text: str) -> str:
    """Return a user's text so that Matplotlib neither reads it as maths nor hides it."""
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def time_axis(ax: Axes, index: Any) -> Any:
    """Label the x axis for a pandas index of times, durations or numbers; return what to plot."""
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

    if index.dtype.kind == "M":
        locator = AutoDateLocator(minticks=3, maxticks=7)
        ax.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))
        return index
    ax.set_xlabel("Time [h]" if index.dtype.kind == "m" else "Frame")
    return index.total_seconds() / 3600 if index.dtype.kind == "m" else index
