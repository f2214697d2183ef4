"""What a report says, chapter by chapter, whichever form it is written in."""

from dataclasses import dataclass, replace

import irkit.report.active as active
import irkit.report.building as building
import irkit.report.combined as combined
import irkit.report.outdoor as outdoor
import irkit.report.passive as passive
import irkit.report.steady as steady
import irkit.report.survey as survey
from irkit.core import DataError, report_progress
from irkit.core.units import pretty_unit
from irkit.report.assessment import (
    bridge_cells,
    coldest_table,
    job_table,
    readings_table,
    when_taken,
)
from irkit.report.blocks import Block, Chapter, Plot, TextTable, expanded
from irkit.report.bridges import budgets_section
from irkit.report.camera import camera_section
from irkit.report.figures import drawn
from irkit.report.junction import CONVENTION
from irkit.report.maps import map_plot, maps_section
from irkit.report.walk import walk_section
from irkit.study import Results
from irkit.study.results.results import LABELS

METHOD_PAGES = {
    "steady": steady,
    "outdoor": outdoor,
    "active": active,
    "passive": passive,
    "survey": survey,
}
_MOST_FIGURES = 24
_COLUMNS = (
    "psi",
    "psi_external",
    "psi_calculated",
    "psi_standard",
    "chi",
    "chi_standard",
    "incidence_factor",
    "incidence_factor_meters",
    "R",
    "contrast",
    "f_Rsi",
)


@dataclass(frozen=True)
class Report:
    """A report whose figures have been drawn. `surveyor` is who signs it."""

    title: str
    subtitle: str
    warnings: int
    chapters: list[Chapter]
    surveyor: str


def compose(results: Results) -> Report:
    """Return the report on `results`."""
    if results.reopened:
        raise DataError("Reopened results lack what a report is drawn from. Run the study again.")
    warnings = Chapter("Warnings", [each.message for each in results.warnings], anchor="warnings")
    inputs = TextTable(("File", "SHA-256"), list(results.inputs.items()))
    if results.method == "building":
        kind, chapters = "Thermographic survey", [*building.chapters(results), warnings]
    else:
        kind, chapters = f"{results.method.capitalize()} method", _chapters(results, warnings)
    chapters.append(Chapter("Inputs", [inputs] if results.inputs else [], anchor="inputs"))
    chapters = [_shortened(chapter) for chapter in chapters if chapter.blocks]
    plots = [block for chapter in chapters for block in chapter.blocks if isinstance(block, Plot)]
    drawings: dict[int, Block] = {}
    for done, plot in enumerate(plots, 1):
        drawings[id(plot)] = drawn(plot)
        report_progress("Drawing the report", done, len(plots))
    taken = when_taken(results)
    return Report(
        results.title,
        f"{kind} · pictures taken {taken}" if taken else kind,
        len(results.warnings),
        [
            replace(c, blocks=[drawings.get(id(block), block) for block in c.blocks])
            for c in chapters
        ],
        results.report.surveyor,
    )


def _chapters(results: Results, warnings: Chapter) -> list[Chapter]:
    method = METHOD_PAGES[results.method]
    described = combined.METHOD if "combined" in results.details else method.METHOD
    conditions = [(name, expanded(estimate)) for name, estimate in results.conditions.items()]
    pictured = "temperature" in results.maps
    wall = [map_plot(results, "temperature", width=10, zones=True)] if pictured else []
    return [
        Chapter("", [*job_table(results), *filter(None, [results.report.remark])]),
        Chapter("Results", [*coldest_table(results), *_result_tables(results)], anchor="results"),
        Chapter("The wall", [*wall, *readings_table(results, lettered=False)]),
        *method.sections(results),
        walk_section(results),
        maps_section(results),
        budgets_section(results),
        warnings,
        Chapter(
            "Method and conditions",
            [described, *([TextTable((), conditions)] if conditions else [])],
        ),
        *([camera_section(results.scene, when_taken(results))] if results.scene else []),
    ]


def _shortened(chapter: Chapter) -> Chapter:
    """Keep the first figures of a chapter that has hundreds, as each takes a while to draw."""
    left_out = [block for block in chapter.blocks if isinstance(block, Plot)][_MOST_FIGURES:]
    if not left_out:
        return chapter
    kept = [block for block in chapter.blocks if all(block is not plot for plot in left_out)]
    note = f"{len(left_out)} more figures are left out. The tables cover every zone."
    return replace(chapter, blocks=[*kept, note])


def _result_tables(results: Results) -> list[TextTable | str]:
    bridges = {name: zone for name, zone in results.zones.items() if zone.kind != "sound"}
    header, rows = bridge_cells(bridges, _COLUMNS)
    is_measured = len(header) > 1
    if any(zone.edges_m for zone in bridges.values()):
        header.append("edges\nm")
        for row, zone in zip(rows, bridges.values(), strict=True):
            row.append("{:.3f} to {:.3f}".format(*zone.edges_m) if zone.edges_m else "–")
    wall = results.wall.estimates | ({"h": results.h} if results.h else {})
    wall_header = [
        f"{LABELS.get(key, key)}\n{pretty_unit(each.unit)}" for key, each in wall.items()
    ]
    wall_row = ["Sound wall", *(expanded(each, unit=False) for each in wall.values())]
    tables = [
        *([TextTable(header, rows)] if is_measured else []),
        *([TextTable(["", *wall_header], [wall_row])] if wall else []),
    ]
    note = "Every ± is an expanded uncertainty with k = 2, for about 95 % confidence."
    note += f" {CONVENTION}" if any(zone.faces for zone in bridges.values()) else ""
    return [*tables, note] if tables else []
