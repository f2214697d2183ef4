"""Opening pictures or a study, and choosing the method."""

import re
from functools import partial
from pathlib import Path

from napari.layers import Image
from qtpy.QtCore import QTimer, Signal
from qtpy.QtWidgets import QMenu, QPushButton

from irkit.study import Thermograms
from napari_irkit import dialogs
from napari_irkit.conversions import loses_work, to_building, to_one_wall
from napari_irkit.fields import Choice, Entry, Form
from napari_irkit.foreign import frames_writer, images
from napari_irkit.inputs import free_name, named_files
from napari_irkit.recovery import Draft, abandoned
from napari_irkit.samples import demo_study
from napari_irkit.session import Session
from napari_irkit.stage import Stage
from napari_irkit.steps.base import Step
from napari_irkit.widgets import DropDown, Note, button, column, heading, main_button, offer_in, row

_METHODS = {
    "steady": (
        "Steady: indoors, in cold weather",
        "Needs about 10 K across the wall, and both air temperatures.",
    ),
    "outdoor": (
        "Outdoor: the façade, at night",
        "Needs about 10 K across the wall, the air temperatures and the wind speed.",
    ),
    "active": (
        "Active: heat the room, in any season",
        "Needs some hours of timed frames, and a log of a contact probe and a heat-flux meter.",
    ),
    "survey": ("Survey: find and rank bridges", "Needs only the pictures, and gives no ψ."),
    "building": (
        "Building: many places, one report",
        "Surveys each picture by itself. Verdicts need both air temperatures.",
    ),
    "passive": ("Passive: U from a log alone", "Needs some days of heat flux and temperatures."),
}
_UNITS = {None: "as the file says", "degC": "°C", "K": "kelvin", "degF": "°F"}
_QUANTITIES = {None: "as the file says", "apparent": "not yet", "surface": "yes"}


class OpenStep(Step):
    """The files, what they hold, and the method."""

    title = "Open"
    on_wall = False
    chosen = Signal(object)
    """The paths to open."""
    taken = Signal(object, object)
    """The user's layer to begin on, and the file that its numbers were written to."""
    recovered = Signal(object)
    """The draft to take up."""

    def __init__(self, session: Session, stage: Stage) -> None:
        super().__init__(session, stage)
        self.pictures = button("Pictures…", self._open_pictures, "One or more camera files")
        self.folder = button("Folder…", self._open_folder, "All the thermograms in a folder")
        self.study = button("Study…", self._open_study, "A study that you saved earlier")
        self.demo = QPushButton("Demo")
        self.demo.setToolTip("A simulated survey to try the steps on")
        self.demo.setMenu(QMenu(self.demo))
        for kind in ("steady", "active", "outdoor"):
            self.demo.menu().addAction(_METHODS[kind][0], partial(self._open_demo, kind))
        self.layer = QPushButton("Use an open layer")
        self.layer.setMenu(QMenu(self.layer))
        for event in (stage.viewer.layers.events.inserted, stage.viewer.layers.events.removed):
            event.connect(lambda: QTimer.singleShot(0, self._offer_layers))
        self.summary, self.needs = Note(tone="plain"), Note()
        self.method = DropDown()
        self.method.activated.connect(self._choose_method)
        self.name = Entry(session, ("title",), str, "the report's heading")
        self.times = button("", self._choose_times, "A text file with one time for each frame")
        self.unit = Choice(session, ("thermograms", "unit"), _UNITS)
        self.scale = Entry(session, ("thermograms", "scale"), empty="1")
        self.swap = button("Use other pictures…", self._swap, "A new study with these settings")
        self._form = Form(
            {
                "Frame times": self.times,
                "Clock offset [s]": Entry(session, ("thermograms", "clock_offset_s"), empty="0"),
                "Numbers are in": self.unit,
                "Multiply them by": self.scale,
                "Then add": Entry(session, ("thermograms", "offset"), empty="0"),
                "Emissivity applied": Choice(session, ("thermograms", "quantity"), _QUANTITIES),
            }
        )
        self._files = column(heading("If the files do not say"), self._form, row(self.swap, None))
        self._draft: Draft | None = None
        self.recover = main_button("Recover them", lambda: self.recovered.emit(self._draft))
        self.discard, self._lost = button("Discard", self._discard), Note(tone="warning")
        self._recovery = column(self._lost, row(self.recover, self.discard, None))
        self.lay_out(
            self._recovery,
            Note("Drop camera files, a folder or a study here, or choose:"),
            row(self.pictures, self.folder, self.study, self.demo),
            self.layer,
            self.summary,
            heading("The survey"),
            Form({"Title": self.name, "Method": self.method}),
            self.needs,
            self._files,
            None,
        )
        self.offer_recovery()

    def offer_recovery(self) -> None:
        """Offer the changes that a viewer which crashed had not saved, if there are any."""
        self._draft = abandoned()
        self._recovery.setVisible(self._draft is not None)
        if self._draft:
            where = "/".join(self._draft.path.parts[-2:])
            self._lost.say(f"The viewer ended with changes to {where} not saved.")

    def _discard(self) -> None:
        if self._draft and dialogs.ask(self, "Delete those changes for good?", "Delete"):
            self._draft.discard()
            self.offer_recovery()

    def refresh(self) -> None:
        """Show the session's state."""
        super().refresh()
        session = self.session
        self.method.offer([(label, key) for key, (label, _) in _METHODS.items()], session.method)
        self.summary.say(_describe(session.frames) if session.frames else "")
        if count := len(session.entries("pictures")):
            self.summary.say(f"{count} picture{'s' * (count > 1)} of a building.")
        self._form.show_row(self.times, not count)
        self.swap.setVisible(not count)
        self._offer_layers()
        self.needs.say(_METHODS.get(session.method, ("", ""))[1])
        self._files.setVisible(session.has_pictures)
        times = session.document.get("thermograms", "times")
        self.times.setText(times[-30:] if isinstance(times, str) else "Choose a file of times…")

    def _choose_method(self) -> None:
        session, method = self.session, self.method.currentData()
        turns = session.has_pictures and (method == "building") != (session.method == "building")
        listed = session.document.get("thermograms", "files")
        files = [session.folder / each for each in listed] if isinstance(listed, list) else []
        files = [*map(Path, session.frames.settings["files"])] if session.frames else files
        if turns and method == "building" and not files:
            session.complain("A building is made of pictures that can be read. Mend those first.")
            return
        question = "That drops the pictures' marks, notes and own studies. Undo brings them back."
        if turns and loses_work(session.document) and not dialogs.ask(self, question, "Go on"):
            session.changed.emit()
            return
        with session.editing() as document:
            if not turns:
                document.set("method", value=method)
            elif method != "building":
                to_one_wall(document, method)
            else:
                to_building(document, files)

    def _offer_layers(self) -> None:
        layers = images(self.stage)
        self.layer.setVisible(bool(layers))
        offer_in(self.layer, {each.name: partial(self._take, each) for each in layers})

    def _take(self, layer: Image) -> None:
        name = re.sub(r"[^\w-]+", "_", layer.name).strip("_") or "frames"
        title, start = "A study needs its frames in a file", self.session.folder / f"{name}.npy"
        if path := dialogs.new_file(self, title, free_name(start), "NumPy (*.npy)"):
            write = partial(frames_writer(layer), path)
            self.session.export("Writing the frames", write, partial(self.taken.emit, layer))

    def _open_pictures(self) -> None:
        if paths := dialogs.files(self, "Open thermograms", self.session.folder):
            self.chosen.emit(paths)

    def _open_folder(self) -> None:
        if path := dialogs.folder(self, "Open a folder of thermograms", self.session.folder):
            self.chosen.emit([path])

    def _open_study(self) -> None:
        if path := dialogs.file(self, "Open a study", self.session.folder, dialogs.STUDIES):
            self.chosen.emit([path])

    def _open_demo(self, kind: str) -> None:
        self.session.run("Simulating the demo", lambda: [demo_study(kind)], self.chosen.emit)

    def _choose_times(self) -> None:
        if path := dialogs.file(self, "Choose the frames' times", self.session.folder):
            self.session.set("thermograms", "times", value=self.session.document.relative(path))

    def _swap(self) -> None:
        if paths := dialogs.files(self, "Use other thermograms", self.session.folder):
            # The saved study belongs to its own pictures, unless those could not be found.
            self.session.has_file &= self.session.frames is None
            with self.session.editing() as document:
                document.set("thermograms", "files", value=named_files(document, paths))


def _describe(frames: Thermograms) -> str:
    (rows, columns), times = frames.image_shape, frames.times
    count = f"{len(times)} frames" if len(times) > 1 else "One picture"
    camera = f", from a {model}" if (model := frames.settings.get("model")) else ""
    lines = [f"{count} of {columns} × {rows} pixels{camera}."]
    if times.dtype.kind == "M":
        ends = dict.fromkeys(f"{time:%Y-%m-%d %H:%M}" for time in (times.min(), times.max()))
        lines.append(f"Taken {' to '.join(ends)}.")
    if len(times) > 1:
        lines.append("They are combined, so all must show the same wall.")
    return "\n".join(lines)
