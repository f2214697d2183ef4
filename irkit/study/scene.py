"""A study's wall as the camera saw it: corrected, rectified and stitched."""

from collections.abc import Iterator, Sequence
from copy import copy
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from irkit.core import Caveat, Estimate
from irkit.geometry import Grid, Rectifier, Region, stitch
from irkit.radiometry.drift import fill_gaps
from irkit.study.calibration import Calibration, Probe
from irkit.study.flaws import odd_frames, stuck_pixels
from irkit.study.layout import Layout, Zone
from irkit.study.plane import Projector
from irkit.study.readings import take_readings
from irkit.study.schema import Study
from irkit.study.sensors import ROLES, Sensors
from irkit.study.tables.shapes import ZoneTable
from irkit.study.thermograms import open_thermograms

# The foil is larger than the shape marked on it, and blurs into the wall.
_MIRROR_MARGIN = 1.5


class Scene:
    """What every method with pictures starts from. Making it reads the frames once.

    It reads them again if it finds stuck pixels to repair, or odd frames to leave out.

    Attributes
    ----------
    study : Study
    sensors : Sensors
    thermograms : Thermograms
    layout : Layout
    calibration : Calibration
    grid : Grid
        In metres if ``layout.metric``, else in pixels.
    temperature : ndarray
        The stitched surface temperature on `grid`, as a mean over time. [°C]
    zones : list of Zone
    mirror : Region or None
    shading : ndarray
        The corner shading taken out of each frame. [K]
    series : pandas.DataFrame
        For each frame: ``view``, ``temp_sound``, ``temp_reflected`` [°C], ``camera_offset`` [K].
    contrasts : pandas.DataFrame
        For each frame and zone: its surface temperature minus the sound wall's, within that one
        frame; NaN where the frame does not see the zone. [K]
    warnings : list of Caveat
    """

    def __init__(self, study: Study) -> None:
        self.study, self.sensors = study, Sensors(study)
        utc_offset_s = (
            None if self.sensors.log is None else self.sensors.log.attrs.get("utc_offset_s")
        )
        self.thermograms = frames = open_thermograms(study, utc_offset_s)
        self.layout = layout = Layout(study, len(frames.frames), frames.image_shape)
        self.grid = layout.grid
        self.zones = [layout.zone(table) for table in study.zones]
        self.mirror = layout.region(study.mirror, "[mirror]") if study.mirror else None

        places = [f"[[probes]] number {number}" for number in range(1, len(study.probes) + 1)]
        probed = [layout.region(*each) for each in zip(study.probes, places, strict=True)]
        mirrors = [self.mirror] if self.mirror else []
        regions = [self.anchor, *probed, *mirrors, *(zone.region for zone in self.zones)]
        readings = take_readings(frames, layout, regions)
        if (stuck := stuck_pixels(readings.pictures)).any():
            self.thermograms = frames = frames.repaired(stuck)
            readings = take_readings(frames, layout, regions)
        if (odd := odd_frames(readings.seen, layout)).size:
            layout.leave_out(odd)
            readings = take_readings(frames, layout, regions)
        self.warnings = [*frames.warnings, *self.sensors.warnings, *layout.warnings]
        zone_columns = slice(len(regions) - len(self.zones), None)
        self.shading = readings.shading
        self._check_values(readings.seen, ["the picture", *places, *["[mirror]"] * len(mirrors)])
        sound, *others = (
            self._filled(column) for column in readings.completed.T[: zone_columns.start]
        )
        probes = self._probes(sound, others[: len(probed)], places)
        mirror = others[-1] if mirrors else None
        self.calibration = Calibration(frames, self.sensors, sound, mirror, probes)
        self.warnings += self.calibration.warnings
        if (np.isnan(readings.completed[:, 0]) & np.isfinite(readings.seen).any(axis=1)).any():
            message = (
                "Some frames share no wall with those of the sound zone, so the camera's drift "
                "between them stays in the result. Let the views overlap."
            )
            self.warnings.append(Caveat("views_not_linked", message))

        emissivity, thermometer = self.emissivity(self.grid), self.calibration.thermometer
        self.temperature = stitch(
            [
                thermometer.mean_surface(shot.rectifier(picture), shot.frames, emissivity)
                for shot, picture in zip(layout.shots, readings.pictures, strict=True)
            ]
        )
        self.series, self.contrasts = self._series(
            sound, readings.seen[:, zone_columns], emissivity
        )

    @property
    def times(self) -> pd.Index:
        """The frames' times on the logger's clock, or their numbers where there are none."""
        return self.thermograms.times

    @property
    def sound(self) -> list[Region]:
        """The sound zones."""
        return [zone.region for zone in self.zones if zone.kind == "sound"]

    @property
    def bridges(self) -> list[Zone]:
        """The linear and point zones."""
        return [zone for zone in self.zones if zone.kind != "sound"]

    @property
    def foil(self) -> list[Region]:
        """The mirror with a margin, if there is one: not wall."""
        return [self.mirror.stretched(_MIRROR_MARGIN)] if self.mirror else []

    def on_wall(self, image: NDArray, grid: Grid | None = None) -> NDArray:
        """Return a map as float32 with NaN on the mirror, which shows nothing of the wall."""
        wall = np.array(image, np.float32)
        for region in self.foil:
            wall[region.weights(grid or self.grid) > 0] = np.nan
        return wall

    def sound_level(self, image: NDArray, grid: Grid | None = None) -> float:
        """Return a map's mean over the sound zones, or its median where there are none."""
        if not self.sound:
            return float(np.nanmedian(image))
        means = [region.mean(image, grid or self.grid) for region in self.sound]
        return float(np.average(means, weights=[region.area for region in self.sound]))

    def condition(self, role: str) -> Estimate:
        """Return a sensor's mean at the frames' times."""
        return self.sensors.mean(role, self.times)

    def temperature_at(self, value: float) -> Estimate:
        """Return a `value` from the temperature map, with the uncertainty of its level."""
        level, gain = self.calibration.temp_sound, self.calibration.contrast_gain
        estimate = Estimate(float(value), "degC", level.budget)
        for source, relative in gain.budget.items():
            estimate = estimate.with_term(source, relative * (value - level.value))
        return estimate

    def emissivity(self, grid: Grid) -> NDArray:
        """Return the emissivity of each pixel of `grid`."""
        values = np.full(grid.shape, self.calibration.emissivity)
        for number, patch in enumerate(self.study.patches, 1):
            shares = self.layout.region(patch, f"[[patches]] number {number}").weights(grid)
            values += shares * (patch.emissivity - values)
        return values

    def frames(self, grid: Grid | None = None) -> Iterator[tuple[int, NDArray]]:
        """Yield each frame's number and surface temperatures on `grid`, NaN outside its view."""
        project = self._projector(grid or self.grid)
        for numbers, piece in self.thermograms.pieces("Rectifying frames"):
            for number, surface in zip(numbers.tolist(), project(numbers, piece), strict=True):
                if project.views[number] >= 0:
                    yield number, surface

    def stack(self, grid: Grid | None = None) -> Any:
        """Return the same as a lazy Dask array ``(time, row, column)``, with every frame."""
        grid = grid or self.grid
        return self.thermograms.map(self._projector(grid), grid.shape)

    def with_zones(self, tables: Sequence[ZoneTable]) -> "Scene":
        """Return this scene with other zones, at once. Its maps and series stay as they are."""
        scene = copy(self)
        scene.study = self.study.model_copy(update={"zones": list(tables)})
        scene.zones = [self.layout.zone(table) for table in tables]
        return scene

    @property
    def anchor(self) -> Region:
        """The area that ties the frames together: the first sound zone, with its contact probe."""
        left, right, bottom, top = self.grid.extent
        return self.sound[0] if self.sound else Region.rectangle([left, top, right, bottom])

    def _projector(self, grid: Grid) -> Projector:
        rectifiers, views = [], np.full(len(self.times), -1)
        for number, shot in enumerate(self.layout.shots):
            own = shot.rectifier
            rectifiers.append(
                own if grid == own.grid else Rectifier(own.view, grid, own.image_shape)
            )
            views[shot.frames] = number
        emissivity = self.emissivity(grid) if self.study.patches else None
        thermometer = self.calibration.thermometer
        return Projector(tuple(rectifiers), views, self.shading, thermometer, emissivity)

    def _filled(self, readings: NDArray) -> NDArray:
        return fill_gaps(self.thermograms.seconds, readings)

    def _check_values(self, seen: NDArray, places: list[str]) -> None:
        places = places + [f"[[zones]] {zone.name!r}" for zone in self.zones]
        for column, place in reversed(list(zip(seen.T, places, strict=True))):
            if np.isnan(column).all():
                raise self.study.error(place, "holds no temperatures. Check it and the files.")

    def _probes(self, sound: NDArray, readings: list[NDArray], places: list[str]) -> list[Probe]:
        role = "surface_in" if self.study.side == "inside" else "surface_out"
        probes = []
        if role in self.sensors and self.sound:
            probes.append(Probe(sound, self.sensors.at(role, self.times), ROLES[role].source))
        for number, (table, reading) in enumerate(zip(self.study.probes, readings, strict=True)):
            contact = self.sensors.given(table.temperature, "degC", places[number], self.times)
            probes.append(Probe(reading, contact, f"contact probe {number + 1}"))
        return probes

    def _series(
        self, sound: NDArray, zones: NDArray, emissivity: NDArray
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        numbers = np.arange(len(sound))
        views = np.full(len(sound), "", dtype=object)
        for shot in self.layout.shots:
            views[shot.frames] = shot.name

        def surface(readings: NDArray, region: Region) -> NDArray:
            own = region.mean(emissivity, self.grid)
            return self.calibration.thermometer.surface(readings, numbers, own)

        temp_sound, correction = surface(sound, self.anchor), self.calibration.correction
        series = {
            "view": views,
            "temp_sound": temp_sound,
            "temp_reflected": correction.temp_reflected,
            "camera_offset": correction.offset,
        }
        contrasts = {
            zone.name: surface(readings, zone.region) - temp_sound
            for zone, readings in zip(self.zones, zones.T, strict=True)
        }
        return pd.DataFrame(series, self.times), pd.DataFrame(contrasts, self.times)
