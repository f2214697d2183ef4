"""From dropped paths to a study, and from a study to its frames and its log."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from itertools import chain, count
from os import PathLike
from pathlib import Path

import pandas as pd
import xarray as xr

from irkit.core import FileError, IrkitError, IrkitWarning
from irkit.geometry import Grid
from irkit.io import NotThermogramError, read, read_map
from irkit.study import (
    ROLES,
    Sensors,
    Study,
    StudyDocument,
    draft_study,
    load_study,
    locate,
    parse_study,
    picture_study,
)

Paths = Sequence[str | PathLike[str]]
Key = str | int
"""A step into the study's tables: a name, or a place in a list."""
PLACED = "excluded", "included", "boxes", "mirror", "zones", "spots"
"""The tables of shapes that each picture of a building has of its own."""


def is_study(path: Path) -> bool:
    """Tell whether `path` is a study file, or a folder with one."""
    return path.suffix.lower() == ".toml" or (path / "study.toml").is_file()


def maps_among(paths: Paths) -> list[xr.DataArray]:
    """Return the maps in `paths` if all are irkit's own, with a scale or of another quantity."""
    try:
        with warnings.catch_warnings(action="ignore", category=IrkitWarning):
            maps = [read_map(path) for path in paths]
    except IrkitError:
        return []
    of_camera = (
        "x" not in each.coords and each.attrs.get("units", "degC") in ("degC", "counts")
        for each in maps
    )
    return [] if any(of_camera) else maps


def is_ours(paths: Paths) -> bool:
    """Tell whether any of `paths` is a study, a folder or a thermogram, whole or damaged."""
    for path in map(Path, paths):
        if is_study(path) or path.is_dir():
            return path.exists()
        try:
            with warnings.catch_warnings(action="ignore", category=IrkitWarning):
                read(path)
        except NotThermogramError:
            continue
        except IrkitError:
            pass  # opening it will say what is wrong
        return path.exists()
    return False


def document_for(paths: Paths) -> StudyDocument:
    """Return the study among `paths`, or else a new one of these thermograms, beside them."""
    files = [Path(path).absolute() for path in paths]
    if studies := [file for file in files if is_study(file)]:
        if len(studies) > 1:
            raise FileError(f"{studies[1]}: is a second study. Open one at a time.")
        return StudyDocument.open(studies[0])
    is_folder = files[0].is_dir() and not (files[0] / "zarr.json").is_file()
    document = new_document(files[0] if is_folder else files[0].parent)
    document.set("thermograms", "files", value=named_files(document, files))
    document.set("title", value=files[0].stem if len(files) == 1 else files[0].parent.name)
    if (maps := maps_among(files[:1])) and "x" in maps[0].coords and maps[0].x.units == "m":
        document.append("views", {"pixel_m": Grid.of(maps[0]).step})
    return document


def drafted(paths: Paths) -> tuple[StudyDocument, list[str]]:
    """Return a new study with all that the files tell, and what was guessed. This takes a while."""
    if not maps_among(paths[:1]):
        with suppress(IrkitError):  # the plain study shows the error beside the fields that mend it
            return draft_study(paths)
    return document_for(paths), []


def free_name(path: Path) -> Path:
    """Return `path`, or else a like one at which no file lies yet."""
    offers = (path.with_stem(f"{path.stem}-{number}") for number in count(2))
    return next(each for each in chain([path], offers) if not each.exists())


def new_document(folder: Path) -> StudyDocument:
    """Return an empty study that has not been saved."""
    document = StudyDocument(folder / "study.toml")
    document.set("method", value="steady")
    return document


def named_files(document: StudyDocument, paths: Paths) -> str | list[str]:
    """Return ``[thermograms] files`` for `paths`, in the order of their names."""
    names = [document.relative(path) for path in paths]
    # File managers list a selection from the file that was dragged. IR_2 goes before IR_10.
    names.sort(key=lambda name: (len(name), name))
    return names[0] if len(names) == 1 else names


def study_in_hand(document: StudyDocument, picture: int | None) -> Study:
    """Return the study, or that of one `picture` of a building."""
    study = document.study()
    if picture is None:
        return study
    table = study.pictures[picture]
    return load_study(locate(study, table.study)) if table.study else picture_study(study, table)


def wall_part(document: StudyDocument, picture: int | None = None) -> Study:
    """Return the study without what the corrected wall does not depend on."""
    study = study_in_hand(document, picture)
    unused = {"title": "", "spots": [], "boxes": [], "report": type(study.report)()}
    return study.model_copy(update=unused)


def frames_part(document: StudyDocument, picture: int | None = None) -> Study | None:
    """Return a study of just the frames, which then look as in the maker's software."""
    table, path = document.get("thermograms"), document.path
    if picture is not None:
        study = study_in_hand(document, picture)
        table = study.thermograms and study.thermograms.model_dump(exclude_defaults=True)
        path = study.path
    return table and parse_study({"method": "survey", "thermograms": table}, path)


def log_part(document: StudyDocument, _: int | None = None) -> Study | None:
    """Return a study of just the logger file, with no column chosen."""
    if not (table := document.get("log")):
        return None
    if isinstance(table, dict):
        table = {key: value for key, value in table.items() if key.casefold() not in ROLES}
    return parse_study({"method": "passive", "log": table}, document.path)


def load_log(study: Study) -> pd.DataFrame | None:
    """Read the logger file."""
    return Sensors(study).log
