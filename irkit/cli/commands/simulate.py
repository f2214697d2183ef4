"""``irkit simulate``."""

import os
from pathlib import Path
from typing import Annotated, Literal

import typer

from irkit.cli.console import print_table, print_warnings, progress_bars
from irkit.cli.force import Force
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
    force: Force = False,
    kind: Annotated[
        Literal["stud", "corner", "post", "eaves", "slab", "partition"] | None,
        typer.Option(case_sensitive=False, help="Which example to write [default: stud]."),
    ] = None,
) -> None:
    """Calculate ψ or χ and f_Rsi of a cross-section, and plot it."""
    from irkit.core.units import pretty_unit
    from irkit.io.atomic import staged
    from irkit.sections.calculation import run_section
    from irkit.sections.examples import example_text

    if example or kind:
        text = example_text(kind or "stud")
        there = section.is_file() and section.read_text("utf-8", "replace") == text
        if os.path.lexists(section) and not (there or force):
            raise FileError(
                f"{section}: would be overwritten. Leave out --example and --kind, or rename it."
            )
        with staged(section) as draft:
            draft.write_text(text, encoding="utf-8")
    with progress_bars():
        results = run_section(section)
        from irkit.report.section import LABELS, save_section  # slow, so after any refusal

        folder = output or section.with_name(f"{section.stem}-results")
        picture = save_section(results, folder, force=force, by_default=output is None)
    rows = [
        (LABELS[name], f"{each.value:z#.4g}", f"{each.u:.1g}", pretty_unit(each.unit))
        for name, each in results.estimates.items()
    ]
    extent = ("area", "m²") if results.section.axisymmetric else ("length", "m")
    flanks = zip(results.rating.U, results.rating.lengths_m, strict=True)
    for number, (U, size) in enumerate(flanks, 1):
        rows.append((f"U of flank {number}", f"{U:#.4g}", "", "W/(m² K)"))
        rows.append((f"{extent[0]} of flank {number}", f"{size:#.4g}", "", extent[1]))
    print_table(("quantity", "value", "mesh error", "unit"), rows)
    print_warnings(results.rating.warnings)
    print(f"Plot: {picture}")
