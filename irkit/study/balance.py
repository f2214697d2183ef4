"""ψ and χ with no flux meter, from the heat balance of every pixel, on either face."""

import math
from dataclasses import dataclass, replace

import numpy as np

from irkit.core import Caveat, DataError, Estimate, propagate
from irkit.study.coefficient import Coefficient, find_coefficient
from irkit.study.common import air_difference, checked_difference
from irkit.study.gauge import Gauge
from irkit.study.layout import Zone
from irkit.study.passive import wall_height
from irkit.study.results import Map, Results, ZoneResult
from irkit.study.scene import Scene
from irkit.study.transmittance import sound_wall
from irkit.surface import Balance, Exposure, surface_resistance

# A bridge's typical contrast, over which the flux's slope is taken for the budget. [K]
_CONTRAST = 1.0
_POOR_U = 0.25  # relative standard uncertainty
_UNUSUAL_U = 4.0  # W/(m² K)
# Of the whole temperature difference, even single glazing drops only 0.75 at one surface.
_LARGEST_SURFACE_SHARE = 0.85
_CAUSES = (
    "The camera may have an offset, the surroundings may differ from what was taken, or the wall "
    "may not be in a steady state."
)


@dataclass(frozen=True, eq=False, kw_only=True)
class BalanceGauge(Gauge):
    """A gauge on a map of heat flux. Its `U` is None where the sound wall shows no heat flow.

    Attributes
    ----------
    exposure : Exposure
    h : Estimate
        On the sound wall. [W/(m² K)]
    coefficient : Coefficient or None
        Where the study's ``[h]`` took the correlation's place.
    difference : Estimate
        Indoors minus outdoors, with the operative temperature on the side in the pictures. [K]
    U_balance : Estimate
        The sound wall's by the balance alone, even where `U` is known otherwise. [W/(m² K)]
    """

    exposure: Exposure
    h: Estimate
    coefficient: Coefficient | None
    difference: Estimate
    U_balance: Estimate

    def measure(self, scene: Scene, zone: Zone) -> ZoneResult:
        """Return a bridge's ψ or χ, and its incidence factor if the sound wall's flux is known."""
        result = super().measure(scene, zone)
        if self.U is None:
            del result.estimates["incidence_factor"]
        for name in result.estimates.keys() & {"psi", "chi"}:
            if (found := result.estimates[name]).value < -3 * found.u:
                message = (
                    f"The zone {zone.name!r} loses less heat than the sound wall. That is right "
                    "for an outer corner; elsewhere the wall may still be warming or cooling."
                )
                result.estimates[name] = found.with_warnings(Caveat("negative_bridge", message))
        return result

    def add_bridges(self, results: Results, scene: Scene) -> None:
        """Measure every bridge into `results`, and add h, the sound wall's U and the maps."""
        super().add_bridges(results, scene)
        results.h, results.maps["flux"] = self.h, self.field
        results.details["balance"] = self
        if self.U is None:
            del results.maps["incidence_factor"]
            results.warnings.append(_no_heat_flow(self.U_balance))
            return
        results.wall.estimates.setdefault("U", self.U)
        results.conditions["Heat flux through the sound wall"] = self.drive
        if self.U is not self.U_balance and self.U_balance.value > 0:
            results.wall.methods["balance"] = {"U": self.U_balance}


def balance_gauge(scene: Scene, temperature: Map | None = None) -> BalanceGauge:
    """Return what measures any zone of an indoor `scene`, by radiation and natural convection.

    This is Eq 25 of Bienvenido-Huertas et al. (2019) for each pixel. A study's ``[h]`` replaces
    the correlation, and `temperature` the scene's own map, as after upscaling.
    """
    study = scene.study
    if study.side != "inside":
        raise study.error("[steady] reference", 'from outside, use method = "outdoor" instead.')
    height, flanks = wall_height(study), study.steady.baseline == "flanks"
    return face_gauge(scene, "natural", length_m=height, flanks=flanks, temperature=temperature)


def face_gauge(
    scene: Scene,
    convection: str,
    *,
    length_m: float | None,
    flanks: bool,
    wind: Estimate | None = None,
    temp_radiant: Estimate | None = None,
    temperature: Map | None = None,
) -> BalanceGauge:
    """Return the gauge of the face in the pictures. The warnings of `wind` travel with it."""
    study, inside = scene.study, scene.study.side == "inside"
    caveats = [*air_difference(scene).warnings, *(wind.warnings if wind else ())]
    air, behind = map(scene.condition, ("air_in", "air_out") if inside else ("air_out", "air_in"))
    radiant = temp_radiant or _measured_radiant(scene)
    coefficient = find_coefficient(scene.sensors) if study.h else None
    known_h = coefficient.h if coefficient else None
    try:
        exposure = Exposure(
            study.side,
            air.value,
            convection=known_h.value if known_h else convection,
            emissivity=scene.calibration.emissivity,
            wind=wind.value if wind else None,
            length_m=length_m,
            temp_radiant=radiant.value if radiant else None,
        )
    except DataError as error:
        raise study.error(f"[{study.method}]", error) from None
    balance = Balance(
        exposure, study.instruments, temp_air=air, temp_radiant=radiant, wind=wind, h=known_h
    )

    shown = temperature or Map(scene.temperature, scene.grid, "degC", "")
    temps, grid = scene.on_wall(shown.values, shown.grid), shown.grid
    sound = scene.temperature_at(scene.sound_level(temps, grid))
    _check_face(scene, sound.value, air.value, behind.value)
    caveats += exposure.warnings(sound.value)
    if radiant is None:
        caveats.append(_assumed_surroundings(inside))
    difference = checked_difference(scene, balance.across(sound, behind))
    difference = replace(difference, warnings=tuple(caveats))
    h = balance.h(sound).with_warnings(*caveats)

    U_balance = propagate(np.divide, balance.flux(sound), difference, unit="W/(m2 K)")
    if (U := _known_transmittance(scene, h)) is not None:
        U = U.with_warnings(*_disagreement(U, U_balance))
    elif U_balance.value > 0:
        U = U_balance = U_balance.with_warnings(*_doubts(U_balance))
    elif not scene.layout.metric:
        raise study.error("[[views]]", f"{_no_heat_flow(U_balance).message} They need a scale.")
    drive = propagate(np.multiply, U or math.nan, difference, unit="W/m2")

    flux = replace(exposure, emissivity=scene.emissivity(grid)).flux(temps)
    if U is not None:  # a known U sets the level, which the balance finds poorly
        flux += drive.value - scene.sound_level(flux, grid)
    note = "Its differences are far more certain than its level."
    field = Map(flux.astype(np.float32), grid, "W/m2", "Heat flux", note)
    return BalanceGauge(
        field=field,
        level=scene.sound_level(field.values, grid),
        drive=drive,
        gain=_gain(scene, balance, sound, warmer=behind.value > air.value),
        U=U,
        per_excess=propagate(np.divide, 1.0, difference, unit="1/K"),
        flanks=flanks,
        exposure=exposure,
        h=h,
        coefficient=coefficient,
        difference=difference,
        U_balance=U_balance,
    )


def _check_face(scene: Scene, sound: float, air: float, behind: float) -> None:
    if (sound - air) / (behind - air) > _LARGEST_SURFACE_SHARE:
        raise scene.study.error(
            "[log]" if scene.study.log else "[conditions]",
            f"the sound wall reads {sound:.1f} °C, but the pictures are taken from "
            f"{scene.study.side}, where the air is {air:.1f} °C, and behind the wall it is "
            f"{behind:.1f} °C. Check air_in and air_out, the method, and for sun on the wall.",
        )


def _measured_radiant(scene: Scene) -> Estimate | None:
    if scene.mirror:
        return scene.calibration.temp_reflected
    return scene.condition("reflected") if "reflected" in scene.sensors else None


def _gain(scene: Scene, balance: Balance, sound: Estimate, *, warmer: bool) -> Estimate:
    """Return 1, with the relative error of a difference of flux between bridge and sound wall."""
    step = _CONTRAST if warmer else -_CONTRAST
    contrast_gain = scene.calibration.contrast_gain
    bridge = propagate(lambda temp, gain: temp + step * gain, sound, contrast_gain, unit="degC")
    excess = propagate(np.subtract, balance.flux(bridge), balance.flux(sound), unit="W/m2")
    return propagate(np.divide, excess, excess.value, unit="1")


def _known_transmittance(scene: Scene, h: Estimate) -> Estimate | None:
    """Return the sound wall's U under the survey's h, if the study knows it by other means."""
    study, sensors = scene.study, scene.sensors
    U = sound_wall(scene).estimates.get("U")
    metered = study.wall.U is None and ("flux_in" in sensors or "flux_out" in sensors)
    probed = ("surface_in" if study.side == "inside" else "surface_out") in sensors
    if U is None or (metered and not probed):  # measured to the air, it holds that h already
        return U
    standard = surface_resistance(study.side)
    return propagate(lambda U, h: 1 / (max(1 / U - standard, 0) + 1 / h), U, h, unit=U.unit)


def _assumed_surroundings(inside: bool) -> Caveat:
    if inside:
        message = (
            "The room's surfaces were taken to be as warm as its air. That matters much for U and "
            "little for ψ. Mark a [mirror], or give reflected in [conditions]."
        )
    else:
        message = (
            "The sky was taken to be as warm as the air, as under low cloud. That matters much "
            "for U and little for ψ. Give temp_sky in [outdoor], or mark a [mirror]."
        )
    return Caveat("assumed_radiant_temperature", message)


def _doubts(U: Estimate) -> list[Caveat]:
    found = []
    if U.u > _POOR_U * U.value:
        message = (
            "The sound wall is so near its surroundings' temperature that U and the incidence "
            "factors are only rough; ψ and χ hardly depend on them. A flux meter, or U in [wall], "
            "mends that."
        )
        found.append(Caveat("poor_transmittance", message))
    if U.value > _UNUSUAL_U:
        message = f"U comes out as {U.value:.1f} W/(m² K), more than a wall's. {_CAUSES}"
        found.append(Caveat("unusual_transmittance", message))
    return found


def _disagreement(known: Estimate, U_balance: Estimate) -> list[Caveat]:
    gap = propagate(np.subtract, U_balance, known, unit=known.unit)
    if abs(gap.value) <= 3 * gap.u:
        return []
    message = (
        f"The sound wall's temperature implies U = {U_balance.value:z.2f} W/(m² K), not the known "
        f"{known.value:.2f}. {_CAUSES}"
    )
    return [Caveat("balance_disagrees", message)]


def _no_heat_flow(U: Estimate) -> Caveat:
    message = (
        f"The sound wall's temperature implies U = {U.value:z.2f} W/(m² K), or no heat flow from "
        f"warm to cold. {_CAUSES} There is no U or incidence factor, only ψ and χ."
    )
    return Caveat("no_transmittance", message)
