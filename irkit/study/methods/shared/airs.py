"""The air on both sides of a scene's wall, and whether it allows a measurement."""

import numpy as np

from irkit.core import Caveat, DataError, Estimate, propagate
from irkit.study.scene.scene import Scene
from irkit.surface.checks import check_face

# Below the first difference between indoors and outdoors there is no result; below the second,
# a weak one. [K]
LEAST_DIFFERENCE, GOOD_DIFFERENCE = 2.0, 10.0
# Above this wind, surveys are advised against (O'Grady et al. 2017, §1). [m/s]
STRONG_WIND = 5.0


def has_airs(scene: Scene) -> bool:
    """Whether the air's temperature is known on both sides."""
    return "air_in" in scene.sensors and "air_out" in scene.sensors


def air_difference(scene: Scene) -> Estimate:
    """Return indoor minus outdoor air temperature, refused or warned of when it is small."""
    scene.sensors.require("air_in", "air_out", purpose=f"the {scene.study.method} method")
    airs = scene.condition("air_in"), scene.condition("air_out")
    return checked_difference(scene, propagate(np.subtract, *airs, unit="K"))


def checked_difference(scene: Scene, difference: Estimate) -> Estimate:
    """Refuse or warn of a small temperature `difference` across the wall."""
    size = abs(difference.value)
    if size < LEAST_DIFFERENCE:
        raise scene.study.error(
            "[log]" if scene.study.log else "[conditions]",
            f"there is almost no temperature difference across the wall ({size:.1f} K). Measure "
            f"with {GOOD_DIFFERENCE:g} K or more, or heat the room and use the active method.",
        )
    if size >= GOOD_DIFFERENCE:
        return difference
    message = f"The temperature difference is only {size:.1f} K; {GOOD_DIFFERENCE:g} K is advised."
    return difference.with_warnings(Caveat("small_temperature_difference", message))


def check_side(scene: Scene, temp_sound: float) -> None:
    """Refuse a wall that cannot be seen from the study's side, given both airs."""
    near = scene.study.near("air")
    air, behind = (scene.condition(role).value for role in (near, *{"air_in", "air_out"} - {near}))
    try:
        check_face(temp_sound, air, behind, scene.study.side)
    except DataError as error:
        place = "[log]" if scene.sensors.logged(near) else "[conditions]"
        raise scene.study.error(place, error) from None


def is_heated(scene: Scene) -> bool:
    """Whether the room is known to be warmer than the outdoors."""
    if not has_airs(scene):
        return False
    return scene.condition("air_in").value - scene.condition("air_out").value >= LEAST_DIFFERENCE
