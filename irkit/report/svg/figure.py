"""Laying out panels with their ticks, labels and colour bars."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from irkit.report.axes import GREY
from irkit.report.svg.axis import Axis
from irkit.report.svg.colours import colour_table
from irkit.report.svg.legend import Legend
from irkit.report.svg.marks import Frame, picture
from irkit.report.svg.markup import NORMAL, document, element, outline, raster, text, text_width
from irkit.report.svg.panel import Panel

_TICK, _PAD, _EDGE, _LINE = 3.5, 3.5, 7.0, NORMAL + 4
# Ticks are at least this far apart, along x and along y.
_APART = 3 * NORMAL, 2 * NORMAL
_MOST_BEYOND = 60  # for words that reach past a panel's right edge
_THIN: dict[str, Any] = {"fill": "none", "stroke_width": 0.8}


def figure_svg(panels: NDArray, size: tuple[float, float]) -> bytes:
    """Return a grid of panels as a drawing of `size`, or less if a lone picture leaves room."""
    counts = np.array(panels.shape[::-1])
    inner = 0.8 * np.array(size) / counts
    for _ in range(2):  # the ticks depend on the room, and the room on the ticks
        margins = np.array(
            [[_margins(each, *_fitted(each, inner)) for each in row] for row in panels]
        )
        lefts, rights = margins[..., 0].max(axis=0), margins[..., 2].max(axis=0)
        tops, bottoms = margins[..., 1].max(axis=1), margins[..., 3].max(axis=1)
        taken = np.array([sum(lefts + rights), sum(tops + bottoms)])
        inner = np.maximum((size - taken) / counts, _APART)
    if panels.size == 1:
        inner = np.maximum(_fitted(panels[0, 0], inner), 0.3 * inner)
    xs = np.cumsum(lefts + inner[0] + rights) - rights - inner[0] / 2
    ys = np.cumsum(tops + inner[1] + bottoms) - bottoms - inner[1] / 2
    parts = []
    for number, ((row, column), panel) in enumerate(np.ndenumerate(panels)):
        width, height = _fitted(panel, inner)
        corner = xs[column] - width / 2, ys[row] - height / 2
        parts.append(_drawn(panel, Frame(panel.xaxis, panel.yaxis, *corner, width, height), number))
    ground = element("rect", width="100%", height="100%", fill="#fff")
    return document(ground + "".join(parts), *(taken + counts * inner), stroke_linejoin="round")


def _fitted(panel: Panel, room: NDArray) -> NDArray:
    if not panel.true_to_scale:
        return room
    spans = np.ptp([panel.xaxis.ends, panel.yaxis.ends], axis=1)
    return spans * (room / spans).min()


def _margins(panel: Panel, width: float, height: float) -> NDArray:
    """Return the room that a panel needs to its left, above it, to its right and below it."""
    legend = Legend(panel, width)
    top = max(_LINE * bool(panel.titles), (legend.size[1] + _PAD) * legend.is_above)
    frame, (values, words) = (
        Frame(panel.xaxis, panel.yaxis, 0, 0, width, height),
        _along(panel.xaxis, width),
    )
    ends = [each.right(frame) for each in panel.labels]
    ends += [
        width * share + text_width(each) / 2
        for share, each in zip(frame.x.share(values), words, strict=True)
    ]
    right = np.clip(max(ends, default=0) - width - _PAD, _PAD, _MOST_BEYOND)
    if panel.colour_bar:
        right = sum(_bar_sizes(width)) + _breadth(_bar_axis(panel), height)
    bottom = _TICK + _LINE * (1 + bool(panel.xaxis.label or panel.xaxis.note))
    return np.array([_breadth(panel.yaxis, height), top, right, bottom]) + _EDGE


def _along(axis: Axis, width: float) -> tuple[NDArray, list[str]]:
    """Return the ticks of a level axis, fewer if their words are wide."""
    words = axis.ticks(width / _APART[0])[1]
    return axis.ticks(width / max(_APART[0], *(text_width(each) + _PAD for each in words), 0))


def _breadth(axis: Axis, height: float) -> float:
    """Return the width of an upright axis's ticks, their words and its label."""
    words = axis.ticks(height / _APART[1])[1]
    return _TICK + _PAD + max(map(text_width, words), default=0) + _LINE * bool(axis.label)


def _drawn(panel: Panel, frame: Frame, number: int) -> str:
    left, top, width, height = frame.left, frame.top, frame.width, frame.height
    right, bottom = left + width, top + height
    values, words = _along(frame.x, width)
    xs = left + width * frame.x.share(values)
    ys = bottom - height * frame.y.share(frame.y.ticks(height / _APART[1])[0])
    grid = "".join([f"M{x:.1f} {top:.1f}V{bottom:.1f}" for x in xs])
    grid += "".join(f"M{left:.1f} {y:.1f}H{right:.1f}" for y in ys)
    box = element("rect", x=left, y=top, width=width, height=height)
    marks = sorted(panel.marks, key=lambda mark: mark.order)
    inside, over = ("".join(m.draw(frame) for m in marks if m.clipped is c) for c in (True, False))
    spines = outline(np.array([[left, top], [left, bottom], [right, bottom]]))
    ticks = "".join(f"M{x:.1f} {bottom:.1f}v{_TICK}" for x in xs)
    below = bottom + _TICK + _LINE / 2 + 1
    parts = [
        element("clipPath", box, id=f"panel{number}"),
        picture(panel.layers, frame) if panel.layers else "",
        element("path", d=grid, stroke="#ebebeb", **_THIN) * panel.gridded,
        element("g", inside, clip_path=f"url(#panel{number})"),
        element("path", d=spines, stroke=GREY, **_THIN),
        element("path", d=ticks, stroke="#000", **_THIN),
        *(text(x, below, each) for x, each in zip(xs, words, strict=True)),
        text(left + width / 2, below + _LINE, frame.x.label),
        text(right, below + _LINE, frame.x.note, "end"),
        _upright_axis(frame.y, left, top, height, -1),
        text(left, top - _LINE / 2 - 2, panel.titles.get("left", ""), "start"),
        text(right, top - _LINE / 2 - 2, panel.titles.get("right", ""), "end"),
        _colour_bar(panel, frame),
        over,
        *(each.draw(frame) for each in panel.labels),
        Legend(panel, width).draw(frame),
    ]
    return "".join(parts)


def _upright_axis(axis: Axis, x: float, top: float, height: float, way: int) -> str:
    """Return the ticks and the label, to the left for the `way` −1 and to the right for 1."""
    values, words = axis.ticks(height / _APART[1])
    ys, small = (top + height * (1 - axis.share(each)) for each in (values, axis.small_ticks()))
    ticks = [f"M{x:.1f} {y:.1f}h{way * _TICK}" for y in ys]
    ticks += [f"M{x:.1f} {y:.1f}h{way * 2}" for y in small]
    start, anchor = x + way * (_TICK + _PAD), "start" if way > 0 else "end"
    beside = x + way * (_breadth(axis, height) - NORMAL / 2)
    return (
        element("path", d="".join(ticks), stroke="#000", **_THIN)
        + "".join(text(start, y, each, anchor) for y, each in zip(ys, words, strict=True))
        + text(-top - height / 2, beside, axis.label, transform="rotate(-90)")
    )


def _bar_sizes(width: float) -> tuple[float, float]:
    """Return the gap before a colour bar, and its width."""
    return max(0.025 * width, 6), max(0.03 * width, 7)


def _bar_axis(panel: Panel) -> Axis:
    assert panel.colour_bar
    return Axis(panel.colour_bar[1], panel.colour_bar[0].ends)


def _colour_bar(panel: Panel, frame: Frame) -> str:
    if not panel.colour_bar:
        return ""
    gap, width = _bar_sizes(frame.width)
    left = frame.left + frame.width + gap
    box: dict[str, Any] = {"x": left, "y": frame.top, "width": width, "height": frame.height}
    ramp = Image.fromarray(colour_table(panel.colour_bar[0].table)[::-1, None])
    return (
        raster(ramp, "png", **box)
        + element("rect", **box, stroke=GREY, **_THIN)
        + _upright_axis(_bar_axis(panel), left + width, frame.top, frame.height, 1)
    )
