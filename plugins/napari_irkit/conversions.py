"""Between a building and the study of one wall."""

import re
from pathlib import Path

from irkit.study import StudyDocument, picture_study
from napari_irkit.inputs import PLACED, free_name

_OF_ONE_WALL = *PLACED, "views", "marks", "faces", "junctions", "probes", "patches"
_BESIDE_A_STUDY = "name", "remark", "photo", "group", "scale", "instruments"


def loses_work(document: StudyDocument) -> bool:
    """Tell whether turning a building into one wall, or back, drops something of the user's."""
    pictures = document.get("pictures", default=[])
    edited = any(picture.keys() - {"name", "file", "side"} for picture in pictures)
    return edited or any(map(document.get, (*_OF_ONE_WALL, "parts")))


def to_building(document: StudyDocument, files: list[Path]) -> None:
    """Make each of a study's `files` a picture of a building."""
    for table in _OF_ONE_WALL:
        document.set(table, value=None)
    document.update("thermograms", values={"files": None, "times": None})
    document.set("method", value="building")
    add_pictures(document, files)


def add_pictures(document: StudyDocument, files: list[Path]) -> None:
    """Add those of `files` that a building lacks."""
    pictures = document.get("pictures", default=[])
    names, known = ({each.get(key) for each in pictures} for key in ("name", "file"))
    for file in files:
        if (written := document.relative(file)) not in known:
            names.add(name := written if file.stem in names else file.stem)
            document.append("pictures", {"name": name, "file": written})


def to_one_wall(document: StudyDocument, method: str) -> None:
    """Make a building's pictures the frames of one study."""
    files = [each["file"] for each in document.get("pictures", default=[]) if "file" in each]
    document.update(values={"method": method, "pictures": None, "parts": None})
    document.set("thermograms", "files", value=files or None)


def study_of_picture(building: StudyDocument, number: int, side: str) -> StudyDocument:
    """Return one of a building's pictures as a study that gives ψ, with all that it shared."""
    whole = building.study()
    table = whole.pictures[number]
    if table.study:
        return StudyDocument.open(building.path.parent / table.study)
    stem = re.sub(r"[^\w-]+", "-", table.name).strip("-").lower() or "picture"
    document = StudyDocument(free_name(building.path.with_name(f"{stem}.toml")))
    tables = picture_study(whole, table).model_dump(exclude_defaults=True, exclude={"building"})
    method = "outdoor" if side == "outside" else "steady"
    document.update(values=tables | {"title": table.name, "method": method})
    return document


def link_study(building: StudyDocument, number: int, study: Path) -> None:
    """Let a study take the place of the picture that it was made from."""
    own = building.get("pictures", number, default={}).keys() - set(_BESIDE_A_STUDY)
    values = dict.fromkeys(own) | {"study": building.relative(study)}
    building.update("pictures", number, values=values)
