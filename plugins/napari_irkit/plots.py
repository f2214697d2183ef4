"""The strip of plots under the canvas, in the colours of napari's theme."""

import warnings
from collections.abc import Callable, Sequence
from functools import partial
from time import perf_counter
from typing import Any

import qtpy.QtWidgets  # noqa: F401  # before Matplotlib, which then takes the same binding
from matplotlib.axes import Axes
from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from napari import Viewer
from napari.utils.theme import get_theme
from qtpy.QtCore import QSize, QTimer

from irkit.report.axes import BLUE, GREEN, GREY, ORANGE, literal

Plot = tuple[str, Callable[[Axes], object]]
"""A title, and what draws on the axes under it."""

_CYCLE = [BLUE, ORANGE, GREEN, "#d4608a", "#9a7fd1", GREY]
_FONT_SIZE = 8
_SHARE_OF_TIME = 0.3
_AFTER_PAINTING_MS = 10  # the panel and the canvas go first


class Plots(FigureCanvasQTAgg):
    """Draws the latest plots that it was given, when the viewer has time."""

    def __init__(self, viewer: Viewer) -> None:
        super().__init__(Figure(layout="constrained"))
        self.setMinimumSize(200, 150)
        self._viewer = viewer
        self._plots: Sequence[Plot] = ()
        self._instead = ""
        self._moving = False
        self._rested_at = 0.0
        self._redraw = QTimer(self, singleShot=True)
        self._redraw.timeout.connect(self._draw_plots)
        viewer.events.theme.connect(self._restyle)

    def sizeHint(self) -> QSize:
        """Leave most of a small screen to the wall."""
        return QSize(600, 200)

    def present(self, plots: Sequence[Plot], instead: str = "", *, moving: bool = False) -> None:
        """Show `plots` side by side; with none, the sentence `instead`.

        If they are the last ones `moving`, their axes and margins are kept, which is much quicker.
        """
        is_same = instead == self._instead and _made_of(plots) == _made_of(self._plots)
        if is_same and not (self._moving or moving):
            return
        self._moving = moving and (self._moving or not self._redraw.isActive())
        self._plots, self._instead = plots, instead
        if not self._redraw.isActive():
            rest = round(1000 * (self._rested_at - perf_counter()))
            self._redraw.start(max(rest, _AFTER_PAINTING_MS))

    def _restyle(self) -> None:
        self._redraw.start(_AFTER_PAINTING_MS)

    def _draw_plots(self) -> None:
        began, theme, figure = perf_counter(), get_theme(self._viewer.theme), self.figure
        ink = theme.text.as_hex()
        count = len(self._plots)
        if not (kept := self._moving and len(figure.axes) == count):
            figure.clear()
            for number in range(count):
                figure.add_subplot(1, count, number + 1)
        figure.set_layout_engine("none" if kept else "constrained")
        figure.set_facecolor(theme.background.as_hex())
        for ax, (title, draw) in zip(figure.axes, self._plots, strict=True):
            for artist in (*ax.lines, *ax.patches):
                artist.remove()
            ax.relim()
            ax.set_prop_cycle(color=_CYCLE)
            draw(ax)
            ax.set_title(literal(title), loc="left", y=1)  # finding its height is slow
        named = [ax.get_legend_handles_labels()[1] for ax in figure.axes]
        for number, ax in enumerate(figure.axes):
            if (legend := ax.get_legend()) and named[number] in named[:number]:
                legend.remove()
            _style(ax, ink)
        if not self._plots:
            figure.text(0.5, 0.5, self._instead, color=ink, ha="center", fontsize=9, wrap=True)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
            self.draw()
        # A drag's numbers wait while plots are drawn, so those get only part of the time.
        self._rested_at = began + (perf_counter() - began) / _SHARE_OF_TIME if kept else 0.0


def _made_of(plots: Sequence[Plot]) -> list[tuple[object, ...]]:
    """Return what tells plots apart: their titles, their functions and those very arguments."""
    return [
        (title, draw.func, *map(id, draw.args)) if isinstance(draw, partial) else (title, draw)
        for title, draw in plots
    ]


def _style(ax: Any, ink: str) -> None:
    ax.set_facecolor("none")
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[:].set_color(GREY)
    ax.tick_params(colors=ink, labelsize=_FONT_SIZE)
    legend = ax.get_legend()
    if legend:
        legend.set_frame_on(False)
    labels = [part for axis in (ax.xaxis, ax.yaxis) for part in (axis.label, axis.offsetText)]
    own = [child for child in ax.get_children() if isinstance(child, Text)]
    for text in (*labels, *own, *(legend.get_texts() if legend else ())):
        text.set(color=ink, fontsize=_FONT_SIZE)
