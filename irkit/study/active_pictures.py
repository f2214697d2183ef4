"""The whole wall's contrast and heat flux at any moment of an active test."""

from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from irkit.geometry import Grid, stitch
from irkit.inverse import ZoneSeries
from irkit.study.scene import Scene

_MOMENTS = 32


class ContrastMaps:
    """Every pixel's surface temperature minus the sound wall's, taken within each frame.

    Each view is interpolated between its own frames, which are read only when needed.

    Parameters
    ----------
    scene : Scene
    origin : pandas.Timestamp or pandas.Timedelta
        The logger's clock at time zero.
    """

    def __init__(self, scene: Scene, origin: pd.Timestamp | pd.Timedelta) -> None:
        self.scene, self._emissivity = scene, scene.emissivity(scene.grid)
        self.seconds = np.asarray((scene.times - origin).total_seconds())
        self._frame = lru_cache(2 * len(scene.layout.shots))(self._read)
        self._heights = scene.grid.y - scene.anchor.centre[1]

    def moments(self, start: float, end: float) -> NDArray:
        """Return times that follow the heating: closest at its `start`, where most changes."""
        heated = start + (end - start) * np.linspace(0, 1, _MOMENTS) ** 1.6
        wanted = np.append(start - np.array([1200, 600]), heated)
        return np.unique(np.clip(wanted, self.seconds.min(), self.seconds.max()))

    def at(self, time: float) -> NDArray:
        """Return the contrast on the scene's grid, as if all were at the sensors' height. [K]"""
        contrast = self._stitched(time)
        return contrast - (self._gradient(contrast) * self._heights[:, None]).astype(np.float32)

    def gradient(self, time: float) -> float:
        """Return what :meth:`at` takes out, in kelvins for each unit of y."""
        return self._gradient(self._stitched(time))

    def write_flux(self, series: ZoneSeries, interval_s: float, path: Path) -> None:
        """Write the heat flux through every pixel, one map at a time, as a TIFF stack."""
        import dask.array as da
        import xarray as xr

        from irkit.io import write_tiff

        known = np.isfinite(series.flux_in)
        time, flux = series.time[known], series.flux_in[known]
        first, last = max(self.seconds.min(), time[0]), min(self.seconds.max(), time[-1])
        step = max(interval_s, (last - first) / len(self.seconds))
        moments = step * np.arange(np.ceil(first / step), last // step + 1)
        moments = moments if moments.size else np.array([last])

        def flux_map(moment: NDArray) -> NDArray:
            distance = np.abs(time - moment[0])
            sound = flux[distance <= max(60, distance.min())].mean()
            return (sound - series.h_at(moment[0]) * self.at(moment[0]))[None].astype(np.float32)

        stack = da.from_array(moments, chunks=1).map_blocks(
            flux_map,
            new_axis=(1, 2),
            chunks=(1, *self.scene.grid.shape),
            meta=np.empty((0, 0, 0), np.float32),
        )
        times = {"time": series.origin + pd.to_timedelta(moments, unit="s")}
        maps = xr.DataArray(stack, times, ("time", "y", "x"), attrs={"quantity": "surface"})
        write_tiff(path, maps, units="W/m2")

    def _stitched(self, time: float) -> NDArray:
        views = []
        for view, shot in enumerate(self.scene.layout.shots):
            frames = shot.frames[np.argsort(self.seconds[shot.frames])]
            place = float(np.interp(time, self.seconds[frames], np.arange(frames.size)))
            earlier, later = (self._frame(view, frames[int(f(place))]) for f in (np.floor, np.ceil))
            between = earlier + (place % 1) * (later - earlier)
            views.append(np.where(np.isnan(between), np.fmax(earlier, later), between))
        return self.scene.on_wall(stitch(views, level=False))

    def _read(self, view: int, number: int) -> NDArray:
        scene = self.scene
        frame = np.asarray(scene.thermograms.frames[number], np.float32) - scene.shading
        readings = scene.layout.shots[view].rectifier(frame)
        surface = scene.calibration.thermometer.surface(readings, number, self._emissivity)
        return (surface - scene.series["temp_sound"].iloc[number]).astype(np.float32)

    def _gradient(self, contrast: NDArray) -> float:
        """Heated air gathers under the ceiling. Medians keep bridges out of the slope."""
        half = len(contrast) // 2
        changes = contrast[half : 2 * half] - contrast[:half]
        changes = changes[np.isfinite(changes)]
        if not (self.scene.study.active.stratification and changes.size):
            return 0.0
        return float(np.median(changes)) / (half * self.scene.grid.step)


def binned(image: NDArray, size: int) -> NDArray:
    """Return the means of squares of `size` pixels; NaN where under half of one is known."""
    padding = [(0, -count % size) for count in image.shape]
    padded = np.pad(image, padding, mode="edge")
    squares = padded.reshape(padded.shape[0] // size, size, -1, size)
    counts = np.isfinite(squares).sum(axis=(1, 3))
    return np.nansum(squares, axis=(1, 3)) / np.where(2 * counts > size**2, counts, np.nan)


def binning(grid: Grid, most_bins: int) -> tuple[int, Grid]:
    """Return the side of a bin, in pixels, that gives at most about `most_bins`, and their grid."""
    size = int(np.ceil(np.sqrt(np.prod(grid.shape) / most_bins)))
    rows, columns = (-(-count // size) for count in grid.shape)
    return size, Grid((rows, columns), grid.step * size, grid.origin)
