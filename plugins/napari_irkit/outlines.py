"""Between a study's shapes and napari's, whose vertices are [row, column] on the wall's grid."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import ValidationError

from irkit.core import IrkitError, StudyError
from irkit.geometry import View
from irkit.study import Layout, ShapeTable

Outline = tuple[NDArray, str]
"""A napari shape: its vertices and its type."""

_NO_SHAPE = dict.fromkeys(ShapeTable.model_fields)
_NO_PLACE = dict.fromkeys(("at_m", "at_px", "view"))
_DIAMOND, _SPOT_SHARE = np.array([[-1, 0], [0, 1], [1, 0], [0, -1]]), 1 / 90
_DECIMALS = {"m": 4, "px": 2}
_CLICK = 6  # screen pixels
_ELLIPSE_CORNERS = 24
_UPRIGHT_PX, _RECTANGULAR_PX = 1e-3, 0.25


def outline_for(table: str, entry: Mapping[str, Any], layout: Layout) -> Outline | None:
    """Return what stands for an entry of any table on the canvas; None if it has no place."""
    if table not in ("spots", "junctions"):
        return outline_of(entry, layout)
    try:
        if table == "junctions":
            ends = layout.along_edge(entry["faces"], entry.get("along_m"))
            points, shape_type = layout.grid.to_index(ends)[:, ::-1], "line"
        else:
            at = entry.get("at_m") or _view(layout, entry.get("view")).to_wall(entry["at_px"])
            size = _SPOT_SHARE * max(layout.grid.shape)
            points, shape_type = layout.grid.to_index(at)[::-1] + size * _DIAMOND, "polygon"
    except (KeyError, TypeError, ValueError, IrkitError):  # the study's own error says why
        return None
    return (points, shape_type) if np.isfinite(points).all() else None


def keys_for(
    table: str, outline: Outline, layout: Layout, old: Mapping[str, Any]
) -> dict[str, Any]:
    """Return the keys that give an entry of any table this outline, with None for those that go."""
    if table == "junctions":
        faces, along = layout.edge_near(layout.grid.from_index(outline[0][:, ::-1]))
        return {"faces": faces, "along_m": np.round(along, 3) + 0.0}
    if table == "spots":
        # napari draws a click as a small box that starts at the cursor.
        middle = outline[0].mean(axis=0) if old else outline[0].min(axis=0)
        at, unit = _in_study(middle[None], layout, old)
        return _NO_PLACE | {f"at_{unit}": (at[0].round(_DECIMALS[unit]) + 0.0).tolist()}
    return shape_keys(outline, layout, old)


def outline_of(entry: Mapping[str, Any], layout: Layout) -> Outline | None:
    """Return the shape of a study's table, even off the picture; None if it has no place."""
    try:
        table = ShapeTable.model_validate({key: entry.get(key) for key in _NO_SHAPE})
    except ValidationError:
        return None
    form, unit, coordinates = table.shape
    if unit == "m" and not layout.metric:
        return None
    points = np.array(coordinates, float)
    if form == "rect":
        points = points[[[0, 1], [2, 1], [2, 3], [0, 3]]]
    if unit == "px":
        points = _view(layout, table.view).to_wall(points)
    elif table.face in layout.faces:
        points = layout.faces[table.face].place(points)
    if not np.isfinite(points).all():
        return None
    vertices = layout.grid.to_index(points)[:, ::-1]
    if form == "line":
        return vertices, "line"
    # napari resizes a rectangle along its own sides, and would shear a slanted polygon.
    return vertices, "rectangle" if _is_rectangle(vertices) else "polygon"


def shape_keys(outline: Outline, layout: Layout, old: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keys that give the table `old` this shape, with None for those that go."""
    vertices, shape_type = outline
    if shape_type == "ellipse":
        angles = np.linspace(0, 2 * np.pi, _ELLIPSE_CORNERS, endpoint=False)[:, None]
        first, second = (vertices[1] - vertices[0]) / 2, (vertices[3] - vertices[0]) / 2
        vertices = vertices.mean(axis=0) + np.cos(angles) * first + np.sin(angles) * second
    points, unit = _in_study(vertices, layout, old)
    face = layout.face_at(points.mean(axis=0))
    points = layout.faces[face].locate(points)
    if len(points) == 2:
        form = "line"
    elif _is_upright(vertices):
        form, points = "rect", np.concatenate([points.min(axis=0), points.max(axis=0)])
    else:
        form = "polygon"
    keys = {f"{form}_{unit}": (points.round(_DECIMALS[unit]) + 0.0).tolist()}
    return _NO_SHAPE | keys | ({} if layout.faces[face].kind == "wall" else {"face": face})


def is_speck(vertices: NDArray, layer: Any) -> bool:
    """Tell whether a shape of `layer` is what a click leaves, and not a drag."""
    on_screen = np.ptp(vertices, axis=0) * layer.scale / layer.scale_factor
    return bool(on_screen.max() < _CLICK)


def _in_study(vertices: NDArray, layout: Layout, old: Mapping[str, Any]) -> tuple[NDArray, str]:
    """Return vertices as a study's points, and their unit."""
    points = layout.grid.from_index(vertices[:, ::-1])
    # Pixels keep a shape on its bridge when the pixel size is corrected later.
    if not layout.metric or (_is_square_on(layout) and not any(k.endswith("_m") for k in old)):
        return layout.views[0].rectifier.view.to_pixels(points), "px"
    return points, "m"


def _view(layout: Layout, name: str | None) -> View:
    for each in (name, None):
        with suppress(StudyError):  # the study's own error says what is wrong
            return layout.camera(each)
    return layout.views[0].rectifier.view


def _is_square_on(layout: Layout) -> bool:
    study = layout.study
    return len(study.views) == 1 and bool(study.views[0].pixel_m) and not study.camera.focal_px


def _is_rectangle(vertices: NDArray) -> bool:
    if len(vertices) != 4:
        return False
    spokes = vertices - vertices.mean(axis=0)
    unequal = np.ptp(np.linalg.norm(spokes, axis=1)) + np.abs(spokes[0] + spokes[2]).max()
    return bool(unequal < _RECTANGULAR_PX)


def _is_upright(vertices: NDArray) -> bool:
    sides = np.abs(vertices - np.roll(vertices, 1, axis=0))
    return len(vertices) == 4 and bool((sides.min(axis=1) < _UPRIGHT_PX).all())
