"""The tools that draw on the wall, and the lists of what they drew."""

from collections.abc import Mapping, Sequence
from functools import partial

from qtpy.QtWidgets import QTableWidgetItem, QWidget

from irkit.study import ZoneResult
from napari_irkit.session import Session
from napari_irkit.stage import Stage
from napari_irkit.widgets import Note, Table, button, column, row
from napari_irkit.wording import plain

Tool = tuple[str, str, str, str]
"""A button's label, the table that it adds to, napari's tool, and how to use it."""

MOVE: Tool = ("Move", "zones", "select", "Drag a shape or its corners.")
_TABLE_HEIGHT = 150


class Tools(dict):
    """Buttons by their names, of which the one whose tool is in hand is down."""

    def __init__(self, stage: Stage, tools: Mapping[str, Tool]) -> None:
        super().__init__(
            (name, button(label, partial(self.use, name), how, checkable=True))
            for name, (label, _, _, how) in tools.items()
        )
        self._stage, self._tools = stage, tools
        stage.zones.tool_changed.connect(self.refresh)
        stage.switched.connect(self.refresh)
        stage.viewer.layers.selection.events.active.connect(self.refresh)

    @property
    def in_hand(self) -> str:
        """The name of the tool in hand, if it is one of these."""
        editor = self._stage.zones
        if self._stage.viewer.layers.selection.active is not editor.layer:
            return ""
        held = (
            name
            for name, (_, table, mode, _) in self._tools.items()
            if mode == editor.layer.mode and (mode == "select" or table == editor.adding)
        )
        return next(held, "")

    @property
    def how(self) -> str:
        """How to use that tool."""
        return self._tools[self.in_hand][3] if self.in_hand else ""

    def use(self, name: str) -> None:
        """Put a tool in the user's hand."""
        stage, (_, table, mode, _) = self._stage, self._tools[name]
        if not stage.shows_wall:
            stage.show(wall=True)
        stage.zones.adding = table
        stage.use(stage.zones.layer, mode)
        stage.zones.tool_changed.emit()

    def refresh(self) -> None:
        """Press the button of the tool in hand."""
        for name, each in self.items():
            each.setChecked(name == self.in_hand)


class ShapeList(QWidget):
    """Some tables of shapes, with their tools. A subclass says what each row shows."""

    tables: Sequence[str] = ()
    headings: Sequence[str] = ()
    offered: Mapping[str, Tool] = {}
    purpose = ""

    def __init__(self, session: Session, stage: Stage) -> None:
        super().__init__()
        self.session, self.stage = session, stage
        self.tools = Tools(stage, {**self.offered, "select": MOVE})
        self.delete = button("Delete", self._delete)
        self.hint, self.note = Note(), Note(tone="warning")
        self.table = Table(self.headings, editable=(0,))
        self.table.setMinimumHeight(75)
        self.table.setMaximumHeight(_TABLE_HEIGHT)
        self.table.fit_columns(*range(1, len(self.headings)))
        self.table.itemSelectionChanged.connect(self._pick)
        self.table.itemChanged.connect(self._rename)
        self._places: list[tuple[str, int]] = []
        tools = row(*self.tools.values(), self.delete)
        column(tools, self.hint, self.table, self.note, *self.further(), None, into=self)
        stage.zones.tool_changed.connect(self._show_hint)

    def further(self) -> list[QWidget]:
        """Return what stands under the table."""
        return []

    def cells(self, table: str, name: str) -> list[str]:
        """Return what follows a shape's name in its row."""
        raise NotImplementedError

    def refresh(self) -> None:
        """Show the session's state."""
        session, rows, self._places = self.session, [], []
        for table in self.tables:
            for number, entry in enumerate(session.entries(table)):
                self._places.append((table, number))
                rows.append([name := str(entry.get("name", "")), *self.cells(table, name)])
        chosen = self._places.index(session.picked) if session.picked in self._places else None
        self.table.fill(rows, chosen)
        self.table.setVisible(bool(rows))
        self.delete.setEnabled(chosen is not None)
        for tool in self.tools.values():
            tool.setEnabled(session.preview is not None)
        self._show_hint()

    def _show_hint(self) -> None:
        self.hint.say(self.tools.how or self.purpose)

    def _pick(self) -> None:
        if self.table.selected is not None:
            self.session.pick(*self._places[self.table.selected])

    def _delete(self) -> None:
        if self.session.picked in self._places:
            self.session.remove(*self.session.picked)

    def _rename(self, item: QTableWidgetItem) -> None:
        rename(self.session, *self._places[item.row()], item.text())


class Spots(ShapeList):
    """Spots, and boxes with their least and greatest temperature."""

    tables = "spots", "boxes"
    headings = "Name", "Min", "Mean", "Max"
    purpose = "Spots and boxes read temperatures, which go into the report."
    offered = {  # noqa: RUF012
        "add": ("Spot or box", "boxes", "add_rectangle", "Click for a spot, or drag for a box.")
    }

    def cells(self, table: str, name: str) -> list[str]:
        """Return the temperatures."""
        found = self.session.spots()[0].get(name, ZoneResult("")).estimates
        display = self.stage.display
        return [
            f"{display.written(found[key].value)} {display.unit}" if key in found else ""
            for key in ("temp_min", "temp_surface", "temp_max")
        ]

    def refresh(self) -> None:
        """Show the session's state."""
        super().refresh()
        self.note.say(plain(self.session.spots()[1]))


class LeftOut(ShapeList):
    """Areas that are not wall, and areas that are though they do not look it."""

    tables = "excluded", "included"
    headings = "Note", "Area"
    purpose = "Windows, radiators and furniture are no part of the wall. Grey areas are left out."
    offered = {  # noqa: RUF012
        "box": ("Box", "excluded", "add_rectangle", "Drag a box over what is not wall."),
        "polygon": ("Polygon", "excluded", "add_polygon", "Click corners; double-click the last."),
        "back": ("Take back", "included", "add_rectangle", "Drag a box over wall that is grey."),
    }

    def cells(self, table: str, name: str) -> list[str]:
        """Say which kind of area it is."""
        return ["left out" if table == "excluded" else "taken back"]

    def refresh(self) -> None:
        """Show the session's state. Only a survey leaves anything out by itself."""
        super().refresh()
        self.tools["back"].setVisible(self.session.method in ("survey", "building"))


class Junctions(ShapeList):
    """The edges of a room whose ψ is wanted."""

    tables = ("junctions",)
    headings = "Junction", "Between", "ψ, internal (k = 2)"
    purpose = "A junction is a stretch of an edge between two faces."
    offered = {  # noqa: RUF012
        "add": ("Draw a junction", "junctions", "add_line", "Drag along an undisturbed stretch.")
    }

    def cells(self, table: str, name: str) -> list[str]:
        """Return the faces and ψ."""
        entry = next(each for each in self.session.entries(table) if each.get("name", "") == name)
        psi = zone.loss if (zone := self.result(name)) else None
        between = ", ".join(map(str, entry.get("faces", ())))
        return [between, self.stage.display.stated(psi) if psi else "–"]

    def result(self, name: str) -> ZoneResult | None:
        """Return a junction's numbers, if they are those of the study as it stands."""
        preview = self.session.preview
        found = preview.readings.get(name) if preview and self.session.up_to_date else None
        return found if isinstance(found, ZoneResult) else None

    def refresh(self) -> None:
        """Show the session's state."""
        super().refresh()
        preview = self.session.preview
        self.note.say(plain(preview.lack) if preview and self._places else "")


def rename(session: Session, table: str, number: int, typed: str) -> None:
    """Give a shape another name. Only an area may go without one, or share it."""
    name, others = typed.strip(), session.entries(table)
    del others[number]
    is_area = table in LeftOut.tables
    if is_area or (name and name not in [each.get("name") for each in others]):
        session.set(*session.place(table, number, "name"), value=name or None)
    else:
        session.complain("Each needs a name of its own.")
