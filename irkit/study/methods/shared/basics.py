"""The results that every method with pictures gives."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from irkit.core import Caveat, DataError, Estimate, propagate
from irkit.geometry import Region
from irkit.imaging.filters import coldest_place
from irkit.study.results.map import Map
from irkit.study.results.results import Results, ZoneResult
from irkit.study.scene.layout import Zone
from irkit.study.scene.scene import Scene
from irkit.surface import dew_point, surface_humidity, temperature_factor
from irkit.surface.checks import check_face

# Below the first difference between indoors and outdoors there is no result; below the second,
# a weak one. [K]
LEAST_DIFFERENCE, GOOD_DIFFERENCE = 2.0, 10.0
# Above this wind, surveys are advised against (O'Grady et al. 2017, §1). [m/s]
STRONG_WIND = 5.0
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
        mean = scene.temperature_at(zone.region.mean(_shown(scene, zone, wall), scene.grid))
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


def has_airs(scene: Scene) -> bool:
    """Whether the air's temperature is known on both sides."""
    return "air_in" in scene.sensors and "air_out" in scene.sensors


def air_difference(scene: Scene) -> Estimate:
    """Return indoor minus outdoor air temperature, refused or warned of when it is small."""
    scene.sensors.require("air_in", "air_out", purpose=f"the {scene.study.method} method")
    airs = scene.condition("air_in"), scene.condition("air_out")
    return checked_difference(scene, propagate(np.subtract, *airs, unit="K"))


def checked_difference(scene: Scene, difference: Estimate) -> Estimate:
    """Refuse or warn of a small temperature `difference` across the wall."""
    size = abs(difference.value)
    if size < LEAST_DIFFERENCE:
        raise scene.study.error(
            "[log]" if scene.study.log else "[conditions]",
            f"there is almost no temperature difference across the wall ({size:.1f} K). Measure "
            f"with {GOOD_DIFFERENCE:g} K or more, or heat the room and use the active method.",
        )
    if size >= GOOD_DIFFERENCE:
        return difference
    message = f"The temperature difference is only {size:.1f} K; {GOOD_DIFFERENCE:g} K is advised."
    return difference.with_warnings(Caveat("small_temperature_difference", message))


def check_side(scene: Scene, temp_sound: float) -> None:
    """Refuse a wall that cannot be seen from the study's side, given both airs."""
    near = scene.study.near("air")
    air, behind = (scene.condition(role).value for role in (near, *{"air_in", "air_out"} - {near}))
    try:
        check_face(temp_sound, air, behind, scene.study.side)
    except DataError as error:
        place = "[log]" if scene.sensors.logged(near) else "[conditions]"
        raise scene.study.error(place, error) from None


def add_moisture(results: Results, scene: Scene) -> None:
    """Add f_Rsi, and with humidity the dew-point and mould maps, as far as the sensors allow."""
    if scene.study.side != "inside" or "air_in" not in scene.sensors:
        return
    add_zones_factors(results, scene)
    wall, air_in = scene.on_wall(scene.temperature), scene.condition("air_in")
    if is_heated(scene):
        factor = temperature_factor(wall, air_in.value, scene.condition("air_out").value)
        results.maps["f_Rsi"] = Map(factor, scene.grid, "1", "Temperature factor f_Rsi")
    if "humidity_in" in scene.sensors:
        room = air_in.value, scene.condition("humidity_in").value
        results.maps["dew_point_margin"] = Map(
            wall - dew_point(*room),
            scene.grid,
            "K",
            "Margin above the dew point",
            f"Water condenses below 0 K; the dew point is {dew_point(*room):.1f} °C.",
        )
        results.maps["mould_risk"] = Map(
            surface_humidity(wall, *room),
            scene.grid,
            "%",
            "Mould risk: humidity at the surface",
            "Mould can grow from 80 %. That limit is for monthly means, so one survey is only "
            "an indication.",
        )


def add_zones_factors(results: Results, scene: Scene) -> None:
    """Add each zone's f_Rsi, in a heated room."""
    if scene.study.side == "inside" and is_heated(scene):
        wall = scene.on_wall(scene.temperature)
        for zone in scene.zones:
            estimate = temperature_factor_at(scene, _coldest(scene, zone, wall))
            results.zones[zone.name].estimates["f_Rsi"] = estimate


def temperature_factor_at(scene: Scene, temperature: float) -> Estimate:
    """Return f_Rsi for a `temperature` from the map of a heated room."""
    airs = scene.condition("air_in"), scene.condition("air_out")
    return propagate(temperature_factor, scene.temperature_at(temperature), *airs, unit="1")


def is_heated(scene: Scene) -> bool:
    """Whether the room is known to be warmer than the outdoors."""
    if not has_airs(scene):
        return False
    return scene.condition("air_in").value - scene.condition("air_out").value >= LEAST_DIFFERENCE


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


def _shown(scene: Scene, zone: Zone, wall: NDArray) -> NDArray:
    """The map to read a zone on: the `wall`, unless the zone holds none, as on the mirror."""
    return wall if zone.region.share_seen(wall, scene.grid) else scene.temperature


def _coldest(scene: Scene, zone: Zone, wall: NDArray) -> float:
    """Return a bridge's coldest 3 × 3 pixels, or a sound zone's mean."""
    shown = _shown(scene, zone, wall)
    if zone.kind == "sound":
        return zone.region.mean(shown, scene.grid)
    window, shares = zone.region.window(scene.grid)
    return coldest_place(np.where(shares > 0, shown[window], np.nan))[0]


def read_spots(scene: Scene) -> Iterator[tuple[str, ZoneResult]]:
    """Yield the name and the temperatures of each of the study's spots and boxes.

    A box has the places of its least and greatest temperature among its facts.
    """
    study, grid, layout = scene.study, scene.grid, scene.layout
    regions = {}
    for spot in study.spots:
        place, unit = f"[[spots]] {spot.name!r}", "m" if spot.at_m else "px"
        at = layout.point(spot.at_m or spot.at_px or (), unit, spot.view, place)
        index = grid.to_index(at).round()
        regions[spot.name] = (
            "spot",
            Region.rectangle(grid.from_index([index - 0.5, index + 0.5]).ravel()),
        )
    for box in study.boxes:
        if box.name in regions:
            raise study.error(f"[[boxes]] {box.name!r}", "a spot has that name too. Rename one.")
        regions[box.name] = "box", layout.region(box, f"[[boxes]] {box.name!r}")
    for name, (kind, region) in regions.items():
        window, shares = region.window(grid)
        values = np.where(shares >= shares.max() / 2, scene.temperature[window], np.nan)
        if np.isnan(values).all():
            raise study.error(f"the {kind} {name!r}", "holds no temperatures. Move it.")
        found, facts = {"temp_surface": region.mean(scene.temperature, grid)}, {}
        ends = {"min": np.nanargmin(values), "max": np.nanargmax(values)} if kind == "box" else {}
        for end, number in ends.items():
            row, column = np.unravel_index(number, values.shape)
            found[f"temp_{end}"] = float(values[row, column])
            index = np.add((column, row), (window[1].start, window[0].start))
            facts[f"{end}_at"] = grid.from_index(index).round(6).tolist()
        estimates = {key: scene.temperature_at(value) for key, value in found.items()}
        yield name, ZoneResult(kind, estimates, region, facts=facts)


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
