"""What lies in a panel: lines, areas, labels and pictures. An infinity is the panel's edge."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL import Image

from irkit.report.svg.axis import Axis, Ends
from irkit.report.svg.colours import in_colour, paint
from irkit.report.svg.markup import SMALL, element, outline, raster, text, text_width

_SHAPES = {
    "|": [(0, -1), (0, 1)],
    "s": [(-1, -1), (1, -1), (1, 1), (-1, 1)],
    "v": [(-1, -1), (1, -1), (0, 1)],
    "^": [(-1, 1), (1, 1), (0, -1)],
}
_PIXELS_PER_POINT = 1.8  # as fine as a sharp screen shows a page
_UNKNOWN = 233  # a light grey


@dataclass(frozen=True)
class Frame:
    """Where in a figure the axes `x` and `y` lie."""

    x: Axis
    y: Axis
    left: float
    top: float
    width: float
    height: float

    def place(self, x: ArrayLike, y: ArrayLike) -> NDArray:
        """Return the figure's points for values on the axes."""
        across, down = self.x.share(x) * self.width, (1 - self.y.share(y)) * self.height
        return np.column_stack(np.broadcast_arrays(self.left + across, self.top + down))


@dataclass(frozen=True)
class Line:
    """A line with `dashes`, in multiples of its width; with None, only its markers show."""

    x: NDArray
    y: NDArray
    colour: str
    width: float
    dashes: tuple[float, ...] | None = ()
    alpha: float = 1
    marker: str = ""
    size: float = 6
    face: str | None = None
    edge: str | None = None
    order: float = 2
    clipped: bool = True

    def draw(self, frame: Frame) -> str:
        points = frame.place(self.x, self.y)
        return self._stroke(_thinned(points, frame.width)) + self._markers(points)

    def sample(self, left: float, y: float, length: float) -> str:
        """Return its sign in a legend."""
        ends = np.array([[left, y], [left + length, y]])
        return self._stroke(ends) + self._markers(ends.mean(axis=0, keepdims=True))

    def _stroke(self, points: NDArray) -> str:
        if self.dashes is None:
            return ""
        dashes = " ".join(f"{each * self.width:.2f}" for each in self.dashes) or None
        style = {"stroke": self.colour, "stroke_width": self.width, "stroke_dasharray": dashes}
        return element("path", d=outline(points), fill="none", opacity=self.alpha, **style)

    def _markers(self, points: NDArray) -> str:
        if not self.marker:
            return ""
        points = np.unique((2 * points[~np.isnan(points).any(axis=1)]).round(), axis=0) / 2
        radius = self.size / (4 if self.marker == "." else 2)
        if self.marker in _SHAPES:
            corners = radius * np.array(_SHAPES[self.marker])
            path = "".join(outline(each + corners) + "z" for each in points)
        else:
            half = f"a{radius:g} {radius:g} 0 1 0 "
            circle = f"{half}{2 * radius:g} 0{half}{-2 * radius:g} 0"
            path = "".join(f"M{x - radius:g} {y:g}{circle}" for x, y in points.tolist())
        face, edge = self.face or self.colour, self.edge or self.colour
        return element("path", d=path, fill=face, stroke=edge, opacity=self.alpha)


@dataclass(frozen=True)
class Area:
    """A filled polygon."""

    x: NDArray
    y: NDArray
    colour: str
    alpha: float = 1
    order: float = 1
    clipped: bool = True

    def draw(self, frame: Frame) -> str:
        return self._filled(frame.place(self.x, self.y))

    def sample(self, left: float, y: float, length: float) -> str:
        """Return its sign in a legend."""
        return self._filled(
            np.multiply(_SHAPES["s"], (length / 2, 2.6)) + np.array([left + length / 2, y])
        )

    def _filled(self, points: NDArray) -> str:
        return element("path", d=outline(points), fill=self.colour, opacity=self.alpha)


@dataclass(frozen=True)
class Label:
    """Words whose middle, or start, lies `shift` points from a place; perhaps on a `ground`."""

    at: tuple[float, float]
    words: str
    colour: str = "#000"
    size: float = SMALL
    shift: tuple[float, float] = (0, 0)
    anchor: str = "middle"
    ground: str | None = None
    alpha: float = 1

    def right(self, frame: Frame) -> float:
        """Return where its words end."""
        beyond = text_width(self.words, self.size) / (2 if self.anchor == "middle" else 1)
        return frame.place(*self.at)[0, 0] + self.shift[0] + beyond

    def draw(self, frame: Frame) -> str:
        x, y = frame.place(*self.at)[0] + self.shift
        words = text(x, y, self.words, self.anchor, self.size, fill=self.colour)
        if not self.ground:
            return words
        width, height = text_width(self.words, self.size) + 4, 1.45 * self.size
        box = {"x": x - width / 2, "y": y - height / 2, "width": width, "height": height}
        return element("rect", **box, rx=1.5, fill=self.ground, opacity=self.alpha) + words


@dataclass(frozen=True)
class Layer:
    """Values in the colours of a `table`, which lie between the two `ends` of its scale."""

    values: NDArray
    table: str
    ends: Ends
    exact: bool = False


def picture(layers: list[Layer], frame: Frame) -> str:
    """Return the picture that fills a frame. A layer covers those before, where it is known."""
    rows, columns = layers[0].values.shape
    colours = np.full((rows, columns, 3), _UNKNOWN, np.uint8)
    for layer in layers:
        paint(colours, in_colour(layer.values, layer.table, *layer.ends), np.isfinite(layer.values))
    image = Image.fromarray(colours)
    wanted = np.ceil(_PIXELS_PER_POINT * np.array([frame.width, frame.height])).astype(int)
    zoom = (wanted / image.size).min()
    if (wanted < image.size).any():
        width, height = np.minimum(wanted, image.size).tolist()
        image = image.resize((width, height), Image.Resampling.HAMMING)
    return raster(
        image,
        "png" if zoom > 2.5 or layers[0].exact else "jpeg",  # whose blocks would show
        x=frame.left,
        y=frame.top,
        width=frame.width,
        height=frame.height,
        style="image-rendering:pixelated" if zoom > 3 else None,
    )


def _thinned(points: NDArray, width: float) -> NDArray:
    """Of a long series, keep the highest and lowest point within each half point, and its gaps."""
    if len(points) < 8 * width:
        return points
    unknown = np.isnan(points).any(axis=1)
    columns = np.where(unknown, -np.inf, np.floor(2 * points[:, 0]))
    starts = np.append(True, columns[1:] != columns[:-1])
    by_height = np.lexsort((points[:, 1], starts.cumsum()))
    ends = np.append(starts[1:], True)
    return points[np.union1d(by_height[starts | ends], np.flatnonzero(starts | ends))]
