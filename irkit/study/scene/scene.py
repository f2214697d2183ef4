"""A study's wall as the camera saw it: corrected, rectified and stitched."""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from irkit.bridges import BridgeScan, scan_bridge, scan_smeared
from irkit.bridges.smearing import Flow
from irkit.core import Caveat, Estimate
from irkit.core.ranks import quantile
from irkit.geometry import Face, Grid, Rectifier, Region, stitch
from irkit.geometry.faces import WALL, lies_on
from irkit.geometry.profile import sample
from irkit.geometry.region import blanked, mean_over
from irkit.imaging import find_bad_pixels
from irkit.imaging.averaging import outlier_frames
from irkit.imaging.overlaps import exchanged_views
from irkit.imaging.tracking import Track, follow
from irkit.radiometry.budget import temperature_with_budget
from irkit.radiometry.drift import VIEWS_NOT_LINKED, fill_gaps
from irkit.radiometry.references import MIRROR_MARGIN
from irkit.study.file.roles import ROLES
from irkit.study.file.schema import Study
from irkit.study.file.tables.shapes import ProbeTable, ZoneTable
from irkit.study.scene.calibration import Probe, SceneCalibration
from irkit.study.scene.camera_errors import CameraErrors
from irkit.study.scene.checks import check_unit, find_unlogged
from irkit.study.scene.layout import Layout, Zone, view_of_each_frame
from irkit.study.scene.projection import Projector
from irkit.study.scene.readings import Readings, take_readings
from irkit.study.scene.thermograms import open_thermograms
from irkit.study.scene.walk import take_walk
from irkit.study.sensors.checks import check_readings
from irkit.study.sensors.sensors import Sensors
from irkit.surface import Enclosure, enclose

_ANCHOR, _MIRROR = "the picture", "[mirror]"


class Scene:
    """What every method with pictures starts from. Making it reads the frames once.

    It reads them again if the camera moved, or there are pixels to repair or frames to leave out.

    Attributes
    ----------
    study : Study
    sensors : Sensors
    thermograms : Thermograms
        Of a walk, the one frame that its pictures were joined into.
    walk : Walk or None
    layout : Layout
    calibration : SceneCalibration
    grid : Grid
        In metres if ``layout.metric``, else in pixels.
    temperature : ndarray
        The stitched surface temperature on `grid`, as a mean over time. [°C]
    enclosure : Enclosure or None
        Where the study has faces: what they send to each other.
    zones : list of Zone
    mirror : Region or None
    included : list of Region
        What the study says is wall, whatever it looks like.
    shading : ndarray
        The corner shading taken out of each frame. [K]
    track : Track
        Each frame's view and movement, and the frames that are flawed.
    series : pandas.DataFrame
        For each frame: ``view``, ``temp_sound``, ``temp_reflected`` [°C], ``camera_offset`` [K].
    contrasts : pandas.DataFrame
        For each frame and zone: its surface temperature minus the sound wall's, within that one
        frame; NaN where the frame does not see the zone. [K]
    warnings : list of Caveat
    """

    def __init__(self, study: Study, sensors: Sensors | None = None) -> None:
        self.study, self.sensors = study, sensors or Sensors(study)
        zone_s = None if self.sensors.log is None else self.sensors.log.attrs.get("utc_offset_s")
        frames = open_thermograms(study, zone_s)
        self.walk = walk = take_walk(study, frames) if study.is_walk else None
        self.thermograms = frames = walk.joined if walk else frames
        self.layout = layout = Layout(study, len(frames.frames), frames.image_shape, walk)
        self.grid = layout.grid
        self.zones = [layout.zone(table) for table in study.zones]
        self.mirror = layout.region(study.mirror, _MIRROR) if study.mirror else None
        self.included, self._not_wall = layout.areas("included"), layout.excluded
        doubts = check_readings(self.sensors)
        unlogged, gaps = find_unlogged(self.sensors, self.times, layout.views)
        readings, self.track = self._read(unlogged)
        doubts += gaps
        doubts += check_unit(frames, self.sensors, readings.seen[_ANCHOR], readings.pictures)
        self.shading = readings.shading.pattern
        self.calibration = self._calibrate(readings)
        sources = self.thermograms, self.sensors, layout, self.track, readings, self.calibration
        self.warnings: list[Caveat] = [caveat for each in sources for caveat in each.warnings]
        self.warnings += doubts
        self.warnings += walk.level_doubts() if walk and not self.calibration.probed else []
        if (readings.completed[_ANCHOR].isna() & readings.seen.notna().any(axis=1)).any():
            self.warnings.append(VIEWS_NOT_LINKED)
        emissivity, radiometry = self.emissivity(self.grid), self.calibration.radiometry
        self.temperature = stitch(
            [
                radiometry.mean_surface(view.rectifier(picture), view.frames, emissivity)
                for view, picture in zip(layout.views, readings.pictures, strict=True)
            ]
        )
        self.enclosure, self._as_if_flat = self._enclose(emissivity), self.temperature
        if self.enclosure:
            self.temperature = self.enclosure.temperature
        self.series, self.contrasts = self._series(readings, emissivity)
        shading_u, drift = readings.shading.left.u, walk.drift if walk else 0.0
        self._errors = CameraErrors(layout, self.track, shading_u, self.temperature, drift)

    @property
    def times(self) -> pd.Index:
        """The frames' times on the logger's clock, or their numbers where there are none."""
        return self.thermograms.times

    @property
    def sound(self) -> list[Region]:
        """The wall's sound zones."""
        return self.sound_on(WALL)

    def sound_on(self, face: Face) -> list[Region]:
        """Return the sound zones of one face."""
        return [zone.region for zone in self.zones if (zone.kind, zone.face) == ("sound", face)]

    @property
    def bridges(self) -> list[Zone]:
        """The linear and point zones."""
        return [zone for zone in self.zones if zone.kind != "sound"]

    @property
    def foil(self) -> list[Region]:
        """The mirror with a margin, if there is one: not wall."""
        return [self.mirror.stretched(MIRROR_MARGIN)] if self.mirror else []

    @property
    def excluded(self) -> list[Region]:
        """The areas that are not wall, and stay out of maps, baselines and detection."""
        return [*self.foil, *self._not_wall]

    def on_wall(self, image: NDArray, grid: Grid | None = None) -> NDArray:
        """Return a map as float32 with NaN on the areas that are excluded."""
        return blanked(image, grid or self.grid, self.excluded)

    def sound_level(self, image: NDArray, grid: Grid | None = None) -> float:
        """Return a map's mean over the sound zones, or else the level of most of the wall."""
        if self.sound:
            return mean_over(self.sound, image, grid or self.grid)
        if self.layout.beside:
            return self.anchor.mean(self.on_wall(image, grid), grid or self.grid)
        known = (wall := self.on_wall(image, grid))[np.isfinite(wall)]
        return quantile(known, 0.5) if known.size else np.nan

    def scan(
        self,
        zone: Zone,
        image: NDArray,
        grid: Grid,
        *,
        flanks: bool = False,
        smeared: Flow | None = None,
    ) -> BridgeScan:
        """Return a bridge's profile on a map, against the sound zones or else its `flanks`.

        `smeared` is the way that heat flows, if a linear bridge is to be given its tails.
        """
        others = [each.region for each in self.bridges if each is not zone]
        sound = [] if flanks else self.sound_on(zone.face)
        scan_zone = partial(
            scan_bridge,
            kind="point" if zone.kind == "point" else "linear",
            avoid=[*self.excluded, *others],
        )
        if smeared and zone.kind == "linear" and self.layout.metric:
            points = [each.region for each in self.bridges if each.kind == "point"]
            lines = [each for each in others if each not in points]
            avoid, inwards = [*self.excluded, *points], smeared == "inwards"
            scan_zone = partial(scan_smeared, others=lines, avoid=avoid, inwards=inwards)
        with self.study.at("[[zones]]"):
            scan = scan_zone(
                self.layout.only_on(zone.face, image, grid),
                grid,
                zone.region,
                along_deg=zone.along_deg,
                sound=sound,
                name=f"the zone {zone.name!r}",
            )
        return self._errors.added(scan, zone.region, sound)

    def error_maps(self) -> dict[str, NDArray]:
        """Return what the camera may have added to the temperatures, by its source. [K]"""
        return self._errors.maps()

    def condition(self, role: str) -> Estimate:
        """Return a sensor's mean at the frames' times."""
        return self.sensors.mean(role, self.times)

    def temperature_at(self, value: float) -> Estimate:
        """Return a `value` from the temperature map, with the uncertainty of its level."""
        calibration = self.calibration
        return temperature_with_budget(value, calibration.temp_sound, calibration.contrast_gain)

    def emissivity(self, grid: Grid) -> NDArray:
        """Return the emissivity of each pixel of `grid`."""
        values = np.full(grid.shape, self.calibration.emissivity)
        for table in (table for table in self.study.faces if table.emissivity):
            face = self.layout.faces[table.name]
            values[lies_on(face, grid.points(), self.layout.beside)] = table.emissivity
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

    def without(self, area: Region) -> "Scene":
        """Return this scene with one more excluded area, at once."""
        scene = copy(self)
        scene._not_wall = [*self._not_wall, area]
        return scene

    @property
    def anchor(self) -> Region:
        """The area that ties the frames together: the first sound zone, with its contact probe."""
        return self.sound[0] if self.sound else self.layout.plain_wall

    def _enclose(self, emissivity: NDArray) -> Enclosure | None:
        if not self.layout.beside:
            return None
        return enclose(
            self.temperature,
            self.layout.beside,
            emissivity=emissivity,
            temp_reflected=self.calibration.temp_reflected.value,
            measured_at=self.mirror or (self.anchor if "reflected" in self.sensors else None),
            avoid=self.excluded,
            grid=self.grid,
        )

    def _projector(self, grid: Grid) -> Projector:
        rectifiers = tuple(
            own if grid == own.grid else Rectifier(own.view, grid, own.image_shape)
            for own in (view.rectifier for view in self.layout.views)
        )
        views = view_of_each_frame(self.layout.views, len(self.times))
        emissivity = self.emissivity(grid) if self.study.patches or self.enclosure else None
        if emissivity is not None and (emissivity == self.calibration.emissivity).all():
            emissivity = None  # the wall's own, for which a frame is corrected far sooner
        reflected = None
        if self.enclosure:
            reflected = sample(self.temperature - self._as_if_flat, self.grid, grid.points())
        radiometry = self.calibration.radiometry
        return Projector(
            rectifiers, views, self.shading, self.track, radiometry, emissivity, reflected
        )

    def _read(self, unlogged: NDArray) -> tuple[Readings, Track]:
        """Read the frames for every region, under its place in the study."""
        layout, regions = self.layout, {_ANCHOR: self.anchor}
        regions |= {place: layout.region(table, place) for place, table in self._probes.items()}
        regions |= {_MIRROR: self.mirror} if self.mirror else {}
        regions |= {zone.place: zone.region for zone in self.zones}
        bridges = [zone.place for zone in self.bridges]
        read = partial(take_readings, layout=layout, regions=regions, whole=bridges)

        def read_by(track: Track) -> Readings:
            shown = (np.flatnonzero(track.views == number) for number in range(len(layout.views)))
            layout.views = [replace(v, frames=f) for v, f in zip(layout.views, shown, strict=True)]
            return read(self.thermograms, track=track)

        readings = read(self.thermograms)
        stuck = np.any([find_bad_pixels(each, strict=True) for each in readings.pictures], axis=0)
        stuck &= self.walk is None  # whose pictures were repaired before they were joined
        if stuck.any():
            self.thermograms = self.thermograms.repaired(stuck)
        track = self._track(readings)
        if stuck.any() or track.movement_px.any() or (track.views != track.stated).any():
            readings = read_by(track)
        if mended := exchanged_views(track, readings.pictures, [v.rectifier for v in layout.views]):
            readings = read_by(track := mended)
        if unlogged.size:  # only now, as the clicked points may belong to one of them
            layout.views = [
                replace(v, frames=np.setdiff1d(v.frames, unlogged)) for v in layout.views
            ]
            readings = read(self.thermograms, track=track)
        seen = readings.seen.to_numpy()
        odd = [view.frames[outlier_frames(seen[view.frames])] for view in layout.views]
        if any(map(len, odd)):
            layout.leave_out(np.sort(np.concatenate(odd)))
            readings = read(self.thermograms, track=track)
        for place in reversed(regions):
            if readings.seen[place].isna().all():
                raise self.study.error(place, "holds no temperatures. Check it and the files.")
        return readings, track

    def _track(self, readings: Readings) -> Track:
        frames, views = self.thermograms, self.layout.views
        stated, lens = view_of_each_frame(views, len(self.times)), views[0].rectifier.view.lens
        with self.study.at("[thermograms]"):
            return follow(frames.frames, stated, readings.glances, lens, frames.settings["files"])

    @property
    def _probes(self) -> dict[str, ProbeTable]:
        return {f"[[probes]] number {n}": table for n, table in enumerate(self.study.probes, 1)}

    def _in_every_frame(self, readings: Readings, place: str) -> NDArray:
        return fill_gaps(self.thermograms.seconds, readings.completed[place].to_numpy())

    def _calibrate(self, readings: Readings) -> SceneCalibration:
        read, role = partial(self._in_every_frame, readings), self.study.near("surface")
        probes = []
        if role in self.sensors and self.sound:
            contact = self.sensors.at(role, self.times)
            probes.append(Probe(read(_ANCHOR), contact, ROLES[role].source))
        for number, (place, table) in enumerate(self._probes.items(), 1):
            contact = self.sensors.given(table.temperature, "degC", place, self.times)
            probes.append(Probe(read(place), contact, f"contact probe {number}"))
        mirror = read(_MIRROR) if self.mirror else None
        return SceneCalibration(self.thermograms, self.sensors, read(_ANCHOR), mirror, probes)

    def _series(self, readings: Readings, emissivity: NDArray) -> tuple[pd.DataFrame, pd.DataFrame]:
        numbers, views = np.arange(len(self.times)), np.full(len(self.times), "", dtype=object)
        for view in self.layout.views:
            views[view.frames] = view.name

        def surface(values: NDArray, region: Region) -> NDArray:
            own = region.mean(emissivity, self.grid)
            return self.calibration.radiometry.surface(values, numbers, own)

        temp_sound = surface(self._in_every_frame(readings, _ANCHOR), self.anchor)
        correction = self.calibration.correction
        series = {
            "view": views,
            "temp_sound": temp_sound,
            "temp_reflected": correction.temp_reflected,
            "camera_offset": correction.offset,
        }
        contrasts = {
            zone.name: surface(readings.seen[zone.place].to_numpy(), zone.region) - temp_sound
            for zone in self.zones
        }
        return pd.DataFrame(series, self.times), pd.DataFrame(contrasts, self.times)
