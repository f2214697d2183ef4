"""Opening saved results."""

import json
import shutil
from contextlib import suppress
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd
import tifffile

from irkit.core import Caveat, Estimate, FileError
from irkit.geometry import Grid, Region
from irkit.io import read_text
from irkit.study.file.tables.report import ReportTable
from irkit.study.results.assessment import Assessment
from irkit.study.results.map import Map
from irkit.study.results.results import FORMAT, GROUPS, PICTURE_MAPS, Results, ZoneResult, branch
from irkit.study.results.walk import mark_from_dict

_ZONE_FACTS = (
    *("along_deg", "plateau", "advice", "dimensions", "along_m"),
    *("confidence", "air_leak", "ends", "amount", "picture", "min_at", "max_at", "used"),
)
_FACTS = (
    *("taken", "camera", "emissivity", "temp_reflected", "degree_days", "adequacy"),
    *("side", "file", "remark", "scale", "map", "problem"),
)


def load_results(path: str | PathLike[str], *, maps: bool = True) -> Results:
    """Open saved results, given ``results.json`` or its folder.

    They hold every number, budget and warning, and with `maps` the maps and series that lie beside
    the file.
    """
    file = Path(path) / "results.json" if Path(path).is_dir() else Path(path)
    try:
        stored = json.loads(read_text(file))
        if stored["format"] > FORMAT:
            raise FileError(f"{file}: has format {stored['format']}. Update irkit to open it.")
        results = _from_stored(stored)
        if maps:
            _add_files(results, stored, file.parent)
        return results
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise FileError(f"{file}: is not a results file of irkit. Run the study again.") from error


def _is_estimate(entry: Any) -> bool:
    return isinstance(entry, dict) and entry.keys() == {"value", "u", "unit"}


def _facts(tree: dict[str, Any]) -> dict[str, Any]:
    """Return a branch of the stored results without its estimates."""
    kept = {key: entry for key, entry in tree.items() if not _is_estimate(entry)}
    return {key: _facts(entry) if isinstance(entry, dict) else entry for key, entry in kept.items()}


def _from_stored(stored: dict[str, Any]) -> Results:
    def estimates(*keys: str) -> dict[str, Estimate]:
        budgets = branch(stored["budgets"], keys)
        return {
            name: Estimate(entry["value"], entry["unit"], budgets[name])
            for name, entry in branch(stored, keys).items()
            if _is_estimate(entry)
        }

    results = Results(
        stored["title"],
        stored["method"],
        inputs={entry["name"]: entry["sha256"] for entry in stored["inputs"]},
        warnings=[Caveat(**entry) for entry in stored["warnings"]],
        h=estimates().get("h"),
        conditions=estimates("conditions"),
        views=stored["views"],
        reopened=True,
        facts={key: stored[key] for key in _FACTS if key in stored},
        report=ReportTable(**stored.get("report", {})),
        totals=estimates("building"),
    )
    if "coldest_at" in stored:
        found = {name: each for name, each in estimates().items() if name != "h"}
        results.coldest = Assessment(found, tuple(stored["coldest_at"]), stored["f_Rsi_limit"])
    for name, picture in stored.get("pictures", {}).items():
        results.pictures[name] = _from_stored({"inputs": [], **picture})
    results.wall.estimates, results.wall.facts = estimates("wall"), _facts(stored["wall"])
    for method in stored["wall"].get("methods", ()):
        if found := estimates("wall", "methods", method):
            results.wall.methods[method] = found
    for name, mark in stored.get("marks", {}).items():
        results.marks[name] = mark_from_dict(mark, stored["budgets"]["marks"][name]["at_m"])
    for group in GROUPS:
        for name, zone in stored.get(group, {}).items():
            region = Region(zone["outline"]) if "outline" in zone else None
            edges = tuple(zone["edges_m"]) if "edges_m" in zone else None
            facts = {key: zone[key] for key in _ZONE_FACTS if key in zone}
            result = ZoneResult(zone["kind"], estimates(group, name), region, edges, facts=facts)
            getattr(results, group)[name] = result
    for name, zone in stored["zones"].items():
        if "references" in zone:
            results.zones[name].references = estimates("zones", name, "references")
        for face in zone.get("faces", ()):
            results.zones[name].faces[face] = estimates("zones", name, "faces", face)
    return results


def _add_files(results: Results, stored: dict[str, Any], folder: Path) -> None:
    present = {file.stem: file for file in (folder / "maps").glob("*.tif")}
    for name, about in stored["maps"].items():
        if name in present:
            values = tifffile.imread(present[name])
            grid = Grid(values.shape, about["step"], tuple(about["origin"]))
            results.maps[name] = Map(values, grid, about["unit"], about["title"], about["note"])
    for picture in results.pictures.values():
        for name, suffix in PICTURE_MAPS.items():
            if shown := results.maps.get(picture.facts.get("map", "") + suffix):
                picture.maps[name] = shown
    for name in filter(present.__contains__, stored["stacks"]):
        results.stacks[name] = partial(shutil.copyfile, present[name])
    with suppress(FileNotFoundError, pd.errors.EmptyDataError):
        results.series = pd.read_csv(folder / "series.csv", encoding="utf-8-sig")
        if "time" in results.series:
            times = results.series.pop("time")
            elapsed = times.dtype.kind in "if"
            results.series.index = (
                pd.to_timedelta(times, unit="s")
                if elapsed
                else pd.to_datetime(times, format="ISO8601")
            )
