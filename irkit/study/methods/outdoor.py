"""The outdoor method: ψ and χ from the outer face's heat balance, and their values at 4 m/s."""

from dataclasses import replace

import numpy as np
import xarray as xr

from irkit.bridges import BridgeScan, adjust_by_surface, adjust_by_wind
from irkit.bridges.scan import SMEARING, is_smeared
from irkit.bridges.smearing import Flow
from irkit.bridges.standardise import standard_transmittance
from irkit.bridges.steady import TRANSMITTANCES
from irkit.core import Caveat, Estimate, propagate
from irkit.study.file.schema import Study
from irkit.study.methods.shared import heat_balance
from irkit.study.methods.shared.airs import STRONG_WIND
from irkit.study.methods.shared.basics import begin_results
from irkit.study.methods.shared.boundaries import add_boundaries, temperature_map
from irkit.study.methods.shared.evaluator import BridgeEvaluator, add_bridges
from irkit.study.methods.shared.sound_wall import add_sound_wall
from irkit.study.results.details import HeatBalance
from irkit.study.results.results import Results, ZoneResult
from irkit.study.scene.layout import Zone
from irkit.study.scene.scene import Scene
from irkit.surface import radiant_temperature

# Below this, the wind at the wall is not what an anemometer reads. [m/s]
_LIGHT_WIND = 1.0


def run(study: Study) -> Results:
    """Run an outdoor study. With no bridge marked, it gives the maps and the wall's U."""
    scene = Scene(study)
    measuring, balance = _prepare(scene)
    results = begin_results(scene)
    add_sound_wall(results, scene)
    add_bridges(results, scene, measuring)
    heat_balance.add_balance(results, scene, balance)
    add_boundaries(results, scene, temperature_map(scene, study.outdoor.upscale))
    if balance.U is not None:
        results.wall.estimates["U"] = balance.U
        results.wall.estimates["U_standard"] = propagate(
            standard_transmittance, balance.U, balance.h, unit=balance.U.unit
        )
    if "rain" in scene.sensors and scene.sensors.series("rain").max() > 0:
        message = "The log shows rain. A wet wall is cooled by evaporation, which hides heat loss."
        results.warnings.append(Caveat("wet_wall", message))
    if not scene.bridges:
        message = "No bridge is marked, so there is no ψ or χ. `irkit detect` proposes zones."
        results.warnings.append(Caveat("no_bridges", message))
    return results


def evaluator(scene: Scene) -> BridgeEvaluator:
    """Return what measures any zone of an outdoor `scene`."""
    return _prepare(scene)[0]


def maps_over_time(scene: Scene, wall: xr.DataArray) -> xr.Dataset:
    """Return the maps of each frame of `wall`."""
    return heat_balance.maps_over_time(scene, _prepare(scene)[1], wall)


def _prepare(scene: Scene) -> tuple[BridgeEvaluator, HeatBalance]:
    study, options = scene.study, scene.study.outdoor
    _check(scene)
    wind = scene.condition("wind") if "wind" in scene.sensors else None
    if options.adjustment == "power_law" and not (wind and wind.value > 0):
        raise study.error("[outdoor] adjustment", 'the power law needs a wind. Use "surface".')
    balance = heat_balance.heat_balance(
        scene,
        options.convection or "jurges",
        length_m=options.length_m,
        wind=wind and wind.with_warnings(*_unsuitable(wind.value)),
        temp_radiant=_under_sky(scene),
    )

    def evaluate(zone: Zone, scan: BridgeScan) -> ZoneResult:
        on_site, name = (
            heat_balance.evaluate(balance, scene, zone, scan),
            TRANSMITTANCES[scan.kind][0],
        )
        if name not in on_site.estimates:
            return on_site
        surveyed = on_site.estimates[name].with_warnings(*_smeared(zone, scan))
        ways = _at_standard_wind(surveyed, scan, balance, wind, options.power_law)
        found = on_site.estimates | {name: surveyed, f"{name}_standard": ways[options.adjustment]}
        return ZoneResult(zone.kind, found, details={"adjustments": ways, "wind": wind})

    flanks = options.baseline == "flanks"
    flow: Flow = "outwards" if balance.difference.value > 0 else "inwards"
    smeared = flow if options.correct_smearing else None
    return BridgeEvaluator(balance.field, evaluate, flanks, smeared), balance


def _at_standard_wind(
    psi: Estimate,
    scan: BridgeScan,
    balance: HeatBalance,
    wind: Estimate | None,
    law: tuple[float, float] | None,
) -> dict[str, Estimate]:
    U, across = balance.U or replace(balance.U_balance, value=0.0), balance.difference
    gain = propagate(np.divide, balance.gain, across, unit="1/K")
    ways = {
        "surface": adjust_by_surface(
            psi,
            scan.departures + scan.halo / scan.size,
            size=scan.size,
            U=U,
            h=balance.h,
            gain=gain,
        )
    }
    if wind and wind.value > 0:
        flux = propagate(np.multiply, U, across, unit="W/m2")
        ways["power_law"] = adjust_by_wind(
            psi, wind=wind, flux_sound=flux, temp_difference=across, law=law
        )
    return ways


def _check(scene: Scene) -> None:
    study, options = scene.study, scene.study.outdoor
    if study.side != "outside":
        raise study.error(
            "[wall] side", 'from inside, use method = "steady" with reference = "balance".'
        )
    if study.h and options.convection:
        raise study.error("[outdoor] convection", "[h] gives the coefficient too. Remove one.")
    if options.baseline == "sound" and not scene.sound:
        raise study.error("[outdoor] baseline", 'needs a zone with kind = "sound". Add one.')
    wind = () if study.h or options.convection == "natural" else ("wind",)
    scene.sensors.require("air_in", "air_out", *wind, purpose="the outdoor method")


def _under_sky(scene: Scene) -> Estimate | None:
    """Return the mean radiant temperature of sky and ground, if the sky's is given."""
    options, air = scene.study.outdoor, scene.condition("air_out")
    if options.temp_sky is None:
        return None
    radiant = propagate(
        lambda sky, ground: radiant_temperature(sky, ground, sky_view=options.sky_view),
        options.temp_sky,
        air,
        unit="degC",
    )
    return radiant.with_term("reflected temperature", scene.study.instruments.reflected)


def _smeared(zone: Zone, scan: BridgeScan) -> list[Caveat]:
    if not is_smeared(scan):
        return []
    outcome = "The result then reads low by more than its uncertainty may show."
    if SMEARING in scan.excess.budget:
        share = scan.halo / (scan.excess.value or 1)
        outcome = f"A fit of such tails gave {share:z.0%} of this result, and is in its budget."
    message = (
        f"The wall around the zone {zone.name!r} is not even. An outer leaf of masonry spreads a "
        f"bridge over a metre or more. {outcome} Widen the zone, move the sound zone further off, "
        "or survey from inside."
    )
    return [Caveat("bridge_spread", message)]


def _unsuitable(wind: float) -> list[Caveat]:
    found = []
    if wind > STRONG_WIND:
        message = (
            f"The wind is {wind:.1f} m/s. Above {STRONG_WIND:g} m/s contrasts fade and h is "
            "poorly known, so survey in calmer weather if you can."
        )
        found.append(Caveat("strong_wind", message))
    if wind < _LIGHT_WIND:
        message = (
            f"The wind is only {wind:.1f} m/s. Below {_LIGHT_WIND:g} m/s h is poorly known, "
            "and the adjustment to 4 m/s is large."
        )
        found.append(Caveat("light_wind", message))
    return found
