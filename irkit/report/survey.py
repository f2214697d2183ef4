"""The survey's part of the report."""

from irkit.report.blocks import Chapter, TextTable, expanded
from irkit.report.boundaries import boundaries_section
from irkit.report.passive import methods_section
from irkit.study import Results

METHOD = (
    "A survey. Bridges are straight or round features that stand out from the wall on every side "
    "and fade into it. The contrast, a bridge's core minus the wall beside it, ranks bridges seen "
    "in the same weather; it is not a heat loss. Detection sees temperatures alone, and cannot "
    "tell a bridge from an air leak, a frame or a piece of furniture of the same shape."
)
NOTHING_FOUND = "No bridge stands out from the wall."
# A survey may be one of a thousand, so only its worst bridges get figures.
_DRAWN = 2


def sections(results: Results) -> list[Chapter]:
    """Return the sections that follow the picture of the wall."""
    table = findings_table(results)
    found = Chapter("Bridges found", [table if table.rows else NOTHING_FOUND])
    return [found, boundaries_section(results, most=_DRAWN), methods_section(results)]


def findings_table(results: Results) -> TextTable:
    """Return each detected bridge's contrast, place and size."""
    metric = results.scene is None or results.scene.layout.metric
    unit, form = ("m", ".3f") if metric else ("px", ".0f")
    rows = [
        [
            name,
            expanded(zone.contrast, unit=False),
            ", ".join(f"{each:z{form}}" for each in found.centre),
            f"{found.width:{form}}",
            f"{found.length:{form}}" if found.length else "–",
            "–" if found.along_deg is None else f"{found.along_deg:.0f}",
        ]
        for name, zone in results.zones.items()
        if (found := zone.details.get("finding"))
    ]
    sizes = [f"{title}\n{unit}" for title in ("centre x, y", "width", "length")]
    header = ["Bridge", "contrast\nK", *sizes, "direction\n°"]
    caption = "The width is at half the contrast; the direction is from +x towards +y, downwards."
    return TextTable(header, rows, caption)
