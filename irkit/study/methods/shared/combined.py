"""A steady study's combined estimate: every reading in one fit, and each pixel's own balance."""

from collections.abc import Callable
from dataclasses import asdict, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from irkit.bridges import BridgeScan, evaluate_in_room
from irkit.bridges.advice import further_measurements
from irkit.bridges.incidence import LEAST_DIFFERENCE
from irkit.bridges.lag import UNLOGGED_OUTDOORS
from irkit.bridges.steady import TRANSMITTANCES
from irkit.chain.labels import frame_times
from irkit.chain.maps import maps_from_flux
from irkit.core import Caveat, Estimate, IrkitError, propagate
from irkit.geometry import Grid
from irkit.geometry.faces import WALL
from irkit.geometry.region import centre_of
from irkit.study.methods.shared.airs import air_difference, check_side, has_airs
from irkit.study.methods.shared.evaluator import incidence_map
from irkit.study.methods.shared.history import far_role, find_lag
from irkit.study.results.details import CombinedEstimate
from irkit.study.results.map import Map
from irkit.study.results.results import Results, WallResult, ZoneResult
from irkit.study.scene.layout import Zone
from irkit.study.scene.scene import Scene
from irkit.study.sensors.logged_wall import inner_coefficient, wall_layers
from irkit.surface import fit_room, neighbours_of, surface_resistance
from irkit.surface.face_balance import FaceBalance
from irkit.surface.room import PRIORS, USUAL_U
from irkit.surface.stratification import warming_with_height

_Input = TypeVar("_Input")
_REFLECTED = "reflected temperature"
_UNMEASURED = 30.0  # K; the uncertainty of a reflected temperature that was only assumed
_IMPOSSIBLE = 5.0  # standard uncertainties
_POOR_FLUX, _NOTABLE_LAG = 0.25, 0.03  # relative standard uncertainties


def combine(scene: Scene, temperature: Map, wall: WallResult) -> CombinedEstimate:
    """Fit the room to all that the study knows, and return it with the flux of every pixel."""
    study, sensors, grid = scene.study, scene.sensors, temperature.grid
    if scene.mirror is None and "reflected" not in sensors:
        sensors.require("air_in", purpose="a study without a [mirror]")
    temps = scene.on_wall(temperature.values, grid)
    level = scene.sound_level(temps, grid)
    caveats: list[Caveat] = []
    if has_airs(scene):
        caveats += air_difference(scene).warnings
        check_side(scene, level)
        _check_direction(scene, scene.temperature_at(level))

    layers = _if_usable(partial(wall_layers, study), caveats) or []
    U = wall.estimates.get("U")
    lag = None if study.steady.weather == "constant" else find_lag(scene, layers, U)
    readings = _readings(scene, level, wall)
    readings["h"] = _if_usable(partial(inner_coefficient, sensors), caveats)
    room = fit_room(
        **readings,
        lag=lag.of_wall((U or USUAL_U).value) if lag else None,
        convection=study.steady.convection,
        heat_flow=study.wall.heat_flow,
    )
    room = replace(room, warnings=(*caveats, *room.warnings))
    if abs(drop := room.flux.value / room.h.value) < LEAST_DIFFERENCE and not has_airs(scene):
        raise study.error(
            "[steady]",
            f"there is almost no temperature difference between the sound wall and the room "
            f"({drop:.2f} K), so no heat flow shows. Measure in colder weather.",
        )
    warming = _warming(scene, temps, temperature)
    estimate = CombinedEstimate(
        Map(temps, grid, "W/m2", "Heat flux"),
        room,
        lag,
        warming,
        frozenset(name for name, each in readings.items() if each is not None),
        has_difference=bool(far_role(scene) or readings["U"]),
    )
    flux = _flux_law(scene, estimate, grid)(temps - level).astype(np.float32)
    return replace(estimate, field=replace(estimate.field, values=flux))


def evaluate(found: CombinedEstimate, scene: Scene, zone: Zone, scan: BridgeScan) -> ZoneResult:
    """Return a bridge's incidence factor, and its ψ or χ if the study has what they need."""
    room, name = found.room, TRANSMITTANCES[scan.kind][0]
    if scene.sound and zone.face == WALL and scene.study.steady.baseline != "flanks":
        above = centre_of(scene.sound)[1] - zone.region.centre[1]
        error = propagate(lambda slope: slope * above * room.h.value, found.warming, unit="")
        for source, term in error.budget.items():
            scan = replace(
                scan,
                contrast=scan.contrast.with_term(source, term),
                excess=scan.excess.with_term(source, term * scan.size),
            )
    estimates = evaluate_in_room(scan, room, found.lag, u_scale=scene.study.instruments.scale)
    if room.flux.u > _POOR_FLUX * abs(room.flux.value):
        estimates["incidence_factor"] = estimates["incidence_factor"].with_warnings(_POOR_FACTORS)
    if not (scene.layout.metric and found.has_difference):
        return ZoneResult(zone.kind, {"incidence_factor": estimates["incidence_factor"]})
    estimates[name] = with_weather(estimates[name], scene)
    return ZoneResult(zone.kind, estimates, facts=grounds_of(estimates[name], found, scene))


def with_weather(loss: Estimate, scene: Scene) -> Estimate:
    """Return a ψ or χ with a warning, if the weather that was not logged matters to it."""
    matters = abs(loss.budget.get(UNLOGGED_OUTDOORS, 0)) > _NOTABLE_LAG * abs(loss.value)
    return loss.with_warnings(_unlogged_weather(scene)) if matters else loss


def grounds_of(loss: Estimate, found: CombinedEstimate, scene: Scene) -> dict[str, Any]:
    """Return the readings that a ψ or χ ``used``, and ``advice`` on those that it lacks."""
    brought = {
        "foil": scene.mirror,
        "probe": scene.calibration.probed,
        "meter": "flux" in found.readings,
        "h": "h" in found.readings,
        "layers": scene.study.wall.layers,
    }
    known = [measurement for measurement, present in brought.items() if present]
    advice = further_measurements(loss, found.room, scene.study.instruments, known)
    return {"used": readings_used(found, scene), "advice": [asdict(each) for each in advice]}


def readings_used(found: CombinedEstimate, scene: Scene) -> list[str]:
    """Return, in words, what went into the fit."""
    used = {
        "the pictures": True,
        "the foil": scene.mirror,
        "the given reflected temperature": not scene.mirror and "reflected" in scene.sensors,
        "a contact probe": scene.calibration.probed,
        "the flux meter": "flux" in found.readings,
        "the indoor air": "temp_air" in found.readings,
        "the outdoor temperature": "temp_out" in found.readings,
        "the sound wall's U": "U" in found.readings,
        "the surface coefficient": "h" in found.readings,
    }
    return [name for name, present in used.items() if present]


def add_room(results: Results, scene: Scene, found: CombinedEstimate) -> None:
    """Add h, the maps, and what the fit made of the room."""
    room = found.room
    results.h, results.details["combined"] = room.h, found
    results.maps["incidence_factor"] = incidence_map(scene, found.field, 0.0)
    results.maps["flux"] = found.field
    results.conditions["Heat flux through the sound wall"] = room.flux


def maps_over_time(scene: Scene, found: CombinedEstimate, wall: xr.DataArray) -> xr.Dataset:
    """Return the maps of each frame of `wall`. Their level follows any flux meter."""
    flux = _flux_law(scene, found, scene.grid)
    level = np.full(len(wall), found.room.flux.value)
    if "flux_in" in scene.sensors:
        level += scene.sensors.at("flux_in", frame_times(wall)) - scene.condition("flux_in").value

    def law(_: int, frame: NDArray) -> NDArray:
        return flux(frame - scene.sound_level(frame))

    maps = maps_from_flux(wall, scene.sound, law, level)
    return maps.assign_attrs(caveats=found.room.warnings)


def _if_usable(find: Callable[[], _Input], caveats: list[Caveat]) -> _Input | None:
    """Return an input that the fit can do without, or add to `caveats` what is wrong with it."""
    try:
        return find()
    except IrkitError as error:
        caveats.append(Caveat("unused_input", f"The combined estimate leaves this out: {error}"))
        return None


def _readings(scene: Scene, level: float, wall: WallResult) -> dict[str, Any]:
    """Return the arguments of `fit_room` that the study has."""
    study, sensors, calibration = scene.study, scene.sensors, scene.calibration
    sound, gain, radiant = (
        scene.temperature_at(level),
        calibration.contrast_gain,
        calibration.temp_reflected,
    )
    if scene.mirror is None and "reflected" not in sensors:
        # The radiometry took some value for it. The fit is free to move it, and the wall with it.
        stretch = _UNMEASURED / (radiant.budget.get(_REFLECTED) or _UNMEASURED) - 1
        sound, gain = (
            each.with_term(_REFLECTED, stretch * each.budget.get(_REFLECTED, 0))
            for each in (sound, gain)
        )
        radiant = Estimate(radiant.value, "degC", {_REFLECTED: _UNMEASURED})
    elif scene.mirror is None and not radiant.u:
        radiant = scene.condition("reflected")
    emissivity = Estimate(calibration.emissivity, "1", {"emissivity": study.instruments.emissivity})
    neighbours = None
    if enclosure := scene.enclosure:
        zones = scene.sound or [scene.anchor]
        neighbours = neighbours_of(enclosure, zones, sound, gain)
        radiant = replace(radiant, value=enclosure.mean(enclosure.temp_reflected, zones))
    return {
        "neighbours": neighbours,
        "temp_sound": sound,
        "gain": gain,
        "emissivity": emissivity,
        "temp_radiant": radiant,
        "temp_air": scene.condition("air_in") if "air_in" in sensors else None,
        "temp_out": _outdoors(scene, level, wall),
        "U": _independent_transmittance(scene, wall),
        "flux": scene.condition("flux_in") if "flux_in" in sensors else None,
    }


def _outdoors(scene: Scene, level: float, wall: WallResult) -> Estimate | None:
    """Return the outdoor air, or that which the outer surface implies."""
    if (role := far_role(scene)) != "surface_out":
        return scene.condition(role) if role else None
    drop = surface_resistance("outside") * wall.estimates.get("U", USUAL_U).value
    return propagate(lambda face: face - drop * (level - face), scene.condition(role), unit="degC")


def _independent_transmittance(scene: Scene, wall: WallResult) -> Estimate | None:
    """Return a U that does not come from the inner surface, whose readings would count twice."""
    if "calculated" in wall.methods:
        return wall.methods["calculated"]["U"]
    outside_only = "flux_out" in scene.sensors and "flux_in" not in scene.sensors
    return wall.estimates.get("U") if scene.study.wall.U or outside_only else None


def _warming(scene: Scene, temps: NDArray, shown: Map) -> Estimate:
    if not scene.layout.metric or scene.study.wall.heat_flow != "horizontal":
        return Estimate(0.0, "K/m")
    priors = PRIORS[scene.study.steady.convection]
    prior = Estimate(priors.warming, "K/m", {"warmer air higher up": priors.u_warming})
    if scene.enclosure:  # what other faces send tilts the sound zones too
        return prior
    return warming_with_height(temps, shown.grid, scene.sound or [scene.anchor], prior)


def _flux_law(scene: Scene, found: CombinedEstimate, grid: Grid) -> Callable[[NDArray], NDArray]:
    """Return what gives each pixel's flux, from how much warmer than the sound wall it is."""
    room, sound = found.room, scene.sound or [scene.anchor]
    if scene.enclosure:
        return FaceBalance.at(grid.points(), scene.enclosure, room, sound).flux
    # Air and wall warm together with height, which changes no flux.
    warmer = found.warming.value * (centre_of(sound)[1] - grid.y[:, None])
    finish = scene.emissivity(grid) / scene.calibration.emissivity
    exposure = replace(room.exposure, emissivity=np.clip(finish * room.emissivity.value, 0, 1))
    return lambda apart: exposure.flux(room.temp_sound.value + room.gain.value * (apart - warmer))


def _check_direction(scene: Scene, sound: Estimate) -> None:
    """Refuse a wall that is on the wrong side of the air by more than any error explains."""
    apart = propagate(np.subtract, scene.condition("air_in"), sound, unit="K")
    wrong = -apart.value * np.sign(air_difference(scene).value)
    if scene.mirror is None and wrong > _IMPOSSIBLE * apart.u + 1:
        raise scene.study.error(
            "[steady]",
            f"the sound wall is {wrong:.2f} K {'colder' if apart.value > 0 else 'warmer'} than the "
            "air, so heat would flow from cold to warm. Check the air temperatures and [wall] "
            "side, and the camera's offset with a mirror or a contact probe.",
        )


_POOR_FACTORS = Caveat(
    "poor_incidence_factor",
    "The sound wall's own heat flux is only roughly known, and with it the incidence factors; ψ "
    "and χ hardly depend on it. A flux meter, or U in [wall], mends that.",
)


def _unlogged_weather(scene: Scene) -> Caveat:
    weather = scene.study.steady.weather
    taken = f"the scatter of {weather} weather is in the budget"
    if scene.times.dtype.kind == "M":
        taken = f"a usual day before {scene.times[0]:%H:%M} is allowed for, and {taken}"
    message = (
        f"Wall and bridge lag the weather by hours, and those hours are not logged, so {taken}. "
        "Log both airs for two days before the pictures. If the weather was of another kind, set "
        "weather in [steady]."
    )
    return Caveat("weather_not_logged", message)
