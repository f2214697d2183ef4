"""What the tools that mark the camera's own frames have in common."""

from typing import Any

from napari.layers import Layer, Points
from pydantic import ValidationError
from qtpy.QtWidgets import QWidget

from irkit.study import ViewTable
from napari_irkit.looks import KIND_COLOURS
from napari_irkit.session import Session
from napari_irkit.stage import Stage
from napari_irkit.widgets import Needs, Note, button

COLOUR = KIND_COLOURS["linear"]
_MARK_SHARE = 1 / 40  # of the picture's longer side


class FrameTool(QWidget):
    """A button that lays `layer` over a view's first frame, with napari's tool `mode` in hand.

    A subclass shows the view in `show_view`, and hears of the user's drawing in `take`.
    """

    label = ""
    mode = "add"

    def __init__(self, session: Session, stage: Stage, layer: Layer) -> None:
        super().__init__()
        self.session, self.stage, self.layer = session, stage, layer
        self.view: int | None = None
        self._drawing = False
        self._shown: tuple[Any, ...] = ()
        self.click = button(self.label, self._toggle, checkable=True)
        self.needs, self.advice = Needs(self.click), Note()
        layer.events.data.connect(self._on_data)
        session.opened.connect(self.forget)
        stage.switched.connect(self._on_switch)

    @property
    def entry(self) -> dict[str, Any]:
        """The view's table."""
        return self.session.entries("views")[self.view or 0]

    @property
    def mark_size(self) -> float:
        """A size for marks that suits the picture. [pixels]"""
        return _MARK_SHARE * max(self.session.frames.image_shape if self.session.frames else [1])

    def show_view(self) -> None:
        """Show what the view holds."""
        raise NotImplementedError

    def take(self, event: Any) -> None:
        """Write into the study what the user has added to the layer, changed or removed."""
        raise NotImplementedError

    def forget(self) -> None:
        """Drop what is not in the study."""
        self.click.setChecked(False)

    def start(self) -> None:
        """Put the tool in the user's hand."""
        self.click.setChecked(True)
        self._toggle()

    def stop(self) -> None:
        """Put it away, and go back to the wall."""
        if self.click.isChecked():
            self.click.setChecked(False)
            self._toggle()

    def refresh(self, view: int | None) -> None:
        """Show the view numbered `view`, if this is its tool."""
        moved, self.view = view != self.view, view
        if view is None:
            self.stop()
            return
        self.needs.say("" if self.session.frames else "Open the pictures first.")
        self.click.setText("Done: show the wall" if self.click.isChecked() else self.label)
        self.show_view()
        if moved and self.click.isChecked():
            self._go_to_frame()

    def draw(self, marks: list[Any], names: list[str]) -> None:
        """Show points ``[y, x]`` or lines of two, unless they are on show."""
        layer, size = self.layer, self.mark_size
        if (shown := (size, marks, names)) == self._shown:
            return
        self._shown, self._drawing = shown, True
        text = {"string": {"array": names, "default": ""}, "color": "white", "size": 10}
        if isinstance(layer, Points):
            if marks != layer.data.tolist():
                layer.selected_data, layer.data = set(), marks
            layer.size, layer.current_size, layer.symbol = size, size, "cross"
        else:
            layer.data, layer.current_edge_width = [], size / 6
            if marks:
                layer.add_lines(marks, edge_color=COLOUR)
        layer.text = text | {"translation": [-size, size]}
        self._drawing = False

    def _on_data(self, event: Any) -> None:
        is_done = event.action in ("added", "changed", "removed")
        if is_done and not self._drawing and self.view is not None:
            self._shown = ()
            self.take(event)

    def _toggle(self) -> None:
        clicking = self.click.isChecked()
        self.stage.tool = self.layer if clicking else None
        self.stage.show(wall=not clicking)
        if clicking:
            self._go_to_frame()
            self.stage.use(self.layer, self.mode)

    def _on_switch(self) -> None:
        if self.stage.shows_wall:
            self.stop()

    def _go_to_frame(self) -> None:
        """Show the view's first frame, to which its points belong."""
        if self.session.frames and (own := frames_of(self.entry, len(self.session.frames.times))):
            self.stage.show_frame(own[0])


def points_layer(name: str) -> Points:
    """Return a layer for clicked points."""
    return Points(name=name, ndim=2, face_color=COLOUR, border_color=COLOUR)


def frames_of(view: dict[str, Any], count: int) -> range:
    """Return which of `count` frames a view takes, even before it has a pose."""
    try:
        return range(count)[ViewTable(frames=view.get("frames", ":"), pixel_m=1).selection]
    except ValidationError:
        return range(0)
