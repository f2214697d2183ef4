"""How the pictures were corrected."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from irkit.report.axes import BLUE, ORANGE, axes_or_new, time_axis
from irkit.report.blocks import Chapter, Plot, TextTable
from irkit.study import Scene

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_surroundings(scene: Scene, ax: Axes | None = None) -> Axes:
    """Draw the sound wall's temperature and the reflected one, frame by frame."""
    ax = axes_or_new(ax)
    times = time_axis(ax, scene.times)
    ax.plot(times, scene.series["temp_reflected"], color=ORANGE, label="reflected")
    ax.plot(times, scene.series["temp_sound"], color=BLUE, label="sound wall")
    ax.set_ylabel("Temperature [°C]")
    ax.legend(frameon=False)
    return ax


def plot_camera_offset(scene: Scene, ax: Axes | None = None) -> Axes:
    """Draw the camera's offset from the contact probes, which was taken out of each frame."""
    ax = axes_or_new(ax)
    ax.plot(time_axis(ax, scene.times), scene.series["camera_offset"], ".", color=BLUE)
    ax.set_ylabel("Camera offset [K]")
    return ax


def camera_section(scene: Scene, taken: str) -> Chapter:
    """Return the settings and corrections behind the temperatures, and when they were `taken`."""
    frames = scene.walk.pictures if scene.walk else scene.thermograms
    calibration = scene.calibration
    rows, columns = frames.image_shape
    facts = {
        "Camera": frames.settings.get("model") or "not recorded",
        "Frames": f"{len(frames.frames)} of {columns} × {rows} pixels",
        "Emissivity": f"{calibration.emissivity:.3g}",
        "Reflected temperature": f"{calibration.temp_reflected.value:.1f} °C",
    }
    if taken:
        facts["Taken"] = taken
    if scene.layout.metric:
        facts["Pixel on the wall"] = f"{1000 * scene.grid.step:.3g} mm"
    for each in scene.layout.views:
        name, view = each.name, each.rectifier.view
        if (residual := view.residual_px) is not None:
            facts[f"Residual of the pose {name!r}"] = f"{residual:.2f} pixels"
        if view.doubts and not scene.study.camera.focal_px and view.lens:
            facts[f"Focal length fitted to {name!r}"] = f"{view.lens.focal_px[0]:.0f} pixels"
    if scene.walk:
        lens = scene.walk.placement.lens
        known = "as given" if scene.study.camera.distortion else "found from the pictures"
        facts["Focal length"] = f"{lens.focal_px[0]:.1f} pixels, {known}"
    if movement := scene.track.movement_px.max():
        facts["Camera movement followed"] = f"up to {movement:.1f} pixels"
    if scene.shading.any():
        facts["Corner shading removed"] = f"{scene.shading[0, 0]:+.3f} K"
    if calibration.probed:
        facts["Camera offset removed"] = f"{np.nanmean(calibration.correction.offset):+.2f} K"
    if calibration.correction.gain != 1:
        facts["Camera gain removed"] = f"{calibration.correction.gain:.3f}"
    blocks: list[str | TextTable | Plot] = [TextTable((), list(facts.items()))]
    if len(scene.times) > 3:
        size = (4.9, 2.4)
        blocks.append(Plot(partial(plot_surroundings, scene), "Temperatures in each frame.", size))
        if calibration.probed:
            caption = "The camera's offset from the contact probes."
            blocks.append(Plot(partial(plot_camera_offset, scene), caption, size))
    return Chapter("Camera and corrections", blocks)
