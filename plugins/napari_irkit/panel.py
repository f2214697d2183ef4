"""The dock widget: a tab for each step, with the messages and the way on beneath."""

import warnings
from collections.abc import Sequence
from functools import partial
from importlib.resources import files
from pathlib import Path
from typing import Any

from napari import Viewer
from napari.layers import Image, Labels
from napari.utils.theme import get_theme
from qtpy.QtCore import QEvent, QSize, Qt, QTimer
from qtpy.QtGui import QKeyEvent
from qtpy.QtWidgets import QDockWidget, QTabWidget, QVBoxLayout, QWidget

from irkit.core import IrkitError, IrkitWarning
from irkit.study import StudyDocument
from napari_irkit import dialogs
from napari_irkit.conversions import add_pictures, link_study, study_of_picture
from napari_irkit.fields import words_of
from napari_irkit.foreign import is_drawn_in, outlined, pixel_size_of
from napari_irkit.inputs import Paths, document_for, drafted, is_study
from napari_irkit.keys import Keys
from napari_irkit.look import Look
from napari_irkit.looks import DROPPED
from napari_irkit.plots import Plots
from napari_irkit.recovery import Draft, Recovery
from napari_irkit.session import Session
from napari_irkit.stage import Stage
from napari_irkit.status import Status
from napari_irkit.steps.base import Step
from napari_irkit.steps.correct import CorrectStep
from napari_irkit.steps.maps import MapsStep
from napari_irkit.steps.opening import OpenStep
from napari_irkit.steps.pictures import PicturesStep
from napari_irkit.steps.results import ResultsStep
from napari_irkit.steps.save import SaveStep
from napari_irkit.steps.sensors import SensorsStep
from napari_irkit.steps.zones import ZonesStep
from napari_irkit.widgets import button, row
from napari_irkit.window import NAME, PLUGIN, WindowWatch, is_within, panel_of as panel_of

_WIDTH = 410
_TONES = {
    "dark": {"error": "#ff8a80", "warning": "#f0c060", "hint": "#b0b6bf"},
    "light": {"error": "#b3261e", "warning": "#8a5a00", "hint": "#5f6368"},
}


class Panel(QWidget):
    """From a dropped file to ψ."""

    def __init__(self, napari_viewer: Viewer) -> None:
        super().__init__()
        # The proxy that napari hands to plugins would wrap each layer, and break `is`.
        self.viewer = viewer = getattr(napari_viewer, "__wrapped__", napari_viewer)
        warnings.filterwarnings("ignore", category=IrkitWarning)  # listed, so no pop-ups
        self.session = session = Session(self)
        self.stage = Stage(viewer, session)
        self.plots, self.recovery = Plots(viewer), Recovery(session)
        self._keys: Keys | None = None
        self._plots_dock: QDockWidget | None = None
        state = session, self.stage
        self.opening, self.correct = OpenStep(*state), CorrectStep(*state)
        self.sensors, self.zones = SensorsStep(*state), ZonesStep(*state)
        self.results, self.maps = ResultsStep(*state), MapsStep(*state)
        self.saving, self.pictures = SaveStep(*state), PicturesStep(*state)
        self.back = button("Back to the building", self._go_back, visible=False)
        self.pictures.studied.connect(self._study_picture)
        self.opening.taken.connect(self._open_layer)
        self.opening.chosen.connect(self.open)
        self.opening.recovered.connect(self._recover)
        self.tabs = QTabWidget(usesScrollButtons=False)
        self._steps: list[Step] = [self.opening, self.correct, self.sensors, self.pictures]
        self._steps += [self.zones, self.results, self.maps, self.saving]
        for step in self._steps:
            self.tabs.addTab(step, step.title)
            step.plots_changed.connect(lambda moving: self.show_plots(moving=moving))
        self.step: Step = self.opening
        self.status = Status(session)
        self.undo = button("Undo", session.undo, "Takes back the last change (Ctrl+Z)")
        self.redo = button("Redo", session.redo, "Makes it again (Ctrl+Shift+Z)")
        self.camera = button("Frames", partial(self.stage.show, wall=False), checkable=True)
        self.wall = button("Wall", partial(self.stage.show, wall=True), checkable=True)
        self.next = button("", lambda: self.go_to(self._following()[0]))
        self.look = Look(self.stage)
        self.look.hide()
        tip = "Palette, level and span, °F, alarms and the photo"
        self.looks = button("Look", self.refresh, tip, checkable=True)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 2, 4, 2)
        layout.addWidget(self.back)
        layout.addWidget(self.tabs, 1)
        layout.addWidget(self.status)
        layout.addWidget(self.look)
        layout.addWidget(
            row(self.camera, self.wall, self.looks, None, self.undo, self.redo, self.next)
        )
        self.setMinimumWidth(_WIDTH)

        self.watch = WindowWatch(self, self._may_quit)
        self.watch.dropped.connect(self._open_dropped)
        self.watch.declined.connect(self._explain_declined)
        viewer.layers.events.removing.connect(self.watch.claim_context)
        self.tabs.currentChanged.connect(self._change_step)
        session.changed.connect(self.refresh)
        self.stage.switched.connect(self.refresh)
        viewer.layers.selection.events.active.connect(self._claim_keys)
        viewer.events.theme.connect(self._restyle)
        viewer.layers.events.connect(self._on_layers)
        self._restyle()

    def sizeHint(self) -> QSize:
        """Leave all the width that can be spared to the wall."""
        return QSize(_WIDTH, 600)

    def open(self, paths: Paths, dropped: Sequence[Image] = ()) -> bool:
        """Begin on a study, or on a new one of some files; tell whether that is under way.

        The layers that the reader made of them, `dropped`, become the study's.
        """

        def begin(found: tuple[StudyDocument, list[str]]) -> None:
            self._begin(found[0])
            self.stage.adopt(list(dropped))
            self.session.say(" ".join(found[1]))

        try:
            document = document_for(paths)
        except IrkitError as error:
            self.session.complain(error)
            return False
        if not self._may_close():
            return False
        if any(is_study(Path(each)) for each in paths):
            begin((document, []))
        else:
            self.session.close()
            self.session.run("Looking at the files", partial(drafted, paths), begin)
        return True

    def _open_layer(self, layer: Image, file: Path) -> None:
        document, taken = document_for([file]), [layer, *filter(is_drawn_in, outlined(self.stage))]
        if pixel_m := pixel_size_of(layer):
            document.append("views", {"pixel_m": pixel_m})
        if self._may_close():
            self._begin(document)
            layer.visible, self.stage.taken = False, taken

    def _study_picture(self) -> None:
        """Save the building, and open its picture in hand as a study."""
        session, number = self.session, self.session.picture or 0
        if (session.unsaved or not session.has_file) and not self.save():
            return
        results = session.surveyed and session.surveyed.results
        side = results.facts.get("side", "") if results else ""
        try:
            document = study_of_picture(session.document, number, side)
        except IrkitError as error:
            session.complain(error)
            return
        house = session.document.path, number
        self._begin(document)
        session.building = house
        self.go_to(self.zones if session.entries("views") else self.correct)
        self.refresh()

    def _go_back(self) -> None:
        """Open the building again, in which a study that was saved takes its picture's place."""
        assert self.session.building is not None
        session, (path, number) = self.session, self.session.building
        try:
            building = StudyDocument.open(path)
        except IrkitError as error:
            session.complain(error)
            return
        if not self._may_close():
            return
        study, is_saved = session.document.path, session.has_file
        self._begin(building)
        session.turn_to(number)
        if is_saved and building.get("pictures", number, "file"):
            with session.editing() as document:
                link_study(document, number, study)
            session.say(f"{study.name} now stands for this picture. Undo takes that back.")

    def _recover(self, draft: Draft) -> None:
        if self._may_close():
            self._begin(draft.document())
            with self.session.editing() as document:
                document.text = draft.text
            draft.discard()
            self.opening.offer_recovery()
            self.session.say("Recovered the changes that had not been saved.")

    def _begin(self, document: StudyDocument) -> None:
        self.go_to(self.opening)
        self.session.open(document)
        if self.session.method == "building":
            self.go_to(self.pictures)
        elif self.session.entries("zones"):
            self.go_to(self.zones)
        elif self.session.method == "passive":
            self.go_to(self.sensors)
        else:
            self.stage.show(wall=False)

    def _following(self) -> list[Step]:
        later = range(self.tabs.currentIndex() + 1, self.tabs.count())
        return [self._steps[number] for number in later if self.tabs.isTabVisible(number)]

    def save(self) -> bool:
        """Save the study; tell whether it was saved."""
        return self.saving.save_study()

    def go_to(self, step: Step) -> None:
        """Turn to a step."""
        self.tabs.setCurrentWidget(step)

    def refresh(self) -> None:
        """Show the session's state in the present step."""
        session = self.session
        method = session.method if session.method in words_of("method") else "steady"
        for number, step in enumerate(self._steps):
            if (wanted := method in (step.methods or [method])) != self.tabs.isTabVisible(number):
                self.tabs.setTabVisible(number, wanted)
        following = self._following()
        self.step.refresh()
        self.back.setVisible(session.building is not None)
        self.look.setVisible(self.looks.isChecked())
        self.look.refresh()
        self.undo.setEnabled(session.can_undo)
        self.redo.setEnabled(session.can_redo)
        self._claim_keys()
        for view, shown, tip in (
            (self.camera, not self.stage.shows_wall, "Show the pictures as the camera took them"),
            (self.wall, self.stage.shows_wall, "Show the corrected, stitched wall"),
        ):
            view.setChecked(shown and session.frames is not None)
            view.setEnabled(session.frames is not None)
            view.setToolTip(tip if session.frames else "Open the pictures first.")
        self.next.setText(f"{following[0].title} ›" if following else "")
        self.next.setVisible(bool(following))
        self.show_plots()

    def show_plots(self, *, moving: bool = False) -> None:
        """Show the present step's plots under the canvas, or give the canvas their room."""
        plots = self.step.plots()
        wanted = bool(plots or (self.step.instead_of_plots and not self.session.is_empty))
        if wanted and self._plots_dock is None:
            add = self.viewer.window.add_dock_widget
            self._plots_dock = add(
                self.plots, name="Plots", area="bottom", add_vertical_stretch=False
            )
            self._plots_dock.setTitleBarWidget(QWidget())
            self._plots_dock.hide()
            corner, area = Qt.Corner, Qt.DockWidgetArea  # the side docks keep their full height
            self._plots_dock.parent().setCorner(corner.BottomRightCorner, area.RightDockWidgetArea)
            self._plots_dock.parent().setCorner(corner.BottomLeftCorner, area.LeftDockWidgetArea)
        if self._plots_dock is not None and wanted == self._plots_dock.isHidden():
            self._plots_dock.setVisible(wanted)
            QTimer.singleShot(50, self.stage.fit)
        if wanted:
            self.plots.present(plots, self.step.instead_of_plots, moving=moving)

    def event(self, event: QEvent) -> bool:
        """Watch the window once docked in it, and tidy up when the dock is closed."""
        dock = self.parentWidget()
        if event.type() == QEvent.Type.Show and dock and (window := dock.parentWidget()):
            self.watch.watch(window)
            session, save = self.session, self.save
            actions = {"Ctrl+Z": session.undo, "Ctrl+Shift+Z": session.redo, "Ctrl+Y": session.redo}
            self._keys = self._keys or Keys(window, {**actions, "Ctrl+S": save})
            self._claim_keys()
        elif event.type() == QEvent.Type.ParentChange and dock is None:
            self._shut_down()
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Keep what is typed in the panel from napari, where a key may delete a shape."""
        event.accept()

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        """Keep a key's release from napari too."""
        event.accept()

    def _on_layers(self, event: Any) -> None:
        if event.type in ("visible", "removed") and self.step is self.saving:
            QTimer.singleShot(0, self.saving.refresh)

    def _claim_keys(self) -> None:
        if self._keys:
            painting = isinstance(self.viewer.layers.selection.active, Labels)  # has its own undo
            self._keys.take(not (self.session.is_empty or painting))

    def _open_dropped(self, paths: list[str]) -> None:
        layers = [layer for layer in self.viewer.layers if layer.metadata.pop(DROPPED, False)]
        files = [Path(each) for each in paths]
        if self.session.picture is not None and not any(f.is_dir() or is_study(f) for f in files):
            answer = dialogs.ask(self, "A building is open.", "Add to it", "Open by itself")
            if answer == "Add to it":
                with self.session.editing() as document:
                    add_pictures(document, files)
            if answer != "Open by itself":
                self.stage.listed.remove(layers)
                return
        self.open(paths, layers)

    def _explain_declined(self, path: str) -> None:
        self.session.say(
            f"{Path(path).name} is not a thermogram with temperatures in it, so it was not "
            "opened. Hold Alt to drop it as an ordinary picture. A logger file is chosen under "
            "Sensors."
        )

    def _may_quit(self) -> bool:
        if not self._may_close():
            return False
        self.session.close()
        return True

    def _may_close(self) -> bool:
        self.saving.take_typed()
        # A script that closes the viewer cannot answer.
        if not self.session.unsaved or self.session.is_empty or is_within(Viewer.close):
            return True
        answer = dialogs.ask(self, "The study has changes that are not saved.", "Save", "Discard")
        return answer == "Discard" or (answer == "Save" and self.save())

    def _shut_down(self) -> None:
        if not self._may_close():
            QTimer.singleShot(
                0, partial(self.viewer.window.add_dock_widget, self, name=f"{NAME} ({PLUGIN})")
            )
            return
        self.session.close()
        if self._plots_dock is not None:
            self.viewer.window.remove_dock_widget(self._plots_dock)
            self._plots_dock = None

    def _change_step(self) -> None:
        self.step.leave()
        self.step = self._steps[self.tabs.currentIndex()]
        self.session.notice = ""
        self.session.problems.pop("action", None)
        self.step.enter()
        self.session.changed.emit()

    def _restyle(self) -> None:
        theme = get_theme(self.viewer.theme)
        is_dark = sum(theme.background.as_rgb_tuple()[:3]) < 384
        tones = _TONES["dark" if is_dark else "light"]
        colours = {
            name: getattr(theme, name).as_hex()
            for name in ("current", "foreground", "primary", "text", "background")
        }
        sheet = (files(__package__) / "panel.qss").read_text(encoding="utf-8")
        for name, colour in (colours | tones).items():
            sheet = sheet.replace(f"${name}", colour)
        self.setStyleSheet(sheet)
        self.status.colours = tones
        self.session.changed.emit()
