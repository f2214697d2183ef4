"""``irkit simulate``."""

import os
from pathlib import Path
from typing import Annotated

import typer

from irkit.cli.console import print_table, print_warnings, progress_bars
from irkit.core import FileError


def simulate(
    section: Annotated[Path, typer.Argument(help="A TOML file of rectangles and materials.")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The folder to write [default: SECTION-results]."),
    ] = None,
    example: Annotated[
        bool, typer.Option("--example", help="First write an example to SECTION, to start from.")
    ] = False,
) -> None:
    """Calculate ψ or χ and f_Rsi of a cross-section, and plot it."""
    from irkit.core.units import pretty_unit
    from irkit.io.atomic import staged
    from irkit.report.section import LABELS, save_section
    from irkit.sections.calculation import run_section
    from irkit.sections.file import EXAMPLE

    if example:
        if os.path.lexists(section):
            raise FileError(f"{section}: would be overwritten. Leave out --example, or rename it.")
        with staged(section) as draft:
            draft.write_text(EXAMPLE, encoding="utf-8")
    with progress_bars():
        results = run_section(section)
        picture = save_section(results, output or section.with_name(f"{section.stem}-results"))
    rows = [
        (LABELS[name], f"{each.value:z#.4g}", f"{each.u:.1g}", pretty_unit(each.unit))
        for name, each in results.estimates.items()
    ]
    rows += [
        (f"U of flank {number}", f"{U:#.4g}", "", "W/(m² K)")
        for number, U in enumerate(results.rating.U, 1)
    ]
    print_table(("quantity", "value", "mesh error", "unit"), rows)
    print_warnings(results.rating.warnings)
    print(f"Plot: {picture}")
