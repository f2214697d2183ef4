"""A commented study to start from, for the files at hand."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import tomlkit
from jinja2 import Environment, PackageLoader

from irkit.core import FileError, Uncertainty
from irkit.io import find_files, read
from irkit.study.file.contents import described, is_series, sort_files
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
    pictures, logs, times, damaged = sort_files(find_files(list(sources)), log_options)
    if len(logs) > 1:
        names = ", ".join(file.name for file in logs)
        raise FileError(f"{names}: a study takes one log. Name the files that belong to it.")
    if method is None and len(pictures) > 1 and not times and not is_series(pictures, options):
        method = "building"
    method = method or ("survey" if pictures else "passive")
    if damaged and (method != "building" or not pictures):
        raise next(iter(damaged.values()))
    if not (logs if method == "passive" else pictures):
        wanted = "a logger file" if method == "passive" else "thermograms"
        raise FileError(f"The {method} method needs {wanted}, and none is among these files.")
    content: dict[str, Any] = {"method": method, "title": folder.name, "log": None, "stack": None}
    if method == "building":
        content["pictures"] = described([*pictures, *damaged], folder, options)
    elif pictures:
        if len(times) == 1:
            options["times"] = times[0]
        content |= {"stack": read(pictures, **options), "files": _written(pictures, folder)}
    if pictures:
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
    name = "building" if method == "building" else "study"
    return templates.get_template(f"{name}.toml.jinja").render(content, uncertainty=Uncertainty())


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
