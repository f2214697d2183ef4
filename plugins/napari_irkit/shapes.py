"""A Shapes layer that shows what a study marks on the wall, and writes back what the user draws."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from napari.layers import Shapes
from qtpy.QtCore import QObject, Qt, QTimer, Signal
from qtpy.QtWidgets import QApplication

from irkit.core import IrkitError
from irkit.study import Layout, ShapeTable
from napari_irkit.looks import KIND_COLOURS, lowered, placing, staggered
from napari_irkit.outlines import Outline, is_speck, keys_for, outline_for, outline_of, shape_keys
from napari_irkit.session import Session

_LONGEST = 16  # letters of a name on the canvas
_OUTLINE_SHARE = 1 / 260  # of the wall's longer side
# From the bottom up, since a click takes the topmost.
_TABLES = "excluded", "included", "boxes", "zones", "mirror", "junctions", "spots"
_NAMED = {"zones": "bridge", "boxes": "box", "spots": "spot", "junctions": "junction"}
_UNNAMED = {"excluded": "left out", "included": "wall", "mirror": "mirror"}

Place = tuple[str, int]
"""A table, and the number of an entry in it."""


class ShapeEditor(QObject):
    """Keeps `layer` and the study's tables of shapes alike, in both directions.

    Attributes
    ----------
    adding : str
        The table that gets the next shape drawn. For boxes, a click gives a spot.
    """

    tool_changed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.session, self.adding = session, "zones"
        self.layer = Shapes(name="Zones", ndim=2, face_color="transparent", opacity=1)
        self.layer.text = {"size": 7.5, "anchor": "center", "color": "white"}
        self._places: list[Place] = []  # of the entry behind each of the layer's shapes
        self._drawn: list[np.ndarray] = []
        self._shown: tuple[Any, ...] = ()
        self._removed: list[Place] = []
        self._drawing = False
        self._moved = self._held = False
        self._commit_soon = QTimer(self, singleShot=True)  # once napari's own handlers have ended
        self._commit_soon.timeout.connect(self._commit)
        self.layer.events.data.connect(self._on_data)
        self.layer.events.features.connect(self._on_paste)
        self.layer.events.mode.connect(self._on_mode)
        self.layer.events.set_data.connect(self._follow)
        self.layer.mouse_drag_callbacks.append(self._on_drag)
        self.layer.selected_data.events.items_changed.connect(self._on_selection)

    @property
    def is_busy(self) -> bool:
        """Whether a shape is being drawn or not yet written. Redrawing now would lose it."""
        return self._held or self._commit_soon.isActive()

    @property
    def _layout(self) -> Layout:
        assert self.session.preview is not None
        return self.session.preview.scene.layout

    def refresh(self) -> None:
        """Draw what the study holds, unless that is on show: the user may be drawing."""
        layout, entries = self._layout, self._entries() if self.session.has_its_wall else {}
        outlines = {at: outline_for(at[0], entry, layout) for at, entry in entries.items()}
        placed = {at: outline for at, outline in outlines.items() if outline}
        shown = layout.grid, layout.metric, entries, [each[0].tolist() for each in placed.values()]
        self._drawing = True
        try:
            if shown != self._shown:
                self._shown = shown
                self._draw(placed, entries)
            if (picked := self.session.picked) in self._places and picked != self._picked():
                self.layer.selected_data = {self._places.index(picked)}
        finally:
            self._drawing = False

    def finish(self) -> None:
        """End a shape that is half drawn, and write what is pending, while it has its picture."""
        tool, self.layer.mode = self.layer.mode, "pan_zoom"
        self.layer.mode = tool
        self._commit_soon.stop()
        self._commit()

    def renew_handles(self) -> None:
        """Size the selection's handles for the present zoom, as napari does only on selecting."""
        if self.layer.mode == "select" and QApplication.mouseButtons() == Qt.MouseButton.NoButton:
            chosen, self._drawing = set(self.layer.selected_data), True
            self.layer.selected_data = set()
            self.layer.selected_data = chosen
            self._drawing = False

    def as_drawn(self, table: ShapeTable) -> dict[str, Any]:
        """Return a shape's table as the entry that drawing it would make."""
        entry = table.model_dump(exclude_defaults=True)
        outline = outline_of(entry, self._layout)
        shape = shape_keys(outline, self._layout, {}) if outline else {}
        return {key: entry[key] for key in ("name", "kind") if key in entry} | entry | shape

    def add_zones(self, outlines: Sequence[tuple[str, Outline]]) -> None:
        """Add zones as if they had been drawn. Those with a name keep it, if it is free."""
        entries, edits = self._entries(), {}
        for name, outline in outlines:
            at, new = self._new_entry("zones", entries, outline, name)
            entries[at] = edits[at] = new
        self._write(edits, [])

    def _entries(self) -> dict[Place, dict[str, Any]]:
        listed = ((table, self.session.entries(table)) for table in _TABLES)
        return {(table, n): each for table, own in listed for n, each in enumerate(own)}

    def _draw(self, placed: dict[Place, Outline], entries: dict[Place, dict[str, Any]]) -> None:
        layer, layout = self.layer, self._layout
        layer.data = []
        for name, value in placing(layout.grid, layout.metric).items():
            setattr(layer, name, value)
        layer.current_edge_width = _OUTLINE_SHARE * max(layout.grid.shape)
        layer.current_edge_color = "white"
        if placed:
            kinds = [str(entries[at].get("kind", at[0])).lower() for at in placed]
            vertices, types = map(list, zip(*placed.values(), strict=True))
            colours = [KIND_COLOURS.get(kind, "white") for kind in kinds]
            layer.add(vertices, shape_type=types, edge_color=colours)
        names = [str(entries[at].get("name") or _UNNAMED.get(at[0], "")) for at in placed]
        short = [name if len(name) <= _LONGEST else f"{name[: _LONGEST - 1]}…" for name in names]
        small = ("spots", "mirror", "junctions")  # their names would hide them
        short = [lowered(n, -(at[0] in small)) for n, at in zip(short, placed, strict=True)]
        labels = staggered(short, layer.data, layout.grid.shape)
        layer.text.string = {"array": labels, "default": ""}
        self._places, self._drawn = list(placed), [each.copy() for each in layer.data]

    def _picked(self) -> Place | None:
        chosen = [index for index in self.layer.selected_data if index < len(self._places)]
        return self._places[chosen[0]] if len(chosen) == 1 else None

    def _on_mode(self) -> None:
        self.tool_changed.emit()

    def _on_selection(self) -> None:
        by_user = self.session.preview and not self._drawing and not self._removed
        if by_user and (picked := self._picked()):
            self.session.pick(*picked)

    def _on_data(self, event: Any) -> None:
        if self._drawing or event.action not in ("added", "changed", "removed"):
            return
        if event.action == "removed":
            for index in sorted(event.data_indices or range(len(self._places)), reverse=True):
                if index < len(self._places):
                    self._removed.append(self._places.pop(index))
                    del self._drawn[index]
        self._commit_soon.start()

    def _on_paste(self) -> None:
        if not self._drawing and self.layer.mode in ("select", "direct"):
            self._commit_soon.start()

    def _on_drag(self, layer: Shapes, event: Any) -> Iterator[None]:
        self._held = True
        try:
            yield
            while event.type == "mouse_move":
                self._moved = True  # napari's own callback comes next, and redraws the shape
                yield
        finally:
            self._moved = self._held = False
        QTimer.singleShot(1, self.session.update)  # takes up what the drag interrupted

    def _edits(self) -> dict[Place, dict[str, Any]]:
        """Return the keys that the user's shapes change, by entry; new entries follow the old."""
        entries, edits = self._entries(), {}
        for index, outline in enumerate(zip(self.layer.data, self.layer.shape_type, strict=True)):
            if index < len(self._places):
                if not np.array_equal(outline[0], self._drawn[index]):
                    at = self._places[index]
                    edits[at] = keys_for(at[0], outline, self._layout, entries[at])
            elif outline[1] == "polygon" and len(np.unique(outline[0], axis=0)) < 3:
                continue
            elif not (is_click := is_speck(outline[0], self.layer)) or self.adding == "boxes":
                table = "spots" if is_click else self.adding
                at, new = self._new_entry(table, entries, outline)
                entries[at] = edits[at] = new
        return edits

    def _new_entry(
        self, table: str, entries: dict[Place, dict[str, Any]], outline: Outline, name: str = ""
    ) -> tuple[Place, dict[str, Any]]:
        own = [entry for at, entry in entries.items() if at[0] == table]
        keys = keys_for(table, outline, self._layout, {})
        if table not in _NAMED:
            return (table, 0 if table == "mirror" else len(own)), keys
        taken = {entry.get("name") for entry in entries.values()}
        offers, kind = [name, *(f"{_NAMED[table]} {n}" for n in range(1, len(taken) + 2))], {}
        if table == "zones":
            lacks_sound = all(str(entry.get("kind")).lower() != "sound" for entry in own)
            is_first = lacks_sound and self.session.picture is None and outline[1] != "line"
            is_sound = "sound" in name.lower() if name else is_first
            offers.insert(1, "sound wall" * is_sound)
            kind = {"kind": "sound" if is_sound else "linear"}
        free = next(each for each in offers if each and each not in taken)
        return (table, len(own)), {"name": free} | kind | keys

    def _follow(self) -> None:
        moved, self._moved = self._moved, False
        if not moved or self.session.preview is None or self.session.picture is not None:
            return
        try:
            edits = {at[1]: keys for at, keys in self._edits().items() if at[0] == "zones"}
        except IrkitError:  # letting go will say why
            return
        if edits:
            entries = dict(enumerate(self.session.entries("zones")))
            entries |= {number: entries.get(number, {}) | keys for number, keys in edits.items()}
            self.session.follow(list(entries.values()), max(edits))

    def _commit(self) -> None:
        if self.session.preview is None:
            return
        removed, self._removed = self._removed, []
        added = self.layer.nshapes > len(self._places)
        try:
            edits = self._edits()
        except IrkitError as error:
            self._shown = ()
            self.session.complain(error)
            return
        if not (edits or removed or added):
            return
        self._shown = ()
        if added and edits and self.adding in ("zones", "mirror", "junctions"):
            self.layer.mode = "select"
        self._write(edits, removed)
        if added and not edits:
            self.session.say("Hold the mouse button down and drag to draw the shape.")

    def _write(self, edits: dict[Place, dict[str, Any]], removed: list[Place]) -> None:
        session, known = self.session, self._entries()

        def keys(table: str, number: int) -> tuple[str | int, ...]:
            return session.place(table) if table == "mirror" else session.place(table, number)

        with session.editing() as document:
            for at, values in edits.items():
                if at in known or at[0] == "mirror":
                    document.update(*keys(*at), values=values)
                else:
                    document.append(session.place(at[0]), values)
            for at in sorted(removed, reverse=True):
                document.set(*keys(*at), value=None)
            session.picked = None if removed else next(reversed(edits), session.picked)
