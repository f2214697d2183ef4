"""``results.json``, both ways."""

import json
import math
import shutil
from contextlib import suppress
from copy import deepcopy
from dataclasses import asdict
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd
import tifffile

from irkit import __version__
from irkit.core import Caveat, Estimate, FileError
from irkit.geometry import Grid, Region
from irkit.io import read_text
from irkit.study.results import Map, Results, ZoneResult

FORMAT = 1


def to_stored(results: Results) -> dict[str, Any]:
    """Return results as plain JSON values. What is not a finite number is left out."""
    stored: dict[str, Any] = {
        "format": FORMAT,
        "irkit_version": __version__,
        "title": results.title,
        "method": results.method,
        "inputs": [{"name": name, "sha256": digest} for name, digest in results.inputs.items()],
        "warnings": [asdict(caveat) for caveat in results.warnings],
        "wall": deepcopy(results.wall.facts),
        "zones": {name: _zone_facts(zone) for name, zone in results.zones.items()},
    }
    budgets: dict[str, Any] = {}
    conditions = {("conditions", name): each for name, each in results.conditions.items()}
    for keys, estimate in (results.estimates() | conditions).items():
        if math.isfinite(estimate.value + estimate.u):
            _branch(stored, keys[:-1])[keys[-1]] = estimate.to_dict()
            terms = {source: float(term) for source, term in estimate.budget.items() if term}
            _branch(budgets, keys[:-1])[keys[-1]] = terms
    for name, zone in results.zones.items():
        if terms := budgets.get("zones", {}).get(name, {}).get(zone.headline):
            stored["zones"][name]["budget"] = {source: abs(term) for source, term in terms.items()}
    stored["views"] = deepcopy(results.views)
    stored["maps"] = {
        name: {
            "title": each.title,
            "note": each.note,
            "unit": each.unit,
            "origin": list(each.grid.origin),
            "step": each.grid.step,
        }
        for name, each in results.maps.items()
    }
    return stored | {"stacks": list(results.stacks), "budgets": budgets}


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


def _branch(tree: dict[str, Any], keys: tuple[str, ...]) -> dict[str, Any]:
    for key in keys:
        tree = tree.setdefault(key, {})
    return tree


def _zone_facts(zone: ZoneResult) -> dict[str, Any]:
    facts = {
        "kind": zone.kind,
        "outline": zone.region and zone.region.vertices.round(6).tolist(),
        "along_deg": zone.scan and zone.scan.along_deg,
        "plateau": zone.scan and zone.scan.plateau,
        "edges_m": zone.edges_m and [float(edge) for edge in zone.edges_m],
    }
    return zone.facts | {key: fact for key, fact in facts.items() if fact is not None}


def _is_estimate(entry: Any) -> bool:
    return isinstance(entry, dict) and entry.keys() == {"value", "u", "unit"}


def _facts(tree: dict[str, Any]) -> dict[str, Any]:
    """Return a branch of the stored results without its estimates."""
    kept = {key: entry for key, entry in tree.items() if not _is_estimate(entry)}
    return {key: _facts(entry) if isinstance(entry, dict) else entry for key, entry in kept.items()}


def _from_stored(stored: dict[str, Any]) -> Results:
    def estimates(*keys: str) -> dict[str, Estimate]:
        budgets = _branch(stored["budgets"], keys)
        return {
            name: Estimate(entry["value"], entry["unit"], budgets[name])
            for name, entry in _branch(stored, keys).items()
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
    )
    results.wall.estimates, results.wall.facts = estimates("wall"), _facts(stored["wall"])
    for method in stored["wall"].get("methods", ()):
        if found := estimates("wall", "methods", method):
            results.wall.methods[method] = found
    for name, zone in stored["zones"].items():
        region = Region(zone["outline"]) if "outline" in zone else None
        edges = tuple(zone["edges_m"]) if "edges_m" in zone else None
        facts = {key: zone[key] for key in ("along_deg", "plateau") if key in zone}
        found = estimates("zones", name)
        results.zones[name] = ZoneResult(zone["kind"], found, region, edges, facts=facts)
    return results


def _add_files(results: Results, stored: dict[str, Any], folder: Path) -> None:
    present = {file.stem: file for file in (folder / "maps").glob("*.tif")}
    for name, about in stored["maps"].items():
        if name in present:
            values = tifffile.imread(present[name])
            grid = Grid(values.shape, about["step"], tuple(about["origin"]))
            results.maps[name] = Map(values, grid, about["unit"], about["title"], about["note"])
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
