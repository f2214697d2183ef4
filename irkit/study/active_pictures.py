"""The whole wall's contrast and heat flux at any moment of an active test."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from irkit.core.progress import dask_progress
from irkit.geometry import Grid, stitch
from irkit.inverse import ZoneSeries
from irkit.study.scene import Scene

_MOMENTS = 28


@dataclass(frozen=True, eq=False)
class ContrastMaps:
    """Every pixel's surface temperature minus the sound wall's, taken within each frame.

    Each view is interpolated between its own frames. Times are those of `series`.
    """

    scene: Scene
    series: ZoneSeries

    @property
    def frame_time(self) -> NDArray:
        """Of each frame. [s]"""
        return np.asarray((self.scene.times - self.series.origin).total_seconds())

    @property
    def moments(self) -> NDArray:
        """Times that follow the heating, closest at its start, where most changes. [s]"""
        start, end = self.series.heating_start, self.series.heating_end
        heated = start + (end - start) * np.linspace(0, 1, _MOMENTS) ** 1.6
        wanted = np.append(start - np.array([1200, 600]), heated)
        return np.unique(np.clip(wanted, self.frame_time.min(), self.frame_time.max()))

    def at(self, moments: NDArray) -> Any:
        """Return a lazy (moment, row, column), as if all were at the sensors' height. [K]"""
        contrasts, scene = self._stitched(moments), self.scene
        if not scene.study.active.stratification:
            return contrasts
        heights = ((scene.grid.y - scene.anchor.centre[1]) / scene.grid.step).astype(np.float32)
        return contrasts - _slopes(contrasts) * heights[:, None]

    def gradients(self) -> NDArray:
        """Return what :meth:`at` takes out at `moments`, in kelvins for each unit of y."""
        slopes = _slopes(self._stitched(self.moments))
        found = slopes.compute(callbacks=dask_progress("Finding the stratification"))
        return found.ravel() / self.scene.grid.step

    def write_flux(self, interval_s: float, path: Path) -> None:
        """Write the heat flux through every pixel, a few maps at a time, as a TIFF stack."""
        import xarray as xr

        from irkit.io import write_tiff

        series, frame_time = self.series, self.frame_time
        known = np.isfinite(series.flux_in)
        time, flux = series.time[known], series.flux_in[known]
        first, last = max(frame_time.min(), time[0]), min(frame_time.max(), time[-1])
        step = max(interval_s, (last - first) / frame_time.size)
        moments = step * np.arange(np.ceil(first / step), last // step + 1)
        moments = moments if moments.size else np.array([last])
        distances = (np.abs(time - moment) for moment in moments)
        sound = np.array([flux[each <= max(60, each.min())].mean() for each in distances])
        stack = sound[:, None, None] - series.h_at(moments)[:, None, None] * self.at(moments)
        times = {"time": series.origin + pd.to_timedelta(moments, unit="s")}
        maps = xr.DataArray(stack, times, ("time", "y", "x"), attrs={"quantity": "surface"})
        write_tiff(path, maps, units="W/m2")

    def _stitched(self, moments: NDArray) -> Any:
        import dask.array as da

        scene, time = self.scene, self.frame_time
        levels = scene.series["temp_sound"].to_numpy(np.float32)
        contrasts, views = scene.stack() - levels[:, None, None], []
        for shot in scene.layout.shots:
            frames = shot.frames[np.argsort(time[shot.frames])]
            place = np.interp(moments, time[frames], np.arange(frames.size))
            earlier, later = (contrasts[frames[f(place).astype(int)]] for f in (np.floor, np.ceil))
            between = earlier + (place % 1).astype(np.float32)[:, None, None] * (later - earlier)
            views.append(da.where(da.isnan(between), da.fmax(earlier, later), between))
        joined = da.map_blocks(
            _joined, *(view.rechunk((2, -1, -1)) for view in views), meta=contrasts._meta
        )
        return joined + scene.on_wall(np.zeros(scene.grid.shape))


def _joined(*views: NDArray) -> NDArray:
    return np.array([stitch(each, level=False) for each in zip(*views, strict=True)])


def _slopes(contrasts: Any) -> Any:
    return contrasts.map_blocks(_slope, chunks=(contrasts.chunks[0], 1, 1), meta=contrasts._meta)


def _slope(contrasts: NDArray) -> NDArray:
    """Heated air gathers under the ceiling. A median keeps bridges out of the change per row."""
    half = max(1, contrasts.shape[1] // 2)
    changes = contrasts[:, -half:] - contrasts[:, :half]
    known = [each[np.isfinite(each)] for each in changes]
    medians = np.array([np.median(each) if each.size else 0 for each in known], np.float32)
    return medians[:, None, None] / max(1, contrasts.shape[1] - half)


def binned(maps: Any, grid: Grid, most_bins: int) -> tuple[Any, Grid]:
    """Return lazy maps averaged over at most `most_bins` squares, and the squares' grid."""
    import dask.array as da

    size = min(int(np.ceil(np.sqrt(np.prod(grid.shape) / most_bins))), *grid.shape)
    coarse = da.coarsen(known_mean, maps, {1: size, 2: size}, trim_excess=True)
    return coarse, Grid(coarse.shape[1:], grid.step * size, grid.origin)


def known_mean(values: Any, axis: Any = None) -> Any:
    """Return the mean of what is known; NaN where that is not over half."""
    known = np.isfinite(values)
    share = known.mean(axis, dtype=np.float32)
    return np.where(known, values, 0).mean(axis) / np.where(share > 0.5, share, np.nan)
