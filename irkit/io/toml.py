"""Reading a TOML file that a person wrote, with errors that say where and how to mend it."""

import re
import tomllib
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from irkit.core import StudyError
from irkit.io.text import is_text, read_bytes, read_text
from irkit.io.toml_tables import Table

T = TypeVar("T", bound=Table)
_LARGEST_BYTES = 2_000_000

# A quoted path, as Windows copies it: in TOML its backslashes would be escapes.
_PATH_ENTRY = re.compile(
    r"(?:^|[{,])[ \t]*(?:\w+\.)?(?:files?|times|blackbody|section|study|photo)[ \t]*=[ \t]*"
    r"""(?:"[^"\n]*"|\[(?:"[^"\n]*"|[^]"])*])""",
    re.IGNORECASE | re.MULTILINE,
)
_SEPARATOR = re.compile(r"\\\\|\\(?!u[0-9a-fA-F]{4}|U000[0-9a-fA-F]{5})")
_TEXT_OR_ODD_SPACE = re.compile(r"""("(?:\\.|[^"\\\n])*"|'[^'\n]*'|#.*)|[\xa0\u2009\u202f\u3000]""")
# In Windows-1252 accents stand among plain letters; Cyrillic or Chinese leave runs of stray bytes,
# and Shift-JIS starts its kana and signs with bytes that Western text does not use.
_NOT_WESTERN = re.compile(
    r"\A[^\0]*?(?:[\udc80-\udcff]{4}|[\udc81\udc83\udc8d\udc8f\udc90])[^\0]*\Z"
)


def read_tables(path: Path) -> dict[str, Any]:
    """Return the content of a TOML file that a person wrote, or say how to mend it."""
    text = study_text(path)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise StudyError(f"{path}: is not valid TOML: {error}. {_hint(text, error)}") from None


def checked(model: type[T], tables: Mapping[str, Any], path: str | PathLike[str]) -> T:
    """Return `tables` as a `model`, or an error that names the place in the file `path`."""
    try:
        return model.model_validate(dict(tables))
    except ValidationError as error:
        raise StudyError(f"{path}: {_explain(error.errors(), tables)}") from None


def study_text(path: Path) -> str:
    """Return a study file's text, with Windows paths and pasted spaces made valid TOML."""
    if not is_text(read_bytes(path, 4096)):
        raise StudyError(f"{path}: is not a TOML file. For a thermogram, irkit init writes one.")
    if (size := path.stat().st_size) > _LARGEST_BYTES:
        raise StudyError(
            f"{path}: has {size:,} bytes, more than irkit's limit of {_LARGEST_BYTES:,}. Give "
            "fewer zones or corners, and put long lists of times in a file of their own."
        )
    text = read_text(path)
    if _NOT_WESTERN.search(read_bytes(path).decode(errors="surrogateescape")):
        raise StudyError(f"{path}: is in a code page that cannot be told. Save it as UTF-8.")
    text = _PATH_ENTRY.sub(lambda entry: _SEPARATOR.sub("/", entry[0]), text)
    return _TEXT_OR_ODD_SPACE.sub(lambda found: found[1] or " ", text)


def _hint(text: str, error: Exception) -> str:
    number = re.search(r"line (\d+)", str(error))
    line = text.split("\n")[int(number[1]) - 1].strip() if number else ""
    if re.search("[“”„‘’]", line):
        fix = 'Use straight quotes (").'
    elif re.search(r"=\s*-?\d+,\d", line):
        fix = "Write decimals with a point."
    elif "\\" in line and not line.isascii():  # in Shift-JIS, half a character may be a backslash
        fix = "Double each backslash; if the line looks garbled, save the file as UTF-8."
    elif "\\" in line:
        fix = "Double each backslash."
    elif line.startswith("```"):
        fix = "Delete it."
    elif line and "=" not in line and not line.startswith("["):
        fix = "Write key = value, or start a comment with #. For a log, irkit init writes a study."
    elif "overwrite" in str(error) or "twice" in str(error):
        fix = "Give each key and table once."
    else:
        fix = 'Put text in "quotes", numbers without units, and lists in [brackets].'
    return f"The line is {line[:80]!r}. {fix}" if line else fix


def _explain(errors: list[Any], tables: Mapping[str, Any]) -> str:
    """Word the first error. Where a key takes several forms, there is one error for each."""
    first = errors[0]
    place, value = _place(first["loc"], tables)
    if first["type"] == "value_error":
        problem = str(first["ctx"]["error"])
    elif first["type"] == "missing" and isinstance(first["loc"][-1], str):
        problem = f"{first['loc'][-1]} is missing. Add it"
    elif first["type"] == "too_long" and first["ctx"]["field_type"] == "List":
        count, limit = len(first["input"]), first["ctx"]["max_length"]
        problem = f"{count:,} entries are more than irkit's limit of {limit:,}. Give fewer"
    elif first["type"] in ("missing", "too_long"):
        problem = f"{value!r:.60} has too {'few' if first['type'] == 'missing' else 'many'} numbers"
    elif first["type"] in ("model_type", "list_type") and len(first["loc"]) == 1:
        name = first["loc"][0]
        problem = f"write it as {f'[[{name}]]' if first['type'] == 'list_type' else f'[{name}]'}"
    elif first["type"].startswith("datetime"):
        problem = f"{first['input']!r:.60} will not do; write it like 2026-01-31 18:30:00"
    else:
        forms = [each["msg"] for each in errors if _place(each["loc"], tables)[0] == place]
        wanted = " or ".join(dict.fromkeys(re.sub(r"^\w+ should (be )?", "", f) for f in forms))
        wanted = wanted.replace("a valid tuple", "a list").replace("a valid ", "a ")
        problem = f"{first['input']!r:.60} will not do; expected {wanted.split(', unable')[0]}"
    return f"{place}{': ' if place else ''}{problem}{'' if problem.endswith('?') else '.'}"


def _place(location: tuple[int | str, ...], tables: Mapping[str, Any]) -> tuple[str, Any]:
    """Name a place as the file spells it, such as ``[[zones]] 'lintel' rect_m``, with its value."""
    words: list[str] = []
    value: Any = tables
    for step in location:
        if isinstance(value, Mapping):
            keys = [key for key in value if key.strip().casefold() == str(step).casefold()]
            if not keys:
                break
            value = value[keys[0]]
            words.append(f"[{step}]" if isinstance(value, Mapping) and not words else str(step))
        elif isinstance(step, int) and step < len(value) and isinstance(value[step], Mapping):
            value = value[step]
            words[-1] = f"[[{words[-1]}]]"
            words.append(repr(value["name"]) if "name" in value else f"number {step + 1}")
        else:
            break
    return " ".join(words), value
