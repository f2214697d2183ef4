"""The sound wall's R and U for a study with pictures, and infrared maps of U."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from irkit import walls
from irkit.core import Caveat, DataError, Estimate, propagate
from irkit.study.methods.shared.airs import air_difference, checked_difference
from irkit.study.results.details import StudyDetails
from irkit.study.results.map import Map
from irkit.study.results.results import Results, WallResult
from irkit.study.scene.scene import Scene
from irkit.study.sensors.logged_wall import (
    LoggedWall,
    compare_methods,
    inner_coefficient,
    read_record,
    wall_height,
    wall_layers,
)
from irkit.surface.checks import flux_opposes
from irkit.walls.clock import span_text
from irkit.walls.comparison import disagreement, known_factors
from irkit.walls.conditions import infrared_checks
from irkit.walls.record import PAIRS
from irkit.walls.result import ABOUT_A_DAY, U_UNIT, wall_values
from irkit.walls.surfaces import INFRARED, THERMOMETRIC, infrared_formula, usual_coefficients

_PAIRS = [tuple(name.removeprefix("temp_") for name in pair) for pair in PAIRS]


def sound_wall(scene: Scene) -> WallResult:
    """Return U as given or by ``U_method``; else from the flux, else the layers, else nothing."""
    return _sound_wall(scene)[0]


def add_sound_wall(results: Results, scene: Scene) -> None:
    """Add the sound wall, what its report needs, and the U maps that the study asks for."""
    results.wall, details = _sound_wall(scene)
    results.details |= details
    add_infrared(results, scene)


def add_infrared(results: Results, scene: Scene) -> None:
    """Add a map of U, and the sound wall's U, by each formula of ``[wall] U_maps``."""
    for name in scene.study.wall.U_maps:
        found = _from_pictures(scene, name, "[wall] U_maps")
        results.wall.methods[name] = estimates_of(found)
        results.details["wall_methods"] = {**results.details.get("wall_methods", {}), name: found}
        readings: dict[str, Any] = {key: float(each) for key, each in _readings(scene).items()}
        readings["temp_surface"] = scene.on_wall(scene.temperature)
        readings["emissivity"] = scene.emissivity(scene.grid)
        formula = infrared_formula(name, scene.study.wall.U_convection)
        values = formula.function(
            **{key: readings[key] for key in formula.needs if key in readings}
        )
        note = f"On the sound wall, {found.U}. Beside a bridge, it is heat flux over ΔT and no U."
        title = f"U by {walls.METHODS[name]}"
        results.maps[f"U_{name}"] = Map(values.astype(np.float32), scene.grid, U_UNIT, title, note)
        results.warnings += _failures(found)


def wall_result(
    chosen: walls.MethodResult,
    reason: str,
    results: Mapping[str, walls.MethodResult],
    caveats: Sequence[Caveat] = (),
) -> WallResult:
    """Return a study's wall from the `chosen` method, with `caveats`, and all `results`."""
    estimates = {name: each.with_warnings(*caveats) for name, each in estimates_of(chosen).items()}
    verdicts = {name: {"passed": m.passed, "verdict": m.verdict} for name, m in results.items()}
    facts = {"recommended": chosen.method, "reason": reason, "methods": verdicts}
    return WallResult(estimates, {name: estimates_of(m) for name, m in results.items()}, facts)


def estimates_of(result: walls.MethodResult) -> dict[str, Estimate]:
    """Return a method's R, if it has one, and U."""
    return {"U": result.U} if result.R is None else {"R": result.R, "U": result.U}


def _sound_wall(scene: Scene) -> tuple[WallResult, StudyDetails]:
    """Return the wall, and the details for its report."""
    study, sensors, method = scene.study, scene.sensors, scene.study.wall.U_method
    if study.wall.U is not None:
        given = Estimate(study.wall.U, U_UNIT, {"given U": study.instruments.U * study.wall.U})
        return WallResult({"U": given}), {}
    pair = next((pair for pair in _PAIRS if all(role in sensors for role in pair)), None)
    flux = next((role for role in ("flux_in", "flux_out") if role in sensors), None)
    if method in INFRARED or (method == "thermometric" and not sensors.logged("surface_in")):
        found = _from_pictures(scene, str(method), "[wall] U_method")
        found = replace(found, warnings=(*found.warnings, *_failures(found)))
    elif method == "calculated" or not (method or (pair and flux)):
        if not study.wall.layers and method is None:
            return WallResult(), {}
        found = _calculated(scene)
    elif pair and flux and method in (None, "average") and not _has_series(scene, flux):
        found = _from_means(scene, pair, flux)
    elif sensors.log is None:
        raise study.error("[wall] U_method", f"the {method} method needs a [log]. Add one.")
    else:
        record, origin = read_record(sensors)
        if any(caveat.code == "reversed_flux" for caveat in record.warnings):
            raise _backwards(scene, str(flux))
        if record.duration >= ABOUT_A_DAY or study.passive.pulse or method not in (None, "average"):
            compared = compare_methods(study, record, inner_coefficient(sensors))
            logged = LoggedWall(record, origin, compared)
            wall = wall_result(
                compared.recommended, compared.reason, compared.results, compared.warnings
            )
            return wall, {"logged_wall": logged, "wall_methods": compared.results}
        found = _from_short_log(scene, record)
    return _beside_calculated(scene, found)


def _beside_calculated(scene: Scene, found: walls.MethodResult) -> tuple[WallResult, StudyDetails]:
    results, caveats = {found.method: found}, found.warnings
    if scene.study.wall.layers and found.method != "calculated":
        results["calculated"] = _calculated(scene)
        caveats += disagreement(walls.agreement(found.U, results["calculated"].U))
    details: StudyDetails = (
        {"wall_methods": results} if scene.study.wall.U_method or len(results) > 1 else {}
    )
    reason = "It was asked for." if scene.study.wall.U_method else "It is what the data allow."
    return wall_result(found, reason, results, caveats), details


def _has_series(scene: Scene, flux: str) -> bool:
    return scene.sensors.logged(flux) and scene.sensors.series(flux).count() > 2


def _calculated(scene: Scene) -> walls.MethodResult:
    study = scene.study
    if not study.wall.layers:
        raise study.error("[wall] U_method", "the calculated U needs [[wall.layers]]. Add them.")
    return walls.calculated(wall_layers(study), heat_flow=study.wall.heat_flow)


def _from_means(scene: Scene, pair: tuple[str, ...], role: str) -> walls.MethodResult:
    """Return U from single readings, whose steadiness only the surveyor can judge."""
    study, flux = scene.study, scene.sensors.mean(role)
    difference = _difference(scene, pair)
    if flux_opposes(flux.value, difference.value) or not flux.value:
        raise _backwards(scene, role)
    conductance = propagate(np.divide, flux, difference, unit=U_UNIT)
    in_air = pair[0] == "air_in", pair[1] == "air_out"
    values = wall_values(conductance, in_air, study.wall.heat_flow, study.instruments.h)
    return walls.MethodResult("average", *values, basis="single readings")


def _from_short_log(scene: Scene, record: walls.Record) -> walls.MethodResult:
    """Return the average of a log too short for a fit, with a warning unless it is steady."""
    caveats = _difference(scene, _PAIRS[PAIRS.index(record.probes)]).warnings
    if flux_opposes(np.nanmean(record[record.main_flux]), np.nanmean(record.difference)):
        raise _backwards(scene, record.main_flux)
    found = walls.average(record, factors=known_factors(record, wall_layers(scene.study)))
    checks = tuple(check for check in found.checks if check.name == "steady")
    for check in (check for check in checks if not check.passed):
        message = (
            f"The sound wall is not steady over the log's {span_text(record.duration)}: "
            f"{check.detail}. ψ and χ share that error. Log for three days, or give U in [wall]."
        )
        caveats += (Caveat("not_steady", message),)
    return replace(found, checks=checks, warnings=found.warnings + caveats)


def _difference(scene: Scene, pair: tuple[str, ...]) -> Estimate:
    means = map(scene.sensors.mean, pair)
    return checked_difference(scene, propagate(np.subtract, *means, unit="K"))


def _backwards(scene: Scene, role: str) -> Exception:
    return scene.study.error(
        f"[{'log' if scene.sensors.logged(role) else 'conditions'}] {role}",
        f"the flux ({scene.sensors.mean(role).value:.2f} W/m²) runs against the temperature "
        "difference. It must be positive from indoors to outdoors.",
    )


def _readings(scene: Scene) -> dict[str, Estimate | float]:
    """Return what the formulas take, as far as the study has it."""
    study, calibration = scene.study, scene.calibration
    error = study.instruments.emissivity
    readings: dict[str, Estimate | float] = {
        "temp_surface": scene.temperature_at(scene.sound_level(scene.temperature)),
        "temp_air_in": scene.condition("air_in"),
        "temp_air_out": scene.condition("air_out"),
        "temp_reflected": calibration.temp_reflected,
        "emissivity": Estimate(calibration.emissivity, "1", {"emissivity": error}),
        "height_m": wall_height(study),
        **usual_coefficients(study.wall.heat_flow),
    }
    if "wind" in scene.sensors:
        readings["wind"] = scene.condition("wind")
    return readings


def _from_pictures(scene: Scene, name: str, place: str) -> walls.MethodResult:
    study = scene.study
    formula = infrared_formula(name, study.wall.U_convection) if name in INFRARED else THERMOMETRIC
    if formula.side != study.side:
        others = ", ".join(key for key, each in INFRARED.items() if each.side == study.side)
        raise study.error(place, f"{name} needs pictures from {formula.side}. Choose {others}.")
    difference = air_difference(scene)
    if "wind" in formula.needs:
        scene.sensors.require("wind", purpose=f"the {name} formula")
    readings = _readings(scene)
    if "h" in formula.needs and (h := inner_coefficient(scene.sensors)):
        readings["h"] = h
    with study.at(place):
        U = formula.estimate(readings)
        if U.value <= 0:
            raise DataError(
                f"by {name}, the sound wall's temperature implies U = {U.value:z.2f} W/(m² K). "
                "Check the camera's offset with a mirror or a contact probe, and the airs."
            )
    wind = float(readings["wind"]) if "wind" in readings else None
    outdoors = float(readings["temp_air_out"])
    return walls.MethodResult(
        name,
        *wall_values(U, (True, True), study.wall.heat_flow, study.instruments.h),
        checks=infrared_checks(formula.side, difference.value, outdoors, wind, U),
        basis="the pictures" + formula.basis,
    )


def _failures(found: walls.MethodResult) -> list[Caveat]:
    message = f"The U by {walls.METHODS[found.method]} {found.verdict}."
    return [] if found.passed else [Caveat("infrared_conditions", message)]
