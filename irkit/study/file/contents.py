"""What the files at hand are: thermograms of one wall or of many, logs, and lists of times."""

import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irkit.core import FileError, IrkitError
from irkit.core.pictures import as_stack
from irkit.io import NotThermogramError, read, read_log
from irkit.io.formats import open_recording
from irkit.io.summary import may_be_log
from irkit.study.file.inputs import relative_name
from irkit.study.file.roles import guess_roles

_COMPARED = 12
Sorted = tuple[list[Path], dict[Path, Any], list[Path], dict[Path, FileError]]


def sort_files(files: Sequence[Path], log_options: Mapping[str, Any]) -> Sorted:
    """Return the thermograms, logs, lists of times and damaged files. Photos are passed over."""
    pictures, logs, times, refusals, damaged = [], {}, [], [], {}
    for file in dict.fromkeys(file.absolute() for file in files):
        try:
            open_recording(file)
            pictures.append(file)
        except NotThermogramError as error:
            refusals.append(error)
            if "time" in file.stem.lower() and _lists_times(file, log_options):
                times.append(file)
            elif may_be_log(file):
                logs[file] = read_log(file, **log_options)
        except FileError as error:
            damaged[file] = error
    if not (pictures or logs):
        raise next(iter(damaged.values()), None) or refusals[0]
    return pictures, logs, times, damaged


def is_series(files: list[Path], options: Mapping[str, Any]) -> bool:
    """Whether the first files are frames of one wall, and not pictures of different places."""
    from irkit.imaging.overlaps import repeats_views

    frames = [first_frame(file, options) for file in files[:_COMPARED]]
    known = [frame for frame in frames if frame is not None]
    return len(known) < 2 or repeats_views(known)


def first_frame(file: Path, options: Mapping[str, Any]) -> NDArray | None:
    with suppress(IrkitError), warnings.catch_warnings(action="ignore"):
        return np.asarray(as_stack(read(file, **options))[0])
    return None


def named(files: list[Path], folder: Path) -> list[dict[str, Any]]:
    """Return each of a building's pictures with a name of its own."""
    stems, written = Counter(f.stem for f in files), [relative_name(f, folder) for f in files]
    pairs = zip(files, written, strict=True)
    return [{"name": f.stem if stems[f.stem] == 1 else path, "file": path} for f, path in pairs]


def described(files: list[Path], folder: Path, options: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Return the same, with a guess at each one's side."""
    from irkit.imaging.detection import INDOORS

    pictures = named(files, folder)
    for file, picture in zip(files, pictures, strict=True):
        if (frame := first_frame(file, options)) is not None and np.isfinite(frame).any():
            typical = float(np.nanmedian(frame))
            picture["side"] = "inside" if typical > INDOORS else "outside"
            picture["typical"] = f"{typical:z.0f}"
    if not any("side" in picture for picture in pictures):
        read(files[0], **options)  # for its error, which names the option that they all lack
    return pictures


def _lists_times(file: Path, log_options: Mapping[str, Any]) -> bool:
    """Whether a file has times, and no sensor's readings beside them."""
    try:
        return not guess_roles(read_log(file, **log_options))
    except FileError:  # a log needs more than one column
        return may_be_log(file)
