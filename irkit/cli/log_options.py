"""The options of `read_log` on the command line, for every command that reads a log."""

import tomllib
from inspect import signature
from typing import Annotated, Any

import typer

from irkit.core import DataError

DayFirst = Annotated[
    bool | None,
    typer.Option(
        "--dayfirst/--monthfirst",
        help="How to read a log's dates such as 01/02, where the file cannot tell.",
        show_default=False,
    ),
]
LogOption = Annotated[
    list[str] | None,
    typer.Option(
        "--option",
        metavar="KEY=VALUE",
        help="An option of read_log that a message names, such as decimal=, or units.T1=degF.",
    ),
]
_TEXTS = ("decimal", "delimiter", "encoding", "sheet")


def column_option(meaning: str) -> Any:
    """Return an option that names one of a log's columns."""
    return typer.Option(metavar="COLUMN", help=meaning)


def log_options(dayfirst: bool | None, pairs: list[str] | None) -> dict[str, Any]:
    """Return the keywords for `read_log`. Values are TOML, as in a study, or else plain text.

    >>> log_options(True, ["header=3", "missing=-99", "units.T 1=degF"])
    {'dayfirst': True, 'header': 3, 'missing': [-99], 'units': {'T 1': 'degF'}}
    """
    options: dict[str, Any] = {} if dayfirst is None else {"dayfirst": dayfirst}
    if not pairs:
        return options
    from irkit.io import read_log

    known = [name for name in signature(read_log).parameters if name != "path"]
    for pair in pairs:
        key, equals, text = pair.partition("=")
        name, _, column = key.strip().partition(".")
        if not equals or name not in known or (column and name != "units"):
            raise DataError(f"--option {pair}: write KEY=VALUE, with one of {', '.join(known)}.")
        value = text.replace("\\t", "\t") if name in _TEXTS else _value(text)
        if column and isinstance(options.setdefault(name, {}), dict):
            options[name][column] = text
        elif name == "missing" and not isinstance(value, list):
            options.setdefault(name, []).append(value)
        else:
            options[name] = text if name == "time" and not isinstance(value, list) else value
    return options


def _value(text: str) -> Any:
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return {"true": True, "false": False}.get(text.lower(), text)
