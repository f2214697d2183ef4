"""The folder of results."""

import json
from pathlib import Path

import pandas as pd

from irkit.core import FileError
from irkit.io import write_csv, write_tiff
from irkit.io.atomic import staged, staged_inside
from irkit.report.page import report_html
from irkit.study import Results

# In the order in which they are put in place: results.json says that all is there.
_FILES = ("report.html", "zones.csv", "series.csv", "results.json")


def save_results(results: Results, folder: Path) -> Path:
    """Write all outputs to `folder`, whole or not at all, and return the report's path."""
    if folder.exists() and not folder.is_dir():
        raise FileError(f"{folder}: is a file, and the results need a folder. Choose another name.")
    names, stale = saved_names(results), _earlier_maps(folder)
    inputs = {file.resolve() for file in results.files}
    for name in (*names, *stale):
        if (folder / name).resolve() in inputs:
            raise FileError(f"{folder / name}: is an input of this study. Save to another folder.")
    with staged_inside(folder, names) if folder.exists() else staged(folder) as draft:
        _write(results, draft)
    for name in set(stale) - set(names):
        (folder / name).unlink(missing_ok=True)
    return folder / "report.html"


def saved_names(results: Results) -> list[str]:
    """Return the paths, within their folder, of the files that `results` are saved as."""
    return [*(f"maps/{name}.tif" for name in (*results.maps, *results.stacks)), *_FILES]


def zones_table(results: Results) -> pd.DataFrame:
    """Return a row for each zone, with each estimate and its standard uncertainty, in SI."""
    rows = []
    for name, zone in results.zones.items():
        row: dict[str, object] = {"name": name, "kind": zone.kind}
        for key, estimate in zone.estimates.items():
            row |= {key: estimate.value, f"{key}_u": estimate.u}
        if zone.edges_m:
            row |= dict(zip(("edge_from_m", "edge_to_m"), zone.edges_m, strict=True))
        rows.append(row)
    bridges_first = sorted(rows, key=lambda row: row["kind"] == "sound")
    columns = dict.fromkeys(["name", "kind", *(key for row in bridges_first for key in row)])
    return pd.DataFrame(rows, columns=list(columns))


def _write(results: Results, folder: Path) -> None:
    (folder / "maps" if results.maps or results.stacks else folder).mkdir(
        parents=True, exist_ok=True
    )
    for name, each in results.maps.items():
        write_tiff(folder / "maps" / f"{name}.tif", each)
    for name, write in results.stacks.items():
        write(folder / "maps" / f"{name}.tif")
    write_csv(zones_table(results), folder / "zones.csv")
    write_csv(results.series, folder / "series.csv")
    (folder / "report.html").write_text(report_html(results), encoding="utf-8")
    stored = json.dumps(results.to_dict(), indent=2, allow_nan=False)
    (folder / "results.json").write_text(stored + "\n", encoding="utf-8")


def _earlier_maps(folder: Path) -> list[str]:
    """Return the maps that an earlier run left here, and none of the user's own files."""
    try:
        stored = json.loads((folder / "results.json").read_bytes())
        own = {f"{name}.tif" for name in (*stored["maps"], *stored["stacks"])}
    except (OSError, ValueError, KeyError, TypeError):
        return []
    return [f"maps/{file.name}" for file in (folder / "maps").glob("*.tif") if file.name in own]
