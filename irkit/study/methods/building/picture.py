"""One picture of a building, as a study of its own."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from irkit.core import Caveat, IrkitError
from irkit.io.photos import photo_in, small_photo
from irkit.io.toml_tables import Table
from irkit.study.file.load import load_study, locate
from irkit.study.file.roles import ROLES
from irkit.study.file.schema import Study
from irkit.study.file.tables.building import PictureTable
from irkit.study.file.tables.pictures import ThermogramsTable
from irkit.study.file.tables.report import ReportTable
from irkit.study.methods.building.instruments import name_sources
from irkit.study.methods.shared.airs import check_side, has_airs, is_heated
from irkit.study.methods.shared.envelope import add_assessment, detect, on_envelope, side_seen
from irkit.study.methods.shared.moisture import add_zones_factors
from irkit.study.methods.survey import mark_bridges
from irkit.study.results.details import StudyDetails
from irkit.study.results.results import PICTURE_MAPS, Results, gather
from irkit.study.scene.scene import Scene
from irkit.study.sensors.sensors import Sensors

T = TypeVar("T", bound=Table)
# These read one spot of one wall, so no picture takes them from the building.
_CONTACT_ROLES = "surface_in", "surface_out", "flux_in", "flux_out", "mirror"


def run_picture(
    building: Study, table: PictureTable, sensors: Sensors, run_study: Callable[[Study], Results]
) -> Results:
    """Return a picture's results, without the bulk that a building's report does not need."""
    if table.study:
        results = _studied(building, table, run_study)
    else:
        results = _surveyed(picture_study(building, table), sensors)
    kept = StudyDetails()
    if scene := results.scene:
        results.facts["side"] = side_seen(scene)
        if photo := _photo(results, scene, locate(building, table.photo) if table.photo else None):
            kept["photo"] = photo
    name_sources(results, table)
    maps = {name: each for name, each in results.maps.items() if name in PICTURE_MAPS}
    zones = {name: replace(zone, scan=None, details={}) for name, zone in results.zones.items()}
    return replace(results, scene=None, maps=maps, stacks={}, zones=zones, details=kept)


def picture_study(building: Study, table: PictureTable) -> Study:
    """Return the survey of one of a building's files, with the settings that it shares."""
    own = table.conditions.model_dump(exclude_none=True)
    unshared = [
        r for r, role in ROLES.items() if (role.constant or r) in own or r in _CONTACT_ROLES
    ]
    shared = building.conditions.model_copy(update=dict.fromkeys(_CONTACT_ROLES))
    source = {"files": table.file} | ({"times": [table.taken]} if table.taken else {})
    thermograms = _overridden(building.thermograms or ThermogramsTable(), table.thermograms)
    wall = {"side": table.side, "emissivity": table.emissivity}
    tables = {
        "method": "survey",
        "thermograms": thermograms.model_copy(update=source),
        "conditions": _overridden(shared, table.conditions),
        "log": building.log and building.log.model_copy(update=dict.fromkeys(unshared)),
        "wall": building.wall.model_copy(update={key: v for key, v in wall.items() if v}),
        "survey": _overridden(building.survey, table.survey),
        "pictures": [],
        "parts": [],
        "report": ReportTable(),
    }
    placed = ("excluded", "included", "zones", "spots", "boxes", "probes", "mirror")
    return building.model_copy(update=tables | {key: getattr(table, key) for key in placed})


def _overridden(shared: T, own: T) -> T:
    return shared.model_copy(update={key: getattr(own, key) for key in own.model_fields_set})


def _surveyed(study: Study, sensors: Sensors) -> Results:
    scene, caveats = Scene(study, sensors.shared_with(study)), []
    if study.wall.side is None:
        side = side_seen(scene)
        study = study.model_copy(update={"wall": study.wall.model_copy(update={"side": side})})
        if side == scene.study.side:  # as it was presumed
            scene.study = study
        else:
            scene = Scene(study, sensors.shared_with(study))
        caveats.append(
            Caveat("assumed_side", f"No side is given, so it was taken to be from {side}.")
        )
    results, scene = mark_bridges(scene)
    add_zones_factors(results, scene)
    if is_heated(scene):
        check_side(scene, scene.sound_level(scene.temperature))
    results.warnings += [*caveats, *_condition_caveats(scene)]
    results.warnings = [each for each in results.warnings if each not in sensors.warnings]
    gather(results, study)  # the building records the inputs, each once
    return results


def _condition_caveats(scene: Scene) -> list[Caveat]:
    caveats = []
    if scene.study.log and scene.times.dtype.kind != "M":
        message = "Its file has no time, so it gets the log's means. Give taken."
        caveats.append(Caveat("untimed_picture", message))
    if scene.study.side == "inside" and not is_heated(scene):
        message = (
            "It has no f_Rsi, as the room was not warmer than the outdoors."
            if has_airs(scene)
            else "It has no f_Rsi without the air temperatures. Give air_in and air_out."
        )
        caveats.append(Caveat("no_verdict", message))
    return caveats


def _studied(
    building: Study, table: PictureTable, run_study: Callable[[Study], Results]
) -> Results:
    study, place = load_study(locate(building, table.study or "")), f"[[pictures]] {table.name!r}"
    if study.method == "building":
        raise building.error(place, "its study is a building itself. List its pictures here.")
    if table.side not in (None, study.side) and (study.wall.side or study.method != "survey"):
        raise building.error(place, f"its study is from {study.side}. Correct side, or remove it.")
    limit = {"f_Rsi_limit"} - study.survey.model_fields_set
    changes = {
        "survey": study.survey.model_copy(update=building.survey.model_dump(include=limit)),
        "wall": study.wall.model_copy(update={"side": table.side or study.wall.side}),
    }
    results = run_study(study.model_copy(update=changes))
    # The mean of a heating says nothing of the coldest point in use.
    if results.scene and study.method in ("steady", "outdoor"):
        add_assessment(results, on_envelope(results.scene, detect(results.scene)))
    return results


def _photo(results: Results, scene: Scene, file: Path | None) -> bytes | None:
    try:
        photo = small_photo(file) if file else photo_in(scene.thermograms.files[0])
    except IrkitError as error:
        results.warnings.append(Caveat("no_photo", str(error)))
        return None
    results.files += filter(None, [file])
    return photo
