"""The size of a pixel on a wall that is seen square on."""

import numpy as np
from numpy.typing import ArrayLike

from irkit.core import DataError
from irkit.geometry.lens import Lens


def focal_length(field_of_view_deg: float, width_px: int) -> float:
    """Return the focal length of a pinhole camera, f = w / (2 tan(α / 2)).

    Parameters
    ----------
    field_of_view_deg : float
        The angle α across the picture's width, below 180. [°]
    width_px : int
        That width w. [pixels]

    Returns
    -------
    float
        f. At a distance d, one pixel spans d / f of a wall that is seen square on. [pixels]

    Examples
    --------
    >>> round(focal_length(90, 320), 1)
    160.0
    """
    if not 0 < field_of_view_deg < 180:
        raise DataError(
            f"A field of view of {field_of_view_deg:g}° is not possible. Give the angle across the "
            "picture's width, such as 25 or 45."
        )
    return float(width_px / 2 / np.tan(np.radians(field_of_view_deg) / 2))


def pixel_size(ends_px: ArrayLike, length_m: float, lens: Lens | None = None) -> float:
    """Return a measured length divided by the pixels that it spans.

    Parameters
    ----------
    ends_px : array_like
        Its two ends ``[[x, y], [x, y]]`` in a picture that was taken square on. [pixels]
    length_m : float
        The distance between them on the wall. [m]
    lens : Lens, optional
        Its distortion is taken out first.

    Returns
    -------
    float
        The side of a pixel in the picture's centre. [m]

    Examples
    --------
    >>> pixel_size([[10, 20], [310, 420]], 2.0)
    0.004
    """
    ends = np.asarray(ends_px, float)
    if lens:
        rays = lens.to_rays(ends)
        ends = lens.focal_px[0] * rays[:, :2] / rays[:, 2:]
    span = float(np.linalg.norm(ends[1] - ends[0]))
    if not (span > 0 and length_m > 0):
        raise DataError("A scale needs two different points in the picture, and a length above 0.")
    return length_m / span
