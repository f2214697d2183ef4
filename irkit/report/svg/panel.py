"""The part of Matplotlib's ``Axes`` that irkit's plots use. See there for what each call means."""

from collections.abc import Callable, Sequence
from itertools import cycle
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.report.axes import BLUE, GREEN, GREY, ORANGE
from irkit.report.svg.axis import Axis, Ends, as_numbers
from irkit.report.svg.marks import Area, Label, Layer, Line
from irkit.report.svg.markup import NORMAL, SMALL

_DASHES = {"--": (3.7, 1.6), "-": (), ":": (1, 1.65)}
_FINEST_CONTOUR = 400  # pixels along a side; in noise a contour grows with the area
_ACROSS = np.array([-np.inf, np.inf])


class Panel:
    """Keeps what a plot draws, until its figure is laid out. The look is the report's own."""

    def __init__(self) -> None:
        self.xaxis, self.yaxis = Axis(), Axis()
        self.marks: list[Area | Line] = []
        self.labels: list[Label] = []
        self.layers: list[Layer] = []
        self.entries: list[tuple[str, Area | Line]] = []
        self.titles: dict[str, str] = {}
        self.colour_bar: tuple[Layer, str] | None = None
        self.legend_options: dict[str, Any] | None = None
        self.gridded, self.true_to_scale = True, False
        self._colours = cycle([BLUE, ORANGE, GREEN, "#c44e72", "#8064b8", GREY])

    def plot(
        self,
        x: Any,
        y: Any,
        fmt: str = "-",
        *,
        color: str | None = None,
        linewidth: float = 1.4,
        linestyle: str | tuple[int, tuple[float, ...]] | None = None,
        alpha: float = 1,
        marker: str = "",
        markersize: float = 6,
        markerfacecolor: str | None = None,
        markeredgecolor: str | None = None,
        label: str | None = None,
        zorder: float = 2,
        clip_on: bool = True,
    ) -> None:
        style = linestyle or fmt.lstrip(".osv^")
        line = Line(
            x if x is _ACROSS else as_numbers(x),
            y if y is _ACROSS else as_numbers(y),
            color or next(self._colours),
            linewidth,
            _DASHES.get(style) if isinstance(style, str) else style[1],
            alpha,
            marker or fmt.rstrip("-:"),
            markersize,
            markerfacecolor,
            markeredgecolor,
            zorder,
            clip_on,
        )
        self._add(line, label)

    def axhline(self, y: float, **style: Any) -> None:
        self.plot(_ACROSS, [y, y], **style)

    def axvline(self, x: float, **style: Any) -> None:
        self.plot([x, x], _ACROSS, **style)

    def errorbar(
        self, x: Any, y: Any, yerr: Any = 0, xerr: Any = 0, *, fmt: str, color: str, **style: Any
    ) -> None:
        width, cap = style.pop("elinewidth", 1.4), style.pop("capsize", 0)
        x, y, dx, dy = np.broadcast_arrays(*map(as_numbers, (x, y, xerr, yerr)))
        ways = np.array([[-1], [1], [np.nan]])
        ends = (x + ways * dx).T.ravel(), (y + ways * dy).T.ravel()
        self.plot(*ends, color=color, linewidth=width, marker="|" * bool(cap), markersize=2 * cap)
        self.plot(x, y, fmt, color=color, **style)

    def contour(
        self, x: NDArray, y: NDArray, z: NDArray, levels: Sequence[float], **style: Any
    ) -> None:
        from contourpy import contour_generator

        few = slice(None, None, 1 + max(z.shape) // _FINEST_CONTOUR)
        known = np.ma.masked_invalid(z[few, few])
        if min(known.shape) < 2:
            return
        lines = contour_generator(x[few], y[few], known, line_type="ChunkCombinedNan")
        for level in levels:
            if (points := lines.lines(level)[0][0]) is not None:
                self.plot(
                    *np.transpose(points), color=style["colors"], linewidth=style["linewidths"]
                )

    def fill(self, x: NDArray, y: NDArray, *, fill: bool, edgecolor: str, linewidth: float) -> None:
        """Outline a polygon."""
        self.plot(np.append(x, x[:2]), np.append(y, y[:2]), color=edgecolor, linewidth=linewidth)

    def fill_between(
        self, x: Any, y1: Any, y2: Any = 0, *, step: str | None = None, **style: Any
    ) -> None:
        x, y1, y2 = np.broadcast_arrays(*map(as_numbers, (x, y1, y2)))
        if step:
            x = np.concatenate([x[:1], ((x[1:] + x[:-1]) / 2).repeat(2), x[-1:]])
            y1, y2 = y1.repeat(2), y2.repeat(2)
        known = np.isfinite(x + y1 + y2)
        runs = np.flatnonzero(np.diff(known, prepend=False, append=False)).reshape(-1, 2)
        for run in (slice(*each) for each in runs):
            self._fill(np.append(x[run], x[run][::-1]), np.append(y1[run], y2[run][::-1]), **style)

    def axhspan(self, low: float, high: float, **style: Any) -> None:
        self._fill(_ACROSS.repeat(2), [low, high, high, low], **style)

    def axvspan(self, low: float, high: float, **style: Any) -> None:
        self._fill([low, high, high, low], _ACROSS.repeat(2), **style)

    def hist(self, x: NDArray, bins: int, *, density: bool, **style: Any) -> None:
        heights, edges = np.histogram(
            x[np.isfinite(x)], bins, style.pop("range", None), density=density
        )
        self._fill(edges.repeat(2), np.pad(heights.repeat(2), 1), **style)
        self.yaxis.sticky.append(0)

    def barh(
        self, names: list[str], widths: NDArray, *, color: list[str], height: float
    ) -> NDArray:
        for row, (width, colour) in enumerate(zip(widths, color, strict=True)):
            self._fill(
                [0, 0, width, width], row + height / 2 * np.array([-1, 1, 1, -1]), color=colour
            )
        self.set_yticks(range(len(names)), names)
        self.xaxis.sticky.append(0)
        return widths

    def bar_label(self, widths: NDArray, *, fmt: str, padding: float, fontsize: str) -> None:
        for row, width in enumerate(widths):
            self.labels.append(Label((width, row), fmt % width, shift=(padding, 0), anchor="start"))

    def imshow(
        self,
        values: NDArray,
        cmap: str = "viridis",
        *,
        vmin: float | None = None,
        vmax: float | None = None,
        extent: Sequence[float] | None = None,
        aspect: str = "equal",
        interpolation: str | None = None,
    ) -> Layer:
        """Show `values` over the whole panel, so all of a panel's pictures have one extent."""
        left, right, bottom, top = extent or np.subtract([0, *values.shape[::-1], 0], 0.5)
        self.set(xlim=(left, right), ylim=(bottom, top))
        self.true_to_scale = aspect == "equal"
        ends = (
            (np.nanmin(values), np.nanmax(values)) if vmin is None or vmax is None else (vmin, vmax)
        )
        scale = Axis(limits=(float(ends[0]), float(ends[1]))).ends
        self.layers.append(Layer(values, cmap, scale, interpolation == "none"))
        return self.layers[-1]

    def colorbar(self, image: Layer, *, label: str, **place: Any) -> None:
        self.colour_bar = image, label

    @property
    def figure(self) -> Self:
        """Matplotlib asks a figure for a colour bar, which here is part of its panel."""
        return self

    def inset_axes(self, bounds: ArrayLike) -> Self:
        return self

    def text(self, x: float, y: float, words: str, **style: Any) -> None:
        self.annotate(words, (x, y), **style)

    def annotate(self, words: str, xy: tuple[float, float], *, color: str, **style: Any) -> None:
        size, box = SMALL if style.get("fontsize") == "small" else NORMAL, style.get("bbox", {})
        right, up = style.get("xytext", (0, 0))
        shift = right, -up - size / 2 * (style["va"] == "bottom")
        ground = {"ground": box.get("facecolor"), "alpha": box.get("alpha", 1)}
        self.labels.append(Label(xy, words, color, size, shift, **ground))

    def legend(self, **options: Any) -> None:
        self.legend_options = options

    def set(self, **settings: Any) -> None:
        for name, value in settings.items():
            setter: Callable[[Any], None] = getattr(self, f"set_{name}")
            setter(value)

    def set_title(self, words: str, *, loc: str, fontsize: str) -> None:
        self.titles[loc] = words

    def set_xlabel(self, label: str) -> None:
        self.xaxis.label = label

    def set_ylabel(self, label: str) -> None:
        self.yaxis.label = label

    def set_xlim(self, *ends: Any) -> None:
        self.xaxis.limits = tuple(np.ravel(ends).tolist())

    def set_ylim(self, *ends: Any) -> None:
        self.yaxis.limits = tuple(np.ravel(ends).tolist())

    def get_xlim(self) -> Ends:
        return self.xaxis.ends

    def get_ylim(self) -> Ends:
        return self.yaxis.ends

    def set_xticks(self, ticks: ArrayLike, labels: Sequence[str] | None = None) -> None:
        self.xaxis.named = ticks, labels

    def set_yticks(self, ticks: ArrayLike, labels: Sequence[str] | None = None) -> None:
        self.yaxis.named = ticks, labels

    def set_yscale(self, scale: str) -> None:
        self.yaxis.logarithmic = scale == "log"

    def margins(self, *, x: float = 0.05, y: float = 0.05) -> None:
        self.xaxis.margin, self.yaxis.margin = x, y

    def grid(self, visible: bool) -> None:
        self.gridded = visible

    def _as_it_is(self, *arguments: Any, **options: Any) -> None:
        """Here ticks have no offset, and a picture fixes the limits and has a grey ground."""

    ticklabel_format = set_autoscale_on = set_facecolor = _as_it_is

    def _fill(
        self,
        x: ArrayLike,
        y: ArrayLike,
        *,
        color: str | None = None,
        alpha: float = 1,
        linewidth: float = 0,
        label: str | None = None,
    ) -> None:
        corners = np.asarray(x, float), np.asarray(y, float)
        self._add(Area(*corners, color or next(self._colours), alpha), label)

    def _add(self, mark: Area | Line, label: str | None) -> None:
        known = ~(np.isnan(mark.x) | np.isnan(mark.y))
        self.xaxis.include(mark.x[known])
        self.yaxis.include(mark.y[known])
        self.marks.append(mark)
        if label:
            self.entries.append((label, mark))
