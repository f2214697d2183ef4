"""The study's part of napari's list of layers."""

from collections.abc import Callable, Sequence
from typing import Any

from napari import Viewer
from napari.layers import Layer
from qtpy.QtCore import QObject, QTimer, Signal

_BREATH_MS = 15


class LayerList(QObject):
    """Brings the wanted layers into the viewer, and leaves the user's own alone.

    napari takes up to a third of a second to add and first draw a layer. So they come one at a
    time, and the window takes events in between.
    """

    added = Signal(object)
    caught_up = Signal()
    """The last of the layers that had to wait has come."""

    def __init__(self, viewer: Viewer, on_mode: Callable[[Any], None], parent: QObject) -> None:
        super().__init__(parent)
        self._viewer, self._on_mode = viewer, on_mode
        self._wanted: list[Layer] = []
        self._missing: list[Layer] = []
        self._tool: tuple[Layer, str] | None = None
        self._holds_units = False
        self._pause = QTimer(self, singleShot=True, interval=_BREATH_MS)
        self._pause.timeout.connect(self._go_on)

    @property
    def shown(self) -> list[Layer]:
        """The wanted layers that are in the viewer, from the bottom up."""
        return [each for each in self._wanted if each in self._viewer.layers]

    @property
    def is_settled(self) -> bool:
        """Whether no layer is still to come."""
        return not self._missing

    def arrange(self, wanted: list[Layer], needed: Layer | None = None) -> None:
        """Show `wanted`. What the user deleted stays away until they change, or it is `needed`."""
        layers = self._viewer.layers
        if wanted == self._wanted and (needed is None or needed in layers):
            return
        unwanted, self._wanted = [each for each in self._wanted if each not in wanted], wanted
        self._missing = [each for each in wanted if each not in layers]
        self._leave_units()
        self.remove(unwanted)
        if unwanted and self._missing:
            self._pause.start()
        elif not self._pause.isActive():
            self._add_next()

    def use(self, layer: Layer, tool: str) -> None:
        """Put one of a layer's tools in the user's hand, as soon as the layer is there."""
        self._tool = layer, tool
        self.arrange(self._wanted, needed=layer)
        if self.is_settled:
            self._take_up_tool()

    def put_away(self, layer: Layer) -> None:
        """Take any of a layer's tools out of the user's hand."""
        layer.mode = "pan_zoom"
        self._tool = None if self._tool and self._tool[0] is layer else self._tool

    def remove(self, unwanted: Sequence[Layer]) -> None:
        """Take layers out of the viewer."""
        layers = self._viewer.layers
        if unwanted := [layer for layer in unwanted if layer in layers]:
            with layers.batched_update():  # one slow collection of garbage, for all
                for layer in unwanted:
                    layers.remove(layer)

    def _go_on(self) -> None:
        self._add_next()
        if self.is_settled:
            self.caught_up.emit()

    def _add_next(self) -> None:
        layers = self._viewer.layers
        if self._missing:
            if (active := layers.selection.active) in self._wanted and active.mode != "pan_zoom":
                self._tool = self._tool or (active, active.mode)
            layer = self._missing.pop(0)
            later = self._wanted[self._wanted.index(layer) :]
            above = [layers.index(each) for each in later if each in layers]
            layer.events.mode.connect(self._on_mode)
            self._leave_units()
            layers.insert(min(above, default=len(layers)), layer)
            self._hold_units()
            self.added.emit(layer)
        if self._missing:
            self._pause.start()
        else:
            self._hold_units()
            self._take_up_tool()

    def _hold_units(self) -> None:
        """Keep the world in metres. napari would take the least unit of any layer, even hidden."""
        layers = self._viewer.layers
        if self.shown and layers.units and layers.units[-1] != (own := self.shown[0].units)[-1]:
            layers.units, self._holds_units = (*layers.units[:-2], *own[-2:]), True

    def _leave_units(self) -> None:
        if self._holds_units:
            self._viewer.layers.units, self._holds_units = None, False

    def _take_up_tool(self) -> None:
        tool, self._tool = self._tool, None
        if tool and tool[0] in self.shown:
            self._viewer.layers.selection.active = tool[0]
            tool[0].visible, tool[0].mode = True, tool[1]
        elif shown := self.shown:
            self._viewer.layers.selection.active = shown[-1]
