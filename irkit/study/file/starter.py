"""A commented study to start from, for the files at hand."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import tomlkit
from jinja2 import Environment, PackageLoader

from irkit.core import FileError, Uncertainty
from irkit.io import NotThermogramError, find_files, read, read_log
from irkit.io.formats import open_recording
from irkit.io.summary import may_be_log
from irkit.study.file.inputs import relative_name
from irkit.study.file.roles import ROLES, guess_roles

# More files than this are written as a pattern, if one matches just them.
_LISTED = 4


def starter_text(
    sources: Iterable[Path],
    folder: Path,
    *,
    method: str | None = None,
    read_options: Mapping[str, Any],
    log_options: Mapping[str, Any],
) -> str:
    """Return the TOML of a study in `folder` on these thermograms and at most one log."""
    options = {key: value for key, value in read_options.items() if value is not None}
    pictures, logs, times = _sorted(find_files(list(sources)), log_options)
    if len(logs) > 1:
        names = ", ".join(file.name for file in logs)
        raise FileError(f"{names}: a study takes one log. Name the files that belong to it.")
    method = method or ("survey" if pictures else "passive")
    if not (logs if method == "passive" else pictures):
        wanted = "a logger file" if method == "passive" else "thermograms"
        raise FileError(f"The {method} method needs {wanted}, and none is among these files.")
    content: dict[str, Any] = {"method": method, "title": folder.name, "log": None, "stack": None}
    if pictures:
        if len(times) == 1:
            options["times"] = times[0]
        content |= {"stack": read(pictures, **options), "files": _written(pictures, folder)}
        content["read_options"] = {
            key: relative_name(value, folder) if isinstance(value, Path) else value
            for key, value in options.items()
        }
    for file, log in logs.items():
        content |= {"log": log, "log_file": relative_name(file, folder), "roles": guess_roles(log)}
        content |= {"all_roles": list(ROLES), "log_options": dict(log_options)}
    templates = Environment(
        loader=PackageLoader("irkit.study.file"), trim_blocks=True, keep_trailing_newline=True
    )
    templates.filters["toml"] = _as_toml
    return templates.get_template("study.toml.jinja").render(content, uncertainty=Uncertainty())


def _sorted(
    files: Sequence[Path], log_options: Mapping[str, Any]
) -> tuple[list[Path], dict[Path, Any], list[Path]]:
    """Return the thermograms, the logs and the lists of times. Photos are passed over."""
    pictures, logs, times, refusals = [], {}, [], []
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
    if not (pictures or logs):
        raise refusals[0]
    return pictures, logs, times


def _lists_times(file: Path, log_options: Mapping[str, Any]) -> bool:
    """Whether a file has times, and no sensor's readings beside them."""
    try:
        return not guess_roles(read_log(file, **log_options))
    except FileError:  # a log needs more than one column
        return may_be_log(file)


def _written(pictures: list[Path], folder: Path) -> str | list[str]:
    pattern = pictures[0].with_name(f"*{pictures[0].suffix}")
    if len(pictures) > _LISTED and set(pattern.parent.glob(pattern.name)) == set(pictures):
        return relative_name(pattern, folder)
    names = [relative_name(file, folder) for file in pictures]
    return names[0] if len(names) == 1 else names


def _as_toml(value: Any) -> str:
    if isinstance(value, Mapping):
        table = tomlkit.inline_table()
        table.update(value)
        return table.as_string()
    return tomlkit.item(value).as_string()
