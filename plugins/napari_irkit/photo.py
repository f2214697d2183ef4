"""The photo in a camera's file, as a layer beside or under the thermogram."""

from pathlib import Path

import numpy as np
from napari.layers import Image
from numpy.typing import NDArray

from irkit.io import read_photo

_MOST_PIXELS = 1300  # along the longer side
_GAP = 0.03  # of the thermogram's width


def small_photo(file: Path) -> NDArray:
    """Return the photo in `file`, no larger than a screen needs."""
    photo = read_photo(file)
    step = -(-max(photo.shape) // _MOST_PIXELS)
    return np.ascontiguousarray(photo[::step, ::step])


def photo_layer(photo: NDArray, thermogram: Image, *, beside: bool) -> Image:
    """Return a layer as high as `thermogram`, to its right or about its centre."""
    step = np.asarray(thermogram.scale[-2:])
    size = np.asarray(thermogram.data.shape[-2:]) * step
    scale = size[0] / len(photo)
    width = scale * photo.shape[1]
    left = size[1] * (1 + _GAP) if beside else (size[1] - width) / 2
    corner = thermogram.translate[-2:] - step / 2 + (0, left) + scale / 2
    place = {"scale": (scale, scale), "translate": corner, "units": thermogram.units[-2:]}
    return Image(photo, name="Photo", rgb=True, interpolation2d="linear", **place)
