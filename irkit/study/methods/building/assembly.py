"""Running a building's pictures one by one, and gathering what they give."""

import os
import re
from collections.abc import Callable
from itertools import count

import numpy as np

from irkit.core import Caveat, IrkitError, report_progress, watching_progress
from irkit.imaging.filters import colour_limits
from irkit.io.recording import listed
from irkit.study.file.schema import Study
from irkit.study.file.tables.building import PictureTable
from irkit.study.methods.building.adequacy import add_adequacy
from irkit.study.methods.building.losses import add_losses
from irkit.study.methods.building.picture import run_picture
from irkit.study.results.results import PICTURE_MAPS, Results
from irkit.study.sensors.sensors import Sensors

_LONGEST_NAME = 48


def run(study: Study, run_study: Callable[[Study], Results]) -> Results:
    """Run a building. `run_study` runs those of its pictures that are whole studies."""
    results, sensors = Results(study.title or study.path.stem, study.method), Sensors(study)
    results.warnings += sensors.warnings
    for done, table in enumerate(study.pictures):
        report_progress("Surveying pictures", done, len(study.pictures))
        results.pictures[table.name] = picture = _tried(study, table, sensors, run_study)
        results.files += picture.files
        if problem := picture.facts.get("problem"):
            message = f"The picture {table.name!r} gave no result: {problem}"
            results.warnings.append(Caveat("picture_failed", message))
    report_progress("Surveying pictures", len(study.pictures), len(study.pictures))
    if all("problem" in picture.facts for picture in results.pictures.values()):
        first = results.pictures[name := study.pictures[0].name].facts["problem"]
        raise study.error("[[pictures]]", f"none gave a result. {name!r}: {first}")
    if taken := sorted(
        at for each in results.pictures.values() for at in each.facts.get("taken", ())
    ):
        results.facts["taken"] = [taken[0], taken[-1]]
    _add_warnings(results)
    _add_scales(results, study)
    _add_maps(results)
    add_adequacy(results, study, sensors)
    add_losses(results, study)
    return results


def _tried(
    study: Study, table: PictureTable, sensors: Sensors, run_study: Callable[[Study], Results]
) -> Results:
    """Return a picture's results, or what kept it from having any."""
    try:
        with watching_progress(lambda *_: None):  # the building has one bar for all
            results = run_picture(study, table, sensors, run_study)
    except Exception as error:  # one picture must not cost the others their report
        problem = str(error).removeprefix(f"{study.path}: ")
        if not isinstance(error, IrkitError | OSError):
            problem = f"irkit itself failed here ({type(error).__name__}: {error})."
        # The report goes to a client, to whom the surveyor's folders mean nothing.
        for folder in (study.path.parent.absolute(), study.path.parent):
            problem = problem.replace(f"{folder}{os.sep}", "") if folder.name else problem
        results = Results(table.name, "survey", facts={"problem": problem})
    results.title = table.name
    results.facts |= {"file": table.file or table.study, "remark": table.remark}
    return results


def _add_warnings(results: Results) -> None:
    """Repeat the pictures' warnings, each once with the names of all that have it."""
    named: dict[Caveat, list[str]] = {}
    for name, picture in results.pictures.items():
        for caveat in picture.warnings:
            named.setdefault(caveat, []).append(name)
    for caveat, names in named.items():
        results.warnings.append(Caveat(caveat.code, f"{listed(names)}: {caveat.message}"))


def _add_scales(results: Results, study: Study) -> None:
    """Give each picture the ends of its colour scale, which spans its group's envelope."""
    groups: dict[tuple[str, str], list[PictureTable]] = {}
    for table in study.pictures:
        if "temperature" in results.pictures[table.name].maps:
            groups.setdefault((table.group, "" if table.group else table.name), []).append(table)
    for tables in groups.values():
        pictures = [results.pictures[table.name] for table in tables]
        ends = [table.scale for table in tables if table.scale]
        ends = ends or [colour_limits(each.shown_wall()) for each in pictures]
        for table, picture in zip(tables, pictures, strict=True):
            low, high = table.scale or (np.min(ends), np.max(ends))
            picture.facts["scale"] = [round(float(low), 2), round(float(high), 2)]


def _add_maps(results: Results) -> None:
    """Keep each picture's maps under a name that any disk can hold."""
    taken: set[str] = set()
    for name, picture in results.pictures.items():
        if "temperature" not in picture.maps:
            continue
        stem = re.sub(r"[^\w-]+", "_", name)[:_LONGEST_NAME].strip("_")
        offers = (f"picture_{stem}" + f"_{number}" * (number > 1) for number in count(1))
        picture.facts["map"] = stem = next(each for each in offers if each.casefold() not in taken)
        taken.add(stem.casefold())
        results.maps |= {stem + PICTURE_MAPS[key]: each for key, each in picture.maps.items()}
