"""``irkit run``."""

from pathlib import Path
from typing import Annotated

import typer

from irkit.cli.cluster import Scheduler, connected
from irkit.cli.console import print_table, print_warnings, progress_bars


def run(
    study: Annotated[Path, typer.Argument(help="A study file, or a folder with a study.toml.")],
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", help="The folder to write [default: results, by the study]."
        ),
    ] = None,
    scheduler: Scheduler = None,
) -> None:
    """Run a study: results, report, tables and maps."""
    import irkit

    with connected(scheduler), progress_bars():
        results = irkit.run(study)
        report = results.save(output or (study if study.is_dir() else study.parent) / "results")
    if not (summary := results.summary()).empty:
        print_table(list(summary), summary.to_numpy())
    print_warnings(results.warnings)
    print(f"Report: {report}")
