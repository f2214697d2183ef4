"""What a study found."""

import math
from collections.abc import Callable, Collection
from copy import deepcopy
from dataclasses import asdict, dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from irkit import __version__
from irkit.bridges import BridgeScan
from irkit.core import Caveat, Estimate
from irkit.core.units import pretty_unit
from irkit.facade import MarkFit
from irkit.geometry import Region
from irkit.study.file.inputs import relative_name, sha256
from irkit.study.file.schema import Study
from irkit.study.file.tables.report import ReportTable
from irkit.study.results.assessment import Assessment, Estimates
from irkit.study.results.details import StudyDetails, ZoneDetails
from irkit.study.results.map import Map
from irkit.study.results.severity import bridges_by_severity, worst_first
from irkit.study.results.walk import mark_to_dict, walk_facts, walk_maps
from irkit.study.scene.scene import Scene

FORMAT = 1
SHARED_KEYS = "format", "irkit_version", "inputs", "maps", "stacks"
"""What a building stores once for all its pictures."""
PICTURE_MAPS = {"temperature": "", "envelope": ".envelope"}
"""The maps that a building keeps of each picture, with what follows its name in theirs."""
GROUPS = "zones", "doubtful", "readings", "parts"
"""The attributes of `Results` that hold a `ZoneResult` for each name."""
LABELS = {
    "psi": "ψ",
    "chi": "χ",
    "psi_zone": "ψ within the zone alone",
    "chi_zone": "χ within the zone alone",
    "psi_external": "ψ by external dimensions",
    "psi_calculated": "ψ of the section as drawn",
    "psi_standard": "ψ at 4 m/s",
    "chi_standard": "χ at 4 m/s",
    "U_standard": "U at 4 m/s",
    "incidence_factor": "incidence factor",
    "incidence_factor_meters": "incidence factor by flux meters",
    "R_insulation": "R of the insulation",
    "temp_surface": "surface temperature",
    "dew_point_margin": "margin above the dew point",
    "mould_margin": "margin above the mould limit",
    "H": "heat loss coefficient",
    "annual_heat_loss": "heat loss in a year",
}
"""How people write the quantities whose names are not their own symbols."""


@dataclass
class WallResult(Estimates):
    """The sound wall: `estimates` such as ``R`` and ``U``, and the same by each of `methods`.

    `facts` are plain values stored beside them: the recommended method, and each one's verdict.
    """

    estimates: dict[str, Estimate] = field(default_factory=dict)
    methods: dict[str, dict[str, Estimate]] = field(default_factory=dict)
    facts: dict[str, Any] = field(default_factory=dict)


@dataclass
class ZoneResult(Estimates):
    """One zone.

    Attributes
    ----------
    kind : {"sound", "linear", "point"}
        A reading is a "spot" or a "box", and a building's part may be an "area".
    estimates : dict of Estimate
        Under their names in ``results.json``, and also attributes: ``zone.psi``.
    region : Region
    edges_m : (float, float) or None
        Where the bridge's structure begins and ends, across it.
    scan : BridgeScan or None
        The profile, and the result against the zone's size and along the bridge.
    per_excess : float or None
        What turns the scan's excesses into ψ or χ.
    details : dict
        Whatever else the method keeps for the report.
    facts : dict
        Plain values stored beside the estimates: ``along_deg``, ``plateau``, the readings ``used``
        and ``advice`` on further ones; of a detected bridge its ``confidence``,
        ``air_leak`` and ``ends``.
    references : dict of Estimate
        Beside a combined estimate: ψ or χ by each of the papers' references that applies.
    faces : dict
        For a junction, by each face's name: its share ``psi``, and the ``U`` of its plain part.
    """

    kind: str
    estimates: dict[str, Estimate] = field(default_factory=dict)
    region: Region | None = None
    edges_m: tuple[float, float] | None = None
    scan: BridgeScan | None = field(default=None, repr=False)
    per_excess: float | None = None
    details: ZoneDetails = field(default_factory=ZoneDetails, repr=False)
    facts: dict[str, Any] = field(default_factory=dict)
    references: dict[str, Estimate] = field(default_factory=dict)
    faces: dict[str, dict[str, Estimate]] = field(default_factory=dict)

    def label(self, key: str) -> str:
        """Return how people write one of its estimates, with a junction's convention."""
        return "ψ by internal dimensions" if key == "psi" and self.faces else LABELS.get(key, key)

    @property
    def loss(self) -> Estimate | None:
        """Its ψ or χ, if it has one."""
        return self.estimates.get("psi") or self.estimates.get("chi")

    @property
    def headline(self) -> str | None:
        """The name of the estimate that sums the zone up."""
        order = ("psi", "chi", "incidence_factor", "R", "f_Rsi", "contrast")
        return next((name for name in order if name in self.estimates), None)


@dataclass(repr=False)
class Results:
    """The outcome of :func:`irkit.run`.

    Attributes
    ----------
    title, method : str
    inputs : dict of str to str
        The SHA-256 of each input file, by its path from the study.
    warnings : list of Caveat
    h : Estimate or None
        The surface coefficient.
    wall : WallResult
    zones : dict of ZoneResult
    maps : dict of Map
        Saved as ``maps/<name>.tif``.
    stacks : dict of callable
        Maps over time, too large to hold: each writes itself to the path that it is given.
    series : pandas.DataFrame
        Saved as ``series.csv``.
    conditions : dict of Estimate
        What the result was measured under, by the name that the report shows.
    scene : Scene or None
        The corrected pictures.
    details : dict
        Whatever else the method keeps for the report.
    files : list of Path
        The inputs.
    views : dict
        Each view's number of ``frames``, and the ``residual_px`` of a pose from points. A walk
        has its ``pictures``, its ``lens`` and its ``shading_K``.
    reopened : bool
        Whether these were read from a folder, and so lack what a report is drawn from.
    marks : dict of MarkFit
        Where the pictures of a walk show each mark.
    coldest : Assessment or None
        The envelope's coldest point in a survey from inside, with its ``f_Rsi`` and ``verdict``.
    doubtful : dict of ZoneResult
        Findings of low confidence, which are no part of any result.
    readings : dict of ZoneResult
        The temperatures of the study's spots and boxes.
    facts : dict
        Plain values: when the pictures were ``taken``, the ``camera`` and its settings.
    report : ReportTable
        What the study states about the job.
    pictures : dict of Results
        Of a building: each picture's own. One that gave none has a ``problem`` in its facts.
    parts : dict of ZoneResult
        Of a building: each part's transmittance, its ``H`` and its ``share``.
    totals : dict of Estimate
        Of a building: its ``H`` and its ``annual_heat_loss``.
    """

    title: str
    method: str
    inputs: dict[str, str] = field(default_factory=dict)
    warnings: list[Caveat] = field(default_factory=list)
    h: Estimate | None = None
    wall: WallResult = field(default_factory=WallResult)
    zones: dict[str, ZoneResult] = field(default_factory=dict)
    maps: dict[str, Map] = field(default_factory=dict)
    stacks: dict[str, Callable[[Path], object]] = field(default_factory=dict)
    series: pd.DataFrame = field(default_factory=pd.DataFrame)
    conditions: dict[str, Estimate] = field(default_factory=dict)
    scene: Scene | None = None
    details: StudyDetails = field(default_factory=StudyDetails)
    files: list[Path] = field(default_factory=list)
    views: dict[str, dict[str, Any]] = field(default_factory=dict)
    reopened: bool = False
    marks: dict[str, MarkFit] = field(default_factory=dict)
    coldest: Assessment | None = None
    doubtful: dict[str, ZoneResult] = field(default_factory=dict)
    readings: dict[str, ZoneResult] = field(default_factory=dict)
    facts: dict[str, Any] = field(default_factory=dict)
    report: ReportTable = field(default_factory=ReportTable)
    pictures: dict[str, "Results"] = field(default_factory=dict)
    parts: dict[str, ZoneResult] = field(default_factory=dict)
    totals: dict[str, Estimate] = field(default_factory=dict)

    def estimates(self) -> dict[tuple[str, ...], Estimate]:
        """Return every estimate under its keys in ``results.json``."""
        groups: dict[tuple[str, ...], dict[str, Estimate]] = {
            **{("zones", name): zone.estimates for name, zone in self.zones.items()},
            ("wall",): self.wall.estimates,
            (): ({"h": self.h} if self.h else {})
            | (self.coldest.estimates if self.coldest else {}),
            ("building",): self.totals,
            **{("wall", "methods", name): found for name, found in self.wall.methods.items()},
        }
        return {(*at, name): each for at, group in groups.items() for name, each in group.items()}

    def shown_wall(self, name: str = "temperature") -> NDArray:
        """Return a map's values on the envelope alone, by which its colour scale is set."""
        values, envelope = self.maps[name].values, self.maps.get("envelope")
        if envelope is None or envelope.shape != values.shape or not (envelope.values > 0).any():
            return values
        return np.where(envelope.values > 0, values, np.nan)

    def label(self, keys: tuple[str, ...]) -> str:
        """Return how people write the quantity under these keys of :meth:`estimates`."""
        if keys[0] == "zones":
            return self.zones[keys[1]].label(keys[-1])
        return LABELS.get(keys[-1], keys[-1])

    def complete(self, study: Study) -> "Results":
        """Gather the estimates' warnings and record the inputs, as `run` does; return these."""
        gather(self, study)
        self.inputs = {relative_name(file, study.path.parent): sha256(file) for file in self.files}
        return self

    def summary(self) -> pd.DataFrame:
        """Return the main results as text, with expanded uncertainties (k = 2)."""
        rows = [
            (self._where(keys), self.label(keys), each)
            for keys, each in self.estimates().items()
            if len(keys) < 4 and keys[-1] not in ("temp_surface", "psi_zone", "chi_zone")
        ]
        for name, picture in worst_first(self.pictures).items():
            if picture.coldest and picture.coldest.verdict:
                rows.append((name, f"f_Rsi: {picture.coldest.verdict}", picture.coldest.f_Rsi))
            for zone, measure, each in bridges_by_severity(picture)[:1]:
                rows.append((name, f"{LABELS.get(measure, measure)} of {zone}", each))
        cells = [(*words, *each.rounded(), pretty_unit(each.unit)) for *words, each in rows]
        return pd.DataFrame(cells, columns=["where", "quantity", "value", "± (k = 2)", "unit"])

    def _where(self, keys: tuple[str, ...]) -> str:
        if len(keys) == 1:
            return "wall" if keys == ("h",) else "coldest point"
        return keys[1] if keys[0] == "zones" else keys[0]

    def to_dict(self) -> dict[str, Any]:
        """Return the content of ``results.json``, without what is not a finite number."""
        stored: dict[str, Any] = {
            "format": FORMAT,
            "irkit_version": __version__,
            "title": self.title,
            "method": self.method,
            "inputs": [{"name": name, "sha256": digest} for name, digest in self.inputs.items()],
            "warnings": [asdict(caveat) for caveat in self.warnings],
            "wall": deepcopy(self.wall.facts),
            "zones": {},
            **deepcopy(self.facts),
            **(self.coldest.facts() if self.coldest else {}),
        }
        if stated := self.report.model_dump(exclude_defaults=True):
            stored["report"] = stated
        others: dict[tuple[str, ...], Estimate] = {}
        for group in GROUPS:
            for name, zone in getattr(self, group).items():
                branch(stored, (group,))[name] = _zone_facts(zone)
                others |= {(group, name, key): each for key, each in zone.estimates.items()}
        for name, picture in self.pictures.items():
            branch(stored, ("pictures",))[name] = {
                key: each for key, each in picture.to_dict().items() if key not in SHARED_KEYS
            }
        budgets: dict[str, Any] = {}
        conditions = {("conditions", name): each for name, each in self.conditions.items()}
        references = {
            ("zones", name, "references", reference): each
            for name, zone in self.zones.items()
            for reference, each in zone.references.items()
        }
        faces = {
            ("zones", name, "faces", face, key): each
            for name, zone in self.zones.items()
            for face, found in zone.faces.items()
            for key, each in found.items()
        }
        for keys, estimate in (self.estimates() | others | conditions | references | faces).items():
            if math.isfinite(estimate.value + estimate.u):
                branch(stored, keys[:-1])[keys[-1]] = estimate.to_dict()
                terms = {source: float(term) for source, term in estimate.budget.items() if term}
                branch(budgets, keys[:-1])[keys[-1]] = terms
        for name, zone in self.zones.items():
            if terms := budgets.get("zones", {}).get(name, {}).get(zone.headline):
                stored["zones"][name]["budget"] = {
                    source: abs(term) for source, term in terms.items()
                }
        stored["views"] = deepcopy(self.views)
        for name, mark in self.marks.items():
            branch(stored, ("marks",))[name] = mark_to_dict(mark)
            branch(budgets, ("marks", name))["at_m"] = [dict(each.budget) for each in mark.at_m]
        stored["maps"] = {
            name: {
                "title": each.title,
                "note": each.note,
                "unit": each.unit,
                "origin": list(each.grid.origin),
                "step": each.grid.step,
            }
            for name, each in self.maps.items()
        }
        return stored | {"stacks": list(self.stacks), "budgets": budgets}

    def save(
        self,
        folder: str | PathLike[str],
        *,
        force: bool | Collection[str] = False,
        pdf: bool = False,
    ) -> Path:
        """Write ``results.json``, the report, the tables and the maps; return the report's path.

        Nothing is written unless all can be. Earlier results in `folder` are replaced, and other
        files are left alone. One that is in the way and is not irkit's own, or has been edited,
        is a FileError unless `force` is true, or lists its name within the folder. With `pdf`, or
        if the study asks for it, the report is also written as ``report.pdf``.
        """
        from irkit.report.folder import save_results

        return save_results(self, Path(folder), force=force, pdf=pdf)

    @staticmethod
    def obstacles(folder: str | PathLike[str]) -> dict[str, str]:
        """Return the files in `folder` that `save` may refuse to replace, each with the reason."""
        from irkit.report.folder import obstacles

        return obstacles(Path(folder))

    @staticmethod
    def folder_for(study: str | PathLike[str], parent: str | PathLike[str]) -> Path:
        """Return the folder in `parent` that ``irkit run`` would give the study file `study`."""
        from irkit.report.folder import results_folder

        return results_folder(Path(study), Path(parent))

    def __repr__(self) -> str:
        notes = "".join(f"\nWarning: {caveat.message}" for caveat in self.warnings)
        return f"{self.title} ({self.method})\n{self.summary().to_string(index=False)}{notes}"

    def _repr_html_(self) -> str:
        from html import escape

        notes = "".join(f"<li>{escape(caveat.message)}</li>" for caveat in self.warnings)
        table = self.summary().to_html(index=False, border=0)
        return f"<b>{escape(self.title)}</b> ({self.method}){table}<ul>{notes}</ul>"


def branch(tree: dict[str, Any], keys: tuple[str, ...]) -> dict[str, Any]:
    """Return the part of `tree` under `keys`, which is made if need be."""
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


def gather(results: Results, study: Study) -> None:
    """Do all of :meth:`Results.complete` but for reading the inputs for their digests."""
    if results.scene and (walk := results.scene.walk):
        results.marks, results.maps = dict(walk.placement.marks), results.maps | walk_maps(walk)
        results.views = {results.scene.layout.views[0].name: walk_facts(walk)}
    main = [each for keys, each in results.estimates().items() if keys[:2] != ("wall", "methods")]
    carried = [caveat for estimate in main for caveat in estimate.warnings]
    results.warnings = list(dict.fromkeys([*results.warnings, *carried]))
    results.report = study.report.model_copy(update={"pdf": True} if results.pictures else {})
    results.files = list(dict.fromkeys([*filter(Path.is_file, [study.path]), *results.files]))
