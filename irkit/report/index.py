"""The overview of a batch: its tables, and a page of thumbnails with the most severe first."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import inf
from pathlib import Path

import numpy as np
import pandas as pd
from PIL import ImageDraw

from irkit.core import Estimate
from irkit.report.assessment import badge
from irkit.report.blocks import expanded
from irkit.report.folder import zones_by
from irkit.report.maps import ZONE_COLOURS
from irkit.report.page import render_page
from irkit.report.thermogram import coloured
from irkit.study import Results
from irkit.study.results.assessment import Assessment
from irkit.study.results.results import LABELS
from irkit.study.results.severity import bridges_by_severity, lowest_factor, rank, severity

THUMBNAIL = "thumbnail.png"
_THUMBNAIL_PIXELS = 240


@dataclass(frozen=True)
class Entry:
    """An input of a batch, with the `results` in the folder `name` or its `problem`."""

    name: str
    source: str
    status: str
    results: Results | None
    problem: str

    @property
    def bridges(self) -> list[tuple[str, str, Estimate]]:
        """Each measured bridge's name, its measure and that estimate, the worst first."""
        return bridges_by_severity(self.results) if self.results else []

    @property
    def coldest(self) -> Assessment | None:
        """The coldest point or zone that has a temperature factor."""
        return lowest_factor(self.results) if self.results else None

    @property
    def f_Rsi(self) -> Estimate | None:
        """That factor."""
        return self.coldest.f_Rsi if self.coldest else None

    @property
    def U(self) -> Estimate | None:
        """The sound wall's."""
        return self.results.wall.estimates.get("U") if self.results else None


def worst_first(entries: Iterable[Entry]) -> list[Entry]:
    """Sort entries by their severity; failures come last."""
    return sorted(entries, key=lambda entry: severity(entry.results) if entry.results else (inf, 0))


def summary_table(entries: Sequence[Entry]) -> pd.DataFrame:
    """Return a row for each entry, with standard uncertainties, in SI."""
    rows = []
    for entry in entries:
        row: dict[str, object] = {key: getattr(entry, key) for key in ("name", "source", "status")}
        if entry.results:
            codes = " ".join(dict.fromkeys(each.code for each in entry.results.warnings))
            row |= {
                "method": entry.results.method,
                "bridges": len(entry.bridges),
                "warnings": codes,
            }
        for name, measure, worst in entry.bridges[:1]:
            row |= {"worst_bridge": name, "quantity": measure, **worst.to_dict()}
        for name, estimate in (("f_Rsi", entry.f_Rsi), ("U", entry.U)):
            row |= {name: estimate.value, f"{name}_u": estimate.u} if estimate else {}
        rows.append(
            row | {"problem": entry.problem, "verdict": entry.coldest and entry.coldest.verdict}
        )
    columns = "name source status method bridges worst_bridge quantity value u unit"
    table = pd.DataFrame(
        rows, columns=f"{columns} f_Rsi f_Rsi_u U U_u warnings problem verdict".split()
    )
    return table.astype({"bridges": "Int64"})


def zones_of_all(entries: Sequence[Entry]) -> pd.DataFrame:
    """Return every result's table of zones as one."""
    return zones_by("result", {entry.name: entry.results for entry in entries if entry.results})


def index_html(entries: Sequence[Entry], folder: Path) -> str:
    """Return the page that links to the results in `folder`."""
    done = [entry for entry in entries if entry.results]
    return render_page(
        "index.html",
        title=folder.name,
        done=done,
        by_bridge=[each.name for each in sorted(done, key=lambda e: rank(e.bridges))],
        failed=[entry for entry in entries if not entry.results],
        pictured={entry.name for entry in done if (folder / entry.name / THUMBNAIL).is_file()},
        thumbnail=THUMBNAIL,
        labels=LABELS,
        expanded=expanded,
        badge=badge,
    )


def write_thumbnail(results: Results, path: Path) -> None:
    """Write a small picture of the wall with its bridges, if the results have one."""
    if (wall := results.maps.get("temperature")) is None:
        return
    picture, scale = coloured(results, _THUMBNAIL_PIXELS), _THUMBNAIL_PIXELS / max(wall.shape)
    for zone in results.zones.values():
        if zone.region is not None and zone.kind != "sound":
            corners = (wall.grid.to_index(zone.region.vertices) + 0.5) * scale
            ImageDraw.Draw(picture).polygon(
                np.ravel(corners).tolist(), outline=ZONE_COLOURS[zone.kind]
            )
    picture.save(path, compress_level=1)
