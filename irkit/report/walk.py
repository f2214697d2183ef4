"""How the pictures of a walk were placed and joined."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from irkit.facade import MarkFit
from irkit.report.axes import axes_or_new
from irkit.report.blocks import Chapter, Plot, TextTable, expanded
from irkit.study import Results
from irkit.study.results.walk import walk_facts
from irkit.study.scene.walk import Walk

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TITLE = "Pictures and marks"
_METHOD = (
    "The pictures were placed by the spots that they share and by the control marks, and joined "
    "into one. Lengths hold in the wall's plane: what stands in front of it, or behind, is "
    "displaced. The camera's offsets and shading were found where the pictures overlap."
)


def walk_section(results: Results) -> Chapter:
    """Return the marks' residuals and what was taken out of each picture, if there was a walk."""
    if results.scene is None or (walk := results.scene.walk) is None:
        return Chapter(_TITLE, [])
    blocks: list[str | TextTable | Plot] = [_METHOD, _marks_table(walk.placement.marks)]
    blocks.append(_pictures_table(walk_facts(walk)["pictures"]))
    if walk.facade.shading.any():
        caption = "The camera's shading, which was taken out of every picture."
        blocks.append(Plot(partial(_plot_shading, walk), caption))
    return Chapter(_TITLE, blocks)


def _marks_table(marks: dict[str, MarkFit]) -> TextTable:
    rows = [
        [
            name,
            "control" if mark.residual_m else "check",
            *(expanded(each, unit=False) for each in mark.at_m),
            _listed(mark.residual_m and np.multiply(mark.residual_m, 1000), "+z.0f"),
            _listed(mark.miss_px, ".1f"),
            str(mark.pictures),
        ]
        for name, mark in marks.items()
    ]
    header = ["Mark", "kind", "x\nm", "y\nm", "residual x, y\nmm", "worst miss\npx", "pictures"]
    caption = (
        "Where the pictures show each mark. The residual is that less a control mark's given "
        "place. Check marks have no say in where the pictures lie."
    )
    return TextTable(header, rows, caption)


def _pictures_table(pictures: dict[str, dict[str, Any]]) -> TextTable:
    forms = {
        "ties": "d",
        "residual_px": ".2f",
        "offset_K": "+z.2f",
        "evened_K": ".2f",
        "share": ".0%",
    }
    rows = [
        [
            name,
            str(facts["frame"]),
            _listed(facts["position_m"], "z.2f") if facts["placed"] else "not placed",
            *(_listed(facts.get(key), form) for key, form in forms.items()),
        ]
        for name, facts in pictures.items()
    ]
    header = ["Picture", "number", "x, y, distance\nm", "ties", "residual\npx", "offset\nK"]
    caption = (
        "The offset was taken out of the whole picture. What it then still differed by from the "
        "others, over wide areas, was evened out. The share is of the wall that it shows."
    )
    return TextTable([*header, "evened\nK", "share"], rows, caption)


def _listed(numbers: Any, form: str) -> str:
    if numbers is None:
        return "–"
    return ", ".join(f"{each:{form}}" for each in np.ravel(numbers)).replace("-", "−")


def _plot_shading(walk: Walk, ax: Axes | None = None) -> Axes:
    ax = axes_or_new(ax)
    ax.figure.colorbar(ax.imshow(walk.facade.shading), label="Shading [K]")
    ax.set(xlabel="x [px]", ylabel="y [px]")
    ax.grid(False)
    return ax
