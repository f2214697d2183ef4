"""The marks that lay a walk's pictures on the wall."""

from pathlib import Path
from typing import Any

from qtpy.QtWidgets import QTableWidgetItem

from napari_irkit.fields import as_text, number
from napari_irkit.looks import frame_files
from napari_irkit.session import Session
from napari_irkit.stage import Stage
from napari_irkit.steps.frame_tool import FrameTool, points_layer
from napari_irkit.steps.marking import rename
from napari_irkit.widgets import Table, button, column, row

_FEWEST = 3


class WalkMarks(FrameTool):
    """A click makes a mark in the frame on show, or places the selected one in it."""

    label = "Click marks"

    def __init__(self, session: Session, stage: Stage) -> None:
        super().__init__(session, stage, points_layer("Marks"))
        self.table = Table(["Mark", "x [m]", "y [m]", "Seen in"], editable=(0, 1, 2), tabbed=(1, 2))
        self.table.itemChanged.connect(self._on_typed)
        self.table.itemSelectionChanged.connect(self._advise)
        self.new = button("New mark", self.table.clearSelection, "The next click makes one")
        self.drop = button("Remove", self._drop)
        self._half_typed: dict[str, list[float | None]] = {}
        self._in_frame: list[int] = []
        parts = row(self.click, self.new, self.drop), self.needs, self.table
        column(self.advice, *parts, into=self)
        stage.viewer.dims.events.current_step.connect(self._on_frame)

    def forget(self) -> None:
        """Drop the places of which only one number was typed."""
        self._half_typed.clear()
        super().forget()

    def show_view(self) -> None:
        """Show the marks, and those of the frame on show on the canvas."""
        marks, cells, seen = self.session.entries("marks"), [], {}
        for index, mark in enumerate(marks):
            sightings = self._sightings(mark)
            frames = ", ".join(map(str, sorted(sightings))) or "–"
            cells.append([str(mark.get("name", "")), *map(as_text, self._place(mark)), frames])
            if here := sightings.get(self.stage.frame):
                seen[index] = list(here.get("at_px", (0, 0)))[::-1]
        self.table.fill(cells, self.table.selected if cells else None)
        self._in_frame = list(seen)
        self.draw(list(seen.values()), [cells[index][0] for index in seen])
        self._advise()

    def take(self, event: Any) -> None:
        """Write where the frame on show has its marks."""
        session, marks = self.session, self.session.entries("marks")
        points, shown = self.layer.data[:, ::-1].astype(float).round(1), list(self._in_frame)
        changes: dict[int, Any] = {}
        if event.action == "removed":
            changes = dict.fromkeys(shown[index] for index in event.data_indices)
        elif event.action == "added":
            chosen = len(marks) if self.table.selected is None else self.table.selected
            changes = {chosen: points[-1]}
        else:
            changes = dict(zip(shown, points, strict=False))
        with session.editing() as document:
            for index, at in sorted(changes.items(), reverse=True):
                mark = marks[index] if index < len(marks) else {}
                seen = [e for e in mark.get("seen", []) if self._frame_of(e) != self.stage.frame]
                seen += [] if at is None else [self._picture() | {"at_px": at}]
                if not mark:
                    taken = {each.get("name") for each in marks}
                    name = next(n for i in range(1, len(marks) + 2) if (n := f"P{i}") not in taken)
                    document.append("marks", {"name": name, "seen": seen})
                else:
                    document.set("marks", index, *(["seen"] if seen else []), value=seen or None)
        if event.action == "added":
            self.table.selectRow(chosen)

    def _picture(self) -> dict[str, Any]:
        files = frame_files(self.session.frames) if self.session.frames else []
        is_named = files and files.count(files[self.stage.frame]) == 1
        return {"file": files[self.stage.frame]} if is_named else {"frame": self.stage.frame}

    def _frame_of(self, seen: dict[str, Any]) -> int | None:
        files = frame_files(self.session.frames) if self.session.frames else []
        typed = Path(str(seen.get("file"))).name.casefold()
        named = (n for n, f in enumerate(files) if typed in (f.casefold(), Path(f).stem.casefold()))
        return seen.get("frame", next(named, None))

    def _sightings(self, mark: dict[str, Any]) -> dict[int, dict[str, Any]]:
        listed = [each for each in mark.get("seen", []) if isinstance(each, dict)]
        return {frame: each for each in listed if (frame := self._frame_of(each)) is not None}

    def _place(self, mark: dict[str, Any]) -> list[float | None]:
        return list(mark.get("at_m") or self._half_typed.get(str(mark.get("name")), (None, None)))

    def _advise(self) -> None:
        marks, chosen = self.session.entries("marks"), self.table.selected
        for each in (self.new, self.drop):
            each.setEnabled(chosen is not None)
        if chosen is not None and self.click.isChecked():
            text = f"Move the slider, and click {marks[chosen].get('name')} in each picture of it."
        elif sum("at_m" in mark for mark in marks) < _FEWEST:
            text = "Click three or more points whose places you measured, and type their x and y."
        else:
            text = "A mark with no x and y is measured, as a check."
        self.advice.say(text)

    def _on_frame(self) -> None:
        if self.view is not None and self.click.isChecked():
            self.show_view()

    def _drop(self) -> None:
        if self.table.selected is not None:
            self.session.set("marks", self.table.selected, value=None)

    def _on_typed(self, item: QTableWidgetItem) -> None:
        if item.column() == 0:
            rename(self.session, "marks", item.row(), item.text())
            return
        mark = self.session.entries("marks")[item.row()]
        place = self._place(mark)
        try:
            place[item.column() - 1] = number(text) if (text := item.text().strip()) else None
        except ValueError as error:
            self.session.complain(error)
            return
        self._half_typed[str(mark.get("name"))] = place if None in place else [None, None]
        self.session.set("marks", item.row(), "at_m", value=None if None in place else place)
