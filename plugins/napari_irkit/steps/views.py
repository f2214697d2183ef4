"""Each view's frames and pose, which give the wall its scale."""

from typing import Any

from qtpy.QtWidgets import QVBoxLayout, QWidget

from napari_irkit.fields import Entry, Form, numbers
from napari_irkit.inputs import Key
from napari_irkit.session import Session
from napari_irkit.stage import Stage
from napari_irkit.steps.frame_tool import FrameTool, frames_of
from napari_irkit.steps.points import KnownPoints
from napari_irkit.steps.room import Edges
from napari_irkit.steps.scale import Distance, Ruler
from napari_irkit.steps.walk import WalkMarks
from napari_irkit.widgets import DropDown, Note, button, column, row

# For each way to give a pose: its label, and its keys with the one that marks it first.
_POSES = {
    "points": ("Known points: any angle", ("points_px", "points_m")),
    "pixel": ("Pixel size: square on", ("pixel_m",)),
    "length": ("One length: square on", ("pixel_m",)),
    "distance": ("Distance and lens: square on", ("pixel_m",)),
    "position": ("Camera's position", ("position_m", "yaw_deg", "pitch_deg", "roll_deg")),
    "edges": ("A room's edges", ("edges",)),
    "room": ("Points on several faces", ("points_px", "points_m")),
    "walk": ("Marks: a walk along the wall", ("place",)),
}


class Views(QWidget):
    """Edits one view at a time."""

    def __init__(self, session: Session, stage: Stage) -> None:
        super().__init__()
        self.session, self.stage = session, stage
        self._number, self._pose = 0, "points"
        self.which, self.pose = DropDown(), DropDown()
        self.which.activated.connect(self._choose_view)
        self.pose.activated.connect(self._choose_pose)
        self.add = button("Add a view", self._add, "One for each place or direction filmed from")
        self.measure = button("Measure a length", self._measure, "On a wall seen square on")
        self.remove = button("Remove", self._remove)
        self.frames = self._entry("frames", str, "all")
        self.pixel = self._entry("pixel_m", empty="such as 0.004")
        self.position = self._entry("position_m", numbers, "x  y  distance")
        self.points, self.ruler = KnownPoints(session, stage), Ruler(session, stage)
        self.edges, self.marks = Edges(session, stage), WalkMarks(session, stage)
        self.distance = Distance(session)
        angles = {f"{each.title()} [°]": f"{each}_deg" for each in ("yaw", "pitch", "roll")}
        turns = {label: self._entry(key, empty="0") for label, key in angles.items()}
        self._forms = {
            "points": self.points,
            "pixel": column(
                Form({"Pixel size [m]": self.pixel}),
                Note("A length on the wall, divided by the pixels that it spans."),
                None,
            ),
            "length": self.ruler,
            "distance": self.distance,
            "position": column(
                Form({"Position [m]": self.position, **turns}),
                Note("From the wall's top-left corner, y down. Needs the focal length."),
                None,
            ),
            "edges": self.edges,
            "walk": self.marks,
        }
        self.taken = Note()
        self.taken.setWordWrap(False)
        self.size_m = Entry(session, ("wall", "size_m"), numbers, "width  height; all that is seen")
        rows = {"Frames": self.frames, "": self.taken, "Scale from": self.pose}
        self._common = Form({"Wall's size [m]": self.size_m, **rows})
        self._none = column(
            self.measure,
            Note(
                "ψ needs lengths in metres. If the wall was seen square on, one measured length "
                "is enough. Otherwise add a view, and give it known points or the room's edges. "
                "If the camera turned, add a view for each direction."
            ),
            None,
        )
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(row(self.which, self.add, self.remove))
        layout.addWidget(self._common)
        for form in (self._none, *self._forms.values()):
            layout.addWidget(form, 1)
        session.opened.connect(self._forget)

    @property
    def is_room(self) -> bool:
        """Whether the pose in hand is one of several faces."""
        return self._pose in ("edges", "room")

    def stop_clicking(self) -> None:
        """Put the tools for the frames away."""
        for form in self._forms.values():
            if isinstance(form, FrameTool):
                form.stop()

    def refresh(self) -> None:
        """Show the chosen view."""
        views = self.session.entries("views")
        self._number = max(min(self._number, len(views) - 1), 0)
        view = views[self._number] if views else {}
        given = [pose for pose, (_, keys) in _POSES.items() if keys[0] in view]
        given = ["room"] if _leaves_the_wall(view) else given
        self._pose = self._pose if self._pose in given or not given else given[0]
        if views:
            names = [str(each.get("name") or f"view {n}") for n, each in enumerate(views, 1)]
            self.which.offer(list(zip(names, range(len(names)), strict=True)), self._number)
        self.pose.offer([(label, pose) for pose, (label, _) in _POSES.items()], self._pose)
        for part in (self.which, self.remove, self._common):
            part.setVisible(bool(views))
        self._none.setVisible(not views)
        frames = self.session.frames
        self.measure.setEnabled(frames is not None)
        count = len(frames.times) if frames else 0
        self.taken.setText(_listing(frames_of(view, count)))
        for line in (self.frames, self.taken):
            self._common.show_row(line, "frames" in view or count > 1)
        self.points.in_room = self._pose == "room"
        shown = self._forms.get(self._pose, self.points) if views else None
        for form in sorted(self._forms.values(), key=lambda form: form is shown):
            form.setVisible(form is shown)
            if isinstance(form, FrameTool | Distance):
                form.refresh(self._number if form is shown else None)

    def _entry(self, key: str, *options: Any, **named: Any) -> Entry:
        def keys() -> tuple[Key, ...]:
            return "views", self._number, key

        return Entry(self.session, keys, *options, **named)

    def _forget(self) -> None:
        self._number, self._pose = 0, "points"

    def _choose_view(self, number: int) -> None:
        self._number = number
        self.session.changed.emit()

    def _choose_pose(self) -> None:
        self._pose = self.pose.currentData()
        others = {key for _, keys in _POSES.values() for key in keys} - {*_POSES[self._pose][1]}
        dropped = others & self.session.entries("views")[self._number].keys()
        with self.session.editing() as document:
            own = {"place": "auto"} if self._pose == "walk" else {}
            document.update("views", self._number, values=dict.fromkeys(others) | own)
            self._drop_unused_marks()
        if dropped:
            self.session.say("The view's earlier scale was dropped. Undo brings it back.")

    def _drop_unused_marks(self) -> None:
        if not any("place" in view for view in self.session.entries("views")):
            self.session.document.set("marks", value=None)

    def _measure(self) -> None:
        self._pose = "length"
        self._add()
        self.ruler.start()

    def _add(self) -> None:
        views = self.session.entries("views")
        names = {view.get("name") for view in views}
        name = next(n for i in range(1, len(views) + 2) if (n := f"view {i}") not in names)
        self._number = len(views)
        with self.session.editing() as document:
            document.append("views", {"name": name})
            self._deal_frames(views)
            # It was drawn on all frames laid over each other, so nothing tells which view shows it.
            mirror = next(iter(self.session.entries("mirror")), {})
            if is_lost := len(views) == 1 and any(key.endswith("_px") for key in mirror):
                document.set("mirror", value=None)
        if is_lost:
            self.session.say("Mark the mirror again under Surface, once the views are placed.")

    def _remove(self) -> None:
        views = self.session.entries("views")
        self.points.forget()
        with self.session.editing() as document:
            document.set("views", self._number, value=None)
            self._deal_frames(views)
            self._drop_unused_marks()

    def _deal_frames(self, before: list[dict[str, Any]]) -> None:
        """Let the views take the frames in turn, unless the user has shared them out otherwise."""
        if [view.get("frames") for view in before] == _in_turn(len(before)):
            for number, frames in enumerate(_in_turn(len(self.session.entries("views")))):
                self.session.document.set("views", number, "frames", value=frames)


def _leaves_the_wall(view: dict[str, Any]) -> bool:
    points = view.get("points_m")
    return isinstance(points, list) and any(isinstance(p, list) and len(p) > 2 for p in points)


def _listing(frames: range) -> str:
    some = [*frames[:2], "…", frames[-1]] if len(frames) > 4 else frames
    return f"first:stop:step; now {', '.join(map(str, some)) or 'none'}"


def _in_turn(count: int) -> list[str | None]:
    return [f"{number}::{count}" if count > 1 else None for number in range(count)]
