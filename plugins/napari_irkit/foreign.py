"""Layers that another reader or a script made, as a study's thermogram or its zones."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from napari.layers import Image, Labels, Layer, Shapes
from numpy.typing import NDArray

from irkit.core import DataError, report_progress
from irkit.geometry import Region
from irkit.io import staged
from irkit.study import Layout
from napari_irkit.outlines import Outline
from napari_irkit.stage import Stage

_OUTLINE_PX = 0.6  # by which a label's polygon may leave its pixels' edges


def images(stage: Stage) -> list[Image]:
    """Return the user's own layers that could hold temperatures."""
    found = (each for each in _foreign(stage) if isinstance(each, Image))
    return [each for each in found if not each.rgb and each.ndim in (2, 3)]


def outlined(stage: Stage) -> list[Shapes | Labels]:
    """Return the user's own layers that could hold zones."""
    return [each for each in _foreign(stage) if isinstance(each, Shapes | Labels)]


def is_drawn_in(layer: Shapes | Labels) -> bool:
    """Tell whether a layer holds any shape. Labels are too large to search."""
    return isinstance(layer, Labels) or layer.nshapes > 0


def frames_writer(layer: Image) -> Callable[[Path], Path]:
    """Return what writes a layer's numbers, as they are, to a file that a study can name."""
    data = layer.data[0] if layer.multiscale else layer.data

    def write(path: Path) -> Path:
        with staged(path) as draft:
            stored = np.lib.format.open_memmap(draft, "w+", data.dtype, data.shape)
            for number in range(len(data)) if len(data.shape) > 2 else [...]:
                report_progress("Writing the frames", 0 if number is ... else number, len(data))
                stored[number] = data[number]
            del stored  # Windows cannot move a file that is mapped
        return path

    return write


def pixel_size_of(layer: Layer) -> float | None:
    """Return the side of a layer's pixels, if they are square and it has a unit of length. [m]"""
    metres = _metres(layer)
    if metres is None or not np.isclose(*layer.scale[-2:]):
        return None
    return float(metres * abs(layer.scale[-1]))


def zones_in(
    layer: Shapes | Labels, layout: Layout, taken: list[Layer]
) -> list[tuple[str, Outline]]:
    """Return each shape or label of a layer, with any name that it has, on the wall's grid.

    The first of the layers `taken` is the thermogram. The others lie on it, and so does any that is
    placed just as it is.
    """
    zones = []
    for name, points, shape_type in _labels(layer) if isinstance(layer, Labels) else _shapes(layer):
        world = np.array([layer.data_to_world(point) for point in points])[:, -2:]
        metres = _metres(layer)
        if layer in taken or (taken and _placing(layer) == _placing(taken[0])):
            padded = np.pad(world, [(0, 0), (taken[0].ndim - 2, 0)])
            world, metres = np.array([*map(taken[0].world_to_data, padded)])[:, -2:], None
        if metres is not None and not layout.metric:
            raise DataError(f"{layer.name} is in metres. Give the scale under Correct > Views.")
        on_wall = metres * world[:, ::-1] if metres else layout.camera(None).to_wall(world[:, ::-1])
        if not np.isfinite(on_wall).all():
            raise DataError(f"A shape of {layer.name} lies off the wall. Move it, or delete it.")
        vertices = layout.grid.to_index(on_wall)[:, ::-1]
        if np.ptp(vertices, axis=0).max() < 1:
            raise DataError(
                f"A shape of {layer.name} is less than a pixel. Check its scale and unit."
            )
        zones.append((name, (vertices, shape_type)))
    if not zones:
        raise DataError(f"{layer.name} is empty. Draw or paint the zones in it first.")
    return zones


def _foreign(stage: Stage) -> list[Layer]:
    own = stage.layers
    return [each for each in stage.viewer.layers if each not in own]


def _placing(layer: Layer) -> list[object]:
    return [*layer.scale[-2:], *layer.translate[-2:], *layer.units[-2:]]


def _metres(layer: Layer) -> float | None:
    """Return the layer's unit in metres, unless it is a pixel."""
    unit: Any = 1 * layer.units[-1]
    return float(unit.to("m").magnitude) if unit.check("[length]") else None


def _shapes(layer: Shapes) -> Iterator[tuple[str, NDArray, str]]:
    names = layer.features.get("name", [""] * layer.nshapes)
    for name, points, shape_type in zip(names, layer.data, layer.shape_type, strict=True):
        yield name.strip() if isinstance(name, str) else "", points, shape_type


def _labels(layer: Labels) -> Iterator[tuple[str, NDArray, str]]:
    """Yield the outline of each label's largest part. In a stack, all frames count."""
    from scipy import ndimage
    from skimage.measure import approximate_polygon, find_contours

    data = np.asarray(layer.data[0] if layer.multiscale else layer.data)
    for label in np.unique(data[data > 0]):
        parts, _ = ndimage.label((data == label).reshape(-1, *data.shape[-2:]).any(axis=0))
        mask = ndimage.binary_fill_holes(parts == np.bincount(parts[parts > 0]).argmax())
        rim = max(find_contours(np.pad(mask, 1), 0.5), key=len)[:, ::-1] - 1
        if is_box := mask[ndimage.find_objects(mask.astype(int))[0]].all():
            rim = Region.rectangle(Region(rim).bounds).vertices
        corners = rim if is_box else approximate_polygon(rim, _OUTLINE_PX)[:-1]
        yield "", np.pad(corners[:, ::-1], [(0, 0), (layer.ndim - 2, 0)]), "polygon"
