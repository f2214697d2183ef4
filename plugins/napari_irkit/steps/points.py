"""Clicking points in a view, and typing where they are on the wall or in the room."""

from itertools import zip_longest
from typing import Any

from qtpy.QtWidgets import QTableWidgetItem

from napari_irkit.fields import as_text, number
from napari_irkit.session import Session
from napari_irkit.stage import Stage
from napari_irkit.steps.frame_tool import FrameTool, points_layer
from napari_irkit.widgets import Table, button, column, row

_FEWEST, _Z = 4, 5

Row = list[float | None]
"""A point's x and y in the picture, then its x, y and z, of which x and y may not be known yet."""


class KnownPoints(FrameTool):
    """A view's points. The study gets those that are whole; the others wait here.

    Attributes
    ----------
    in_room : bool
        Whether the points may stand out of the wall.
    """

    label = "Click points"

    def __init__(self, session: Session, stage: Stage) -> None:
        super().__init__(session, stage, points_layer("Known points"))
        self.in_room = False
        self._rows: dict[int | None, list[Row]] = {}
        self.drop = button("Remove point", self._drop)
        headings = ["Point", "x [px]", "y [px]", "x [m]", "y [m]", "z [m]"]
        self.table = Table(headings, editable=range(1, 6), tabbed=range(3, 6))
        self.table.itemChanged.connect(self._on_typed)
        self.table.itemSelectionChanged.connect(self._show_drop)
        column(self.advice, row(self.click, self.drop), self.needs, self.table, into=self)

    def forget(self) -> None:
        """Drop the points that are not in the study."""
        self._rows.clear()
        super().forget()

    def show_view(self) -> None:
        """Show the view's points."""
        stored = _stored(self.entry)
        if _whole(self._rows.setdefault(self.view, stored)) != stored:  # after an undo
            self._rows[self.view] = stored
        rows = self._rows[self.view]
        cells = [[str(n), *map(as_text, each)] for n, each in enumerate(rows, 1)]
        self.table.fill(cells, self.table.selected)
        self.table.setColumnHidden(_Z, not self.in_room)
        self._show_drop()
        self.advice.say(self._advice(rows))
        self.draw([[y, x] for x, y, *_ in rows], [each[0] for each in cells])

    def take(self, event: Any) -> None:
        """Keep the layer's points, each with the place that it had."""
        rows = self._rows[self.view]
        if event.action == "removed":
            rows = [each for index, each in enumerate(rows) if index not in event.data_indices]
        self._rows[self.view] = [
            [round(float(x), 2), round(float(y), 2), *(old[2:] if old else (None, None, 0.0))]
            for (y, x), old in zip_longest(self.layer.data, rows[: len(self.layer.data)])
        ]
        self._write()

    def _advice(self, rows: list[Row]) -> str:
        if len(rows) < _FEWEST:
            if self.in_room:
                return "Click six or more points whose places you measured, some on each face."
            return (
                "Click four or more points whose places you measured, such as markers or a "
                "window's corners, spread over the picture."
            )
        if len(_whole(rows)) < len(rows):
            depth = " z is the distance out of the wall." * self.in_room
            return f"Type x and y from the wall's top-left corner, y down.{depth} Tab goes on."
        if self.in_room and not self.session.entries("faces"):
            return "Now say under Faces where the other faces meet the wall."
        if self.session.up_to_date and self.session.preview and self.view is not None:
            view = self.session.preview.scene.layout.views[self.view].rectifier.view
            if view.lens or len(rows) > _FEWEST:
                return f"The points agree with each other to {view.residual_px:.1f} pixels."
            return "Four points always fit. A fifth would show a mistake."
        return "Each point has its place on the wall."

    def _show_drop(self) -> None:
        chosen = self.table.selected is not None
        self.drop.setEnabled(chosen)
        self.drop.setToolTip("" if chosen else "Select a point in the table first.")

    def _drop(self) -> None:
        if self.table.selected is not None:
            del self._rows[self.view][self.table.selected]
            self._write()

    def _on_typed(self, item: QTableWidgetItem) -> None:
        text, column = item.text().strip(), item.column() - 1
        try:
            value = number(text) if text or column < 2 else 0.0 if column + 1 == _Z else None
        except ValueError as error:
            self.session.complain(error)
            return
        self._rows[self.view][item.row()][column] = value
        self._write()

    def _write(self) -> None:
        assert self.view is not None
        whole = _whole(self._rows[self.view])
        last = 5 if any(each[4] for each in whole) else 4
        pixels, metres = [each[:2] for each in whole], [each[2:last] for each in whole]
        with self.session.editing() as document:
            values = {"points_px": pixels or None, "points_m": metres or None}
            document.update("views", self.view, values=values)


def _whole(rows: list[Row]) -> list[Row]:
    return [each for each in rows if None not in each]


def _stored(entry: dict[str, Any]) -> list[Row]:
    try:
        pairs = zip(entry["points_px"], entry["points_m"], strict=True)
        return [[*map(float, (x, y, a, b, (*z, 0)[0]))] for (x, y), (a, b, *z) in pairs]
    except (KeyError, TypeError, ValueError):  # the study's own error says what is wrong
        return []
