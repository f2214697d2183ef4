"""A room's faces, and the pose of a view from the room's edges."""

from typing import Any

import numpy as np
from napari.layers import Shapes
from qtpy.QtCore import QTimer
from qtpy.QtWidgets import QTableWidgetItem, QWidget

from irkit.study import StudyDocument
from napari_irkit.fields import Entry, Form, as_text, number
from napari_irkit.outlines import is_speck
from napari_irkit.session import Session
from napari_irkit.stage import Stage
from napari_irkit.steps.frame_tool import COLOUR, FrameTool
from napari_irkit.widgets import DropDown, Note, Table, button, column, row

_KINDS = {"left": "left wall", "right": "right wall", "ceiling": "ceiling", "floor": "floor"}
# What a line may be: the edge between two kinds of face, or any line along an axis.
_LINES = {
    **{f"wall {kind}": f"edge: wall and {words}" for kind, words in _KINDS.items()},
    **{
        f"{side} {level}": f"edge: {_KINDS[side]} and {level}"
        for side in ("left", "right")
        for level in ("ceiling", "floor")
    },
    "y": "any upright line",
    "x": "any level line along the wall",
    "z": "any level line out of the wall",
}
_FACE_KEYS = "at_m", "U", "thickness_m"


class Faces(QWidget):
    """A row for each kind of face. It is there once it has a place."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        headings = ["Face", "At x or y [m]", "U [W/(m² K)]", "Thick [m]"]
        self.table = Table(headings, editable=(1, 2, 3), tabbed=(1, 2, 3))
        self.table.fit_columns(1, 2, 3)
        self.table.setFixedHeight(140)
        self.table.itemChanged.connect(self._on_typed)
        hint = Note(
            "Type where each face in the picture meets the wall: its x for a side, and its y for "
            "a floor or a ceiling. U is 0 if a heated room lies behind. The thicknesses are only "
            "for ψ by external dimensions."
        )
        thickness = Form({"The wall is thick [m]": Entry(session, ("wall", "thickness_m"))})
        column(hint, self.table, thickness, None, into=self)

    def refresh(self) -> None:
        """Show the study's faces."""
        faces = {kind: {"at_m": 0} | face for kind, (_, face) in _faces(self.session).items()}
        self.table.fill(
            [
                [words, *(as_text(faces.get(kind, {}).get(key.lower())) for key in _FACE_KEYS)]
                for kind, words in _KINDS.items()
            ],
            self.table.selected,
        )

    def _on_typed(self, item: QTableWidgetItem) -> None:
        kind, key = list(_KINDS)[item.row()], _FACE_KEYS[item.column() - 1]
        try:
            value = number(text) if (text := item.text().strip()) else None
        except ValueError as error:
            self.session.complain(error)
            return
        with self.session.editing() as document:
            if value is not None:
                _name_of(kind, self.session, document)
            if found := _faces(self.session).get(kind):
                whole = key == "at_m" and value is None
                document.set("faces", found[0], *([] if whole else [key]), value=value)


class Edges(FrameTool):
    """Straight lines of the room, each with what it is, and one with its length."""

    label, mode = "Draw edges", "add_line"

    def __init__(self, session: Session, stage: Stage) -> None:
        super().__init__(session, stage, Shapes(name="Edges", ndim=2, edge_color=COLOUR))
        self.table = Table(["Line", "It is", "Length [m]"], editable=(2,), tabbed=(2,))
        self.table.fit_columns(0, 2)
        self.table.itemChanged.connect(self._on_typed)
        self.table.itemSelectionChanged.connect(self._show_chosen)
        self.what, self.drop = DropDown(), button("Remove line", self._drop)
        self.what.activated.connect(self._choose)
        self._form = Form({"This line is": self.what})
        parts = row(self.click, self.drop), self.needs, self.table, self._form
        column(self.advice, *parts, into=self)

    @property
    def _edges(self) -> list[dict[str, Any]]:
        edges = self.entry.get("edges", [])
        return [each for each in edges if isinstance(each, dict)] if isinstance(edges, list) else []

    def show_view(self) -> None:
        """Show the view's lines."""
        edges = self._edges
        cells = [
            [str(n), _LINES.get(self._kind(each), "not said yet"), as_text(each.get("length_m"))]
            for n, each in enumerate(edges, 1)
        ]
        self.table.fill(cells, self.table.selected if cells else None)
        self._show_chosen()
        self.advice.say(self._advice(edges))
        try:
            lines = [[[y, x] for x, y in each["line_px"]] for each in edges]
        except (KeyError, TypeError, ValueError):  # the study's own error says what is wrong
            return
        self.draw(lines, [each[0] for each in cells])

    def take(self, event: Any) -> None:
        """Keep the layer's lines, once napari has done with them."""
        removed = set(event.data_indices) if event.action == "removed" else set()
        QTimer.singleShot(0, lambda: self._keep(removed))

    def _keep(self, removed: set[int]) -> None:
        edges = [each for number, each in enumerate(self._edges) if number not in removed]
        drawn, known = self.layer.data, len(edges)
        kept = drawn[:known] + [each for each in drawn[known:] if not is_speck(each, self.layer)]
        lines = [each[[0, -1], ::-1] for each in kept]
        edges += [{} for _ in lines[known:]]
        self._write(
            [
                old | {"line_px": np.round(new.astype(float), 1)}
                for old, new in zip(edges, lines, strict=False)
            ]
        )
        if len(lines) > known:
            self.table.selectRow(len(lines) - 1)

    def _advice(self, edges: list[dict[str, Any]]) -> str:
        if any(not (each.get("faces") or each.get("along")) for each in edges):
            return "Say below what each line is."
        if len(edges) < 3:
            return (
                "Drag along the three edges of a corner; or along one edge and two or three other "
                "lines, such as a door's side and its top."
            )
        if not any("length_m" in each for each in edges):
            return "Type the length of one edge, between the two ends that you drew."
        if any("not fix the pose" in problem for problem in self.session.problems.values()):
            return "These lines leave the pose open. Draw another, far from them."
        return "Each further line makes the pose surer."

    def _kind(self, edge: dict[str, Any]) -> str:
        kinds = {face.get("name"): kind for kind, (_, face) in _faces(self.session).items()}
        pair = {kinds.get(name, name) for name in edge.get("faces", ())}
        return next((key for key in _LINES if set(key.split()) == pair), edge.get("along", ""))

    def _show_chosen(self) -> None:
        chosen = self.table.selected
        for part in (self.drop, self._form):
            part.setEnabled(chosen is not None)
        current = "" if chosen is None else self._kind(self._edges[chosen])
        self.what.offer([("not said yet", ""), *((v, k) for k, v in _LINES.items())], current)

    def _choose(self) -> None:
        edges, words = self._edges, self.what.currentData().split()
        with self.session.editing() as document:
            faces = [_name_of(kind, self.session, document) for kind in words * (len(words) > 1)]
            along = words[0] if len(words) == 1 else None
            edges[self.table.selected or 0] |= {"faces": faces or None, "along": along}
            self._store(edges)

    def _drop(self) -> None:
        self._write([each for n, each in enumerate(self._edges) if n != self.table.selected])

    def _on_typed(self, item: QTableWidgetItem) -> None:
        edges = self._edges
        try:
            edges[item.row()]["length_m"] = number(text) if (text := item.text().strip()) else None
        except ValueError as error:
            self.session.complain(error)
        else:
            self._write(edges)

    def _write(self, edges: list[dict[str, Any]]) -> None:
        with self.session.editing():
            self._store(edges)

    def _store(self, edges: list[dict[str, Any]]) -> None:
        """Write the lines, and drop the faces that only an earlier choice of theirs had added."""
        session, before = self.session, {name for e in self._edges for name in e.get("faces", ())}
        session.document.set("views", self.view or 0, "edges", value=edges or None)
        lines = [edge for view in session.entries("views") for edge in view.get("edges", ())]
        used = {
            name for e in (*lines, *session.entries("junctions")) for name in e.get("faces", ())
        }
        for index, face in reversed(list(enumerate(session.entries("faces")))):
            if face.keys() == {"name", "kind"} and face["name"] in before - used:
                session.document.set("faces", index, value=None)


def _faces(session: Session) -> dict[str, tuple[int, dict[str, Any]]]:
    """Return the number and the table of each kind of face that the study has."""
    return {str(f.get("kind")).lower(): (n, f) for n, f in enumerate(session.entries("faces"))}


def _name_of(kind: str, session: Session, document: StudyDocument) -> str:
    """Return the name of the face of a kind, which is added if need be."""
    if kind != "wall" and kind not in _faces(session):
        document.append("faces", {"name": kind, "kind": kind})
    return kind if kind == "wall" else str(_faces(session)[kind][1].get("name"))
