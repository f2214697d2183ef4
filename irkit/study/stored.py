"""``results.json``, both ways."""

import json
import math
from copy import deepcopy
from dataclasses import asdict
from os import PathLike
from pathlib import Path
from typing import Any

from irkit import __version__
from irkit.core import Caveat, Estimate, FileError
from irkit.geometry import Region
from irkit.io import read_text
from irkit.study.results import Results, ZoneResult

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
    if results.scene and results.scene.layout.metric:
        stored["views"] = {
            shot.name: {"frames": len(shot.frames), "residual_px": shot.rectifier.view.residual_px}
            for shot in results.scene.layout.shots
        }
    stored["maps"] = {
        name: {"unit": each.unit, "origin": list(each.grid.origin), "step": each.grid.step}
        for name, each in results.maps.items()
    }
    return stored | {"stacks": list(results.stacks), "budgets": budgets}


def load_results(path: str | PathLike[str]) -> Results:
    """Open saved results, given ``results.json`` or its folder: numbers, budgets and warnings."""
    file = Path(path) / "results.json" if Path(path).is_dir() else Path(path)
    try:
        stored = json.loads(read_text(file))
        if stored["format"] > FORMAT:
            raise FileError(f"{file}: has format {stored['format']}. Update irkit to open it.")
        return _from_stored(stored)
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
    return {key: fact for key, fact in facts.items() if fact is not None}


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
    )
    results.wall.estimates, results.wall.facts = estimates("wall"), _facts(stored["wall"])
    for method in stored["wall"].get("methods", ()):
        if found := estimates("wall", "methods", method):
            results.wall.methods[method] = found
    for name, zone in stored["zones"].items():
        region = Region(zone["outline"]) if "outline" in zone else None
        edges = tuple(zone["edges_m"]) if "edges_m" in zone else None
        results.zones[name] = ZoneResult(zone["kind"], estimates("zones", name), region, edges)
    return results
