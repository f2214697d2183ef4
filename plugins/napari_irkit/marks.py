"""A layer for what was found on the wall: findings, the coldest point, and spots' temperatures."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from napari.layers import Shapes
from numpy.typing import ArrayLike

from irkit.geometry import Grid
from irkit.study import Results, ZoneResult
from napari_irkit.display import Display
from napari_irkit.looks import KIND_COLOURS, lowered, placing
from napari_irkit.session import Session

_SIZE, _LINE = 1 / 70, 1 / 300  # of the wall's longer side
_DOWN = np.array([[0, 0], [-0.6, -1], [0.6, -1]])  # a triangle that points at its place
_RIM = 0.08
_COLD, _WARM = "#7fd4ff", "#ffffff"


class _Mark(NamedTuple):
    points: list[list[float]]
    shape_type: str
    colour: str
    text: str


class Marks:
    """Draws them as the report does. The user cannot move them."""

    def __init__(self) -> None:
        self.layer = Shapes(name="Findings", ndim=2, face_color="transparent", opacity=1)
        self.layer.text = {"size": 7.5, "anchor": "center", "color": "white"}
        self.layer.editable = False
        self._shown: tuple[Any, ...] = ()

    def refresh(self, session: Session, findings: Results | None, display: Display) -> None:
        """Draw the `findings` and the session's spots, unless they are on show."""
        assert session.preview is not None
        grid, metric = session.preview.scene.grid, session.preview.scene.layout.metric
        marks = [*_of_spots(session.spots()[0], grid, display)]
        own = {each.get("name") for each in session.entries("zones")}
        marks += _of_findings(findings, own, grid, display) if findings else []
        if (shown := (grid, metric, marks)) == self._shown:
            return
        self._shown, layer = shown, self.layer
        layer.data = []
        for name, value in placing(grid, metric).items():
            setattr(layer, name, value)
        if marks:
            points, types, colours, texts = zip(*marks, strict=True)
            layer.add(
                [grid.to_index(each)[:, ::-1] for each in points],
                shape_type=list(types),
                edge_color=list(colours),
                edge_width=_LINE * max(grid.shape),
            )
            layer.text.string = {"array": list(texts), "default": ""}
        layer.editable = False


def numbered(results: Results) -> dict[str, tuple[str, ZoneResult]]:
    """Return the label and the result of each bridge, and then of each doubtful finding."""
    bridges = [(name, zone) for name, zone in results.zones.items() if zone.kind != "sound"]
    found = {name: (str(number), zone) for number, (name, zone) in enumerate(bridges, 1)}
    doubtful = enumerate(results.doubtful.items(), 1)
    return found | {name: (f"?{number}", zone) for number, (name, zone) in doubtful}


def _of_findings(results: Results, own: set, grid: Grid, display: Display) -> Iterator[_Mark]:
    for name, (label, zone) in numbered(results).items():
        colour = KIND_COLOURS["excluded" if "?" in label else zone.kind]
        if zone.kind == "linear" and "ends" in zone.facts:
            yield _Mark(zone.facts["ends"], "line", colour, lowered(f"     {label}", -1))
        elif zone.region:
            yield _Mark(
                zone.region.vertices.tolist(), "polygon", colour, lowered(label, -(name in own))
            )
    if results.coldest:
        text = display.written(results.coldest.temp_surface.value)
        yield _pointer(results.coldest.at, grid, -1, "white", f"coldest {text}")


def _of_spots(readings: dict[str, ZoneResult], grid: Grid, display: Display) -> Iterator[_Mark]:
    for zone in readings.values():
        if zone.kind == "box":
            least, most = (display.written(each.value) for each in (zone.temp_min, zone.temp_max))
            yield _pointer(zone.facts["min_at"], grid, 1, _COLD, least)
            yield _pointer(zone.facts["max_at"], grid, -1, _WARM, most)
        elif zone.region:
            text = lowered(display.written(zone.temp_surface.value), 1)
            yield _Mark(zone.region.vertices.tolist(), "polygon", "white", text)


def _pointer(at: ArrayLike, grid: Grid, down: int, colour: str, text: str) -> _Mark:
    """Return a triangle that points down or up at a place, with its text kept on the picture."""
    x, y = (grid.to_index(at) + 0.5) / grid.shape[::-1]
    down = -1 if y < _RIM else 1 if y > 1 - _RIM else down
    room = " " * 2 * len(text)
    text = lowered(room * bool(x < _RIM) + text + room * bool(x > 1 - _RIM), -down)
    corners = at + _DOWN * (1, down) * _SIZE * max(grid.shape) * grid.step
    return _Mark(corners.tolist(), "polygon", colour, text)
