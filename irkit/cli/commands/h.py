"""``irkit h``."""

import json
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from irkit.cli.console import print_table, print_warnings
from irkit.cli.log_options import DayFirst, LogOption, column_option, log_options
from irkit.core import Caveat, DataError

if TYPE_CHECKING:
    from irkit.study.file.tables.h import HTable
    from irkit.study.sensors.coefficient import Coefficient


def h(
    file: Annotated[Path, typer.Argument(help="A logger file, or a study with an [h] table.")],
    method: Annotated[
        str | None, typer.Option(help="harmonic (the default), dm1, dm2, ot1 or ot2.")
    ] = None,
    temperature: Annotated[str | None, column_option("The temperature of the h meter.")] = None,
    flux: Annotated[str | None, column_option("Its heat flux.")] = None,
    reference_temperature: Annotated[
        str | None, column_option("dm1, dm2: the temperature of the meter on the bare wall.")
    ] = None,
    reference_flux: Annotated[
        str | None, column_option("dm1, dm2: that meter's flux. ot2: the plate's residual flux.")
    ] = None,
    operative: Annotated[str | None, column_option("ot1, ot2: the plate's temperature.")] = None,
    period_s: Annotated[
        float | None, typer.Option(help="harmonic: the period; found by default.")
    ] = None,
    periods: Annotated[int | None, typer.Option(help="harmonic: periods in a window.")] = None,
    estimator: Annotated[
        str | None, typer.Option(help="harmonic: least_squares (the default) or fourier.")
    ] = None,
    window_s: Annotated[float | None, typer.Option(help="dm, ot: the averaging time.")] = None,
    u_difference: Annotated[
        float | None, typer.Option(help="dm, ot: the temperature difference's uncertainty, K.")
    ] = None,
    start: Annotated[str | None, typer.Option(help="Such as '2026-01-14 08:00'.")] = None,
    end: Annotated[str | None, typer.Option(help="The end of the part to use.")] = None,
    dayfirst: DayFirst = None,
    option: LogOption = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write h against time to this CSV file.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Measure the surface coefficient h from a logger file."""
    given = {name: value for name, value in locals().items() if value is not None}
    from irkit.io import read_log, write_csv
    from irkit.io.outputs import Guard, Output
    from irkit.study import Sensors, load_study
    from irkit.study.file.tables.h import HTable
    from irkit.study.sensors.coefficient import find_coefficient, measure_coefficient

    options = {name: given[name] for name in HTable.model_fields if name in given}
    if file.suffix.casefold() == ".toml" or file.is_dir():
        if log_options(dayfirst, option):
            raise DataError(f"{file}: a study gives its log's options itself, in [log].")
        study = load_study(file)
        stated = study.h.model_dump(exclude_none=True) if study.h else {}
        kept = stated if method in (None, study.h and study.h.chosen) else {}
        sensors = Sensors(study.model_copy(update={"h": _table(kept | options)}))
        found = find_coefficient(sensors, start=study.active.heating_start)
        inputs, read = [study.path, sensors.file], sensors.warnings
    else:
        log, inputs = read_log(file, **log_options(dayfirst, option)), [file]
        if not (temperature and flux):
            columns = ", ".join(map(str, log.columns))
            raise DataError(f"{file}: name --temperature and --flux. The log has: {columns}.")
        table = _table(options)
        read = tuple(Caveat(**each) for each in log.attrs.get("warnings", ()))
        try:
            found = measure_coefficient(log, table)
        except DataError as error:
            raise DataError(f"{file}: {error}") from None
    found = replace(found, h=found.h.with_warnings(*read))

    if output is not None:
        if found.measured is None:
            raise DataError(f"{file}: its h is not measured, so there is no course to write.")
        Guard(filter(None, inputs)).check(Output.outright(output))
        write_csv(found.history, output)
    if as_json:
        print(json.dumps(_as_json(found), indent=2))
        return
    print_table(("Surface coefficient", ""), found.facts())
    print_warnings(found.h.warnings)


def _table(options: dict[str, Any]) -> "HTable":
    """Check the options as an ``[h]`` table, and name them as the command line does."""
    from pydantic import ValidationError

    from irkit.study.file.tables.h import HTable

    try:
        return HTable.model_validate(options)
    except ValidationError as error:
        first = error.errors()[0]
    flags = {name: "--" + name.replace("_", "-") for name in HTable.model_fields}
    if first["loc"]:
        raise DataError(f"{flags[str(first['loc'][0])]} {first['input']}: {first['msg']}.")
    words = str(first["ctx"]["error"]).split()
    del flags["method"]
    raise DataError(" ".join(flags.get(word, word) for word in words) + ".")


def _as_json(found: "Coefficient") -> dict[str, Any]:
    return {
        "method": found.method,
        "h": found.h.to_dict(),
        "budget": {source: abs(term) for source, term in found.h.budget.items()},
        "warnings": [asdict(caveat) for caveat in found.h.warnings],
    }
