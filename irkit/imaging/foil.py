"""Finding a piece of foil on a wall."""

import numpy as np
from scipy import ndimage

from irkit.core.pictures import Image
from irkit.geometry import Grid, Region
from irkit.imaging.filters import robust_sigma

# A rim is so many times steeper than the wall usually is, and at least this steep. [K/pixel]
_STEEP, _LEAST_SLOPE = 5.0, 1e-3
_LARGEST_SHARE, _LEAST_SIDE, _LONGEST = 0.04, 4, 2.5
# A rectangle fills more of its box than this, and a disc fills π/4.
_FILLED = 0.85
_RIM_PX = 5  # the blur of the lens, of resampling and of the slope itself, on both sides
_INNER = 0.75  # of what is left, since foil is never cut square


def find_foil(image: Image, grid: Grid) -> Region | None:
    """Return a box inside the largest small rectangle that has a sharp rim, if there is one."""
    known = np.isfinite(image)
    slopes = np.gradient(ndimage.uniform_filter(np.where(known, image, np.nanmedian(image)), 3))
    usual = max(robust_sigma(each[known] - np.median(each[known])) for each in slopes)
    rims = (np.hypot(*slopes) > max(_STEEP * usual, _LEAST_SLOPE)) & known
    labels, _ = ndimage.label(rims)
    boxes = []
    for number, (rows, columns) in enumerate(ndimage.find_objects(labels), 1):
        sides = np.array([columns.stop - columns.start, rows.stop - rows.start])
        is_sized = sides.min() >= _LEAST_SIDE + 2 * _RIM_PX and sides.max() < _LONGEST * sides.min()
        if not is_sized or sides.prod() > _LARGEST_SHARE * known.sum():
            continue
        if ndimage.binary_fill_holes(labels[rows, columns] == number).mean() > _FILLED:
            first = np.array([columns.start, rows.start]) - 0.5
            corners = grid.from_index([first + _RIM_PX, first + sides - _RIM_PX])
            boxes.append(Region.rectangle(corners.ravel()).stretched(_INNER))
    return max(boxes, key=lambda box: box.area, default=None)
