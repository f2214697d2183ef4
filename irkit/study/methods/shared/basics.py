"""The results that every method with pictures gives."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from irkit.core import Caveat
from irkit.study.methods.shared.spots import read_spots
from irkit.study.results.map import Map
from irkit.study.results.results import Results, ZoneResult
from irkit.study.scene.layout import Zone
from irkit.study.scene.scene import Scene

_NOTABLE_SHARE = 0.02  # of a zone's area
_CONDITIONS = {
    "air_in": "Indoor air",
    "air_out": "Outdoor air",
    "wind": "Wind speed",
    "humidity_in": "Indoor humidity",
}


def begin_results(scene: Scene) -> Results:
    """Return the temperature map, the series, the conditions and the zones' temperatures."""
    study, calibration = scene.study, scene.calibration
    results = Results(study.title or study.path.stem, study.method, scene=scene)
    results.files = [*scene.thermograms.files, *filter(None, [scene.sensors.file])]
    results.warnings = [
        *scene.warnings,
        *(each for zone in scene.zones for each in _flaws(scene, zone)),
    ]
    results.maps["temperature"] = Map(scene.temperature, scene.grid, "degC", "Surface temperature")
    if study.excluded:
        results.maps["envelope"] = envelope_map(scene)
    temperatures = scene.contrasts.add(scene.series["temp_sound"].to_numpy(), axis=0)
    results.series = pd.concat([scene.series, temperatures.add_prefix("temp_surface:")], axis=1)
    for view in scene.layout.views if scene.layout.metric else ():
        residual = view.rectifier.view.residual_px
        results.views[view.name] = {
            "frames": len(view.frames),
            "residual_px": residual,
            "movement_px": float(scene.track.movement_px[view.frames].max()),
        }
    for role, name in _CONDITIONS.items():
        if role in scene.sensors:
            results.conditions[name] = scene.condition(role)
    if scene.mirror:
        results.conditions["Reflected temperature"] = calibration.temp_reflected
    wall = scene.on_wall(scene.temperature)
    for zone in scene.zones:
        mean = scene.temperature_at(zone.region.mean(map_for(scene, zone, wall), scene.grid))
        outline = zone.drawn or zone.region
        results.zones[zone.name] = ZoneResult(zone.kind, {"temp_surface": mean}, outline)
    results.readings = dict(read_spots(scene))
    results.facts = _facts(scene)
    return results


def envelope_map(scene: Scene) -> Map:
    """Return the map of what is wall."""
    values = np.isfinite(scene.on_wall(scene.temperature)) + 0 * scene.temperature
    note = "It is 1 on wall, ceiling and floor, and 0 on what is left out."
    return Map(values, scene.grid, "1", "Envelope", note)


def _flaws(scene: Scene, zone: Zone) -> Iterator[Caveat]:
    """Yield what keeps a zone's mean from being that of the wall in it."""
    yield from zone.warnings
    region, grid = zone.region, scene.grid
    blank = region.share_seen(scene.layout.seen, grid) - region.share_seen(scene.temperature, grid)
    if blank > _NOTABLE_SHARE:
        message = f"{blank:.0%} of the zone {zone.name!r} holds no temperatures."
        yield Caveat("zone_partly_blank", f"{message} The rest stands for it all.")
    if scene.mirror and region.mean(scene.mirror.weights(grid), grid) > _NOTABLE_SHARE / 10:
        message = f"The zone {zone.name!r} takes in the mirror, which is not wall. Move it."
        yield Caveat("zone_on_mirror", message)


def map_for(scene: Scene, zone: Zone, wall: NDArray) -> NDArray:
    """Return the map to read a zone on: the `wall`, unless it holds none, as on the mirror."""
    return wall if zone.region.share_seen(wall, scene.grid) else scene.temperature


def _facts(scene: Scene) -> dict[str, Any]:
    """Return when the pictures were taken, with what, and with which settings."""
    frames = scene.walk.pictures if scene.walk else scene.thermograms
    facts: dict[str, Any] = {
        "camera": str(frames.settings.get("model") or ""),
        "emissivity": float(scene.calibration.emissivity),
        "temp_reflected": float(scene.calibration.temp_reflected.value),
    }
    if frames.times.dtype.kind == "M":
        facts["taken"] = [
            f"{at:%Y-%m-%dT%H:%M:%S}" for at in (frames.times.min(), frames.times.max())
        ]
    return facts
