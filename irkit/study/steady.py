"""The steady method: ψ and χ from the incidence factor and the sound wall's U."""

import numpy as np

from irkit.bridges import incidence_factor_from_meters
from irkit.core import DataError, Estimate, propagate
from irkit.study.balance import balance_gauge
from irkit.study.boundaries import add_boundaries, temperature_map
from irkit.study.common import add_moisture, air_difference, begin_results
from irkit.study.drop import reference_drop, resistance_gap
from irkit.study.gauge import Gauge
from irkit.study.results import Map, Results
from irkit.study.scene import Scene
from irkit.study.schema import Study
from irkit.study.transmittance import add_sound_wall, sound_wall


def run(study: Study) -> Results:
    """Run a steady study."""
    scene = Scene(study)
    if not scene.bridges:
        raise study.error("[[zones]]", "no bridge is marked. `irkit detect` proposes zones.")
    results = begin_results(scene)
    add_sound_wall(results, scene)
    temperature = temperature_map(scene, study.steady.upscale)
    measuring = _gauge(scene, temperature, results.wall.estimates.get("U"))
    measuring.add_bridges(results, scene)
    add_boundaries(results, scene, temperature)
    _add_meters(results, scene)
    add_moisture(results, scene)
    if study.steady.reference != "balance":
        _add_flux(results, scene, measuring)
    return results


def gauge(scene: Scene) -> Gauge:
    """Return what measures any zone of `scene`."""
    temperature = temperature_map(scene, scene.study.steady.upscale)
    return _gauge(scene, temperature, sound_wall(scene).estimates.get("U"))


def _gauge(scene: Scene, temperature: Map, U: Estimate | None) -> Gauge:
    study, options = scene.study, scene.study.steady
    if options.baseline == "sound" and not scene.sound:
        raise study.error("[steady] baseline", 'needs a zone with kind = "sound". Add one.')
    if options.reference == "balance":
        return balance_gauge(scene, temperature)
    level = scene.sound_level(temperature.values, temperature.grid)
    airs = "air_in" in scene.sensors and "air_out" in scene.sensors
    difference = air_difference(scene) if airs else None
    drop = reference_drop(scene, level, U, difference)
    drive = propagate(np.negative, drop, unit="K")
    return Gauge(
        field=temperature,
        level=level,
        drive=drive.with_warnings(*(difference.warnings if difference else ())),
        gain=scene.calibration.contrast_gain,
        U=U,
        flanks=options.baseline == "flanks",
        resistance_gap=resistance_gap(scene, drop),
    )


def _add_flux(results: Results, scene: Scene, measuring: Gauge) -> None:
    airs = "air_in" in scene.sensors and "air_out" in scene.sensors
    if "flux_in" in scene.sensors:
        flux = scene.condition("flux_in")
    elif measuring.U is not None and airs:
        flux = propagate(np.multiply, measuring.U, air_difference(scene), unit="W/m2")
    else:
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
        try:
            results.zones[table.name].estimates["incidence_factor_meters"] = propagate(
                lambda sound, *each, shares=shares: incidence_factor_from_meters(
                    each, shares, sound
                ),
                scene.condition("flux_in"),
                *fluxes,
                unit="1",
            )
        except DataError as error:
            raise scene.study.error(place, error) from None
