"""The sound wall's R and U for a study with pictures."""

import numpy as np

from irkit.core import Estimate, propagate
from irkit.study.common import checked_difference
from irkit.study.results import WallResult
from irkit.study.scene import Scene
from irkit.surface import surface_resistance


def sound_wall(scene: Scene) -> WallResult:
    """Return U as given, or R and U from the log's means, or nothing."""
    study, sensors = scene.study, scene.sensors
    if study.wall.U is not None:
        given = Estimate(study.wall.U, "W/(m2 K)", {"given U": study.instruments.U * study.wall.U})
        return WallResult({"U": given})
    pairs = [("surface_in", "surface_out"), ("air_in", "air_out")]
    pair = next((pair for pair in pairs if all(role in sensors for role in pair)), None)
    if pair is None or "flux_in" not in sensors:
        return WallResult()
    difference = propagate(np.subtract, *map(sensors.mean, pair), unit="K")
    difference, flux = checked_difference(scene, difference), sensors.mean("flux_in")
    if flux.value * difference.value <= 0:
        raise study.error(
            "[log] flux_in",
            f"the flux ({flux.value:.2f} W/m²) runs against the temperature difference "
            f"({difference.value:.1f} K). It must be positive from indoors to outdoors.",
        )
    surfaces = surface_resistance("inside") + surface_resistance("outside")
    included = surfaces if pair[0] == "air_in" else 0.0
    R = propagate(lambda drop, q: drop / q - included, difference, flux, unit="m2 K/W")
    return WallResult({"R": R, "U": propagate(lambda R: 1 / (R + surfaces), R, unit="W/(m2 K)")})
