"""The line above the picture: what it is, and the value under the cursor."""

import numpy as np
from napari import Viewer
from napari.layers import Image


def caption_of(layer: Image, viewer: Viewer) -> list[str]:
    """Return the picture's name, or that of its frame with the time."""
    if (times := layer.metadata.get("times")) is None:
        return [layer.name]
    number = frame_on_show(layer, viewer)
    name = f"Frame {number}" if layer.ndim > 2 else "Picture"
    files = layer.metadata.get("files", ())
    parts = [f"{name} [{layer.metadata['unit']}]", *files[number : number + 1]]
    if times.dtype.kind in "mM":
        parts.append(str(times[number].round("s")).removeprefix("0 days "))
    return parts


def value_under_cursor(layer: Image, viewer: Viewer) -> list[str]:
    """Return it in words, if there is one."""
    value = layer.get_value(viewer.cursor.position, world=True)
    if value is None or not np.isfinite(value):
        return []
    unit = layer.metadata["unit"]
    return [f"here: {value:.2f} {unit}" if unit else f"here: {value:.3f}"]


def frame_on_show(layer: Image, viewer: Viewer) -> int:
    """Return the number of the frame that a stack's slider is on; 0 for one picture."""
    if layer.ndim < 3 or viewer.dims.ndim < 3:
        return 0
    return min(viewer.dims.current_step[-3], len(layer.data) - 1)
