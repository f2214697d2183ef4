"""The overview of a batch: its tables, and a page of thumbnails with the worst bridge first."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib import colormaps
from PIL import Image, ImageDraw

from irkit.core import Estimate
from irkit.report.blocks import expanded
from irkit.report.folder import zones_table
from irkit.report.maps import ZONE_COLOURS, colour_limits, colour_map
from irkit.report.page import render_page
from irkit.study import Results
from irkit.study.results.results import LABELS

THUMBNAIL = "thumbnail.png"
_THUMBNAIL_PIXELS = 240
# Bridges are compared by the first of these that they have, and in this order among kinds.
_MEASURES = ("psi", "chi", "incidence_factor", "contrast")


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
        found = [
            (name, measure, zone.estimates[measure])
            for name, zone in (self.results.zones if self.results else {}).items()
            if (measure := next(filter(zone.estimates.__contains__, _MEASURES), None))
            and zone.kind != "sound"
        ]
        return sorted(found, key=lambda bridge: _rank(*bridge[1:]))

    @property
    def f_Rsi(self) -> Estimate | None:
        """The lowest temperature factor of any zone."""
        zones = self.results.zones.values() if self.results else ()
        return min((z.f_Rsi for z in zones if "f_Rsi" in z.estimates), key=float, default=None)

    @property
    def U(self) -> Estimate | None:
        """The sound wall's."""
        return self.results.wall.estimates.get("U") if self.results else None


def worst_first(entries: Iterable[Entry]) -> list[Entry]:
    """Sort entries by their worst bridge; those with none follow, and failures come last."""

    def place(entry: Entry) -> tuple[float, float]:
        if bridges := entry.bridges:
            return _rank(*bridges[0][1:])
        return len(_MEASURES) + bool(entry.problem), -float(entry.U or 0)

    return sorted(entries, key=place)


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
        rows.append(row | {"problem": entry.problem})
    columns = "name source status method bridges worst_bridge quantity value u unit"
    table = pd.DataFrame(rows, columns=f"{columns} f_Rsi f_Rsi_u U U_u warnings problem".split())
    return table.astype({"bridges": "Int64"})


def zones_of_all(entries: Sequence[Entry]) -> pd.DataFrame:
    """Return every result's table of zones as one."""
    tables = {entry.name: zones_table(entry.results) for entry in entries if entry.results}
    if not tables:
        return pd.DataFrame(columns=["result", "name", "kind"])
    return pd.concat(tables, names=["result"]).reset_index("result").reset_index(drop=True)


def index_html(entries: Sequence[Entry], folder: Path) -> str:
    """Return the page that links to the results in `folder`."""
    done = [entry for entry in entries if entry.results]
    return render_page(
        "index.html",
        title=folder.name,
        done=done,
        failed=[entry for entry in entries if not entry.results],
        pictured={entry.name for entry in done if (folder / entry.name / THUMBNAIL).is_file()},
        thumbnail=THUMBNAIL,
        labels=LABELS,
        expanded=expanded,
    )


def write_thumbnail(results: Results, path: Path) -> None:
    """Write a small picture of the wall with its bridges, if the results have one."""
    if (wall := results.maps.get("temperature")) is None:
        return
    low, high = colour_limits(wall.values)
    colours = colormaps[colour_map("temperature")].with_extremes(bad="#d5d8dd")
    picture = Image.fromarray(colours((wall.values - low) / (high - low or 1), bytes=True)[..., :3])
    scale = _THUMBNAIL_PIXELS / max(picture.size)
    picture = picture.resize([max(1, round(scale * side)) for side in picture.size])
    for zone in results.zones.values():
        if zone.region is not None and zone.kind != "sound":
            corners = (wall.grid.to_index(zone.region.vertices) + 0.5) * scale
            ImageDraw.Draw(picture).polygon(
                np.ravel(corners).tolist(), outline=ZONE_COLOURS[zone.kind]
            )
    picture.save(path)


def _rank(measure: str, estimate: Estimate) -> tuple[float, float]:
    size = abs(estimate.value) if measure == "contrast" else estimate.value
    return _MEASURES.index(measure), -size
