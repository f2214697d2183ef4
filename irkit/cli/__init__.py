"""The command line. Each module of `commands` is one command, a function of the same name."""

import io
import pkgutil
import sys
import warnings
from copy import copy
from importlib import import_module
from typing import Annotated

import typer

from irkit import __version__
from irkit.cli import commands
from irkit.core import IrkitError, IrkitWarning
from irkit.core.process import tune_process

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)

for _module in pkgutil.iter_modules(commands.__path__):
    app.command()(getattr(import_module(f"{commands.__name__}.{_module.name}"), _module.name))


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"irkit {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    """Turn thermograms into ψ, χ, U and heat-flux maps. Start with `irkit demo`."""


def main(arguments: list[str] | None = None) -> None:
    """Run a command; bad input gets a message and exit status 1, not a traceback."""
    if arguments is None:  # the process is the command's own
        tune_process()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy code page has no ψ
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", IrkitWarning)  # commands print their caveats themselves
        try:
            _only_for(sys.argv[1:] if arguments is None else arguments)(
                arguments, prog_name="irkit"
            )
        except IrkitError as error:
            _fail(str(error))
        except MemoryError:
            _fail("there is not enough memory for data of this size.")
        except UnicodeEncodeError as error:
            near = error.object[max(error.start - 20, 0) : error.end + 20]
            _fail(f"a file's name is not UTF-8, near {near!r}. Rename it.")


def _only_for(arguments: list[str]) -> typer.Typer:
    """Leave out the commands that are not called, since Typer would prepare all their options."""
    called = [
        each
        for each in app.registered_commands
        if each.callback and [each.callback.__name__] == arguments[:1]
    ]
    lean = copy(app)
    lean.registered_commands = called or app.registered_commands
    return lean


def _fail(message: str) -> None:
    print(f"Error: {message}", file=sys.stderr)
    sys.exit(1)
