"""The drop in temperature from the steady method's reference to the sound wall."""

from dataclasses import replace

import numpy as np

from irkit.core import Caveat, Estimate, propagate
from irkit.study.scene import Scene
from irkit.surface import radiative_coefficient, surface_resistance
from irkit.surface.operative import CONVECTIVE_SHARE, weigh_air

# A sound wall nearer than this to the reference shows no heat flow. [K]
_LEAST_DROP = 0.05
# How far a true surface resistance lies from the standard one, for h from 6 to 10 in a room and
# from 12 to 40 outdoors. [m² K/W]
_RESISTANCE_SPREAD = {"inside": 0.026, "outside": 0.015}
# A wall that lies this share of the way to the air behind it, and further from its own air than
# a camera can be off [K], is not seen from that side.
_FAR_SHARE, _FAR_DROP = 0.75, 4.0


def reference_drop(
    scene: Scene, level: float, U: Estimate | None, difference: Estimate | None
) -> Estimate:
    """Return the reference minus the sound wall's `level`, given the airs' `difference` [K]."""
    options = scene.study.steady
    if difference is not None:
        _check_side(scene, level, difference)
    expected = _expected_drop(scene, U, difference)
    if options.reference in ("mirror", "operative") or (options.reference is None and scene.mirror):
        drop = _drop_from_mirror(scene, level)
    else:
        drop = _drop_from_air(scene, level, expected)
    _check_drop(scene, drop, difference)
    return drop if expected is None else _compared(drop, expected.value)


def resistance_gap(scene: Scene, drop: Estimate) -> Estimate:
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


def _expected_drop(
    scene: Scene, U: Estimate | None, difference: Estimate | None
) -> Estimate | None:
    """Return the drop that a known U implies indoors."""
    if U is None or difference is None or scene.study.side != "inside":
        return None
    flux = U.value * difference.value
    doubt = {"inside surface resistance": flux * _RESISTANCE_SPREAD["inside"]}
    return Estimate(flux * surface_resistance("inside"), "K", doubt)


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
    if _air_role(scene) in scene.sensors and calibration.probed:
        return _with_air(scene, drop)
    if scene.study.steady.reference == "operative":
        raise scene.study.error(
            "[steady] reference",
            'needs the air\'s temperature and a contact probe on the sound wall. Or use "mirror".',
        )
    return drop


def _with_air(scene: Scene, drop: Estimate) -> Estimate:
    """The air drives convection; the mirror stands in for it unless they clearly differ."""
    reference, air = scene.study.steady.reference, scene.condition(_air_role(scene))
    gap = propagate(np.subtract, air, scene.calibration.temp_reflected, unit="K")
    share = CONVECTIVE_SHARE
    if scene.study.side == "inside" and "flux_in" in scene.sensors:
        temps = scene.calibration.temp_sound.value, scene.calibration.temp_reflected.value
        h_radiative = radiative_coefficient(*temps, emissivity=scene.calibration.emissivity)
        gap, share = weigh_air(drop, gap, scene.condition("flux_in"), float(h_radiative))
    message = f"The air differs from the surroundings by {gap.value:+.1f} K, "
    if reference == "operative" or (reference is None and abs(gap.value) > 2 * gap.u):
        drop = propagate(lambda d, share, g: d + share * g, drop, share, gap, unit="K")
        message += "so their operative mean is the reference. Check the air probe and its place."
        return drop if reference else drop.with_warnings(Caveat("operative_reference", message))
    error = CONVECTIVE_SHARE.value * np.sqrt(max(gap.value**2 - gap.u**2, 0))
    drop = drop.with_term("air unlike surroundings", error)
    if error < 0.1 * abs(drop.value):
        return drop
    message += 'and the mirror method takes them to be alike. Compare with reference = "operative".'
    return drop.with_warnings(Caveat("air_unlike_surroundings", message))


def _drop_from_air(scene: Scene, level: float, expected: Estimate | None) -> Estimate:
    """Return the air minus the sound wall, which carries the camera's whole offset."""
    scene.sensors.require(_air_role(scene), purpose="the air as reference")
    air = scene.condition(_air_role(scene))
    drop = propagate(np.subtract, air, scene.temperature_at(level), unit="K")
    offset = drop.budget.get("camera offset", 0.0)
    if scene.calibration.probed or not offset:
        return drop
    if expected is not None:
        # A known U says what the drop should be, which bounds the offset that it can hide.
        trust = offset**2 / (offset**2 + expected.u**2)
        error = np.sqrt((trust * (drop.value - expected.value)) ** 2 + trust * expected.u**2)
        drop = replace(drop, budget={**drop.budget, "camera offset": np.copysign(error, offset)})
    message = (
        "Nothing checks the camera's offset, which enters the incidence factor in full. "
        "A mirror, or a contact probe on the sound wall, removes it."
    )
    return drop.with_warnings(Caveat("camera_offset_unchecked", message))


def _compared(drop: Estimate, expected: float) -> Estimate:
    """Warn of a drop for which h would have to be under half, or over twice, the standard one."""
    if 0.5 < drop.value / expected < 2 or abs(drop.value - expected) < 2 * drop.u:
        return drop
    message = (
        f"The sound wall lies {abs(drop.value):.2f} K from its reference, but its U implies about "
        f"{abs(expected):.2f} K, so ψ and χ may be off by that ratio. Check U, the sound zone, "
        "the mirror, the air temperatures and the camera's offset."
    )
    return drop.with_warnings(Caveat("drop_disagrees", message))


def _check_side(scene: Scene, level: float, difference: Estimate) -> None:
    side, air = scene.study.side, scene.condition(_air_role(scene)).value
    behind = air - difference.value if side == "inside" else air + difference.value
    if (level - air) / (behind - air) > _FAR_SHARE and abs(level - air) > _FAR_DROP:
        raise scene.study.error(
            "[log]" if scene.sensors.logged(_air_role(scene)) else "[conditions]",
            f"the sound wall reads {level:.1f} °C, but the pictures are taken from {side}, where "
            f"the air is {air:.1f} °C, and behind the wall it is {behind:.1f} °C. Check air_in "
            "and air_out, and [wall] side.",
        )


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
