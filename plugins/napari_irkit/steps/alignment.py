"""How the frames were laid on each other, and on the wall."""

from functools import partial

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from napari.layers import Image
from qtpy.QtWidgets import QWidget

from irkit.study import Scene
from napari_irkit.looks import map_layer
from napari_irkit.plots import Plot
from napari_irkit.session import Session
from napari_irkit.stage import Stage
from napari_irkit.widgets import Note, Table, button, column, row

_LISTED = 8


class Alignment(QWidget):
    """A row for each view, or for each picture of a walk."""

    def __init__(self, session: Session, stage: Stage) -> None:
        super().__init__()
        self.session, self.stage = session, stage
        self.summary, self.table = Note(tone="plain"), Table(["", "", "", ""])
        self.table.fit_columns(1, 2, 3)
        self.scroll_through = button("Show each frame on the wall", self._show_frames)
        column(self.summary, self.table, row(self.scroll_through, None), into=self)

    @property
    def _scene(self) -> Scene | None:
        preview = self.session.preview
        return preview.scene if preview and self.session.up_to_date else None

    def refresh(self) -> None:
        """Show the session's state."""
        scene = self._scene
        self.scroll_through.setVisible(scene is not None and scene.walk is None)
        if scene is None:
            self.summary.say("This shows once the wall has been put together.")
            self.table.fill([])
        elif scene.walk:
            self._show_walk(scene)
        else:
            self._show_views(scene)

    def plots(self) -> list[Plot]:
        """Plot how far the camera moved, or where it stood on a walk."""
        if (scene := self._scene) is None:
            return []
        if scene.walk:
            return [("Where each picture was taken", partial(_plot_stations, scene))]
        return [("How far each frame was moved back", partial(_plot_movement, scene))]

    def _show_views(self, scene: Scene) -> None:
        track, views = scene.track, scene.layout.views
        self.table.setHorizontalHeaderLabels(["View", "Frames", "Moved [px]", "Pose [px]"])
        rows = []
        for view in views:
            miss, moved = view.rectifier.view.residual_px, track.movement_px[view.frames].max()
            rows.append([view.name, str(len(view.frames)), f"{moved:.1f}", _rounded(miss)])
        self.table.fill(rows)
        used = np.concatenate([view.frames for view in views])
        lost = np.setdiff1d(np.flatnonzero(track.stated >= 0), used).astype(str)
        text = "The camera stood still."
        if track.movement_px.any():
            text = "The camera moved, so each frame was laid on the first of its view."
        listed = ", ".join(lost[:_LISTED]) + ", …" * (len(lost) > _LISTED)
        self.summary.say(
            f"{text} Left out: {listed}." if len(lost) else f"{text} All frames count."
        )

    def _show_walk(self, scene: Scene) -> None:
        assert scene.walk is not None
        placed, offsets = scene.walk.placement, scene.walk.facade.offsets
        self.table.setHorizontalHeaderLabels(["Picture", "Ties", "Miss [px]", "Offset [K]"])
        each = zip(placed.names, placed.views, placed.ties, offsets, strict=True)
        self.table.fill(
            [
                [
                    name,
                    str(ties) if view else "lost",
                    _rounded(view.residual_px if view else None),
                    _rounded(offset),
                ]
                for name, view, ties, offset in each
            ]
        )
        count = sum(view is not None for view in placed.views)
        lines = [f"{count} of {len(placed.views)} pictures were placed by what they share."]
        for name, mark in placed.marks.items():
            if not mark.residual_m:
                x, y = map(self.stage.display.stated, mark.at_m)
                lines.append(f"{name} lies at x = {x}, y = {y}.")
        self.summary.say("\n".join(lines))

    def _show_frames(self) -> None:
        if (scene := self._scene) is None:
            return

        def as_layer() -> tuple[object, dict]:
            coords = scene.grid.coords() if scene.layout.metric else {}
            stack = xr.DataArray(scene.stack(), coords, ("time", "y", "x"), attrs={"units": "degC"})
            return map_layer("Aligned frames", stack.assign_coords(time=scene.times.to_numpy()))

        def add(made: tuple[object, dict]) -> None:
            self.stage.show(wall=True)
            self.stage.add_map("frames", Image(made[0], **made[1]))

        self.session.run("Aligning the frames", as_layer, add)


def _rounded(value: float | None) -> str:
    return "–" if value is None or np.isnan(value) else f"{value:z.1f}"


def _plot_movement(scene: Scene, ax: Axes) -> None:
    for view in scene.layout.views:
        ax.plot(view.frames, scene.track.movement_px[view.frames], ".")
    ax.set(
        xlabel="Frame", ylabel="Movement [px]", ylim=(-0.1, 1 + 1.1 * scene.track.movement_px.max())
    )


def _plot_stations(scene: Scene, ax: Axes) -> None:
    assert scene.walk is not None
    x, _, distance = scene.walk.placement.positions_m.T
    ax.plot(x, distance, "o")
    ax.plot(scene.grid.x[[0, -1]], [0, 0], linewidth=3)
    for frame, *at in zip(scene.walk.frames, x, distance, strict=True):
        if np.isfinite(at).all():
            ax.annotate(str(frame), (at[0], at[1]), (0, 5), textcoords="offset points", ha="center")
    ax.set(
        xlabel="Along the wall [m]",
        ylabel="From the wall [m]",
        ylim=(1.1 * np.nanmax(distance), -0.3),
    )
