"""The options of `read_log`, checked once, and what each reader of a format returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from irkit.core import Caveat, DataError


@dataclass(frozen=True)
class Options:
    """What the user says about a file; see `read_log`. None leaves it to be found."""

    time: str | Sequence[str] | None = None
    dayfirst: bool | None = None
    yearfirst: bool | None = None
    decimal: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    header: int | None = None
    sheet: str | None = None
    missing: Sequence[float | str] | None = None
    units: Mapping[str, str] | None = None

    def __post_init__(self) -> None:
        for name, (is_valid, wanted) in _VALID.items():
            if (value := getattr(self, name)) is not None and not is_valid(value):
                raise DataError(f"The option {name} must be {wanted}, not {value!r}.")

    @property
    def time_names(self) -> list[str]:
        return [self.time] if isinstance(self.time, str) else list(self.time or ())


@dataclass
class Log:
    """A file's readings on their time index, with what else the file says."""

    frame: pd.DataFrame
    format: str
    units: dict[str, str]
    warnings: list[Caveat] = field(default_factory=list)
    utc_offset_s: int | None = None


def _is_list(value: Any, of: Any) -> bool:
    return isinstance(value, list | tuple) and all(isinstance(item, of) for item in value)


_VALID: dict[str, tuple[Any, str]] = {
    "time": (lambda value: isinstance(value, str) or _is_list(value, str), "one or more names"),
    "dayfirst": (lambda value: value in (True, False), "true or false"),
    "yearfirst": (lambda value: value in (True, False), "true or false"),
    "decimal": (lambda value: value in (".", ","), '"." or ","'),
    "delimiter": (
        lambda value: isinstance(value, str) and len(value) == 1 and value not in '"\r\n',
        "one character",
    ),
    "encoding": (lambda value: isinstance(value, str), 'a name such as "cp1250"'),
    "header": (lambda value: type(value) is int and value >= 0, "a line's number, or 0 for none"),
    "missing": (lambda value: _is_list(value, str | int | float), "a list such as [-99]"),
    "units": (
        lambda value: isinstance(value, Mapping) and _is_list([*value, *value.values()], str),
        "a table of columns and their units",
    ),
}
