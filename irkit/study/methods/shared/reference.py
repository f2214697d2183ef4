"""The reference temperature of one of the papers, and what is wrong with it."""

from dataclasses import replace

import numpy as np

from irkit.bridges.incidence import LEAST_DIFFERENCE
from irkit.core import Caveat, Estimate, propagate
from irkit.study.methods.shared.airs import air_difference, check_side, has_airs
from irkit.study.scene.scene import Scene
from irkit.surface import radiative_coefficient, reference
from irkit.surface.checks import flux_opposes


def surface_difference(
    scene: Scene, chosen: str, temp_sound: float, U: Estimate | None
) -> Estimate:
    """Return the `chosen` reference temperature minus the sound wall's. [K]"""
    study, expected = scene.study, None
    across = air_difference(scene) if has_airs(scene) else None
    if across is not None:
        check_side(scene, temp_sound)
        if U is not None and study.side == "inside":
            expected = reference.expected_difference(U.value * across.value, study.wall.heat_flow)
    if chosen == "air":
        found = _from_air(scene, temp_sound, expected)
    else:
        found = _from_mirror(scene, temp_sound, operative=chosen == "operative")
    _check(scene, found.value, across)
    found = found if expected is None else _compared(found, expected.value)
    return found.with_warnings(*(across.warnings if across else ()))


def _from_mirror(scene: Scene, temp_sound: float, *, operative: bool) -> Estimate:
    """Return T_env minus the sound wall, taken within frames so that no drift enters."""
    if scene.mirror is None:
        raise scene.study.error("[steady] reference", 'needs a [mirror]. Add one, or use "air".')
    calibration = scene.calibration
    radiant = propagate(np.subtract, calibration.temp_reflected, calibration.temp_sound, unit="K")
    anchor = scene.anchor.mean(scene.temperature, scene.grid)
    radiant = replace(radiant, value=radiant.value + anchor - temp_sound)
    if scene.study.near("air") in scene.sensors and calibration.probed:
        return _with_air(scene, radiant, operative=operative)
    if operative:
        raise scene.study.error(
            "[steady] reference",
            'needs the air\'s temperature and a contact probe on the sound wall. Or use "mirror".',
        )
    return radiant


def _with_air(scene: Scene, radiant: Estimate, *, operative: bool) -> Estimate:
    """The air drives convection. It joins the reference, or else the budget."""
    study, calibration = scene.study, scene.calibration
    air, heat_flow = scene.condition(study.near("air")), study.wall.heat_flow
    warmer = propagate(np.subtract, air, calibration.temp_reflected, unit="K")
    share = usual = reference.convective_share(heat_flow)
    if study.side == "inside" and "flux_in" in scene.sensors:
        temps = calibration.temp_sound.value, calibration.temp_reflected.value
        h = float(radiative_coefficient(*temps, emissivity=calibration.emissivity))
        flux = scene.condition("flux_in")
        warmer, share = reference.operative_weighting(radiant, warmer, flux, h, heat_flow)
    if operative:
        return reference.operative_difference(radiant, warmer, share)
    found = reference.radiant_difference(radiant, warmer, usual)
    if found.budget["air unlike surroundings"] < 0.1 * abs(found.value):
        return found
    message = (
        f"The air differs from the surroundings by {warmer.value:+.1f} K, and the mirror method "
        'takes them to be alike. Compare with reference = "combined".'
    )
    return found.with_warnings(Caveat("air_unlike_surroundings", message))


def _from_air(scene: Scene, temp_sound: float, expected: Estimate | None) -> Estimate:
    """Return the air minus the sound wall, which carries the camera's whole offset."""
    scene.sensors.require(role := scene.study.near("air"), purpose="the air as reference")
    wall = scene.temperature_at(temp_sound)
    found = propagate(np.subtract, scene.condition(role), wall, unit="K")
    return found if scene.calibration.probed else reference.unchecked_difference(found, expected)


def _compared(found: Estimate, expected: float) -> Estimate:
    """Warn of a difference that needs an h under half, or over twice, the standard one."""
    if 0.5 < found.value / expected < 2 or abs(found.value - expected) < 2 * found.u:
        return found
    message = (
        f"The sound wall lies {abs(found.value):.2f} K from its reference, but its U implies about "
        f"{abs(expected):.2f} K, so ψ and χ may be off by that ratio. Check U, the sound zone, "
        "the mirror, the air temperatures and the camera's offset."
    )
    return found.with_warnings(Caveat("drop_disagrees", message))


def _check(scene: Scene, found: float, across: Estimate | None) -> None:
    if abs(found) < LEAST_DIFFERENCE:
        raise scene.study.error(
            "[steady]",
            f"there is almost no temperature difference between the sound wall and its reference "
            f"({found:.2f} K), so no heat flow shows. Measure in colder weather.",
        )
    if across and flux_opposes(found if scene.study.side == "inside" else -found, across.value):
        raise scene.study.error(
            "[steady]",
            f"the sound wall is {abs(found):.2f} K {'colder' if found > 0 else 'warmer'} "
            "than its reference, so heat would flow from cold to warm. Check the air temperatures "
            "and [wall] side, and the camera's offset with a mirror or a contact probe.",
        )
