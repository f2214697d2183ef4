"""A building's pictures: the list of them, and the one in hand."""

from collections.abc import Callable
from typing import Any

from qtpy.QtCore import QSize, Qt, Signal
from qtpy.QtGui import QColor, QIcon, QImage, QPainter, QPixmap
from qtpy.QtWidgets import QListWidget, QListWidgetItem

from napari_irkit import dialogs
from napari_irkit.conversions import add_pictures
from napari_irkit.display import Display
from napari_irkit.fields import Choice, Entry, Form, temperature
from napari_irkit.house import Surveyed
from napari_irkit.inputs import Key
from napari_irkit.session import Session
from napari_irkit.stage import Stage
from napari_irkit.steps.base import Step, sections
from napari_irkit.steps.findings import Findings
from napari_irkit.steps.marking import LeftOut, Spots
from napari_irkit.widgets import Note, button, column, row
from napari_irkit.wording import plain

_THUMBNAIL = QSize(66, 42)
_STRIPE = 6  # pixels of the verdict's colour, beside a thumbnail
_VERDICTS = {"fail": "#e5484d", "unclear": "#f0b429", "pass": "#30a46c"}
_AIRS = "Indoor air", "Outdoor air"
_SIDES = {None: "found from its temperature", "inside": "indoors", "outside": "outdoors"}


class PicturesStep(Step):
    """The list, above the settings, the findings and the shapes of one picture."""

    title = "Pictures"
    methods = ("building",)
    studied = Signal()
    """The picture in hand is to be opened as a study of its own."""

    def __init__(self, session: Session, stage: Stage) -> None:
        super().__init__(session, stage)
        self.list = QListWidget()
        self.list.setIconSize(_THUMBNAIL)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setMinimumHeight(105)
        self.list.currentRowChanged.connect(self._turn)
        self._listed: list[tuple[Any, ...]] = []

        def own(*keys: str) -> Callable[[], tuple[Key, ...]]:
            return lambda: ("pictures", session.picture or 0, *keys)

        self.name = Entry(session, own("name"), self._checked_name)
        self.remark = Entry(session, own("remark"), str, "your words, for the report")
        self.side = Choice(session, own("side"), _SIDES)
        self.air = Entry(session, own("conditions", "air_in"), temperature, "as under Sensors")
        self.emissivity = Entry(session, own("emissivity"), empty="the file's")
        self._form = Form(
            {
                "Name": self.name,
                "Remark": self.remark,
                "Taken from": self.side,
                "Indoor air [°C]": self.air,
                "Emissivity": self.emissivity,
            }
        )
        tip = "Opens it with zones, a scale and sensors, for ψ"
        self.study = button("Study it in full", self.studied.emit, tip)
        self.add = button("Add pictures…", self._add)
        self.remove = button("Remove", self._remove, "Takes it off the list, and keeps its file")
        self.problem = Note(tone="warning")
        picture = column(self.problem, self._form, row(self.study, self.add, self.remove), None)
        self.findings = Findings(session, stage)
        self.left_out, self.spots = LeftOut(session, stage), Spots(session, stage)
        parts = {"Findings": self.findings, "Left out": self.left_out, "Spots": self.spots}
        self.sections = sections({"Picture": picture, **parts})
        self.sections.currentChanged.connect(self.leave)
        self.lay_out(self.list, self.sections)

    def enter(self) -> None:
        """Show the picture in hand, and let the arrow keys step through the list."""
        super().enter()
        self.list.setFocus()

    def leave(self) -> None:
        """Put the tools away."""
        self.stage.listed.put_away(self.stage.zones.layer)

    def refresh(self) -> None:
        """Show the session's state."""
        super().refresh()
        session, pictures = self.session, self.session.entries("pictures")
        self._fill(pictures)
        entry = pictures[session.picture or 0] if pictures else {}
        is_file = "study" not in entry
        for field in (self.side, self.air, self.emissivity):
            self._form.show_row(field, is_file)
        for number in range(1, self.sections.count()):
            self.sections.setTabVisible(number, is_file)
        self.study.setText("Study it in full" if is_file else "Open its study")
        self.study.setEnabled(session.preview is not None or not is_file)
        self.remove.setEnabled(len(pictures) > 1)
        failed = session.surveyed.problem if session.surveyed and not session.problems else ""
        self.problem.say(plain(failed) or ("" if is_file else _own_conditions(session.surveyed)))
        for part in (self.findings, self.left_out, self.spots):
            part.refresh()

    def _fill(self, pictures: list[dict[str, Any]]) -> None:
        house, blocked = self.session.house, self.list.blockSignals(True)
        while self.list.count() > len(pictures):
            self.list.takeItem(self.list.count() - 1)
        shown = [
            (str(each.get("name", "")), house.surveyed(n), house.is_done(n), self.stage.display)
            for n, each in enumerate(pictures)
        ]
        for number, (name, surveyed, is_done, display) in enumerate(shown):
            if self._listed[number : number + 1] != [shown[number]]:
                item = self.list.item(number) or QListWidgetItem(self.list)
                item.setText(f"{name}\n{summary(surveyed, display) if is_done else '…'}")
                item.setIcon(_icon(surveyed, is_done))
        self._listed = shown
        self.list.setCurrentRow(self.session.picture or 0)
        self.list.blockSignals(blocked)

    def _turn(self, number: int) -> None:
        if number >= 0:
            self.stage.zones.finish()
            self.session.turn_to(number)

    def _checked_name(self, name: str) -> str:
        others = [each.get("name") for each in self.session.entries("pictures")]
        del others[self.session.picture or 0]
        if name in others:
            raise ValueError("Each picture needs a name of its own.")
        return name

    def _add(self) -> None:
        if paths := dialogs.files(self, "Add thermograms", self.session.folder):
            with self.session.editing() as document:
                add_pictures(document, paths)

    def _remove(self) -> None:
        self.session.set("pictures", self.session.picture or 0, value=None)


def _own_conditions(surveyed: Surveyed | None) -> str:
    stated = surveyed.results.conditions if surveyed and surveyed.results else {}
    airs = [f"{name.lower()} {stated[name].value:.1f} °C" for name in _AIRS if name in stated]
    return f"Its study has conditions of its own{': ' * bool(airs)}{', '.join(airs)}."


def summary(surveyed: Surveyed | None, display: Display) -> str:
    """Return a picture's verdict and its number of bridges, in a line."""
    if surveyed is None or (results := surveyed.results) is None:
        return "no result"
    bridges = [zone for zone in results.zones.values() if zone.kind != "sound"]
    found = f"{len(bridges) or 'no'} bridge{'s' * (len(bridges) != 1)}"
    if (coldest := results.coldest) is None:
        return f"{'outdoors' if results.facts.get('side') == 'outside' else 'no verdict'}, {found}"
    if coldest.verdict:
        return f"{coldest.verdict}: f_Rsi {display.stated(coldest.f_Rsi)}, {found}"
    return f"coldest {display.written(coldest.temp_surface.value)} {display.unit}, {found}"


def _icon(surveyed: Surveyed | None, is_done: bool) -> QIcon:
    pixmap = QPixmap(_THUMBNAIL)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        if surveyed and (pixels := surveyed.thumbnail) is not None:
            rows, columns, _ = pixels.shape
            image = QImage(pixels.tobytes(), columns, rows, QImage.Format.Format_RGBA8888)
            room = _THUMBNAIL - QSize(_STRIPE + 3, 0)
            smooth = Qt.TransformationMode.SmoothTransformation
            painter.drawImage(
                _STRIPE + 3, 0, image.scaled(room, Qt.AspectRatioMode.KeepAspectRatio, smooth)
            )
        coldest = surveyed and is_done and surveyed.results and surveyed.results.coldest
        if coldest and coldest.verdict:
            painter.fillRect(0, 0, _STRIPE, _THUMBNAIL.height(), QColor(_VERDICTS[coldest.verdict]))
    icon = QIcon(pixmap)
    icon.addPixmap(pixmap, QIcon.Mode.Selected)  # or the selection would tint it
    return icon
