"""The outdoor method: ψ and χ from the outer face's heat balance, and their values at 4 m/s."""

from dataclasses import dataclass, replace

import numpy as np

from irkit.bridges.wind import adjust_by_surface, adjust_by_wind, standard_transmittance
from irkit.core import Caveat, Estimate, propagate
from irkit.study.balance import BalanceGauge, face_gauge
from irkit.study.boundaries import add_boundaries, temperature_map
from irkit.study.common import begin_results
from irkit.study.layout import Zone
from irkit.study.results import Results, ZoneResult
from irkit.study.scene import Scene
from irkit.study.schema import Study
from irkit.study.transmittance import add_sound_wall
from irkit.surface import radiant_temperature

# Below the first, the wind at the wall is not what an anemometer reads; above the second, surveys
# are advised against (O'Grady et al. 2017, §1). [m/s]
_LIGHT_WIND, _STRONG_WIND = 1.0, 5.0
# Of a bridge's excess: more doubt than this from its surroundings says that it has spread.
_SMEARED_SHARE = 0.05


@dataclass(frozen=True, eq=False, kw_only=True)
class OutdoorGauge(BalanceGauge):
    """A gauge that also brings each bridge to the standard wind.

    Attributes
    ----------
    wind : Estimate or None
        None where h is known without it. [m/s]
    """

    wind: Estimate | None

    def measure(self, scene: Scene, zone: Zone) -> ZoneResult:
        """Return a bridge's ψ or χ as surveyed and at 4 m/s.

        ``details["adjustments"]`` holds the latter by each way that applies.
        """
        result = super().measure(scene, zone)
        name = "chi" if zone.kind == "point" else "psi"
        if name not in result.estimates or result.scan is None:
            return result
        surveyed = result.estimates[name].with_warnings(*_smeared(zone, result.scan.excess))
        result.estimates[name] = surveyed
        U = self.U or replace(self.U_balance, value=0.0)
        window, shares = zone.region.window(self.grid)
        pixels = self.field.values[window][shares >= shares.max() / 2]
        across, size = self.difference.value, result.scan.size
        excess = (pixels - result.scan.baseline) / across
        gain = propagate(lambda gain, d: gain * across / d, self.gain, self.difference, unit="1")
        ways = {"surface": adjust_by_surface(surveyed, excess, size=size, U=U, h=self.h, gain=gain)}
        if self.wind and self.wind.value > 0:
            flux = propagate(np.multiply, U, self.difference, unit="W/m2")
            ways["power_law"] = adjust_by_wind(
                surveyed, wind=self.wind, flux_sound=flux, temp_difference=self.difference
            )
        result.estimates[f"{name}_standard"] = ways[scene.study.outdoor.adjustment]
        result.details |= {"adjustments": ways, "wind": self.wind}
        return result


def run(study: Study) -> Results:
    """Run an outdoor study. With no bridge marked, it gives the maps and the wall's U."""
    scene = Scene(study)
    measuring = gauge(scene)
    results = begin_results(scene)
    add_sound_wall(results, scene)
    measuring.add_bridges(results, scene)
    add_boundaries(results, scene, temperature_map(scene, study.outdoor.upscale))
    if measuring.U is not None:
        results.wall.estimates["U"] = measuring.U
        results.wall.estimates["U_standard"] = propagate(
            standard_transmittance, measuring.U, measuring.h, unit=measuring.U.unit
        )
    if "rain" in scene.sensors and scene.sensors.series("rain").max() > 0:
        message = "The log shows rain. A wet wall is cooled by evaporation, which hides heat loss."
        results.warnings.append(Caveat("wet_wall", message))
    if not scene.bridges:
        message = "No bridge is marked, so there is no ψ or χ. `irkit detect` proposes zones."
        results.warnings.append(Caveat("no_bridges", message))
    return results


def gauge(scene: Scene) -> OutdoorGauge:
    """Return what measures any zone of an outdoor `scene`."""
    study, options = scene.study, scene.study.outdoor
    _check(scene)
    wind = scene.condition("wind") if "wind" in scene.sensors else None
    if options.adjustment == "power_law" and not (wind and wind.value > 0):
        raise study.error("[outdoor] adjustment", 'the power law needs a wind. Use "surface".')
    face = face_gauge(
        scene,
        options.convection or "jurges",
        length_m=options.length_m,
        flanks=options.baseline == "flanks",
        wind=wind and wind.with_warnings(*_unsuitable(wind.value)),
        temp_radiant=_under_sky(scene),
    )
    return OutdoorGauge(**vars(face), wind=wind)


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


def _smeared(zone: Zone, excess: Estimate) -> list[Caveat]:
    doubt = np.hypot(excess.budget["baseline"], excess.budget["zone width"])
    if doubt <= max(_SMEARED_SHARE * abs(excess.value), 6 * excess.budget["noise"]):
        return []
    message = (
        f"The wall around the zone {zone.name!r} is not even. An outer leaf of masonry spreads a "
        "bridge over a metre or more, and the result then reads low by more than its uncertainty "
        "may show. Widen the zone, move the sound zone further off, or survey from inside."
    )
    return [Caveat("bridge_spread", message)]


def _unsuitable(wind: float) -> list[Caveat]:
    found = []
    if wind > _STRONG_WIND:
        message = (
            f"The wind is {wind:.1f} m/s. Above {_STRONG_WIND:g} m/s contrasts fade and h is "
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
