"""``irkit run``."""

from pathlib import Path
from typing import Annotated

import typer

from irkit.cli.cluster import Scheduler, connected
from irkit.cli.console import print_table, print_warnings, progress_bars
from irkit.cli.force import Force


def run(
    study: Annotated[Path, typer.Argument(help="A study file, or a folder with a study.toml.")],
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            help="The folder to write [default: results beside the study, or results-STUDY if that "
            "is taken].",
        ),
    ] = None,
    scheduler: Scheduler = None,
    force: Force = False,
    pdf: Annotated[bool, typer.Option("--pdf", help="Write report.pdf too.")] = False,
) -> None:
    """Run a study: results, report, tables and maps."""
    import irkit
    from irkit.study import load_study

    loaded = load_study(study)  # before the slow imports, so that a mistake is told at once
    from irkit.core.compiled import reporting_compilation
    from irkit.report.folder import check_folder, results_folder, save_results

    if output and not force:
        check_folder(output)
    with connected(scheduler), progress_bars(), reporting_compilation():
        results = irkit.run(loaded)
        folder = output or results_folder(
            loaded.path, study if study.is_dir() else study.parent, force=force
        )
        report = save_results(results, folder, force=force, by_default=output is None, pdf=pdf)
    if not (summary := results.summary()).empty:
        print_table(list(summary), summary.to_numpy())
    print_warnings(results.warnings)
    if output is None and folder.name != "results":
        print(f"The folder 'results' was taken, so this study has '{folder.name}'.")
    print(f"Report: {report}" + " (and report.pdf)" * (pdf or results.report.pdf))
