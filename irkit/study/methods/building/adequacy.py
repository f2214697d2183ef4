"""Whether a building was surveyed in conditions that show its bridges."""

from typing import Any

import pandas as pd

from irkit.core import Caveat
from irkit.study.file.schema import Study
from irkit.study.methods.shared.airs import GOOD_DIFFERENCE, STRONG_WIND
from irkit.study.results.results import Results
from irkit.study.sensors.sensors import Sensors

_SUNLESS_HOURS = 12.0
_LARGEST_SWING, _BEFORE = 10.0, pd.Timedelta(hours=24)  # K


def add_adequacy(results: Results, study: Study, sensors: Sensors) -> None:
    """Add each condition as it was ``found`` and as ``needed``, and whether that was ``met``.

    Where nothing says what was found, ``met`` is None.
    """
    # A heating makes its own difference.
    stated = [each.conditions for each in results.pictures.values() if each.method != "active"]
    differences = [
        abs(each["Indoor air"].value - each["Outdoor air"].value)
        for each in stated
        if {"Indoor air", "Outdoor air"} <= each.keys()
    ]
    winds = [each["Wind speed"].value for each in stated if "Wind speed" in each]
    swing, rain = (_before(results, sensors, role) for role in ("air_out", "rain"))
    dry = study.building.dry if rain is None or study.building.dry is not None else not rain.any()
    hours = study.building.hours_without_sun
    checks = [
        _check(
            "Temperature difference", min(differences, default=None), "K", least=GOOD_DIFFERENCE
        ),
        _check("Wind", max(winds, default=None), "m/s", most=STRONG_WIND),
        _check("Time without sun on the walls", hours, "h", least=_SUNLESS_HOURS),
        _check(
            "Change of the outdoor air in the day before",
            None if swing is None else swing.max() - swing.min(),
            "K",
            most=_LARGEST_SWING,
        ),
        {"condition": "Walls", "found": {True: "dry", False: "wet", None: ""}[dry]}
        | {"needed": "dry", "met": dry},
    ]
    results.facts["adequacy"] = checks
    for check in (check for check in checks if check["met"] is False):
        message = "{condition}: {found}, where a survey needs {needed}.".format_map(check)
        results.warnings.append(Caveat("inadequate_conditions", message))


def _check(
    condition: str, value: float | None, unit: str, least: float = 0, most: float | None = None
) -> dict[str, Any]:
    needed = f"{least:g} {unit} or more" if most is None else f"{most:g} {unit} or less"
    if value is None:
        return {"condition": condition, "found": "", "needed": needed, "met": None}
    value = round(float(value), 1)
    met = value >= least if most is None else value <= most
    return {"condition": condition, "found": f"{value:g} {unit}", "needed": needed, "met": met}


def _before(results: Results, sensors: Sensors, role: str) -> pd.Series | None:
    """A role's readings from a day before the first picture to the last, if most are logged."""
    if not (sensors.logged(role) and "taken" in results.facts):
        return None
    readings = sensors.series(role).dropna()
    if readings.index.dtype.kind != "M":
        return None
    first, last = map(pd.Timestamp, results.facts["taken"])
    readings = readings[(readings.index >= first - _BEFORE) & (readings.index <= last)]
    return readings if len(readings) and readings.index[0] <= first - _BEFORE / 2 else None
