"""What every step is."""

from qtpy.QtCore import Qt, Signal
from qtpy.QtWidgets import QFrame, QScrollArea, QTabWidget, QWidget

from napari_irkit.fields import Field
from napari_irkit.plots import Plot
from napari_irkit.session import Session
from napari_irkit.stage import Stage
from napari_irkit.widgets import column
from napari_irkit.wording import is_to_do

WITH_A_WALL = "steady", "outdoor", "active", "survey"


class Step(QScrollArea):
    """A page of the panel. It keeps no state of the study: `refresh` shows the session's."""

    title = ""
    methods: tuple[str, ...] = ()
    """The methods that have this step; all, if none is listed."""
    on_wall = True
    """Whether the step begins with the wall on show, and not the camera's frames."""
    instead_of_plots = ""
    """What stands in the plots' place while there are none; empty for a step that has no plots."""

    plots_changed = Signal(bool)
    """True while the mouse is still moving what they show."""

    def __init__(self, session: Session, stage: Stage) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.session, self.stage = session, stage

    def lay_out(self, *parts: QWidget | None) -> None:
        """Fill the page from the top."""
        page = column(*parts)
        page.setContentsMargins(2, 6, 2, 0)
        self.setWidget(page)

    def enter(self) -> None:
        """Set the viewer up for this step."""
        self.stage.show(wall=self.on_wall)

    def leave(self) -> None:
        """Put this step's tools away."""

    def refresh(self) -> None:
        """Show the session's state."""
        for child in self.findChildren(QWidget):
            if isinstance(child, Field):
                child.refresh()

    def plots(self) -> list[Plot]:
        """Return the plots for the present state."""
        return []

    def wall_lack(self) -> str:
        """Say why there is no wall to work on; nothing if there is one."""
        if self.session.preview is not None:
            return ""
        if not self.session.has_pictures:
            return "Open the pictures first."
        if self.session.jobs.running:
            return "Waiting for the pictures to be read."
        if any(map(is_to_do, self.session.problems.values())):
            return "Place the views first, under Correct > Views."
        return "Mend the problem below first."

    def study_lack(self) -> str:
        """Say why the study cannot be run, as far as that is known before trying."""
        session = self.session
        if session.method == "passive":
            return "" if session.document.get("log") else "Choose the logger file under Sensors."
        if session.method == "building":
            return "" if session.has_pictures else "Open the pictures first."
        if lack := self.wall_lack():
            return lack
        if session.problems.keys() & {"log", "preview"}:
            return "Mend the problem below first."
        kinds = {str(zone.get("kind")).lower() for zone in session.entries("zones")}
        kinds |= {"linear"} if session.entries("junctions") else set()
        if session.method == "active" and "sound" not in kinds:
            return "Draw a zone of sound wall, around the contact sensors, under Zones."
        if session.method in ("steady", "outdoor") and not kinds - {"sound"}:
            return "Draw or detect a bridge under Zones."
        return ""


def sections(parts: dict[str, QWidget]) -> QTabWidget:
    """Return the parts of a long step, one at a time."""
    tabs = QTabWidget()
    tabs.setObjectName("sections")
    for title, part in parts.items():
        part.setContentsMargins(2, 8, 2, 0)
        tabs.addTab(part, title)
    return tabs
