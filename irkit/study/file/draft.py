"""A study drafted from bare files, with all that they tell filled in."""

import warnings
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import product
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from irkit.core import DataError, FileError, IrkitError
from irkit.core.pictures import as_stack
from irkit.core.series import seconds_since_first
from irkit.imaging.overlaps import count_views
from irkit.inverse.heating import find_heating
from irkit.io import column_in_si, find_files, read
from irkit.study.file.contents import Sorted, first_frame, is_series, named, sort_files
from irkit.study.file.document import StudyDocument
from irkit.study.file.roles import ROLES, guess_roles
from irkit.surface import h_harmonic

# How cameras commonly store temperatures as plain numbers. No two give a wall the same one.
_ENCODINGS = [(0.01, "K"), (0.04, "K"), (0.1, "K"), (1.0, "K"), (0.01, "degC"), (0.1, "degC")]
_NEAR_THE_LOG = 5.0  # K
_COMPARED = 16


def draft_study(
    sources: Iterable[str | PathLike[str]], *, method: str | None = None
) -> tuple[StudyDocument, list[str]]:
    """Return an unsaved study of some files, and a sentence for each thing that it guessed.

    Pictures of different places become a building. Frames of one wall become a steady study, or
    an active one if their log shows a heating. Views are listed if the camera turned, but still
    need their poses.

    Parameters
    ----------
    sources : iterable of path-like
        Thermograms or their folder, with any log and any list of the frames' times. The study
        lies beside the first.
    method : str, optional
        The study's method, where the files should not decide it.
    """
    paths = [Path(each).absolute() for each in sources]
    is_folder = paths[0].is_dir() and not (paths[0] / "zarr.json").is_file()
    document = StudyDocument((paths[0] if is_folder else paths[0].parent) / "study.toml")
    with warnings.catch_warnings(action="ignore"):
        pictures, logs, times, damaged = _gathered(paths)
        one_file = len(paths) == 1 and not is_folder
        document.set("title", value=paths[0].stem if one_file else document.path.parent.name)
        is_house = len(pictures) > 1 and not times and not is_series(pictures, {})
        default = "building" if is_house else "steady" if pictures or damaged else "passive"
        document.set("method", value=(method := method or default))
        notes, temps = [], pd.Series()
        if len(logs) == 1:
            ((file, log),) = logs.items()
            document.set("log", "file", value=document.relative(file))
            notes += name_columns(document, log)
            airs = (document.get("log", role) for role in ("air_in", "air_out"))
            temps = pd.concat([temps, *(column_in_si(log, name) for name in airs if name)])
            if method == "steady" and (start := _heating_start(document, log)):
                document.set("method", value="active")
                notes.append(f"The log shows a heating from {start}, so the method is active.")
        options = _encoding(pictures[0], temps) if pictures else {}
        if options:
            notes.append("The numbers fit the log if one is {scale} {unit}.".format_map(options))
        if method == "building":
            document.set("thermograms", value=options or None)
            document.set("pictures", value=named([*pictures, *damaged], document.path.parent))
        elif pictures or damaged:
            # A folder stays a folder, which the reader sorts by time.
            names = [document.relative(each) for each in [*pictures, *damaged]]
            names.sort(key=lambda name: (len(name), name))
            folders = {document.relative(each.parent) for each in [*pictures, *damaged]}
            whole = folders.pop() if is_folder and len(paths) == len(folders) == 1 else names
            files = names[0] if len(names) == 1 else whole
            document.set("thermograms", value={"files": files} | options)
            if len(times) == 1:
                document.set("thermograms", "times", value=document.relative(times[0]))
                notes.append(f"The frames' times are those in {times[0].name}.")
            notes += _add_views(document, pictures, options)
    return document, notes


def _gathered(paths: list[Path]) -> Sorted:
    """Sort the files in `paths`, and those one folder down if there are no pictures among them."""
    with suppress(FileError):
        if (found := sort_files(find_files(paths), {}))[0]:
            return found
    files = []
    for folder in [*paths, *(each for path in paths for each in sorted(path.glob("[!.]*/")))]:
        with suppress(FileError):
            files += [] if (folder / "results.json").exists() else find_files(folder)
    return sort_files(files or find_files(paths), {})


def name_columns(document: StudyDocument, log: pd.DataFrame) -> list[str]:
    """Give a study the columns of its `log` that it lacks; return sentences that say so.

    Roles go by the columns' names, and a harmonic h-meter by its oscillation. A role that the
    study gives as a constant stays so.
    """
    notes, meter = [], _h_meter(log)
    found = {
        role: name
        for role, name in guess_roles(log.drop(columns=list(meter[:2]) if meter else [])).items()
        if document.get("log", role) is None
        and document.get("conditions", ROLES[role].constant or role) is None
    }
    if found:
        document.update("log", values=found)
        notes.append("The log's columns were guessed from their names.")
    if meter and not document.get("h"):
        temperature, flux, period = meter
        document.set("h", value={"method": "harmonic", "temperature": temperature, "flux": flux})
        notes.append(f"{temperature} and {flux} swing every {period:.0f} s, and so measure h.")
    return notes


def _h_meter(log: pd.DataFrame) -> tuple[str, str, float] | None:
    """Return the columns of an excited meter, and its period."""
    names = [str(name) for name in log.select_dtypes("number")]
    roles = {name: next(iter(guess_roles(log[[name]])), "") for name in names}
    # A thermostat swings the wall's own sensors too, so the meter's temperature has no role.
    temperatures = [name for name in names if not roles[name]]
    fluxes = [name for name in names if roles[name].startswith("flux")]
    time, swings = seconds_since_first(log.index), {}
    for pair in product(temperatures, fluxes):
        with suppress(IrkitError):
            wave = h_harmonic(time, *(column_in_si(log, name) for name in pair)).oscillation
            assert wave is not None
            swings[(*pair, wave.period_s)] = wave.flux_amplitude
    return max(swings, key=swings.__getitem__, default=None)


def _heating_start(document: StudyDocument, log: pd.DataFrame) -> str | None:
    names = [document.get("log", role) for role in ("surface_in", "flux_in")]
    if not all(names):
        return None
    try:
        columns = (column_in_si(log, name) for name in names)
        start, _ = find_heating(seconds_since_first(log.index), *columns)
    except DataError:
        return None
    if log.index.dtype.kind != "M":
        return f"its minute {start / 60:.0f}"
    return f"{(log.index[0] + pd.Timedelta(seconds=start)).round('min'):%H:%M}"


def _encoding(file: Path, temps: pd.Series) -> dict[str, Any]:
    """Return the scale and unit that put a file's plain numbers among a log's temperatures."""
    if temps.empty or first_frame(file, {}) is not None:
        return {}
    fitting = []
    for scale, unit in _ENCODINGS:
        frame = first_frame(file, options := {"scale": scale, "unit": unit})
        low, high = temps.quantile([0.01, 0.99])
        if frame is not None and low - _NEAR_THE_LOG < np.nanmedian(frame) < high + _NEAR_THE_LOG:
            fitting.append(options)
    return fitting[0] if len(fitting) == 1 else {}


def _add_views(
    document: StudyDocument, pictures: list[Path], options: Mapping[str, Any]
) -> list[str]:
    try:
        stack = as_stack(read(pictures, **options))
        # The first frames of a heating may show nothing.
        first = max(len(stack) - _COMPARED, 0) // 2
        count = count_views(np.asarray(stack[first : first + _COMPARED]))
    except IrkitError:
        return []
    if count == 1:
        return []
    views = [{"name": f"view {n + 1}", "frames": f"{n}::{count}"} for n in range(count)]
    document.set("views", value=views)
    return [f"The camera turns between {count} views."]
