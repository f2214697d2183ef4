"""``irkit uvalue``."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from irkit.cli.console import print_table, print_warnings, progress_bars
from irkit.cli.force import Force
from irkit.cli.log_options import DayFirst, LogOption, column_option, log_options
from irkit.core import Caveat, DataError

if TYPE_CHECKING:
    import pandas as pd

    from irkit.study import Results

_TEMPERATURES = ("air_in", "air_out", "surface_in", "surface_out")
_ROLES = ("flux_in", "flux_out", *_TEMPERATURES, "reflected", "wind", "rain", "heating")


def uvalue(
    log: Annotated[Path, typer.Argument(help="A logger file.")],
    flux_in: Annotated[str | None, column_option("Heat flux at the inner face, outwards.")] = None,
    flux_out: Annotated[str | None, column_option("Heat flux at the outer face, outwards.")] = None,
    air_in: Annotated[str | None, column_option("Indoor air temperature.")] = None,
    air_out: Annotated[str | None, column_option("Outdoor air temperature.")] = None,
    surface_in: Annotated[str | None, column_option("Inner surface temperature.")] = None,
    surface_out: Annotated[str | None, column_option("Outer surface temperature.")] = None,
    reflected: Annotated[str | None, column_option("Reflected temperature indoors.")] = None,
    wind: Annotated[str | None, column_option("Wind speed.")] = None,
    rain: Annotated[str | None, column_option("Rain.")] = None,
    heating: Annotated[
        str | None, column_option("Anything that is high while the heating is on.")
    ] = None,
    surface: Annotated[
        bool | None,
        typer.Option("--surface/--air", help="Where the probes were, if their names do not say."),
    ] = None,
    layer: Annotated[
        list[str] | None,
        typer.Option(
            metavar="M:CONDUCTIVITY[:RHO_C]", help="A layer, from indoors, such as 0.2:0.8:1.5e6."
        ),
    ] = None,
    method: Annotated[str | None, typer.Option(help="The method to recommend.")] = None,
    start: Annotated[str | None, typer.Option(help="Such as '2026-01-14 08:00'.")] = None,
    end: Annotated[str | None, typer.Option(help="With --start, an exact window.")] = None,
    min_difference: Annotated[
        float | None, typer.Option(help="Average only rows with this many K or more.")
    ] = None,
    max_wind_m_s: Annotated[
        float | None, typer.Option(help="Average only rows with at most this wind.")
    ] = None,
    hours_after_rain: Annotated[
        float | None, typer.Option(help="Average no rows this soon after rain.")
    ] = None,
    hours_after_switching: Annotated[
        float | None,
        typer.Option(help="Average no rows this soon after the heating starts or stops."),
    ] = None,
    night: Annotated[
        tuple[float, float] | None,
        typer.Option(metavar="SUNSET SUNRISE", help="Hours, for a light wall's night average."),
    ] = None,
    hot_box_m: Annotated[float | None, typer.Option(help="The side of a simple hot box.")] = None,
    hot_box_h: Annotated[
        tuple[float, float] | None,
        typer.Option(metavar="INNER OUTER", help="The surface coefficients in that box's U."),
    ] = None,
    pulse: Annotated[
        bool, typer.Option("--pulse", help="The log is of an excitation pulse.")
    ] = False,
    convection: Annotated[
        str, typer.Option(help="For Madding's and Fokaides's U: iso6946, holman or earle.")
    ] = "iso6946",
    posterior: Annotated[bool, typer.Option("--posterior", help="Sample posteriors too.")] = False,
    stochastic: Annotated[
        bool, typer.Option("--stochastic", help="Fit the stochastic grey box too.")
    ] = False,
    dayfirst: DayFirst = None,
    option: LogOption = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write results and report to this folder.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    force: Force = False,
) -> None:
    """Find a wall's U-value from a logger file, by every method that it allows.

    Columns that are not named are guessed from their names.
    """
    given = {name: value for name, value in locals().items() if value is not None}
    from irkit.io import read_log
    from irkit.study import parse_study, run
    from irkit.study.file.tables.passive import PassiveTable

    options = log_options(dayfirst, option)
    named = {role: given[role] for role in _ROLES if role in given}
    roles, caveats = _roles(log, read_log(log, **options), named, surface)
    tables = {
        "method": "passive",
        "title": log.name,
        "log": {"file": log.name, "options": options, **roles},
        "wall": {
            "U_method": method,
            "U_convection": convection,
            "layers": [_layer(text) for text in layer or ()],
        },
        "passive": {name: given[name] for name in PassiveTable.model_fields if name in given},
    }
    with progress_bars():
        results = run(parse_study(tables, log))
        results.warnings[:0] = caveats
        report = output and results.save(output, force=force)
    if as_json:
        print(json.dumps({**results.to_dict(), "columns": roles}, indent=2))
        return
    print("Columns: " + ", ".join(f"{role} = {name}" for role, name in roles.items()))
    _print(results)
    if report:
        print(f"Report: {report}")


def _roles(
    path: Path, log: "pd.DataFrame", named: dict[str, str], surface: bool | None
) -> tuple[dict[str, str], list[Caveat]]:
    """Return the named columns, with guesses for the flux or temperatures if none is named."""
    from irkit.study.file.roles import guess_roles, says_where

    guessed = guess_roles(log, surface=bool(surface))
    settled = {role for role in _ROLES for other in named if _group(role) == _group(other)}
    guessed = {role: name for role, name in guessed.items() if role in set(_ROLES) - settled}
    roles = {role: name for role, name in guessed.items() if name not in named.values()} | named
    for side in ("in", "out"):
        if not {f"air_{side}", f"surface_{side}"} & roles.keys():
            raise DataError(
                f"{path}: name a temperature {side}side with --air-{side} or --surface-{side}, and "
                f"the flux with --flux-in. The log has: {', '.join(map(str, log.columns))}."
            )
    vague = [guessed[role] for role in _TEMPERATURES if role in guessed]
    vague = [name for name in vague if not says_where(name)]
    if not vague or surface is not None:
        return roles, []
    message = (
        f"{' and '.join(vague)}: taken to be in the air. Add --surface if the probes were on the "
        "wall, or --air to confirm."
    )
    return roles, [Caveat("assumed_air_temperatures", message)]


def _group(role: str) -> str:
    return role.partition("_")[2] if role in _TEMPERATURES else role.partition("_")[0]


def _layer(text: str) -> dict[str, str]:
    parts = text.replace(",", ".").split(":")
    if len(parts) not in (2, 3):
        raise DataError(f"--layer {text}: write thickness:conductivity, such as 0.2:0.8.")
    return dict(zip(("thickness_m", "conductivity", "heat_capacity"), parts, strict=False))


def _print(results: "Results") -> None:
    from irkit.report.passive import conclusion, methods_table

    table = methods_table(results)
    print_table(table.header, table.rows)
    print("", *conclusion(results), sep="\n")
    print_warnings(results.warnings)
