"""The size of a pixel on a wall seen square on: from a measured length, or from the distance."""

from typing import Any

import numpy as np
from napari.layers import Shapes
from qtpy.QtCore import QTimer
from qtpy.QtWidgets import QWidget

from irkit.core import IrkitError
from irkit.geometry import Lens, focal_length, pixel_size
from irkit.study import parse_study, study_lens
from napari_irkit.fields import Form, Number, number
from napari_irkit.outlines import is_speck
from napari_irkit.session import Session
from napari_irkit.stage import Stage
from napari_irkit.steps.frame_tool import COLOUR, FrameTool
from napari_irkit.widgets import Note, column, row


class Ruler(FrameTool):
    """A line drawn on something whose length is known."""

    label, mode = "Draw the length", "add_line"

    def __init__(self, session: Session, stage: Stage) -> None:
        super().__init__(session, stage, Shapes(name="Length", ndim=2, edge_color=COLOUR))
        self._lines: dict[int | None, list[list[float]]] = {}
        self._written: float | None = None
        self.length = Number(session, self._measure)
        self.outcome = Note(tone="plain")
        parts = row(self.click, None), self.needs, Form({"Its length [m]": self.length})
        column(self.advice, *parts, self.outcome, None, into=self)

    def forget(self) -> None:
        """Drop the lines, which the study does not keep."""
        self._lines.clear()
        self.length.clear()
        super().forget()

    def show_view(self) -> None:
        """Show the view's line, and the scale."""
        line = self._lines.get(self.view)
        self.advice.say("Drag a line along something that you measured, on a wall seen square on.")
        self.length.setEnabled(line is not None)
        if self.entry.get("pixel_m") != self._written and not self.length.isModified():
            self.length.clear()  # as after an undo
        self.outcome.say(_outcome(self.session, self.entry))
        self.draw([line] if line else [], [""] if line else [])

    def take(self, event: Any) -> None:
        """Keep the last line, once napari has done with it."""
        QTimer.singleShot(0, self._keep)

    def _keep(self) -> None:
        if self.layer.nshapes and not is_speck(self.layer.data[-1], self.layer):
            self._lines[self.view] = self.layer.data[-1][[0, -1]].tolist()
        self.session.changed.emit()
        self.length.setFocus()
        self.length.selectAll()
        if self.length.text() and self.view in self._lines:  # the line was drawn again
            self.length.setModified(True)

    def _measure(self) -> None:
        ends = np.array(self._lines[self.view])[:, ::-1]
        size = pixel_size(ends, number(self.length.text()), _lens(self.session))
        self._written = float(f"{size:.5g}")
        self.session.set("views", self.view or 0, "pixel_m", value=self._written)
        self.stop()


class Distance(QWidget):
    """The distance to the wall, and the lens's field of view."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.view = session, 0
        self.distance, self.angle = Number(session, self._measure), Number(session, self._measure)
        self._form = Form({"Distance [m]": self.distance, "Field of view [°]": self.angle})
        self.outcome = Note(tone="plain")
        hint = Note("For a wall seen square on. The field of view is across the picture's width.")
        column(hint, self._form, self.outcome, None, into=self)
        session.opened.connect(self.distance.clear)
        session.opened.connect(self.angle.clear)

    def refresh(self, view: int | None) -> None:
        """Show the view numbered `view`, if this is its form."""
        if view is None:
            return
        self.view, session = view, self.session
        stored = self._stored_angle()
        self.angle.setPlaceholderText(f"{stored:g}, from the file" if stored else "from the manual")
        # What a camera stores is mostly its factory setting, so it is never used.
        self.distance.setPlaceholderText("as you measured it")
        self._form.show_row(self.angle, not session.document.get("camera", "focal_px"))
        self.outcome.say(_outcome(session, session.entries("views")[view]))

    def _stored_angle(self) -> float | None:
        angle = self.session.frames and self.session.frames.settings.get("field_of_view_deg")
        return angle if angle and angle < 180 else None

    def _measure(self) -> None:
        session, lens = self.session, _lens(self.session)
        angle = number(self.angle.text()) if self.angle.text().strip() else self._stored_angle()
        if not (session.frames and self.distance.text().strip() and (lens or angle is not None)):
            return
        if (distance := number(self.distance.text())) <= 0:
            raise ValueError("Type the distance from the camera to the wall, in metres.")
        focal = (
            lens.focal_px[0] if lens else focal_length(angle or 0, session.frames.image_shape[1])
        )
        session.set("views", self.view, "pixel_m", value=float(f"{distance / focal:.5g}"))


def _lens(session: Session) -> Lens | None:
    document = session.document
    if session.frames is None:
        raise IrkitError("Open the pictures first.")
    tables = {key: document.get(key, default={}) for key in ("thermograms", "camera")}
    study = parse_study(tables | {"method": "survey"}, document.path)
    return study_lens(study, session.frames.image_shape)[0]


def _outcome(session: Session, view: dict[str, Any]) -> str:
    if not (session.frames and isinstance(size := view.get("pixel_m"), int | float)):
        return ""
    height, width = np.multiply(session.frames.image_shape, size)
    return f"A pixel is {round(1000 * size, 2):g} mm, and the picture {width:.2f} × {height:.2f} m."
