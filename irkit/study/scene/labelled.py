"""A scene's frames as :func:`irkit.rectify` and :func:`irkit.compensate` would label them."""

from typing import Any

import numpy as np
import xarray as xr

from irkit.chain.settings import state_budgets, state_mirror, with_settings
from irkit.study.scene.layout import view_of_each_frame
from irkit.study.scene.scene import Scene


def labelled_frames(scene: Scene) -> xr.DataArray:
    """Return, lazily, the frames that belong to a view, with the views in turn."""
    calibration, grid, layout = scene.calibration, scene.grid, scene.layout
    own = [view.frames for view in layout.views]
    views = view_of_each_frame(layout.views, len(scene.times))
    coords: dict[str, Any] = {"view": ("time", views), **grid.coords(layout.unit)}
    coords |= {"time": scene.times.to_numpy()} if scene.times.dtype.kind in "mM" else {}
    attrs = scene.thermograms.settings | ({"pixel_m": grid.step} if layout.metric else {})
    frames = xr.DataArray(scene.stack(), coords, ("time", "y", "x"), "temperature", attrs)
    frames = with_settings(
        frames, calibration.radiometry, mapped=bool(scene.study.patches), probed=calibration.probed
    )
    state_budgets(
        frames, (calibration.temp_sound, calibration.temp_reflected, calibration.contrast_gain)
    )
    if scene.mirror:
        state_mirror(frames, scene.mirror, scene.mirror.mean(scene.temperature, grid))

    order = np.flatnonzero(views >= 0)
    if np.count_nonzero(np.diff(views[order])) == len(own) - 1:
        # The views were filmed one after another, so their first frames make the first round.
        ranks = np.concatenate([np.arange(len(each)) for each in own])
        order = np.concatenate(own)[np.argsort(ranks, kind="stable")]
    return frames if np.array_equal(order, np.arange(len(frames))) else frames[order]
