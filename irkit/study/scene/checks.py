"""A study's pictures against its sensors: in time, and in their unit."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.constants import convert_temperature

from irkit.core import Caveat
from irkit.core.series import name_frames, unlogged
from irkit.io.formats import open_recording
from irkit.study.scene.layout import ViewFrames
from irkit.study.scene.thermograms import Thermograms
from irkit.study.sensors.checks import fault_in
from irkit.study.sensors.sensors import Sensors
from irkit.walls.plausibility import COLDEST_ROOM, SAY_FAHRENHEIT

# A sound wall lies within the second of the air beside it. Beyond the first, something is wrong.
_FAR, _NEAR = 10.0, 6.0  # K


def find_unlogged(
    sensors: Sensors, times: pd.Index, views: list[ViewFrames]
) -> tuple[NDArray, list[Caveat]]:
    """Return the frames for which the log lacks a reading that they need, and their warning."""
    gaps = {column.name: unlogged(column, times) for column in _needed_columns(sensors)}
    # A column that misses every frame is refused when a method asks for it, and none may.
    gaps = {name: missed for name, missed in gaps.items() if missed.any() and not missed.all()}
    missed = np.any([np.zeros(len(times), bool), *gaps.values()], axis=0)
    missed &= np.isin(np.arange(len(times)), np.concatenate([view.frames for view in views]))
    if not missed.any():
        return np.flatnonzero(missed), []
    problem = f"has no reading of {', '.join(map(repr, gaps))} near {name_frames(missed, times)}"
    for view in (view for view in views if missed[view.frames].all()):
        raise sensors.study.error(
            "[log]",
            f"{problem}, which leaves the view {view.name!r} no frame. Check the clocks, or give "
            "a constant in the column's place.",
        )
    message = f"The log {problem}: it has a gap there, or did not run. They are left out."
    return np.flatnonzero(missed), [Caveat("unlogged_frames", message)]


def check_unit(
    thermograms: Thermograms, sensors: Sensors, wall: pd.Series, pictures: list[NDArray]
) -> list[Caveat]:
    """Name °F where it explains why the frames show the wall far from the sensor beside it.

    `wall` is the sound wall's mean in each frame, and `pictures` the mean frame of each view.
    """
    study, seen = sensors.study, np.isfinite(wall.to_numpy())
    roles = study.near("surface"), study.near("air")
    role = next((each for each in roles if each in sensors), None)
    if role is None:
        return []
    sensed = np.median(sensors.at(role, thermograms.times)[seen])
    # With no sound zone the whole picture stands for the wall, and outdoors that holds the sky.
    holds_sky = study.side == "outside" and all(zone.kind != "sound" for zone in study.zones)
    filmed = np.nanquantile(pictures, 0.75) if holds_sky else np.median(wall[seen])

    def is_fahrenheit(suspect: float, other: float) -> bool:
        celsius = convert_temperature(suspect, "F", "C")
        is_possible = study.side == "outside" or celsius > COLDEST_ROOM
        return is_possible and abs(celsius - other) < _NEAR and suspect - other > _FAR

    if study.side == "outside" and is_fahrenheit(sensed, filmed):  # a hot room is warned of
        raise fault_in(
            sensors,
            role,
            f"reads about {sensed:.0f} °C where the camera sees the wall at {filmed:z.1f} °C. It "
            f"is likely in °F: {SAY_FAHRENHEIT}.",
        )
    if not is_fahrenheit(filmed, sensed) or (study.thermograms and study.thermograms.unit):
        return []
    if open_recording(thermograms.files[0]).frames[0].calibration.unit:
        return []
    message = (
        f"The pictures name no unit, and show the wall at {filmed:.1f} where {role} is "
        f'{sensed:z.1f} °C. They are likely in °F: set unit = "degF" in [thermograms]. If they '
        'are in °C, as of a wall in the sun, set unit = "degC".'
    )
    if study.method == "survey":
        return [Caveat("assumed_unit", message)]
    raise study.error("[thermograms]", message)


def _needed_columns(sensors: Sensors) -> list[pd.Series]:
    study = sensors.study
    roles = [study.near("surface"), "mirror", "reflected", "flux_in"]
    if study.method != "active":  # whose fit takes the airs from the log's own rows
        roles += ["air_in", "air_out", *["wind"] * (study.side == "outside")]
    return [sensors.series(role) for role in roles if sensors.logged(role)] + [
        sensors.column(probe.temperature, f"[[probes]] number {number}")
        for number, probe in enumerate(study.probes, 1)
        if isinstance(probe.temperature, str)
    ]
