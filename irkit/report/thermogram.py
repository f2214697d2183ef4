"""A thermogram for a client: in colour on the envelope, and grey elsewhere."""

from collections.abc import Iterator
from itertools import count, product
from string import ascii_uppercase

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL import Image

from irkit.imaging.filters import colour_limits
from irkit.report.axes import colour_map
from irkit.report.maps import ZONE_COLOURS, left_out_grey
from irkit.report.svg.axis import round_numbers
from irkit.report.svg.colours import colour_table, in_colour, paint
from irkit.report.svg.markup import document, raster
from irkit.study import Results, ZoneResult

# Lengths are in the drawing's own units, in which the picture's longer side is this long.
_SIDE, _BAR, _MARGIN = 640, 16, 74
_MOST_PIXELS = 800
_UNKNOWN = (213, 216, 221)
_INK = "#10151c"


def letters() -> Iterator[str]:
    """Yield the labels of spots and boxes: A to Z, then AA and so on."""
    for length in count(1):
        yield from map("".join, product(ascii_uppercase, repeat=length))


def scale_of(results: Results) -> tuple[float, float]:
    """Return the ends of a picture's colour scale. [°C]"""
    low, high = results.facts.get("scale") or colour_limits(results.shown_wall())
    return (low, high) if high > low else (low - 0.5, high + 0.5)


def coloured(results: Results, longer_side: int) -> Image.Image:
    """Return the temperature map in its colours, with so many pixels along its longer side."""
    values, (low, high) = results.maps["temperature"].values, scale_of(results)
    colours = in_colour(values, colour_map("temperature"), low, high)
    grey = left_out_grey(values, results.shown_wall())
    paint(colours, in_colour(grey, "gray", 0, 1), np.isfinite(grey))
    colours[np.isnan(values)] = _UNKNOWN
    size = [max(1, round(longer_side * side / max(values.shape))) for side in values.shape[::-1]]
    return Image.fromarray(colours).resize(
        (size[0], size[1]), Image.Resampling.BICUBIC, reducing_gap=1.3
    )


def thermogram_svg(results: Results) -> bytes:
    """Return the picture with its scale and its marks. It holds no text of the user's."""
    grid = results.maps["temperature"].grid
    zoom = _SIDE / max(grid.shape)
    height, width = (max(1.0, zoom * side) for side in grid.shape)
    tall = max(height, 160)

    def place(points: ArrayLike) -> NDArray:
        return (grid.to_index(np.asarray(points)) + 0.5) * zoom

    def label(at: NDArray, text: str, colour: str) -> str:
        x, y = at.clip(13, (width - 13, max(13, height - 13)))
        return (
            f'<circle cx="{x:.1f}" cy="{y:.1f}" r="12" fill="{colour}" stroke="{_INK}"/>'
            f'<text x="{x:.1f}" y="{y + 5:.1f}" text-anchor="middle" font-size="14" '
            f'font-weight="bold">{text}</text>'
        )

    def marked(zone: ZoneResult, text: str, colour: str, style: str = "") -> str:
        if zone.region is None:
            return ""
        if zone.kind == "linear" and "ends" in zone.facts:
            ends = place(zone.facts["ends"])
            return _line(ends, colour, style) + label(ends.mean(axis=0), text, colour)
        if zone.kind == "spot":
            at = place(zone.region.centre)
            arms = (_line(at + np.outer([-8, 8], axis), colour) for axis in np.eye(2))
            return "".join(arms) + label(at + np.array([19, -19]), text, colour)
        corners = place(zone.region.vertices)
        outline = _line(np.vstack([corners, corners[:1]]), colour, style)
        return outline + (label(corners[0], text, colour) if text else "")

    picture = coloured(results, int(np.clip(max(grid.shape), _SIDE, _MOST_PIXELS)))
    parts = [raster(picture, "jpeg", quality=85, width=width, height=height)]
    parts += [
        marked(zone, "?", "#c9ced6", ' stroke-dasharray="7 6"')
        for zone in results.doubtful.values()
    ]
    numbers = count(1)
    for zone in results.zones.values():
        text = "" if zone.kind == "sound" else str(next(numbers))
        parts.append(marked(zone, text, ZONE_COLOURS[zone.kind]))
    parts += map(marked, results.readings.values(), letters(), ["#fff"] * len(results.readings))
    if results.coldest:
        tip = place(results.coldest.at)
        down = 1 if tip[1] > 24 else -1
        corners = _points(tip + np.array([[0, 0], [-10, -19], [10, -19]]) * (1, down))
        parts.append(
            f'<polygon points="{corners}" fill="#fff" stroke="{_INK}" stroke-width="1.5"/>'
        )
    inner = f'<svg width="{width:.1f}" height="{height:.1f}">{"".join(parts)}</svg>'
    bar = _colour_bar(*scale_of(results), width + 8, tall)
    return document(inner + bar, width + _MARGIN, tall, fill=_INK)


def _colour_bar(low: float, high: float, left: float, height: float) -> str:
    ramp = Image.fromarray(colour_table(colour_map("temperature"))[::-1, None])
    parts = [raster(ramp, "png", x=left, width=_BAR, height=height)]
    right = left + _BAR
    parts.append(f'<text x="{right + 6:.1f}" y="13" font-size="15">°C</text>')
    for tick in round_numbers(low, high, 7, (1, 2, 5, 10)):
        y = height * (high - tick) / (high - low)
        if 28 < y < height - 6:
            text = f"{round(tick, 6):zg}".replace("-", "−")
            parts.append(f'<path d="M{right:.1f} {y:.1f}h4" stroke="{_INK}"/>')
            parts.append(f'<text x="{right + 6:.1f}" y="{y + 5:.1f}" font-size="15">{text}</text>')
    return "".join(parts)


def _line(points: NDArray, colour: str, style: str = "") -> str:
    """A line with a dark rim, which shows on every colour of the scale."""
    return "".join(
        f'<polyline points="{_points(points)}" fill="none" stroke="{paint}" '
        f'stroke-width="{width}"{style}/>'
        for paint, width in ((_INK, 3.4), (colour, 2))
    )


def _points(points: NDArray) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
