"""How cold a room's wall gets: f_Rsi, and the maps of condensation and mould."""

import numpy as np
from numpy.typing import NDArray

from irkit.core import Estimate, propagate
from irkit.imaging.filters import coldest_place
from irkit.study.methods.shared.airs import is_heated
from irkit.study.methods.shared.basics import map_for
from irkit.study.results.map import Map
from irkit.study.results.results import Results
from irkit.study.scene.layout import Zone
from irkit.study.scene.scene import Scene
from irkit.surface import dew_point, surface_humidity, temperature_factor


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


def _coldest(scene: Scene, zone: Zone, wall: NDArray) -> float:
    """Return a bridge's coldest 3 × 3 pixels, or a sound zone's mean."""
    shown = map_for(scene, zone, wall)
    if zone.kind == "sound":
        return zone.region.mean(shown, scene.grid)
    window, shares = zone.region.window(scene.grid)
    return coldest_place(np.where(shares > 0, shown[window], np.nan))[0]
