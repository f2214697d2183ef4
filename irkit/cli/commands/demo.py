"""``irkit demo``."""

import os
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from irkit.cli.console import print_table, print_warnings, progress_bars

if TYPE_CHECKING:
    from irkit.simulate import Campaign
    from irkit.study import Results


def demo(
    folder: Annotated[
        Path | None, typer.Argument(help="Where to put it [default: irkit-demo/KIND].")
    ] = None,
    kind: Annotated[
        Literal["active", "steady", "outdoor", "passive", "pillar"],
        typer.Option(case_sensitive=False, help="The kind of survey."),
    ] = "active",
) -> None:
    """Simulate a survey, run it, and print the results beside the truth."""
    import irkit
    from irkit.simulate.campaigns.demo import MAKERS

    folder = folder or Path("irkit-demo", kind)
    with progress_bars():
        campaign = MAKERS[kind]()
        study = campaign.save(folder)
        results = irkit.run(study)
        report = results.save(_unused(folder))
    print(f"{results.title}\n")
    header = "where", "quantity", "measured", "± (k = 2)", "truth", "error", "unit"
    print_table(header, _rows(campaign, results))
    print_warnings(results.warnings)
    print(f"\nStudy: {study}\nReport: {report}")


def _unused(folder: Path) -> Path:
    """Return a new folder for the results, since earlier ones may be the user's own."""
    paths = (folder / ("results" if number == 1 else f"results-{number}") for number in count(1))
    return next(path for path in paths if not os.path.lexists(path))


def _rows(campaign: "Campaign", results: "Results") -> list[tuple[str, ...]]:
    from irkit.core import Estimate
    from irkit.core.units import pretty_unit
    from irkit.study.results.results import LABELS

    rows: list[tuple[str, ...]] = []
    compared = campaign.compare(results.estimates()).dropna()
    for (where, quantity), truth, value, u, unit in compared.itertuples():
        shown = Estimate(value, unit, {"": u}).rounded()
        true, error = Estimate(truth, unit, {"": u}).rounded()[0], f"{value / truth - 1:+z.1%}"
        rows.append((where, LABELS.get(quantity, quantity), *shown, true, error, pretty_unit(unit)))
    for name, zone in results.zones.items():
        edges = campaign.truth["zones"].get(name, {}).get("edges_m")
        if edges and zone.edges_m:
            for label, value, truth in zip(("from", "to"), zone.edges_m, edges, strict=True):
                numbers = f"{value:.3f}", "", f"{truth:.3f}", f"{value - truth:+z.3f}"
                rows.append((name, f"edge, {label}", *numbers, "m"))
    return rows
