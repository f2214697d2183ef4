"""The steady method: ψ and χ from the incidence factor and the sound wall's U."""

from dataclasses import replace

import numpy as np

from irkit.bridges import incidence_factor_from_meters
from irkit.core import Caveat, DataError, Estimate, propagate
from irkit.imaging import kantorovich
from irkit.study.balance import balance_gauge
from irkit.study.boundaries import add_boundaries
from irkit.study.common import add_moisture, air_difference, begin_results
from irkit.study.gauge import Gauge
from irkit.study.results import Map, Results
from irkit.study.scene import Scene
from irkit.study.schema import Study
from irkit.study.transmittance import add_sound_wall, sound_wall
from irkit.surface import surface_resistance

# A sound wall nearer than this to the reference shows no heat flow. [K]
_LEAST_DROP = 0.05
# How far a true surface resistance lies from the standard one, for h from 6 to 10 in a room and
# from 12 to 40 outdoors. [m² K/W]
_RESISTANCE_SPREAD = {"inside": 0.026, "outside": 0.015}
# Convection's share of the indoor surface coefficient in ISO 6946.
_CONVECTIVE_SHARE = 2.5 / 7.7


def run(study: Study) -> Results:
    """Run a steady study."""
    scene = Scene(study)
    if not scene.bridges:
        raise study.error("[[zones]]", "no bridge is marked. `irkit detect` proposes zones.")
    results = begin_results(scene)
    add_sound_wall(results, scene)
    temperature = _temperature(scene)
    measuring = _gauge(scene, temperature, results.wall.estimates.get("U"))
    measuring.add_bridges(results, scene)
    add_boundaries(results, scene, temperature)
    _add_meters(results, scene)
    add_moisture(results, scene)
    if study.steady.upscale != 1:
        results.maps["upscaled"] = replace(temperature, title="Surface temperature, upscaled")
    if study.steady.reference != "balance":
        _add_flux(results, scene, measuring)
    return results


def gauge(scene: Scene) -> Gauge:
    """Return what measures any zone of `scene`."""
    return _gauge(scene, _temperature(scene), sound_wall(scene).estimates.get("U"))


def _temperature(scene: Scene) -> Map:
    values, grid, scale = scene.temperature, scene.grid, scene.study.steady.upscale
    if scale != 1:
        values, grid = kantorovich(values, scale), grid.scaled(scale)
    return Map(values, grid, "degC", "Surface temperature")


def _gauge(scene: Scene, temperature: Map, U: Estimate | None) -> Gauge:
    study, options = scene.study, scene.study.steady
    if options.baseline == "sound" and not scene.sound:
        raise study.error("[steady] baseline", 'needs a zone with kind = "sound". Add one.')
    if options.reference == "balance":
        return balance_gauge(scene, temperature)
    level = scene.sound_level(temperature.values, temperature.grid)
    airs = "air_in" in scene.sensors and "air_out" in scene.sensors
    difference = air_difference(scene) if airs else None
    if options.reference == "mirror" or (options.reference is None and scene.mirror):
        drop = _drop_from_mirror(scene, level)
    else:
        drop = _drop_from_air(scene, level, U, difference)
    _check_drop(scene, drop, difference)
    drive = propagate(np.negative, drop, unit="K")
    return Gauge(
        field=temperature,
        level=level,
        drive=drive.with_warnings(*(difference.warnings if difference else ())),
        gain=scene.calibration.contrast_gain,
        U=U,
        flanks=options.baseline == "flanks",
        resistance_gap=_resistance_gap(scene, drop),
    )


def _resistance_gap(scene: Scene, drop: Estimate) -> Estimate:
    """Return the standard surface resistances minus the site's, measured where a meter allows."""
    side = scene.study.side
    near, far = (side, "outside" if side == "inside" else "inside")
    gap = Estimate(0.0, "m2 K/W", {f"{near} surface resistance": _RESISTANCE_SPREAD[near]})
    if (
        side == "inside"
        and "flux_in" in scene.sensors
        and (flux := scene.condition("flux_in")).value
    ):
        standard = surface_resistance(side)
        measured = propagate(lambda drop, flux: standard - drop / flux, drop, flux, unit=gap.unit)
        # Far beyond the usual range, the wall is storing heat and the ratio means nothing.
        if measured.u < gap.u and abs(measured.value) < 4 * gap.u:
            gap = measured
    return gap.with_term(f"{far} surface resistance", _RESISTANCE_SPREAD[far])


def _air_role(scene: Scene) -> str:
    return "air_in" if scene.study.side == "inside" else "air_out"


def _drop_from_mirror(scene: Scene, level: float) -> Estimate:
    """Return T_env minus the sound wall, taken within frames so that no drift enters."""
    if scene.mirror is None:
        raise scene.study.error("[steady] reference", 'needs a [mirror]. Add one, or use "air".')
    calibration = scene.calibration
    drop = propagate(np.subtract, calibration.temp_reflected, calibration.temp_sound, unit="K")
    anchor = scene.anchor.mean(scene.temperature, scene.grid)
    drop = replace(drop, value=drop.value + anchor - level)
    if _air_role(scene) not in scene.sensors or not calibration.probed:
        return drop
    # Convection is driven by the air, which the mirror stands in for.
    air = scene.condition(_air_role(scene))
    gap = propagate(np.subtract, air, calibration.temp_reflected, unit="K")
    beyond_doubt = np.sqrt(max(gap.value**2 - gap.u**2, 0))
    drop = drop.with_term("air unlike surroundings", _CONVECTIVE_SHARE * beyond_doubt)
    if _CONVECTIVE_SHARE * beyond_doubt < 0.1 * abs(drop.value):
        return drop
    message = (
        f"The air differs from the surroundings by {gap.value:+.1f} K, and the mirror method "
        'takes them to be alike. Compare with reference = "balance".'
    )
    return drop.with_warnings(Caveat("air_unlike_surroundings", message))


def _drop_from_air(
    scene: Scene, level: float, U: Estimate | None, difference: Estimate | None
) -> Estimate:
    """Return the air minus the sound wall, which carries the camera's whole offset."""
    scene.sensors.require(_air_role(scene), purpose="the air as reference")
    air = scene.condition(_air_role(scene))
    drop = propagate(np.subtract, air, scene.temperature_at(level), unit="K")
    offset = drop.budget.get("camera offset", 0.0)
    if scene.calibration.probed or not offset:
        return drop
    if U is not None and difference is not None and scene.study.side == "inside":
        # A known U says what the drop should be, which bounds the offset that it can hide.
        expected = U.value * difference.value * surface_resistance("inside")
        doubt = U.value * difference.value * _RESISTANCE_SPREAD["inside"]
        trust = offset**2 / (offset**2 + doubt**2)
        error = np.sqrt((trust * (drop.value - expected)) ** 2 + trust * doubt**2)
        drop = replace(drop, budget={**drop.budget, "camera offset": np.copysign(error, offset)})
    message = (
        "Nothing checks the camera's offset, which enters the incidence factor in full. "
        "A mirror, or a contact probe on the sound wall, removes it."
    )
    return drop.with_warnings(Caveat("camera_offset_unchecked", message))


def _check_drop(scene: Scene, drop: Estimate, difference: Estimate | None) -> None:
    if abs(drop.value) < _LEAST_DROP:
        raise scene.study.error(
            "[steady]",
            f"there is almost no temperature difference between the sound wall and its reference "
            f"({drop.value:.2f} K), so no heat flow shows. Measure in colder weather.",
        )
    outward = drop.value if scene.study.side == "inside" else -drop.value
    if difference is not None and outward * difference.value < 0:
        raise scene.study.error(
            "[steady]",
            f"the sound wall is {abs(drop.value):.2f} K {'colder' if drop.value > 0 else 'warmer'} "
            "than its reference, so heat would flow from cold to warm. Check the air temperatures "
            "and [wall] side, and the camera's offset with a mirror or a contact probe.",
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
