"""The open study, and all that has been worked out from it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import ValidationError
from qtpy.QtCore import QObject, Signal

from irkit.core import Caveat, FileError, IrkitError
from irkit.inverse import ZoneSeries
from irkit.study import (
    Results,
    Scene,
    Study,
    StudyDocument,
    Thermograms,
    ZoneResult,
    ZoneTable,
    locate,
    open_thermograms,
    run,
)
from napari_irkit.house import LANE, House, Surveyed
from napari_irkit.inputs import (
    PLACED,
    Key,
    frames_part,
    load_log,
    log_part,
    new_document,
    study_in_hand,
    wall_part,
)
from napari_irkit.jobs import Jobs
from napari_irkit.preview import Preview, Reading, fit_zones, make_preview
from napari_irkit.wording import names_in, where_changed

# For each attribute that follows the document: the part of the study that it depends on, how it
# is made from that, and what the progress bar says.
_DERIVED: dict[str, tuple[Callable[..., Study | None], Callable, str]] = {
    "frames": (frames_part, open_thermograms, "Opening the pictures"),
    "log": (log_part, load_log, "Reading the log"),
    "preview": (wall_part, make_preview, "Correcting the wall"),
}
_State = tuple[str, int]  # the document's text, and the picture that was in hand


class Session(QObject):
    """The document is the only state that counts; the rest is remade from it after each edit.

    Attributes
    ----------
    document : StudyDocument
    frames, log, preview
        None until they are ready. An outdated preview stays on show while the next is made.
    series, results
        What the user asked to have calculated; None again after any edit.
    house : House
        The results of a building's pictures, which follow the document too.
    building : (Path, int) or None
        The building and the picture that this study was opened from.
    picked : (str, int) or None
        The table and the number of the shape in hand.
    saved_text : str
        The document's text when it was opened or last saved.
    problems : dict of str to str
        The error that stopped each kind of work.
    notice : str
        The outcome of the user's last action.
    """

    opened = Signal()
    changed = Signal()
    followed = Signal(str, object)
    """The name and the reading of a zone that is being dragged."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.jobs = Jobs(self)
        self.jobs.finished.connect(self._finish)
        self._wall_wanted = False
        self._begin(new_document(Path.cwd()))

    def _begin(self, document: StudyDocument) -> None:
        self.jobs.cancel(*_DERIVED, "task", "fit", "photo", LANE)
        self.document = document
        self.house, self._picture, self._followed = House(self.jobs), 0, ""
        self.frames: Thermograms | None = None
        self.log: pd.DataFrame | None = None
        self.preview: Preview | None = None
        self.series: ZoneSeries | None = None
        self.results: Results | None = None
        self.building: tuple[Path, int] | None = None
        self.picked: tuple[str, int] | None = None
        self.problems: dict[str, str] = {}
        self.notice = ""
        self.has_file = document.path.is_file() and not document.would_overwrite
        self.saved_text = document.text
        self._spots: tuple[object, tuple[dict[str, ZoneResult], str]] = None, ({}, "")
        self._history: list[_State] = []
        self._undone: list[_State] = []
        self._parts: dict[str, Study | None] = {}

    def open(self, document: StudyDocument) -> None:
        """Put the present study away, and begin on `document`."""
        self._begin(document)
        self._wall_wanted = False
        self.opened.emit()
        self.update()

    def close(self) -> None:
        """Put the present study away."""
        self.open(new_document(self.document.path.parent))

    @property
    def folder(self) -> Path:
        """Where file dialogs begin."""
        return self.document.path.parent

    @property
    def unsaved(self) -> bool:
        """Whether there are edits to lose."""
        return self.document.text != self.saved_text

    @property
    def can_undo(self) -> bool:
        """Whether there is an edit to take back."""
        return bool(self._history)

    @property
    def can_redo(self) -> bool:
        """Whether the last thing done was to take an edit back."""
        return bool(self._undone)

    @property
    def is_empty(self) -> bool:
        """Whether the study names no data yet."""
        return not (self.has_pictures or self.document.get("log"))

    @property
    def has_pictures(self) -> bool:
        """Whether the study names any thermograms."""
        return bool(self.document.get("thermograms") or self.document.get("pictures", 0))

    @property
    def picture(self) -> int | None:
        """The number of the picture in hand, if the study is a building."""
        if self.method != "building":
            return None
        while self._picture and not self.document.get("pictures", self._picture):
            self._picture -= 1
        return self._picture

    @property
    def surveyed(self) -> Surveyed | None:
        """The results of that picture."""
        return None if self.picture is None else self.house.surveyed(self.picture)

    @property
    def selected(self) -> int | None:
        """The number of the zone in hand."""
        return self.picked[1] if self.picked and self.picked[0] == "zones" else None

    @property
    def up_to_date(self) -> bool:
        """Whether the preview is that of the study as it now stands."""
        made = self._parts.get("preview") and "preview" not in self.jobs.running
        return bool(made and self.preview and "preview" not in self.problems)

    @property
    def has_its_wall(self) -> bool:
        """Whether there is a preview, and not that of a building's previous picture."""
        if self.picture is None or self.preview is None:
            return self.preview is not None
        scene = self.preview.scene
        own = scene.walk.pictures if scene.walk else scene.thermograms
        return self.frames is not None and self.frames.files == own.files

    @property
    def stalled(self) -> bool:
        """Whether reading failed or was cancelled, so that trying again may help."""
        return LANE in self.problems or (
            any(self._parts.get(name) for name in self.problems)
            and not (self.preview and self.problems == {"preview": self.preview.problem})
        )

    @property
    def inputs(self) -> list[Path]:
        """The files that have been read."""
        log = self._parts.get("log")
        logs = [locate(log, log.log.file)] if log and log.log else []
        pictures = [self.folder / str(each.get("file", "")) for each in self.entries("pictures")]
        return [self.document.path, *(self.frames.files if self.frames else ()), *logs, *pictures]

    @property
    def method(self) -> str:
        """The study's method."""
        return str(self.document.get("method", default="")).strip().lower()

    @property
    def warnings(self) -> list[Caveat]:
        """The warnings of the most complete thing that has been worked out."""
        source = self.results or (self.preview if self.up_to_date else self.frames)
        source = (self.surveyed and self.surveyed.results) or source
        side = self.document.get("log", "file"), self.document.get("thermograms", "times")
        used = {Path(each).name for each in side if isinstance(each, str)}
        return [
            caveat
            for caveat in dict.fromkeys(source.warnings if source else ())
            if not (caveat.code == "skipped_files" and names_in(caveat.message) <= used)
        ]

    def spots(self) -> tuple[dict[str, ZoneResult], str]:
        """Return the temperatures of the spots and boxes, or why there are none."""
        if not (self.preview and self.has_its_wall) or not (
            self.entries("spots") or self.entries("boxes")
        ):
            return {}, ""
        if (asked := (self.preview, self.document.text, self.picture)) != self._spots[0]:
            try:
                found = self.preview.spots(study_in_hand(self.document, self.picture)), ""
            except IrkitError as error:
                found = {}, str(error)
            self._spots = asked, found
        return self._spots[1]

    def place(self, *keys: Key) -> tuple[Key, ...]:
        """Return `keys` as the document has them: a building's shapes are its picture's."""
        is_own = self.picture is not None and keys[0] in PLACED
        return ("pictures", self._picture, *keys) if is_own else keys

    def entries(self, name: str) -> list[dict[str, Any]]:
        """Return the document's list of tables `name`, or its one table, with lower-case keys."""
        found = self.document.get(*self.place(name), default=[])
        listed = found if isinstance(found, list) else [found]
        tables = [each for each in listed if isinstance(each, dict)]
        return [{key.lower(): value for key, value in each.items()} for each in tables]

    @contextmanager
    def editing(self) -> Iterator[StudyDocument]:
        """Yield the document for one edit, which can be undone as a whole."""
        before = self.document.text, self._picture
        yield self.document
        if self.document.text != before[0]:
            self._history.append(before)
            self._undone.clear()
            self._edited()
        else:
            self.update()

    def set(self, *keys: Key, value: Any) -> None:
        """Edit one value."""
        with self.editing() as document:
            document.set(*keys, value=value)

    def undo(self) -> None:
        """Take back the last edit."""
        self._step(self._history, self._undone)

    def redo(self) -> None:
        """Make again the edit that was last taken back."""
        self._step(self._undone, self._history)

    def _step(self, source: list[_State], target: list[_State]) -> None:
        if source:
            (text, self._picture), before = source.pop(), self.document.get()
            target.append((self.document.text, self._picture))
            self.document.text = text
            self._edited()
            verb = "Took back" if source is self._history else "Made again"
            self.say(f"{verb} a change {where_changed(before, self.document.get())}.")

    def pick(self, table: str, number: int | None) -> None:
        """Take a shape in hand."""
        if (picked := None if number is None else (table, number)) != self.picked:
            self.picked = picked
            self.changed.emit()

    def remove(self, table: str, number: int) -> None:
        """Delete a shape."""
        self.picked = None
        self.set(*self.place(table, number), value=None)

    def turn_to(self, picture: int) -> None:
        """Take another of a building's pictures in hand."""
        if picture != self._picture:
            self._picture, self.picked, self.notice = picture, None, ""
            self.update()

    def follow(self, entries: Sequence[Mapping[str, Any]], number: int) -> None:
        """Measure a zone where the mouse has it now, leaving the document alone."""
        if self.preview is None or self.preview.problem:
            return
        # What is being worked out would be outdated, and slows the drag.
        self.jobs.cancel("preview", "fit")
        self._parts.pop("preview", None)
        try:
            tables = [ZoneTable.model_validate(entry) for entry in entries]
        except ValidationError:
            return
        reading: Reading = self.preview.measure(tables, number)
        self.preview.readings[tables[number].name] = reading
        self.followed.emit(tables[number].name, reading)

    def fit_zones(self) -> None:
        """Fit what cannot be measured at once, an active study's zones or junctions, once."""
        preview = self.preview
        if not (preview and self.up_to_date) or preview.fitted:
            return

        def keep(found: Results | str) -> None:
            if isinstance(found, str):
                preview.lack = found
            else:
                preview.readings.update(found.zones)
                preview.fit_warnings = found.warnings

        preview.fitted = True
        if preview.scene.study.junctions or (self.method == "active" and preview.scene.bridges):
            self.jobs.start("fit", "Fitting the zones", partial(fit_zones, preview.scene), keep)

    def want_wall(self) -> None:
        """Keep a preview from now on. Until then, only the frames on show are read."""
        self._wall_wanted = True
        self.update()

    def reload(self) -> None:
        """Read the pictures and the log again."""
        self._parts.clear()
        self.house, self._followed = House(self.jobs), ""
        self._edited()

    def run(self, label: str, work: Callable[[], Any], then: Callable[[Any], object]) -> None:
        """Start work on the study as it stands; an edit cancels it."""
        self.problems.pop("task", None)
        self.jobs.start("task", label, work, then)
        self.say("")

    def with_scene(
        self, label: str, work: Callable[[Scene], Any], then: Callable[[Any], object]
    ) -> None:
        """Start work on the study's scene, which is made afresh if the preview's is outdated."""
        ready = self.preview.scene if self.preview and self.up_to_date else None
        document = copy(self.document)
        self.run(label, lambda: work(ready or Scene(document.study())), then)

    def calculate(self) -> None:
        """Run the study, as the command line does."""
        document = copy(self.document)
        self.run("Calculating", lambda: run(document.study()), partial(setattr, self, "results"))

    def export(self, label: str, work: Callable[[], Any], then: Callable[[Any], object]) -> None:
        """Start writing something, which neither edits nor other exports cancel."""
        self.jobs.start(label, label, work, then)
        self.say("")

    def cancel(self) -> None:
        """Stop all work."""
        for name in {*_DERIVED, LANE} & self.jobs.running.keys():
            self.problems[name] = "Reading was cancelled. Press Read again to take it up."
        self.jobs.cancel(*self.jobs.running)
        self.say("Cancelled.")

    def save(self, path: Path | None = None) -> None:
        """Write the study. What was worked out stays good, though the paths may read otherwise."""
        folder = self.document.path.parent
        if path and self.building and path.exists() and path.samefile(self.building[0]):
            raise FileError(f"{path.name} is the building itself. Give this study another name.")
        self.document.save(path)
        if self.document.path.parent != folder:
            self._history, self._undone = [], []  # their paths start from the old folder
            self._parts = {
                name: _DERIVED[name][0](self.document, self.picture)
                for name, old in self._parts.items()
                if old
            }
        self.saved_text, self.has_file = self.document.text, True
        self.problems.pop("action", None)
        self.say(f"Saved {self.document.path}")

    def say(self, notice: str) -> None:
        """Tell the user the outcome of an action."""
        self.notice = notice
        self.changed.emit()

    def complain(self, problem: object) -> None:
        """Tell the user why an action failed."""
        self.problems["action"] = str(problem)
        self.say("")

    def update(self) -> None:
        """Start remaking whatever is outdated."""
        self._derive("frames")
        self._derive("log")
        if self.frames is None:
            self.jobs.cancel("preview")
            if "frames" not in self.jobs.running:
                self.preview = None
            self._parts.pop("preview", None)
            self.problems.pop("preview", None)
        elif self._wall_wanted:
            self._derive("preview")
        self._survey_house()
        self.changed.emit()

    def _survey_house(self) -> None:
        if self.picture is None or LANE in self.problems:
            self.jobs.cancel(LANE)
            return
        if self._followed != self.document.text:
            self._followed = self.document.text
            try:
                self.house.follow(self.document.study())
            except IrkitError:  # the picture in hand has the same error
                self.house.follow(None)
        if not self.jobs.running.keys() & _DERIVED.keys():  # the picture on show goes first
            self.house.go_on(self.picture)

    def _edited(self) -> None:
        self.jobs.cancel("task")
        self.series = self.results = None
        self.notice = ""
        self.problems = {name: text for name, text in self.problems.items() if name in _DERIVED}
        if self.picked and self.picked[1] >= len(self.entries(self.picked[0])):
            self.picked = None
        self.update()

    def _derive(self, name: str) -> None:
        """Start making the attribute `name` again, if its part of the study has changed."""
        part_of, make, label = _DERIVED[name]
        try:
            part, problem = part_of(self.document, self.picture) or None, ""
        except IrkitError as error:
            part, problem = None, str(error)
        if part and (old := self._parts.get(name)) and _is_same(old, part):
            return
        self.jobs.cancel(name, *(["fit"] if name == "preview" else []))
        self._parts[name] = part
        self._note(name, problem)
        if name != "preview":
            setattr(self, name, None)
        if part:
            self.jobs.start(name, label, partial(make, part), partial(setattr, self, name))

    def _finish(self, lane: str, problem: str) -> None:
        if lane == "preview" and self.preview and not problem:
            problem = self.preview.problem
        self._note(lane, problem)
        self.update()

    def _note(self, lane: str, problem: str) -> None:
        self.problems.pop(lane, None)
        if problem:
            self.problems[lane] = problem


def _is_same(one: Study, other: Study) -> bool:
    return one.path.parent == other.path.parent and one.model_dump() == other.model_dump()
