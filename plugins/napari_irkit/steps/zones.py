"""Drawing, naming and detecting zones, with numbers that follow the mouse."""

from functools import partial
from typing import Any

from qtpy.QtCore import Qt, QTimer
from qtpy.QtGui import QColor
from qtpy.QtWidgets import QMenu, QPushButton, QTableWidgetItem

from irkit.core import IrkitError
from irkit.report import plot_junction_profile, plot_plateau, plot_profile
from irkit.report.axes import GREY
from irkit.study import (
    LABELS,
    Scene,
    ShapeTable,
    ZoneResult,
    ZoneTable,
    propose_mirror,
    propose_zones,
)
from napari_irkit.fields import Choice, Form
from napari_irkit.foreign import outlined, zones_in
from napari_irkit.inputs import Key
from napari_irkit.looks import KIND_COLOURS
from napari_irkit.plots import Plot
from napari_irkit.preview import Reading
from napari_irkit.session import Session
from napari_irkit.stage import Stage
from napari_irkit.steps.base import WITH_A_WALL, Step, sections
from napari_irkit.steps.marking import Junctions, LeftOut, Spots, Tools, rename
from napari_irkit.widgets import Needs, Note, Table, button, column, main_button, offer_in, row
from napari_irkit.wording import grounds, plain

_KINDS = {"sound": "sound wall", "linear": "linear bridge (ψ)", "point": "point bridge (χ)"}
_DIRECTIONS = {None: "found from the picture", "vertical": "vertical", "horizontal": "horizontal"}
_TOOLS = {
    "add_rectangle": ("Rectangle", "zones", "add_rectangle", "Drag a box on the wall."),
    "add_polygon": ("Polygon", "zones", "add_polygon", "Click corners, and double-click the last."),
    "add_line": ("Line", "zones", "add_line", "Drag square across the bridge, from wall to wall."),
    "select": ("Move", "zones", "select", "Drag a zone or its corners. Rename it in the table."),
}
_TABLE_HEIGHT = 190
_NO_PLOTS = "Select a bridge to see its profile."
_AROUND_THE_FOIL = 2.0
_ALSO_SHOWN = ("psi_standard", "chi_standard", "incidence_factor")


class ZonesStep(Step):
    """The tools, the list of zones, and the numbers of the one in hand."""

    title = "Zones"
    methods = WITH_A_WALL
    instead_of_plots = _NO_PLOTS

    def __init__(self, session: Session, stage: Stage) -> None:
        super().__init__(session, stage)
        self.tools = Tools(stage, _TOOLS)
        self.take = QPushButton("Take zones from a layer")
        self.take.setMenu(QMenu(self.take))
        self.detect = main_button("Detect", self._detect, "Propose zones for the bridges in view")
        self.needs, self.hint = Needs(*self.tools.values(), self.detect), Note()
        self.table = Table(["Zone", "Kind", "Result (k = 2)"], editable=(0,))
        self.table.fit_columns(1, 2)
        self.table.setMaximumHeight(_TABLE_HEIGHT)
        self.table.itemSelectionChanged.connect(lambda: session.pick("zones", self.table.selected))
        self.table.itemChanged.connect(self._rename)
        self.kind = Choice(session, partial(self._keys, "kind"), _KINDS)
        self.along = Choice(session, partial(self._keys, "along"), self._directions)
        self.delete = button("Delete", self._delete)
        self.headline, self.details = Note(tone="figure"), Note(tone="plain")
        self.lack, self.grounds = Note(tone="warning"), Note()
        self._form = Form({"Kind": row(self.kind, self.delete), "Runs": self.along})
        self._chosen = column(self._form, self.headline, self.details, self.lack, self.grounds)
        tools = row(*self.tools.values(), self.detect)
        bridges = column(tools, self.take, self.needs, self.hint, self.table, self._chosen, None)
        self.junctions = Junctions(session, stage)
        self.spots, self.left_out = Spots(session, stage), LeftOut(session, stage)
        parts = {"Spots": self.spots, "Left out": self.left_out, "Junctions": self.junctions}
        self.sections = sections({"Bridges": bridges, **parts})
        self.sections.currentChanged.connect(self._change_section)
        self.lay_out(self.sections)
        session.followed.connect(self._follow)
        stage.zones.tool_changed.connect(self._show_tool)
        for event in (stage.viewer.layers.events.inserted, stage.viewer.layers.events.removed):
            event.connect(lambda: QTimer.singleShot(0, self._offer_layers))
        self._in_hand: tuple[str, Reading | None] = ("", None)
        self._armed = False

    def enter(self) -> None:
        """Show the wall, with the first bridge in hand."""
        self._armed = False
        super().enter()
        kinds = [str(zone.get("kind")).lower() for zone in self.session.entries("zones")]
        if self.session.selected is None:
            first = next((n for n, kind in enumerate(kinds) if kind != "sound"), None)
            self.session.pick("zones", first)

    def leave(self) -> None:
        """Stop the mouse from moving zones."""
        self.stage.listed.put_away(self.stage.zones.layer)

    def refresh(self) -> None:
        """Show the session's state."""
        super().refresh()
        session, zones = self.session, self.session.entries("zones")
        if self.stage.shows_wall and not self._armed:
            self._armed = True
            if self.sections.currentIndex() == 0:
                self.tools.use("select" if zones else "add_rectangle")
        self.sections.setTabVisible(3, bool(session.entries("faces")))
        for part in (self.spots, self.left_out, self.junctions):
            part.refresh()
        self._offer_layers()
        self.needs.say(self.wall_lack())
        readings = session.preview.readings if session.preview else {}
        if session.problems.keys() & {"preview", "log"}:
            readings = {}
        session.fit_zones()
        names = [str(zone.get("name", "")) for zone in zones]
        kinds = [str(zone.get("kind", "")).lower() for zone in zones]
        rows = [
            (n, kind, self._brief(readings.get(n))) for n, kind in zip(names, kinds, strict=True)
        ]
        self.table.fill(rows, session.selected)
        self._tint(kinds, outdated=not session.up_to_date)
        self._chosen.setVisible(session.selected is not None)
        self._in_hand = ("", None)
        if session.selected is not None:
            self._form.show_row(self.along, kinds[session.selected] == "linear")
            self._show_reading(names[session.selected], readings.get(names[session.selected]))
        for numbers in (self.headline, self.details):
            numbers.setEnabled(session.up_to_date)
        self._show_tool()

    def plots(self) -> list[Plot]:
        """Plot the profile of the bridge in hand, and its result against the zone's size."""
        name, reading = self._in_hand
        if self.sections.currentWidget() is self.junctions:
            rows = self.junctions.table
            name = rows.cell(rows.selected or 0, 0).text() if rows.rowCount() else ""
            if zone := self.junctions.result(name):
                return [(f"{name}: {next(iter(zone.faces))}", partial(plot_junction_profile, zone))]
        if self.sections.currentIndex() or not (isinstance(reading, ZoneResult) and reading.scan):
            return []
        plots: list[Plot] = [(f"{name}: profile", partial(plot_profile, reading))]
        if reading.per_excess is not None or "incidence_factor" in reading.estimates:
            title = "The zone's size matters" + " little" * bool(reading.scan.plateau)
            plots.append((title, partial(plot_plateau, reading)))
        return plots

    def _keys(self, key: str) -> tuple[Key, ...]:
        return "zones", self.session.selected or 0, key

    def _directions(self) -> dict[Any, str]:
        along = self.session.document.get(*self._keys("along"))
        choices: dict[Any, str] = dict(_DIRECTIONS)
        if isinstance(along, int | float):
            choices[along] = f"at {abs((along + 90) % 180 - 90):.1f}° to the horizontal"
        return choices

    def _change_section(self) -> None:
        self.leave()
        self._armed = False
        self.instead_of_plots = _NO_PLOTS if self.sections.currentIndex() == 0 else ""
        self.session.changed.emit()

    def _offer_layers(self) -> None:
        layers = outlined(self.stage)
        self.take.setVisible(bool(layers) and self.session.preview is not None)
        offer_in(self.take, {each.name: partial(self._take, each) for each in layers})

    def _take(self, layer: Any) -> None:
        assert self.session.preview is not None
        try:
            zones = zones_in(layer, self.session.preview.scene.layout, self.stage.taken)
        except IrkitError as error:
            self.session.complain(error)
            return
        layer.visible = False
        self.stage.zones.add_zones(zones)
        self.tools.use("select")
        self.session.say(f"Took {len(zones)} from {layer.name}. Check the kind of each.")

    def _show_tool(self) -> None:
        mode = self.tools.in_hand
        kinds = {str(zone.get("kind")).lower() for zone in self.session.entries("zones")}
        if "sound" not in kinds:
            advice = "Press Detect, or first mark plain wall, well away from any bridge. "
        elif kinds == {"sound"} or mode in ("add_rectangle", "add_polygon"):
            advice = "Mark a bridge with all of its trace and some wall on each side. "
        else:
            advice = ""
        self.hint.say("" if self.needs.text() else advice + self.tools.how)

    def _tint(self, kinds: list[str], *, outdated: bool) -> None:
        """Give each kind its outline's colour, and grey the numbers that are being renewed."""
        ink = QColor(GREY) if outdated else None
        blocked = self.table.blockSignals(True)
        for line, kind in enumerate(kinds):
            self.table.cell(line, 1).setData(
                Qt.ItemDataRole.DecorationRole, QColor(KIND_COLOURS.get(kind, "white"))
            )
            self.table.cell(line, 2).setData(Qt.ItemDataRole.ForegroundRole, ink)
        self.table.blockSignals(blocked)

    def _follow(self, name: str, reading: Reading) -> None:
        self._show_reading(name, reading)
        for numbers in (self.headline, self.details):
            numbers.setEnabled(True)
        for line in range(self.table.rowCount()):
            if self.table.cell(line, 0).text() == name:
                self.table.cell(line, 2).setText(self._brief(reading))
        self.plots_changed.emit(True)

    def _show_reading(self, name: str, reading: Reading | None) -> None:
        self._in_hand = name, reading
        found = reading.estimates if isinstance(reading, ZoneResult) else {}
        main = _main_key(reading)
        self.headline.say(self._stated(main, found) if main else "")
        self.grounds.say(grounds(reading) if isinstance(reading, ZoneResult) else "")
        others = [self._stated(key, found) for key in _ALSO_SHOWN if key in found and key != main]
        self.details.say("\n".join(others))
        self.lack.say(plain(self._lack(reading)))

    def _lack(self, reading: Reading | None) -> str:
        """Say why a bridge has no ψ or χ."""
        session = self.session
        if not isinstance(reading, ZoneResult) or session.preview is None:
            return reading if isinstance(reading, str) else ""
        if reading.kind == "sound" or reading.estimates.keys() & {"psi", "chi"}:
            return ""
        if session.method == "survey":
            return "A survey gives no ψ. For that, choose another method under Open."
        if session.preview.lack:
            return session.preview.lack
        if session.method == "active" and "R" not in reading.estimates:
            return "ψ comes from a fit of the heating, made whenever the zones come to rest."
        if not session.preview.scene.layout.metric:
            return "For ψ or χ, give the scale under Correct > Views."
        return "For ψ or χ, give both air temperatures, or the sound wall's U, under Sensors."

    def _rename(self, item: QTableWidgetItem) -> None:
        if item.column() == 0:
            rename(self.session, "zones", item.row(), item.text())

    def _delete(self) -> None:
        if (number := self.session.selected) is not None:
            self.session.remove("zones", number)

    def _detect(self) -> None:
        self.session.with_scene("Looking for bridges", _proposals, self._add)

    def _add(self, found: tuple[ShapeTable | None, list[ZoneTable]]) -> None:
        (foil, proposed), first = found, len(self.session.entries("zones"))
        with self.session.editing() as document:
            if foil:
                document.update("mirror", values=self.stage.zones.as_drawn(foil))
            for table in proposed:
                document.append("zones", self.stage.zones.as_drawn(table))
            if proposed:
                self.session.picked = "zones", first
        self.tools.use("select")
        count = sum(table.kind != "sound" for table in proposed)
        said = f"Found {count} bridge{'s' * (count > 1)}. Check each, and delete what is not one."
        notes = [said if count else "Found no further bridges."]
        notes += ["The foil was marked as the mirror."] if foil else []
        if self.session.document.get("log", "surface_in") and count < len(proposed):
            notes.append("Move the sound zone to where the contact sensors are.")
        self.session.say(" ".join(notes))

    def _stated(self, key: str, found: dict[str, Any]) -> str:
        label = {"temp_surface": "T"}.get(key) or LABELS.get(key, key)
        return f"{label} = {self.stage.display.stated(found[key])}"

    def _brief(self, reading: Reading | None) -> str:
        if not isinstance(reading, ZoneResult) or not (key := _main_key(reading)):
            return "–"
        stated = self.stage.display.stated(reading.estimates[key])
        return "I = " * (key == "incidence_factor") + stated


def _proposals(scene: Scene) -> tuple[ShapeTable | None, list[ZoneTable]]:
    """Return the zones to add, after the foil if its probe is logged and it is not yet marked."""
    foil = propose_mirror(scene) if "mirror" in scene.sensors and scene.mirror is None else None
    if foil:
        scene = scene.without(scene.layout.region(foil, "[mirror]").stretched(_AROUND_THE_FOIL))
    return foil, propose_zones(scene)


def _main_key(reading: Reading | None) -> str | None:
    if not isinstance(reading, ZoneResult):
        return None
    return "temp_surface" if reading.kind == "sound" else reading.headline
