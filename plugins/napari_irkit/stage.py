"""What the viewer shows: the camera's frames in pixels, or the wall with its zones and maps.

napari has one coordinate system, so the layers of the two take turns in the layer list.
"""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from napari import Viewer
from napari.layers import Image, Layer
from numpy.typing import NDArray
from qtpy.QtCore import QObject, QTimer, Signal

from irkit.study import Map, Results, Scene
from napari_irkit.alarms import ISOTHERMS, raised
from napari_irkit.caption import caption_of, frame_on_show, value_under_cursor
from napari_irkit.display import Display
from napari_irkit.layer_list import LayerList
from napari_irkit.looks import frames_layer, placing, wall_layer, with_colour_bar
from napari_irkit.marks import Marks
from napari_irkit.photo import photo_layer, small_photo
from napari_irkit.session import Session
from napari_irkit.shapes import ShapeEditor
from napari_irkit.thermal import Thermal

_COLOUR_BAR_ROOM = 30  # screen pixels
_REDRAWN_MS = 200
_OVER_A_PHOTO = 0.65  # the thermogram's opacity


class Stage(QObject):
    """Keeps the viewer's layers in step with the session, and leaves other layers alone.

    Attributes
    ----------
    display : Display
    maps : dict of str to Layer
        The layers made from results, which leave when the study changes.
    tool : Layer or None
        A layer to lay over the camera's.
    photo : Image or None
    taken : list of Layer
        The user's image that the study was begun on, if any, and the others that were open then.
    alarm_lack : str
        Why the chosen alarm cannot be shown.
    """

    switched = Signal()

    def __init__(self, viewer: Viewer, session: Session) -> None:
        super().__init__(session)
        self.viewer, self.session, self.display = viewer, session, Display()
        self.maps: dict[str, Layer] = {}
        self.tool: Layer | None = None
        self.photo: Image | None = None
        self.taken: list[Layer] = []
        self.zones, self.marks = ShapeEditor(session), Marks()
        self._alarm = self.alarm_lack = ""
        self._camera: Thermal | None = None
        self._wall: Thermal | None = None
        self._wall_wanted = self._mouse_moved = False
        self._frame = 0
        self._dropped: Image | None = None
        self.listed = LayerList(viewer, self._hold_in_place, self)
        self.listed.added.connect(self._on_added)
        self.listed.caught_up.connect(self.switched)
        self._sources: dict[str, tuple[Any, ...]] = {}
        self._photos: dict[Path, NDArray | None] = {}
        session.opened.connect(self.clear)
        session.changed.connect(self.refresh)
        viewer.mouse_move_callbacks.append(self._on_move)
        viewer.cursor.events.position.connect(self._write_caption)
        viewer.dims.events.point.connect(self._on_frame)

    @property
    def camera(self) -> Image | None:
        """The layer of the frames."""
        return self._camera and self._camera.layer

    @property
    def wall(self) -> Image | None:
        """The layer of the wall's temperature."""
        return self._wall and self._wall.layer

    @property
    def shows_wall(self) -> bool:
        """Whether the wall is on show, and not the camera's frames."""
        return self._wall_wanted and self._wall is not None

    @property
    def thermal(self) -> Thermal | None:
        """The temperatures on show."""
        return self._wall if self.shows_wall else self._camera

    @property
    def picture(self) -> Image | None:
        """The topmost of this study's temperatures and maps that can be seen."""
        images = [each for each in self.layers if "unit" in each.metadata and each.visible]
        return images[-1] if images else None

    @property
    def caption(self) -> list[str]:
        """What that is, in a few words each."""
        session, layer, picture = self.session, self.picture, self.session.picture
        parts = caption_of(layer, self.viewer) if layer else []
        if picture is not None and session.has_its_wall:
            parts.insert(0, str(session.document.get("pictures", picture, "name")))
        return parts

    @property
    def legend(self) -> str:
        """What the alarm's colour means, if it is on show."""
        is_shown = self.thermal is not None and self.thermal.overlay in self.layers
        return f"Blue: {self._alarm}" if is_shown and self._alarm else ""

    @property
    def layers(self) -> list[Layer]:
        """This study's layers in the viewer, from the bottom up."""
        return self.listed.shown

    @property
    def frame(self) -> int:
        """The number of the camera's frame on show."""
        return 0 if self.camera is None else frame_on_show(self.camera, self.viewer)

    @property
    def findings(self) -> Results | None:
        """The survey of the picture on show, if there is one."""
        session = self.session
        if session.picture is None:
            return session.results if session.method == "survey" else None
        return session.surveyed.results if session.surveyed and session.has_its_wall else None

    def show(self, *, wall: bool) -> None:
        """Show the camera's frames, or the wall as soon as there is one."""
        self._wall_wanted = wall
        if wall:
            self.session.want_wall()
        self.refresh()
        if self.thermal and not any(
            each.visible for each in (self.thermal.layer, *self.maps.values())
        ):
            self.thermal.layer.visible = True
        self._arrange(needed=self.wall if self.shows_wall else self.camera)  # if it was deleted
        self.switched.emit()

    def show_frame(self, number: int) -> None:
        """Show one of the camera's frames."""
        if self._camera and self._camera.layer.ndim > 2:
            self._frame = number
            self._camera.stretch(np.asarray(self._camera.celsius[number]))
            if self.camera in self.viewer.layers:
                self.viewer.dims.set_current_step(self.viewer.dims.ndim - 3, number)

    def choose(self, **choices: Any) -> None:
        """Change the display."""
        self.display = replace(self.display, **choices)
        for thermal in filter(None, (self._camera, self._wall)):
            thermal.dress(self.display)
        self.refresh()
        self.switched.emit()

    def use(self, layer: Layer, tool: str) -> None:
        """Put one of a layer's tools in the user's hand."""
        self._arrange()
        self.listed.use(layer, tool)

    def add_map(self, name: str, shown: Map | Image) -> None:
        """Add a map as a layer, or bring it back, and hide the others."""
        assert self.session.preview is not None
        if name not in self.maps:
            metric = self.session.preview.scene.layout.metric
            layer = shown if isinstance(shown, Image) else wall_layer(name, shown, metric)
            self.maps[name] = with_colour_bar(layer)
        self.reveal(self.maps[name])

    def reveal(self, layer: Layer | None) -> None:
        """Make `layer` the only picture of the wall that shows, and so the only colour bar."""
        for other in (self.wall, *self.maps.values()):
            if isinstance(other, Image):
                other.visible = other is layer
        self._arrange(needed=layer)
        self._write_caption()

    def adopt(self, dropped: list[Image]) -> None:
        """Take over the reader's layer. Those of files dropped together give way to one stack."""
        as_read = self.session.document.get("thermograms", default={}).keys() == {"files"}
        if len(dropped) == 1 and as_read:
            self._dropped = dropped.pop()
        self.listed.remove(dropped)

    def clear(self) -> None:
        """Take this study's layers away."""
        self._camera = self._wall = self.tool = self.photo = self._dropped = None
        self.maps, self._sources, self._photos, self._mouse_moved = {}, {}, {}, False
        self.display, self.taken = replace(self.display, limits=None), []
        self._arrange()
        self.viewer.canvas.overlays.text.visible = False

    def refresh(self) -> None:
        """Remake the layers whose source has changed."""
        session, preview = self.session, self.session.preview
        if self.zones.is_busy:  # letting go brings it back here
            return
        if self._is_new("frames", session.frames):
            self._remake_camera()
        if self._is_new("preview", preview):
            self._remake_wall()
        if self._is_new("text", session.document.text) and session.results is None and self.maps:
            self.maps = {}
            self.reveal(self.wall)
        if preview:
            self.zones.refresh()
            self.marks.refresh(session, self.findings, self.display)
        self._cover()
        self._place_photo()
        self._arrange()
        self._write_caption()

    def fit(self) -> None:
        """Fit the picture to the canvas, with room for the caption and the colour bar."""
        if self.thermal and (layer := self.thermal.layer) in self.viewer.layers:
            is_beside = self.display.photo == "beside" and self.photo in self.viewer.layers
            shown: list[Any] = [layer, self.photo] if is_beside else [layer]
            # napari cannot fit to a flat layer alone while the user has a stack open.
            alone = all(each.ndim == self.viewer.dims.ndim for each in shown)
            self.viewer.fit_to_view(layers=shown if alone else None, margin=0.16)
            camera = self.viewer.scene.camera
            *others, x = camera.center
            camera.center = (*others, x + _COLOUR_BAR_ROOM / camera.zoom)
            QTimer.singleShot(_REDRAWN_MS, self.zones.renew_handles)

    def _is_new(self, name: str, *sources: object) -> bool:
        old, self._sources[name] = self._sources.get(name), sources
        return old is None or any(new is not each for new, each in zip(sources, old, strict=True))

    def _remake_camera(self) -> None:
        layer, self._camera, self._frame = self._dropped, None, 0
        if self.session.frames is not None:
            if layer is None:
                data, looks = frames_layer(self.session.frames)
                layer = Image(data, **looks)
            self._camera, self._dropped = Thermal(layer, self.display, self.choose), None

    def _remake_wall(self) -> None:
        if self.session.preview is None:
            self._wall = None
            return
        scene = self.session.preview.scene
        shown, metric = Map(scene.temperature, scene.grid, "degC", "Wall"), scene.layout.metric
        if self._wall is None or metric != self._wall.layer.metadata["metric"]:
            layer = wall_layer("temperature", shown, metric)
            self._wall = Thermal(layer, self.display, self.choose)
            return
        layer = self._wall.layer
        moved, layer.metadata["map"] = layer.metadata["map"].grid != scene.grid, shown
        self._wall.stretch(scene.temperature)
        self._wall.dress(self.display, scene.temperature)
        if moved:
            for key in ("scale", "translate"):
                setattr(layer, key, placing(scene.grid, metric)[key])
            self._sources.pop("photo", None)
            self.fit()

    def _cover(self) -> None:
        """Lay the alarm and the areas left out over the temperatures on show."""
        session, thermal, findings = self.session, self.thermal, self.findings
        if thermal is None or not self._is_new(
            "cover", thermal, self.display, session.preview, findings
        ):
            return
        scene = session.preview.scene if session.preview and self.shows_wall else None
        left_out = self._left_out(scene) if scene else None
        if left_out is not None and not left_out.all():
            thermal.stretch(thermal.celsius[~left_out])
        span = float(np.ptp(thermal.limits))
        alarm, words = raised(self.display, thermal.celsius, span, scene, findings)
        self._alarm, self.alarm_lack = ("", words) if alarm is None else (words, "")
        if alarm is not None and left_out is not None and self.display.alarm not in ISOTHERMS:
            alarm &= ~left_out
        thermal.cover(alarm, left_out)

    def _left_out(self, scene: Scene) -> NDArray | None:
        """Return what a survey did not take for wall. A building always has such a mask."""
        findings, surveyed = self.findings, self.session.surveyed
        if self.session.picture is None:
            seen = np.isfinite(scene.temperature)
            return seen & np.isnan(findings.shown_wall()) if findings else None
        mask = surveyed.left_out if surveyed and findings else None
        is_known = mask is not None and mask.shape == scene.grid.shape
        return mask if is_known else np.zeros(scene.grid.shape, bool)

    def _place_photo(self) -> None:
        frames, thermal, how = self.session.frames, self.thermal, self.display.photo
        file = frames.files[0] if how and frames and frames.settings.get("has_photo") else None
        if file and file not in self._photos:
            self._photos = {file: None}
            keep = partial(self._photos.__setitem__, file)
            self.session.jobs.start("photo", "Reading the photo", partial(small_photo, file), keep)
        pixels = self._photos.get(file) if file else None
        if thermal is None or not self._is_new("photo", thermal, pixels, how):
            return
        had_one = self.photo is not None
        self.photo = (
            None if pixels is None else photo_layer(pixels, thermal.layer, beside=how == "beside")
        )
        thermal.layer.opacity = _OVER_A_PHOTO if self.photo and how == "under" else 1
        if had_one and self.photo is None:
            self.fit()

    def _hold_in_place(self, event: Any) -> None:
        """Put away the tool that would part a layer from what is measured."""
        if event.source.mode == "transform" and event.source is not self.photo:
            QTimer.singleShot(0, partial(setattr, event.source, "mode", "pan_zoom"))
            self.session.say("The study's layers stay in place. Zones are moved with Move.")

    def _wanted(self) -> list[Layer]:
        """Return the layers to show, from the bottom up."""
        if (thermal := self.thermal) is None:
            return []
        above: list[Layer | None] = [thermal.overlay, self.tool]
        if self.shows_wall:
            maps = sorted(self.maps.values(), key=lambda layer: not isinstance(layer, Image))
            has_marks = self.marks.layer.nshapes or self.session.picture is not None
            marks = self.marks.layer if has_marks else None
            overlay = thermal.overlay if thermal.layer.visible else None
            above = [*maps, overlay, marks, self.zones.layer]
        return [each for each in (self.photo, thermal.layer, *above) if each is not None]

    def _arrange(self, needed: Layer | None = None) -> None:
        self.listed.arrange(self._wanted(), needed)
        self._show_scale_bar()

    def _on_added(self, layer: Layer) -> None:
        if layer is self.photo or (self.thermal and layer is self.thermal.layer):
            self.fit()
        if layer.ndim == 3 and layer is self.camera:
            self.viewer.dims.set_current_step(self.viewer.dims.ndim - 3, self._frame)
        self._show_scale_bar()
        self._write_caption()

    def _show_scale_bar(self) -> None:
        layers = self.viewer.layers
        in_metres = (
            layers.units is not None and str(layers.units[-1]) == "meter" if layers else False
        )
        self.viewer.canvas.overlays.scale_bar.visible = in_metres

    def _on_frame(self) -> None:
        if (
            self.camera in self.viewer.layers
            and self.listed.is_settled
            and self._frame != self.frame
        ):
            self.show_frame(self.frame)
        self._write_caption()

    def _on_move(self, *_: object) -> None:
        self._mouse_moved = True
        self._write_caption()

    def _write_caption(self) -> None:
        caption, layer = self.viewer.canvas.overlays.text, self.picture
        caption.visible = layer is not None
        if layer is not None:
            parts, legend = self.caption, self.legend
            if self._mouse_moved and self.viewer.mouse_over_canvas:
                parts += value_under_cursor(layer, self.viewer)
            text = "    ".join(parts) + f"\n{legend}" * bool(legend)
            caption.update({"text": text, "position": "top_left", "font_size": 10})
