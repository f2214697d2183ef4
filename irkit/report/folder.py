"""The folder of results."""

import json
import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from irkit.io import write_csv, write_tiff
from irkit.io.outputs import Guard, Output, default_folder
from irkit.report.content import compose
from irkit.report.page import as_html
from irkit.report.pdf import as_pdf
from irkit.study import Results

# In the order in which they are put in place: results.json says that all is there.
_FILES = ("report.html", "zones.csv", "series.csv", "results.json")
_PDF = "report.pdf"
_USUAL_MAPS = "temperature", "incidence_factor", "flux", "f_Rsi"


def save_results(
    results: Results,
    folder: Path,
    *,
    force: bool | Collection[str] = False,
    by_default: bool = False,
    pdf: bool = False,
) -> Path:
    """Write all outputs to `folder`, whole or not at all, and return the report's path."""
    if pdf:
        results = replace(results, report=results.report.model_copy(update={"pdf": True}))
    output = replace(results_output(results, folder), by_default=by_default)
    with Guard(results.files, force=force).writing(output) as drafts:
        write_results(results, drafts)
    return folder / "report.html"


def results_output(results: Results, folder: Path) -> Output:
    """Return the files that `results` are saved as in `folder`."""
    return _output(folder, saved_names(results), next(iter(results.inputs), ""))


def obstacles(folder: Path) -> dict[str, str]:
    """Return the files in `folder` that saving results there may lose, each with the reason."""
    stored = _stored(folder)
    maps = {*stored.get("maps", ()), *stored.get("stacks", ()), *_USUAL_MAPS}
    pdf = [_PDF] if "pdf" in stored.get("report", ()) else []
    names = [*(f"maps/{name}.tif" for name in maps), *pdf, *_FILES]
    return Guard().obstacles(_output(folder, names))


def check_folder(folder: Path) -> None:
    """Refuse, before the work is done, a folder in which it could not be saved."""
    Guard().check(_output(folder, _FILES))


def results_folder(
    study: Path, parent: Path, *, force: bool = False, keep_edits: bool = False
) -> Path:
    """Return the folder in `parent` for the results of `study`, which no other study has.

    With `force`, the user's files do not count against a folder. With `keep_edits`, the
    study's earlier folder is passed over if it has been edited.
    """

    def is_own(folder: Path) -> bool:
        made_from = study_of(folder)
        same = made_from and (made_from == study.name or _is_same(study, made_from))
        return bool(same) and not (keep_edits and obstacles(folder))

    def is_free(folder: Path) -> bool:
        unclaimed = folder.is_dir() and not study_of(folder) and (force or not obstacles(folder))
        return unclaimed or not os.path.lexists(folder)

    hint = "" if study.name == "study.toml" else study.stem
    return default_folder(parent / "results", is_own, is_free, hint)


def saved_names(results: Results) -> list[str]:
    """Return the paths, within their folder, of the files that `results` are saved as."""
    maps = [f"maps/{name}.tif" for name in (*results.maps, *results.stacks)]
    return [*maps, *[_PDF] * results.report.pdf, *_FILES]


def zones_table(results: Results) -> pd.DataFrame:
    """Return a row for each zone, with each estimate and its standard uncertainty, in SI.

    A building's table has the zones of all its pictures.
    """
    if results.pictures:
        return zones_by("picture", results.pictures)
    rows = []
    for name, zone in results.zones.items():
        row: dict[str, object] = {"name": name, "kind": zone.kind}
        for key, estimate in zone.estimates.items():
            row |= {key: estimate.value, f"{key}_u": estimate.u}
        for number, (face, own) in enumerate(zone.faces.items(), 1):
            row |= {"dimensions": zone.facts["dimensions"], f"face_{number}": face}
            row |= {f"psi_{number}": own["psi"].value, f"psi_{number}_u": own["psi"].u}
        row |= {key: zone.facts[key] for key in ("confidence", "air_leak") if key in zone.facts}
        if zone.edges_m:
            row |= dict(zip(("edge_from_m", "edge_to_m"), zone.edges_m, strict=True))
        rows.append(row)
    bridges_first = sorted(rows, key=lambda row: row["kind"] == "sound")
    columns = dict.fromkeys(["name", "kind", *(key for row in bridges_first for key in row)])
    return pd.DataFrame(rows, columns=list(columns))


def zones_by(column: str, named: Mapping[str, Results]) -> pd.DataFrame:
    """Return the zones of several results as one table, whose first `column` has their names."""
    if not named:
        return pd.DataFrame(columns=[column, "name", "kind"])
    tables = {name: zones_table(each) for name, each in named.items()}
    return pd.concat(tables, names=[column]).reset_index(column).reset_index(drop=True)


def write_results(results: Results, folder: Path) -> None:
    """Write the files of `results` into a folder of drafts."""
    for name, each in results.maps.items():
        write_tiff(folder / "maps" / f"{name}.tif", each, compress=True)
    for name, write in results.stacks.items():
        write(folder / "maps" / f"{name}.tif")
    write_csv(zones_table(results), folder / "zones.csv")
    write_csv(results.series, folder / "series.csv")
    report = compose(results)
    (folder / "report.html").write_text(as_html(report), encoding="utf-8")
    if results.report.pdf:
        (folder / _PDF).write_bytes(as_pdf(report))
    stored = json.dumps(results.to_dict(), indent=2, allow_nan=False)
    (folder / "results.json").write_text(stored + "\n", encoding="utf-8")


def _output(folder: Path, names: Sequence[str], study: str = "") -> Output:
    earlier_maps = [f"maps/{file.name}" for file in (folder / "maps").glob("*.tif")]
    return Output(folder, names, "results", study, related=[*earlier_maps, _PDF])


def study_of(folder: Path) -> str:
    """Return the name of the study whose results are in `folder`, which is their first input."""
    try:
        return str(_stored(folder)["inputs"][0]["name"])
    except (LookupError, TypeError):
        return ""


def _stored(folder: Path) -> dict[str, Any]:
    try:
        stored = dict(json.loads((folder / "results.json").read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}
    return stored if "irkit_version" in stored else {}


def _is_same(study: Path, name: str) -> bool:
    """Whether `name` is `study` in other letters, on a disk that ignores their case."""
    other = study.parent / name
    return name.casefold() == study.name.casefold() and other.exists() and other.samefile(study)
