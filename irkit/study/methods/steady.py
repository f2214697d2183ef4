"""The steady method: ψ and χ from the incidence factor and the sound wall's U."""

from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr

from irkit.bridges import BridgeScan, evaluate_by_temperature, incidence_factor_from_meters
from irkit.chain.labels import frame_times
from irkit.chain.maps import bridge_maps
from irkit.core import Caveat, Estimate, propagate
from irkit.study.file.schema import Study
from irkit.study.methods.shared import heat_balance
from irkit.study.methods.shared.basics import add_moisture, air_difference, begin_results, has_airs
from irkit.study.methods.shared.boundaries import add_boundaries, temperature_map
from irkit.study.methods.shared.evaluator import BridgeEvaluator, add_bridges, incidence_map
from irkit.study.methods.shared.reference import surface_difference
from irkit.study.methods.shared.sound_wall import add_sound_wall, sound_wall
from irkit.study.results.details import HeatBalance
from irkit.study.results.map import Map
from irkit.study.results.results import Results, ZoneResult
from irkit.study.scene.layout import Zone
from irkit.study.scene.scene import Scene
from irkit.study.sensors.logged_wall import wall_height
from irkit.surface.reference import resistance_change

NO_TRANSMITTANCE = Caveat(
    "no_transmittance",
    "Without the sound wall's U there is no ψ or χ. Give U in [wall], log a flux, or set "
    'reference = "balance" in [steady].',
)


def run(study: Study) -> Results:
    """Run a steady study."""
    scene = Scene(study)
    if not scene.bridges:
        raise study.error("[[zones]]", "no bridge is marked. `irkit detect` proposes zones.")
    results = begin_results(scene)
    add_sound_wall(results, scene)
    temperature, U = temperature_map(scene, study.steady.upscale), results.wall.estimates.get("U")
    measuring, basis = _prepare(scene, temperature, U)
    if isinstance(basis, HeatBalance):
        heat_balance.add_balance(results, scene, basis)
    else:
        results.maps["incidence_factor"] = incidence_map(scene, temperature, basis.value)
        results.warnings += [] if U else [NO_TRANSMITTANCE]
    add_bridges(results, scene, measuring)
    add_boundaries(results, scene, temperature)
    _add_meters(results, scene)
    add_moisture(results, scene)
    if "flux" not in results.maps:
        _add_flux(results, scene, U)
    return results


def evaluator(scene: Scene) -> BridgeEvaluator:
    """Return what measures any zone of `scene`."""
    temperature = temperature_map(scene, scene.study.steady.upscale)
    return _prepare(scene, temperature, sound_wall(scene).estimates.get("U"))[0]


def maps_over_time(scene: Scene, wall: xr.DataArray) -> xr.Dataset:
    """Return the maps of each frame of `wall`. The reference moves with the mirror or the air."""
    study, U = scene.study, sound_wall(scene).estimates.get("U")
    basis = _prepare(scene, temperature_map(scene, 1), U)[1]
    if isinstance(basis, HeatBalance):
        return heat_balance.maps_over_time(scene, basis, wall)
    times = frame_times(wall)
    by_mirror = scene.mirror and study.steady.reference != "air"
    moving = (
        wall["temp_reflected"].values if by_mirror else scene.sensors.at(study.near("air"), times)
    )
    flux = (
        scene.sensors.at("flux_in", times) if "flux_in" in scene.sensors else _sound_flux(scene, U)
    )
    reference = basis.value + moving - np.nanmean(moving)
    maps = bridge_maps(wall, sound=scene.sound, reference=reference, flux_sound=flux)
    return maps.assign_attrs(caveats=basis.warnings)


def _prepare(
    scene: Scene, temperature: Map, U: Estimate | None
) -> tuple[BridgeEvaluator, HeatBalance | Estimate]:
    """Return the evaluator, and the heat balance or reference temperature on which it rests."""
    study, flanks = scene.study, scene.study.steady.baseline == "flanks"
    if study.steady.baseline == "sound" and not scene.sound:
        raise study.error("[steady] baseline", 'needs a zone with kind = "sound". Add one.')
    if study.steady.reference == "balance":  # Eq 25 of Bienvenido-Huertas et al. (2019)
        if study.side != "inside":
            raise study.error("[steady] reference", 'from outside, use method = "outdoor" instead.')
        balance = heat_balance.heat_balance(
            scene, "natural", length_m=wall_height(study), temperature=temperature
        )
        by_flux = partial(heat_balance.evaluate, balance, scene)
        return BridgeEvaluator(balance.field, by_flux, flanks), balance
    temp_sound = scene.sound_level(temperature.values, temperature.grid)
    difference = surface_difference(scene, temp_sound, U)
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
