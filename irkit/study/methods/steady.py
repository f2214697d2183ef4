"""The steady method: ψ and χ from all readings together, or by one of the papers' references."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr

from irkit.bridges import BridgeScan, evaluate_by_temperature, incidence_factor_from_meters
from irkit.chain.labels import frame_times
from irkit.chain.maps import bridge_maps
from irkit.core import Caveat, Estimate, IrkitError, propagate
from irkit.geometry.faces import WALL
from irkit.study.file.schema import Study
from irkit.study.methods.shared import combined, heat_balance
from irkit.study.methods.shared.airs import air_difference, has_airs
from irkit.study.methods.shared.basics import begin_results
from irkit.study.methods.shared.boundaries import add_boundaries, temperature_map
from irkit.study.methods.shared.evaluator import BridgeEvaluator, add_bridges, incidence_map
from irkit.study.methods.shared.junctions import add_junctions
from irkit.study.methods.shared.moisture import add_moisture
from irkit.study.methods.shared.reference import surface_difference
from irkit.study.methods.shared.sound_wall import add_sound_wall, sound_wall
from irkit.study.results.details import CombinedEstimate, HeatBalance
from irkit.study.results.map import Map
from irkit.study.results.results import Results, WallResult, ZoneResult
from irkit.study.scene.layout import Zone
from irkit.study.scene.scene import Scene
from irkit.study.sensors.logged_wall import wall_height
from irkit.surface.reference import resistance_change

PUBLISHED = ("mirror", "operative", "air", "balance")
NO_TRANSMITTANCE = Caveat(
    "no_transmittance",
    "Without the sound wall's U there is no ψ or χ. Give U in [wall], log a flux, or give both air "
    'temperatures and set reference = "combined" in [steady].',
)

_Basis = CombinedEstimate | HeatBalance | Estimate


def run(study: Study) -> Results:
    """Run a steady study."""
    scene = Scene(study)
    if not (scene.bridges or study.junctions):
        raise study.error("[[zones]]", "no bridge is marked. `irkit detect` proposes zones.")
    results = begin_results(scene)
    add_sound_wall(results, scene)
    temperature, U = temperature_map(scene, study.steady.upscale), results.wall.estimates.get("U")
    measuring, basis = _prepare(scene, temperature, results.wall, _reference(scene))
    add_bridges(results, scene, measuring)
    if isinstance(basis, CombinedEstimate):
        combined.add_room(results, scene, basis)
        results.warnings += [] if basis.has_difference else [NO_TRANSMITTANCE]
        _add_published(results, scene, temperature)
        add_junctions(results, scene, basis)
    elif isinstance(basis, HeatBalance):
        heat_balance.add_balance(results, scene, basis)
    else:
        results.maps["incidence_factor"] = incidence_map(scene, temperature, basis.value)
        results.warnings += [] if U else [NO_TRANSMITTANCE]
        _add_flux(results, scene, U)
    add_boundaries(results, scene, temperature)
    _add_meters(results, scene)
    add_moisture(results, scene)
    return results


def evaluator(scene: Scene) -> BridgeEvaluator:
    """Return what measures any zone of `scene`."""
    temperature = temperature_map(scene, scene.study.steady.upscale)
    return _prepare(scene, temperature, sound_wall(scene), _reference(scene))[0]


def maps_over_time(scene: Scene, wall: xr.DataArray) -> xr.Dataset:
    """Return the maps of each frame of `wall`. The reference moves with the mirror or the air."""
    study, sound, chosen = scene.study, sound_wall(scene), _reference(scene)
    basis = _prepare(scene, temperature_map(scene, 1), sound, chosen)[1]
    if isinstance(basis, CombinedEstimate):
        return combined.maps_over_time(scene, basis, wall)
    if isinstance(basis, HeatBalance):
        return heat_balance.maps_over_time(scene, basis, wall)
    times, U = frame_times(wall), sound.estimates.get("U")
    moving = (
        scene.sensors.at(study.near("air"), times)
        if chosen == "air"
        else wall["temp_reflected"].values
    )
    flux = (
        scene.sensors.at("flux_in", times) if "flux_in" in scene.sensors else _sound_flux(scene, U)
    )
    reference = basis.value + moving - np.nanmean(moving)
    maps = bridge_maps(wall, sound=scene.sound, reference=reference, flux_sound=flux)
    return maps.assign_attrs(caveats=basis.warnings)


def _reference(scene: Scene) -> str:
    """The combined estimate is of a room, so from outside the default is a paper's."""
    outside = "mirror" if scene.mirror else "air"
    return scene.study.steady.reference or ("combined" if scene.study.side == "inside" else outside)


def _prepare(
    scene: Scene, temperature: Map, wall: WallResult, chosen: str
) -> tuple[BridgeEvaluator, _Basis]:
    """Return the evaluator by the `chosen` reference, and what it rests on."""
    study, flanks, U = scene.study, scene.study.steady.baseline == "flanks", wall.estimates.get("U")
    if study.steady.baseline == "sound" and not scene.sound:
        raise study.error("[steady] baseline", 'needs a zone with kind = "sound". Add one.')
    if chosen in ("combined", "balance") and study.side != "inside":
        raise study.error("[steady] reference", 'from outside, use method = "outdoor" instead.')
    if chosen == "combined":
        room = combined.combine(scene, temperature, wall)
        return BridgeEvaluator(room.field, partial(combined.evaluate, room, scene), flanks), room
    if chosen == "balance":  # Eq 25 of Bienvenido-Huertas et al. (2019)
        balance = heat_balance.heat_balance(
            scene, "natural", length_m=wall_height(study), temperature=temperature, wall=wall
        )
        by_flux = partial(heat_balance.evaluate, balance, scene)
        return BridgeEvaluator(balance.field, by_flux, flanks), balance
    temp_sound = scene.sound_level(temperature.values, temperature.grid)
    difference = surface_difference(scene, chosen, temp_sound, U)
    reference = replace(difference, value=temp_sound + difference.value, unit="degC")
    flux = scene.condition("flux_in") if "flux_in" in scene.sensors else None
    by_temperature = partial(
        evaluate_by_temperature,
        gain=scene.calibration.contrast_gain,
        resistance_change=resistance_change(study.side, difference, flux, study.wall.heat_flow),
        u_scale=study.instruments.scale,
    )

    def evaluate(zone: Zone, scan: BridgeScan) -> ZoneResult:
        found = by_temperature(scan, reference, U if scene.layout.metric else None)
        return ZoneResult(zone.kind, found)

    return BridgeEvaluator(temperature, evaluate, flanks), reference


def _add_published(results: Results, scene: Scene, temperature: Map) -> None:
    """Add each bridge's ψ or χ by those of the papers' references that the study allows."""
    on_wall = [zone for zone in scene.bridges if zone.face == WALL]
    for name in PUBLISHED if scene.layout.metric and on_wall else ():
        with suppress(IrkitError):
            measuring = _prepare(scene, temperature, results.wall, name)[0]
            for zone in on_wall:
                if loss := measuring.measure(scene, zone).loss:
                    results.zones[zone.name].references[name] = loss


def _sound_flux(scene: Scene, U: Estimate | None) -> Estimate | None:
    if "flux_in" in scene.sensors:
        return scene.condition("flux_in")
    if U is not None and has_airs(scene):
        return propagate(np.multiply, U, air_difference(scene), unit="W/m2")
    return None


def _add_flux(results: Results, scene: Scene, U: Estimate | None) -> None:
    if (flux := _sound_flux(scene, U)) is None:
        return
    results.conditions["Heat flux through the sound wall"] = flux
    factor = results.maps["incidence_factor"]
    results.maps["flux"] = Map(flux.value * factor.values, factor.grid, "W/m2", "Heat flux")


def _add_meters(results: Results, scene: Scene) -> None:
    """Add the incidence factor by flux meters, for the zones that have them."""
    for table in (table for table in scene.study.zones if table.flux_meters):
        place = f"[[zones]] {table.name!r} flux_meters"
        scene.sensors.require("flux_in", purpose="a zone with flux_meters")
        fluxes = []
        for number, meter in enumerate(table.flux_meters, 1):
            flux = float(scene.sensors.given(meter.flux, "W/m2", place, scene.times).mean())
            error = scene.study.instruments.flux_meter * flux
            fluxes.append(Estimate(flux, "W/m2", {f"flux meter {number} of {table.name}": error}))
        shares = [meter.share for meter in table.flux_meters]
        with scene.study.at(place):
            results.zones[table.name].estimates["incidence_factor_meters"] = propagate(
                lambda sound, *each, shares=shares: incidence_factor_from_meters(
                    each, shares, sound
                ),
                scene.condition("flux_in"),
                *fluxes,
                unit="1",
            )
