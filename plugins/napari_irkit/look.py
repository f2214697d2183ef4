"""The fields for the palette, level and span, the unit, the alarm and the photo."""

from functools import partial
from typing import Any

import numpy as np
from qtpy.QtWidgets import QGridLayout, QLabel, QWidget

from napari_irkit.alarms import ALARMS, ISOTHERMS
from napari_irkit.fields import Number, number
from napari_irkit.stage import Stage
from napari_irkit.widgets import DropDown, Note, button

_PALETTES = {
    "inferno": "iron",
    "turbo": "rainbow",
    "gray": "white hot",
    "gray_r": "black hot",
    "viridis": "viridis",
}
_PHOTOS = {"": "none", "beside": "beside", "under": "under"}


class Look(QWidget):
    """Edits the stage's display."""

    def __init__(self, stage: Stage) -> None:
        super().__init__()
        self.stage = stage
        self.colours, self.unit = self._choice("palette"), self._choice("fahrenheit")
        self.alarm, self.photo = self._choice("alarm"), self._choice("photo")
        self.level, self.span = (Number(stage.session, self._set_limits) for _ in range(2))
        self.threshold = Number(stage.session, self._set_threshold)
        tip = "Fits the colours to each picture"
        self.auto = button("Auto", partial(stage.choose, limits=None), tip, checkable=True)
        self.note, self._photo_label = Note(tone="warning"), QLabel("Photo")
        grid = QGridLayout(self)
        grid.setContentsMargins(2, 4, 2, 0)
        grid.setVerticalSpacing(3)
        for line, parts in enumerate(
            [
                (QLabel("Palette"), self.colours, self._photo_label, self.photo, self.unit),
                (QLabel("Level"), self.level, QLabel("Span"), self.span, self.auto),
            ]
        ):
            for place, part in enumerate(parts):
                grid.addWidget(part, line, place)
        grid.addWidget(QLabel("Alarm"), 2, 0)
        grid.addWidget(self.alarm, 2, 1, 1, 3)
        grid.addWidget(self.threshold, 2, 4)
        grid.addWidget(self.note, 3, 0, 1, 5)
        for place, stretch in ((1, 5), (3, 4), (4, 3)):
            grid.setColumnStretch(place, stretch)

    def refresh(self) -> None:
        """Show the display's state."""
        display, thermal, frames = self.stage.display, self.stage.thermal, self.stage.session.frames
        self.colours.offer([(label, key) for key, label in _PALETTES.items()], display.palette)
        self.unit.offer([("°C", False), ("°F", True)], display.fahrenheit)
        self.alarm.offer([("none", ""), *((v, k) for k, v in ALARMS.items())], display.alarm)
        self.photo.offer([(label, key) for key, label in _PHOTOS.items()], display.photo)
        has_photo = bool(frames and frames.settings.get("has_photo"))
        self.photo.setEnabled(has_photo)
        self._photo_label.setEnabled(has_photo)
        self.photo.setToolTip("" if has_photo else "This file holds no photo.")
        self.auto.setChecked(display.limits is None)
        self.threshold.setEnabled(display.alarm in ISOTHERMS)
        texts = {self.level: "", self.span: "", self.threshold: ""}
        if thermal:
            low, high = map(display.shown, thermal.limits)
            texts |= {self.level: f"{(low + high) / 2:z.4g}", self.span: f"{high - low:.4g}"}
        if display.alarm in ISOTHERMS and display.threshold is not None:
            texts[self.threshold] = f"{display.shown(display.threshold):z.4g}"
        for field, text in texts.items():
            if not field.isModified():
                field.setText(text)
        self.note.say(self.stage.alarm_lack)

    def _choice(self, name: str) -> DropDown:
        choice = DropDown()
        choice.activated.connect(lambda: self._choose(name, choice.currentData()))
        return choice

    def _choose(self, name: str, value: Any) -> None:
        stage, choices = self.stage, {name: value}
        if name == "alarm" and value in ISOTHERMS:
            if stage.display.threshold is None and stage.thermal:
                choices["threshold"] = round(float(np.mean(stage.thermal.limits)), 1)
        elif name == "alarm" and value:
            stage.show(wall=True)
        stage.choose(**choices)

    def _set_limits(self) -> None:
        level, span = number(self.level.text()), number(self.span.text())
        if span <= 0:
            raise ValueError("The span is the width of the colour scale. Type a number above 0.")
        ends = level - span / 2, level + span / 2
        self.stage.choose(limits=tuple(map(self.stage.display.celsius, ends)))

    def _set_threshold(self) -> None:
        self.stage.choose(threshold=self.stage.display.celsius(number(self.threshold.text())))
