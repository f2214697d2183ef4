"""``irkit demo``."""

from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from irkit.cli.console import print_table, print_warnings, progress_bars
from irkit.cli.force import Force
from irkit.core import FileError

if TYPE_CHECKING:
    from irkit.simulate import Campaign
    from irkit.study import Results


def demo(
    folder: Annotated[
        Path | None, typer.Argument(help="Where to put it [default: irkit-demo/KIND].")
    ] = None,
    kind: Annotated[
        Literal["active", "steady", "room", "junction", "outdoor", "passive", "pillar"],
        typer.Option(case_sensitive=False, help="The kind of survey."),
    ] = "active",
    force: Force = False,
) -> None:
    """Simulate a survey, run it, and print the results beside the truth."""
    import irkit
    from irkit.core.compiled import reporting_compilation
    from irkit.report.folder import results_folder
    from irkit.simulate.campaigns.demo import MAKERS

    with progress_bars(), reporting_compilation():
        campaign = MAKERS[kind]()
        study = _save(campaign, folder or Path("irkit-demo", kind), not folder, force)
        results = irkit.run(study)
        kept = results_folder(study, study.parent, force=force, keep_edits=not force)
        report = results.save(kept, force=force)
    print(f"{results.title}\n")
    header = "where", "quantity", "measured", "± (k = 2)", "truth", "error", "unit"
    print_table(header, _rows(campaign, results))
    print_warnings(results.warnings)
    print(f"\nStudy: {study}\nReport: {report}")


def _save(campaign: "Campaign", folder: Path, by_default: bool, force: bool) -> Path:
    """Write the campaign, beside any other demo in `folder`, which the user may have worked on."""
    from irkit.io.atomic import recover, staged_inside

    recover(folder)
    if force:
        names: list[str] = []
        with staged_inside(folder, names) as drafts:
            study = campaign.save(drafts)
            names += [str(f.relative_to(drafts)) for f in drafts.rglob("*") if f.is_file()]
        return folder / study.name
    place = folder
    for number in count(2):
        try:
            study = campaign.save(place)
            break
        except FileError as error:
            is_taken = "would be overwritten" in str(error)
            if not (is_taken and (by_default or (folder / "truth.json").exists())):
                raise
        place = Path(f"{folder.resolve()}-{number}")
    if place != folder:
        print(f"{folder} holds other files of the same names, so this demo is in {place}.")
    return study


def _rows(campaign: "Campaign", results: "Results") -> list[tuple[str, ...]]:
    from irkit.core import Estimate
    from irkit.core.units import pretty_unit

    rows: list[tuple[str, ...]] = []
    compared = campaign.compare(results.estimates()).dropna()
    for (where, quantity), truth, value, u, unit in compared.itertuples():
        shown = Estimate(value, unit, {"": u}).rounded()
        true, error = Estimate(truth, unit, {"": u}).rounded()[0], f"{value / truth - 1:+z.1%}"
        label = results.label(("zones", where, quantity) if where in results.zones else (quantity,))
        rows.append((where, label, *shown, true, error, pretty_unit(unit)))
    for name, zone in results.zones.items():
        edges = campaign.truth["zones"].get(name, {}).get("edges_m")
        if edges and zone.edges_m:
            for label, value, truth in zip(("from", "to"), zone.edges_m, edges, strict=True):
                numbers = f"{value:.3f}", "", f"{truth:.3f}", f"{value - truth:+z.3f}"
                rows.append((name, f"edge, {label}", *numbers, "m"))
    return rows
