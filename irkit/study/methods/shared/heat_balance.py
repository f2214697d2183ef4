"""ψ and χ with no flux meter, from the heat balance of every pixel, on either face."""

from dataclasses import replace

import numpy as np
import xarray as xr

from irkit.bridges import BridgeScan, evaluate_by_flux
from irkit.bridges.steady import TRANSMITTANCES
from irkit.chain.maps import maps_from_flux
from irkit.core import Caveat, Estimate, propagate
from irkit.study.methods.shared.airs import air_difference, check_side, checked_difference
from irkit.study.methods.shared.evaluator import incidence_map
from irkit.study.methods.shared.sound_wall import sound_wall
from irkit.study.results.details import HeatBalance
from irkit.study.results.map import Map
from irkit.study.results.results import Results, WallResult, ZoneResult
from irkit.study.scene.layout import Zone
from irkit.study.scene.scene import Scene
from irkit.study.sensors.coefficient import find_coefficient
from irkit.surface import Balance, BoundaryCondition, surface_resistance
from irkit.surface.correlations import transmittance_under

# A bridge's typical contrast, over which the flux's slope is taken for the budget. [K]
_CONTRAST = 1.0
_POOR_U = 0.25  # relative standard uncertainty
_UNUSUAL_U = 4.0  # W/(m² K)
_CAUSES = (
    "The camera may have an offset, the surroundings may differ from what was taken, or the wall "
    "may not be in a steady state."
)


def heat_balance(
    scene: Scene,
    convection: str,
    *,
    length_m: float | None,
    wind: Estimate | None = None,
    temp_radiant: Estimate | None = None,
    temperature: Map | None = None,
    wall: WallResult | None = None,
) -> HeatBalance:
    """Return the heat balance of the face in the pictures, with any warnings of `wind`."""
    study, inside = scene.study, scene.study.side == "inside"
    caveats = [*air_difference(scene).warnings, *(wind.warnings if wind else ())]
    air, behind = map(scene.condition, ("air_in", "air_out") if inside else ("air_out", "air_in"))
    radiant = temp_radiant or _measured_radiant(scene)
    coefficient = find_coefficient(scene.sensors) if study.h else None
    known_h = coefficient.h if coefficient else None
    with study.at(f"[{study.method}]"):
        exposure = BoundaryCondition(
            study.side,
            air.value,
            convection=known_h.value if known_h else convection,
            emissivity=scene.calibration.emissivity,
            wind=wind.value if wind else None,
            length_m=length_m,
            temp_radiant=radiant.value if radiant else None,
        )
    balance = Balance(
        exposure, study.instruments, temp_air=air, temp_radiant=radiant, wind=wind, h=known_h
    )

    shown = temperature or Map(scene.temperature, scene.grid, "degC", "")
    temps, grid = scene.on_wall(shown.values, shown.grid), shown.grid
    sound = scene.temperature_at(scene.sound_level(temps, grid))
    check_side(scene, sound.value)
    caveats += exposure.warnings(sound.value)
    if radiant is None:
        caveats.append(_assumed_surroundings(inside))
    difference = checked_difference(scene, balance.across(sound, behind))
    difference = replace(difference, warnings=tuple(caveats))
    h = balance.h(sound).with_warnings(*caveats)

    U_balance = balance.transmittance(sound, behind).with_warnings(*caveats)
    if (U := _known_transmittance(scene, wall or sound_wall(scene), h)) is not None:
        U = U.with_warnings(*_disagreement(U, U_balance))
    elif U_balance.value > 0:
        U = U_balance = U_balance.with_warnings(*_implausible(U_balance))
    elif not scene.layout.metric:
        raise study.error("[[views]]", f"{_no_heat_flow(U_balance).message} They need a scale.")
    flux_sound = U and propagate(np.multiply, U, difference, unit="W/m2")

    flux = replace(exposure, emissivity=scene.emissivity(grid)).flux(temps)
    if flux_sound:  # a known U sets the level, which the balance finds poorly
        flux += flux_sound.value - scene.sound_level(flux, grid)
    note = "Its differences are far more certain than its level."
    field = Map(flux.astype(np.float32), grid, "W/m2", "Heat flux", note)
    step = _CONTRAST if behind.value > air.value else -_CONTRAST
    contrast = propagate(np.multiply, step, scene.calibration.contrast_gain, unit="K")
    gain = balance.contrast_gain(sound, contrast)
    return HeatBalance(field, gain, exposure, h, coefficient, difference, U_balance, U, flux_sound)


def evaluate(balance: HeatBalance, scene: Scene, zone: Zone, scan: BridgeScan) -> ZoneResult:
    """Return a bridge's ψ or χ, and its incidence factor if the sound wall's flux is known."""
    field, flux, name = balance.field, balance.flux_sound, TRANSMITTANCES[scan.kind][0]
    beside = scan.baseline - scene.sound_level(field.values, field.grid)
    found = evaluate_by_flux(
        scan,
        balance.difference if scene.layout.metric else None,
        flux and replace(flux, value=flux.value + beside),
        gain=balance.gain,
        u_scale=scene.study.instruments.scale,
    )
    if name in found and found[name].value < -3 * found[name].u:
        message = (
            f"The zone {zone.name!r} loses less heat than the sound wall. That is right "
            "for an outer corner; elsewhere the wall may still be warming or cooling."
        )
        found[name] = found[name].with_warnings(Caveat("negative_bridge", message))
    return ZoneResult(zone.kind, found)


def add_balance(results: Results, scene: Scene, balance: HeatBalance) -> None:
    """Add h, the sound wall's U and the maps."""
    results.h, results.details["balance"] = balance.h, balance
    if balance.U is None or balance.flux_sound is None:
        results.warnings.append(_no_heat_flow(balance.U_balance))
    else:
        results.maps["incidence_factor"] = incidence_map(scene, balance.field, 0.0)
        results.wall.estimates.setdefault("U", balance.U)
        results.conditions["Heat flux through the sound wall"] = balance.flux_sound
        if balance.U is not balance.U_balance and balance.U_balance.value > 0:
            results.wall.methods["balance"] = {"U": balance.U_balance}
    results.maps["flux"] = balance.field


def maps_over_time(scene: Scene, balance: HeatBalance, wall: xr.DataArray) -> xr.Dataset:
    """Return the maps of each frame of `wall`, under the survey's mean conditions."""
    if balance.flux_sound is None:
        raise scene.study.error("[wall]", _no_heat_flow(balance.U_balance).message)
    flux = replace(balance.exposure, emissivity=scene.emissivity(scene.grid)).flux
    level = np.full(len(wall), balance.flux_sound.value)
    maps = maps_from_flux(wall, scene.sound, lambda _, frame: flux(frame), level)
    return maps.assign_attrs(caveats=balance.flux_sound.warnings)


def _measured_radiant(scene: Scene) -> Estimate | None:
    if scene.mirror:
        return scene.calibration.temp_reflected
    return scene.condition("reflected") if "reflected" in scene.sensors else None


def _known_transmittance(scene: Scene, wall: WallResult, h: Estimate) -> Estimate | None:
    """Return the sound wall's U under the survey's h, if the study knows it by other means."""
    study, sensors = scene.study, scene.sensors
    U = wall.estimates.get("U")
    metered = study.wall.U is None and ("flux_in" in sensors or "flux_out" in sensors)
    probed = study.near("surface") in sensors
    if U is None or (metered and not probed):  # measured to the air, it holds that h already
        return U
    standard = surface_resistance(study.side, heat_flow=study.wall.heat_flow)
    return propagate(transmittance_under, U, h, standard, unit=U.unit)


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


def _implausible(U: Estimate) -> list[Caveat]:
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
    apart = propagate(np.subtract, U_balance, known, unit=known.unit)
    if abs(apart.value) <= 3 * apart.u:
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
