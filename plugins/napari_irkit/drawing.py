"""The picture on show as a figure for a document, with its colour bar."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Polygon
from matplotlib.patheffects import withStroke
from napari.layers import Image, Shapes

from irkit.io import staged
from irkit.report.axes import literal
from napari_irkit.caption import frame_on_show
from napari_irkit.stage import Stage

_LONGER_SIDE_INCHES, _DOTS_PER_INCH = 7.0, 200
_RIM = [withStroke(linewidth=2.2, foreground="#10151c")]


def picture_writer(stage: Stage) -> Callable[[Path], None]:
    """Return what writes the picture as it is now, from any thread."""
    picture, shown = stage.picture, [layer for layer in stage.layers if layer.visible]
    assert picture is not None
    images = [_image(each, stage) for each in shown if isinstance(each, Image)]
    main = [each for each in shown if isinstance(each, Image)].index(picture)
    shapes = [shape for each in shown if isinstance(each, Shapes) for shape in _shapes(each)]
    title = f"{'   '.join(stage.caption)}\n{stage.legend}".strip()
    unit, length = picture.metadata["unit"], "m" if str(picture.units[-1]) == "meter" else "px"

    def write(path: Path) -> None:
        ax = (figure := Figure()).add_subplot()
        drawn = [ax.imshow(**image) for image in images]
        for points, colour, text in shapes:
            ax.add_patch(Polygon(points, fill=False, color=colour, linewidth=1.1))
            label = ax.annotate(literal(text), points.mean(axis=0), ha="center", va="center")
            label.set(color="white", fontsize=8, path_effects=_RIM)
        lefts, rights, bottoms, tops = np.transpose([image["extent"] for image in images])
        ax.set(xlim=(lefts.min(), rights.max()), ylim=(bottoms.max(), tops.min()))
        ax.set(xlabel=f"x [{length}]", ylabel=f"y [{length}]", title=literal(title))
        size = np.abs([np.ptp(ax.get_xlim()), np.ptp(ax.get_ylim())])
        figure.set_size_inches(*np.maximum(_LONGER_SIDE_INCHES * size / size.max(), 2.5))
        bar = figure.colorbar(drawn[main], cax=ax.inset_axes((1.025, 0, 0.035, 1)), label=unit)
        bar.ax.ticklabel_format(useOffset=False)
        with staged(path) as draft:
            figure.savefig(draft, format="png", dpi=_DOTS_PER_INCH, bbox_inches="tight")

    return write


def _image(layer: Image, stage: Stage) -> dict[str, Any]:
    values = np.asarray(
        layer.data[frame_on_show(layer, stage.viewer)] if layer.ndim > 2 else layer.data
    )
    corners = np.array([[-0.5, -0.5], np.subtract(values.shape[:2], 0.5)])
    (top, left), (bottom, right) = (
        layer.data_to_world(each)[-2:] for each in _full(corners, layer)
    )
    image = {"X": values, "extent": (left, right, bottom, top)}
    if layer.rgb:
        return image
    low, high = layer.contrast_limits
    colours = ListedColormap(layer.colormap.map(np.linspace(0, 1, 255)))
    faint = {"alpha": layer.opacity} if layer.opacity < 1 else {}
    return image | faint | {"cmap": colours, "vmin": low, "vmax": high}


def _full(corners: np.ndarray, layer: Image) -> np.ndarray:
    return np.pad(corners, [(0, 0), (layer.ndim - 2, 0)])


def _shapes(layer: Shapes) -> list[tuple[np.ndarray, Any, str]]:
    texts = np.resize(layer.text.values, layer.nshapes)
    return [
        ((points * layer.scale + layer.translate)[:, ::-1], colour, str(text))
        for points, colour, text in zip(layer.data, layer.edge_color, texts, strict=True)
    ]
