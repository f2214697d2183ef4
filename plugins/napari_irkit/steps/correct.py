"""Emissivity, the mirror, the lens and the views: from the camera's frames to the wall."""

from typing import Any

from irkit.core import IrkitError
from irkit.study import ShapeTable, StudyDocument, propose_mirror
from napari_irkit import dialogs
from napari_irkit.fields import Choice, Entry, Form, number_list, numbers, temperature
from napari_irkit.plots import Plot
from napari_irkit.session import Session
from napari_irkit.stage import Stage
from napari_irkit.steps.alignment import Alignment
from napari_irkit.steps.base import WITH_A_WALL, Step, sections
from napari_irkit.steps.marking import Tools
from napari_irkit.steps.room import Faces
from napari_irkit.steps.views import Views
from napari_irkit.widgets import Needs, Note, button, column, heading, row

_LENS_KEYS = ("lens", "focal_px", "centre_px", "size_px", "distortion")
_LENSES = {"brown": "Ordinary", "fisheye": "Fisheye"}
_SIDES = {None: "as the method implies", "inside": "from indoors", "outside": "from outdoors"}


class CorrectStep(Step):
    """The surface, the lens and the views; and where there are any, the faces and the frames."""

    title = "Correct"
    methods = WITH_A_WALL

    def __init__(self, session: Session, stage: Stage) -> None:
        super().__init__(session, stage)
        self.emissivity = Entry(session, ("wall", "emissivity"))
        self.reflected = Entry(session, ("conditions", "reflected"), temperature)
        self.tools = Tools(stage, {"mark": ("Mark the mirror", "mirror", "add_rectangle", "")})
        self.mark = self.tools["mark"]
        self.search = button("Find it", self._find_mirror, "Looks for a square with sharp edges")
        self.unmark = button("Remove it", lambda: session.set("mirror", value=None))
        self.needs, self.reading = Needs(self.mark, self.search), Note(tone="plain")
        self._foil = Form(
            {"Foil's emissivity": Entry(session, ("mirror", "emissivity"), empty="0.05")}
        )
        surface = column(
            Form(
                {
                    "Wall's emissivity": self.emissivity,
                    "Reflected [°C]": self.reflected,
                    "Wall is seen": Choice(session, ("wall", "side"), _SIDES),
                }
            ),
            Note("Plaster, paint, brick and wood have an emissivity of about 0.90 to 0.95."),
            heading("Mirror"),
            Note(
                "Crumpled foil on the wall measures the reflected temperature. If there is one, "
                "press the button and drag a box just inside its edges."
            ),
            row(self.mark, self.search, self.unmark),
            self.needs,
            self._foil,
            self.reading,
            None,
        )
        self.focal = Entry(session, ("camera", "focal_px"), numbers, "unknown")
        self.load = button("Load from a file…", self._load_lens, "A calibration, or another study")
        self.centre = Entry(session, ("camera", "centre_px"), numbers, "the picture's centre")
        self.distortion = Entry(session, ("camera", "distortion"), number_list, "none")
        lens = column(
            Note(
                "Skip this if straight edges look straight. Otherwise load the lens that "
                "“irkit calibrate” measured, or type it with spaces between the numbers."
            ),
            row(self.load, None),
            Form(
                {
                    "Lens": Choice(session, ("camera", "lens"), _LENSES),
                    "Focal length [px]": self.focal,
                    "Centre x y [px]": self.centre,
                    "Distortion": self.distortion,
                    "Band from, to [µm]": Entry(session, ("camera", "band_um"), numbers, "7.5  14"),
                }
            ),
            None,
        )
        self.views = Views(session, self.stage)
        self.faces, self.aligned = Faces(session), Alignment(session, stage)
        parts: dict[str, Any] = {
            "Views": self.views,
            "Faces": self.faces,
            "Alignment": self.aligned,
        }
        self.sections = sections({"Surface": surface, "Lens": lens, **parts})
        self.sections.currentChanged.connect(self.leave)
        self.sections.currentChanged.connect(lambda: self.plots_changed.emit(False))
        self.lay_out(self.sections)

    def leave(self) -> None:
        """Put the mirror's and the points' tools away."""
        self.stage.listed.put_away(self.stage.zones.layer)
        self.views.stop_clicking()

    def refresh(self) -> None:
        """Show the session's state."""
        self.views.refresh()
        super().refresh()
        session = self.session
        self.faces.refresh()
        self.aligned.refresh()
        self.sections.setTabVisible(3, self.views.is_room or bool(session.entries("faces")))
        self.sections.setTabVisible(4, session.frames is not None and len(session.frames.times) > 1)
        stored = session.frames.settings if session.frames else {}
        marked = bool(session.entries("mirror"))
        for field, key in ((self.emissivity, "emissivity"), (self.reflected, "temp_reflected")):
            known = isinstance(stored.get(key), float)
            field.setPlaceholderText(f"{stored[key]:.3g}, from the file" if known else "not given")
        if marked:
            self.reflected.setPlaceholderText("from the mirror")
        self.needs.say(self.wall_lack())
        self.mark.setText("Mark it again" if marked else "Mark the mirror")
        self.unmark.setVisible(marked)
        self._foil.setVisible(marked)
        self.reading.say("")
        if marked and session.up_to_date and session.preview:
            reflected = session.preview.scene.calibration.temp_reflected
            self.reading.say(f"The mirror shows {self.stage.display.stated(reflected)}.")

    def plots(self) -> list[Plot]:
        """Plot the alignment, while it is on show."""
        return self.aligned.plots() if self.sections.currentWidget() is self.aligned else []

    def _find_mirror(self) -> None:
        self.session.with_scene("Looking for the foil", propose_mirror, self._keep_mirror)

    def _keep_mirror(self, foil: ShapeTable | None) -> None:
        if foil:
            with self.session.editing() as document:
                document.update("mirror", values=self.stage.zones.as_drawn(foil))
        self.session.say("Check that this is the foil." if foil else "Found no foil. Mark it.")

    def _load_lens(self) -> None:
        if not (path := dialogs.file(self, "Load a lens", self.session.folder, dialogs.STUDIES)):
            return
        try:
            source = StudyDocument.open(path)
        except IrkitError as error:
            self.session.complain(error)
            return
        if source.get("camera", "focal_px") is None:
            self.session.complain(f"{path.name} holds no lens. Choose a calibration's file.")
            return
        with self.session.editing() as document:
            document.update("camera", values={key: source.get("camera", key) for key in _LENS_KEYS})
