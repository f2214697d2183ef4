"""Isotherms, and alarms for condensation, mould and the temperature factor."""

from typing import Any

from irkit.study import Results, Scene
from irkit.surface import dew_point, mould_limit, temperature_factor
from napari_irkit.display import Display

ISOTHERMS = {"below": "colder than", "above": "warmer than", "at": "an isotherm at"}
# For each alarm of a room: its label, the sensors that it needs, and those in words.
_OF_ROOMS = {
    "dew": ("below the dew point", ("air_in", "humidity_in"), "the indoor air and humidity"),
    "mould": ("at risk of mould", ("air_in", "humidity_in"), "the indoor air and humidity"),
    "f_Rsi": ("below the f_Rsi limit", ("air_in", "air_out"), "both air temperatures"),
}
ALARMS = ISOTHERMS | {name: label for name, (label, _, _) in _OF_ROOMS.items()}
_BAND = 1 / 60  # of the span, to each side of an isotherm


def raised(
    display: Display, temps: Any, span: float, scene: Scene | None, survey: Results | None
) -> tuple[Any, str]:
    """Return where the chosen alarm is raised and what that means, or None and why not.

    `temps` may be lazy. The alarms of a room need the `scene` whose wall they are. Its
    `survey` may have found out the side.
    """
    if display.alarm not in ALARMS:
        return None, ""
    if display.alarm in ISOTHERMS:
        if (level := display.threshold) is None:
            return None, "Type the temperature."
        excess = temps - level
        where = {"below": excess < 0, "above": excess > 0, "at": abs(excess) < _BAND * span}
        meaning = f"{ALARMS[display.alarm]} {display.written(level)} {display.unit}"
        return where[display.alarm], meaning
    label, roles, words = _OF_ROOMS[display.alarm]
    if scene is None:
        return None, "This alarm is shown on the wall."
    if (survey.facts if survey else {}).get("side", scene.study.side) != "inside":
        return None, "This alarm is for pictures from indoors."
    if not all(role in scene.sensors for role in roles):
        return None, f"This alarm needs {words}, under Sensors."
    air, other = (scene.condition(role).value for role in roles)
    if display.alarm == "f_Rsi":
        if air <= other:
            return None, "This alarm needs a room that is warmer than the outdoors."
        limit = scene.study.survey.f_Rsi_limit
        return temperature_factor(temps, air, other) < limit, f"f_Rsi below {limit:g}"
    level = float((dew_point if display.alarm == "dew" else mould_limit)(air, min(other, 100)))
    return temps < level, f"{label}, {display.written(level)} {display.unit}"
