"""A panel's legend: above it, in a given corner, or where it hides least."""

import numpy as np
from numpy.typing import NDArray

from irkit.report.svg.marks import Area, Frame, Line
from irkit.report.svg.markup import SMALL, text, text_width
from irkit.report.svg.panel import Panel

_ROW, _INSET, _GAP = 1.5 * SMALL, 0.8 * SMALL, 2 * SMALL
# From the left and from the top, the better first.
_CORNERS = {
    "upper right": (1, 0),
    "upper left": (0, 0),
    "lower left": (0, 1),
    "lower right": (1, 1),
}
_PLACES = [*_CORNERS.values(), (1, 0.5), (0, 0.5), (0.5, 1), (0.5, 0), (0.5, 0.5)]


class Legend:
    """The entries of a `panel` in columns, as many as it asks for and as fit in `room`."""

    def __init__(self, panel: Panel, room: float) -> None:
        options = panel.legend_options or {}
        self._panel, self._corner = panel, _CORNERS.get(options.get("loc", ""))
        self._entries = panel.entries if options else []
        self._sign = SMALL * options.get("handlelength", 2)
        self.is_above = "bbox_to_anchor" in options
        widths = np.array([self._sign + _INSET + text_width(n, SMALL) for n, _ in self._entries])
        for count in range(options.get("ncols", 1), 0, -1):
            self._columns = [c for c in np.array_split(np.arange(len(widths)), count) if c.size]
            self._lefts = np.cumsum([0, *(widths[each].max() + _GAP for each in self._columns)])
            if self._lefts[-1] <= room:
                break
        rows = max(map(len, self._columns), default=0)
        self.size = np.array([self._lefts[-1] - _GAP, rows * _ROW])

    def draw(self, frame: Frame) -> str:
        if not self._entries:
            return ""
        (left, top), parts = self._place(frame), []
        for x, column in zip(left + self._lefts, self._columns, strict=False):
            for row, (name, mark) in enumerate(self._entries[number] for number in column):
                y = top + (row + 0.5) * _ROW
                parts.append(mark.sample(x, y, self._sign))
                parts.append(text(x + self._sign + _INSET, y, name, "start", SMALL))
        return "".join(parts)

    def _place(self, frame: Frame) -> NDArray:
        origin = np.array([frame.left, frame.top])
        if self.is_above:
            return np.add(origin, (_INSET, -self.size[1] - _INSET / 2))
        free = np.array([frame.width, frame.height]) - self.size - 2 * _INSET
        corners = origin + _INSET + free * ([self._corner] if self._corner else _PLACES)
        lines = [each for each in self._panel.marks if isinstance(each, Line)]
        points = np.vstack([np.empty((0, 2)), *(_covered(each, frame) for each in lines)])
        areas = [frame.place(each.x, each.y) for each in self._panel.marks if type(each) is Area]

        def hidden(at: NDArray) -> float:
            middle = at + self.size / 2
            on_areas = sum(((a.min(0) < middle) & (middle < a.max(0))).all() for a in areas)
            return (abs(points - middle) < self.size / 2 + 2).all(axis=1).sum() + on_areas / 10

        return min(corners, key=hidden)


def _covered(line: Line, frame: Frame) -> NDArray:
    """Return points all along a line, however few it has."""
    points = frame.place(line.x, line.y)
    if line.dashes is None or not 1 < len(points) < 100:
        return points
    return np.linspace(points[:-1], points[1:], 100 // len(points) + 1).reshape(-1, 2)
