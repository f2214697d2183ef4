"""What a survey found in one of a building's pictures, and the surveyor's say on it."""

import numpy as np
from qtpy.QtWidgets import QWidget

from irkit.study import ZoneResult, ZoneTable
from napari_irkit.inputs import Key
from napari_irkit.marks import numbered
from napari_irkit.session import Session
from napari_irkit.stage import Stage
from napari_irkit.steps.marking import MOVE, Tools
from napari_irkit.widgets import Note, Table, button, column, row

_KINDS = {"linear": "line", "point": "point"}
_DRAW = "Add", "zones", "add_rectangle", "Drag a box over a bridge that was missed."


class Findings(QWidget):
    """The bridges and the doubtful findings, to strike out or to accept."""

    def __init__(self, session: Session, stage: Stage) -> None:
        super().__init__()
        self.session, self.stage = session, stage
        self.table = Table(["No.", "Finding", "Contrast (k = 2)"])
        self.table.fit_columns(0, 2)
        self.table.setMinimumHeight(75)
        self.table.setMaximumHeight(135)
        self.table.itemSelectionChanged.connect(self._enable)
        self.strike = button("Strike out", self._strike, "It is no bridge")
        self.accept = button("Accept", self._accept, "This doubtful finding is a bridge")
        self.restore = button("Restore", self._restore, "Brings back what you struck out")
        self.tools, self.hint = Tools(stage, {"add": _DRAW, "select": MOVE}), Note()
        buttons = row(self.strike, self.accept, self.restore, *self.tools.values())
        column(buttons, self.hint, self.table, None, into=self)
        self._rows: list[tuple[str, str, ZoneResult]] = []
        stage.zones.tool_changed.connect(self._enable)

    def refresh(self) -> None:
        """Show the session's state."""
        results, display = self.stage.findings, self.stage.display
        found = [(name, *each) for name, each in numbered(results).items()] if results else []
        is_same = [id(each[2]) for each in found] == [id(each[2]) for each in self._rows]
        self._rows, cells = found, []
        own = [each.get("name") for each in self.session.entries("zones")]
        for name, label, zone in found:
            contrast = display.stated(zone.contrast) if "contrast" in zone.estimates else "–"
            # The names of what was detected change whenever one is struck out.
            what = name if name in own else "doubtful " * ("?" in label) + _KINDS[zone.kind]
            cells.append([label, what + ", an air leak?" * zone.facts.get("air_leak", 0), contrast])
        self.table.fill(cells, self.table.selected if is_same else None)
        self._enable()

    @property
    def _struck(self) -> tuple[Key, ...]:
        return "pictures", self.session.picture or 0, "survey", "dismiss_px"

    def _enable(self) -> None:
        chosen, session = self.table.selected, self.session
        is_ready = chosen is not None and session.house.is_done(session.picture or 0)
        self.strike.setEnabled(is_ready)
        self.accept.setEnabled(is_ready and "?" in self._rows[chosen or 0][1])
        self.restore.setEnabled(bool(session.document.get(*self._struck)))
        self.hint.say(self.tools.how)

    def _strike(self) -> None:
        session, (name, _, zone) = self.session, self._rows[self.table.selected or 0]
        own = [each.get("name") for each in session.entries("zones")]
        with session.editing() as document:
            if name in own:
                document.set(*session.place("zones", own.index(name)), value=None)
            if "ends" in zone.facts:
                at = np.mean(zone.facts["ends"], axis=0).round(1)
                document.set(*self._struck, value=[*document.get(*self._struck, default=[]), at])

    def _accept(self) -> None:
        zone, session = self._rows[self.table.selected or 0][2], self.session
        assert zone.region is not None
        taken = {each.get("name") for each in session.entries("zones")}
        name = next(n for i in range(1, len(taken) + 2) if (n := f"accepted {i}") not in taken)
        shape = {"name": name, "kind": zone.kind, "polygon_px": zone.region.vertices.tolist()}
        entry = self.stage.zones.as_drawn(ZoneTable.model_validate(shape))
        with session.editing() as document:
            document.append(session.place("zones"), entry)

    def _restore(self) -> None:
        self.session.set(*self._struck, value=None)
