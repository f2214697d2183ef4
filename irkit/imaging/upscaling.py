"""The sampling Kantorovich operator."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irkit.core import DataError
from irkit.core.limits import (
    LARGEST_NUMBER,
    MAX_ENLARGED_PIXELS,
    MAX_ENLARGED_SIDE,
    check_between,
    check_count,
)
from irkit.core.pictures import Image, Shape, enlarged_shape, frame_shape, map_frames
from irkit.imaging.polyphase import NEGLECTED
from irkit.imaging.separable import Taps, mirrored, resample

Values = NDArray[np.float64]

# Fejér's tail falls only as 1/x²; beyond this many cells lies 1e-5 of it.
_LONGEST_REACH = 20_000
# At this w, the default kernel is 8,400 pixels wide, and leaves nothing of any picture.
_LEAST_W = 0.001
_MOST_TAPS = 400_000_000


def _jackson(x: Values, order: int) -> Values:
    return np.sinc(x / (2 * order * np.pi)) ** (2 * order)


def _fejer(x: Values, order: int) -> Values:
    return np.sinc(x / 2) ** 2


def _bspline(x: Values, order: int) -> Values:
    from scipy.interpolate import BSpline

    spline = BSpline.basis_element(np.arange(order + 1) - order / 2, extrapolate=False)
    return np.nan_to_num(spline(-np.abs(x)))


# Each up to a constant factor.
_KERNELS: dict[str, Callable[[Values, int], Values]] = {
    "jackson": _jackson,
    "fejer": _fejer,
    "bspline": _bspline,
}


def kantorovich(
    image: Any, scale: float = 2, kernel: str = "jackson", order: int = 12, w: float = 15
) -> Any:
    r"""Enlarge a thermogram with the sampling Kantorovich operator.

    The result is smooth and never overshoots, which suits thresholds and contours. It holds no
    detail that the picture lacks: for that, see :func:`super_resolve`.

    Parameters
    ----------
    image : array_like or xarray.DataArray
        A picture (row, column) or a stack (time, row, column), in any unit.
    scale : float
        Any positive factor. The size is rounded to whole pixels, which cover the same scene. [-]
    kernel : {"jackson", "fejer", "bspline"}
        The function χ that weighs the cells.
    order : int
        Of the Jackson or B-spline kernel, from 1 to 100; Fejér's has none.
    w : float
        Cells per pixel, 0.001 or more. The larger, the less the smoothing: the default kernel has
        a standard deviation of 8.4 / `w` pixels. [1/px]

    Returns
    -------
    ndarray or xarray.DataArray
        Float32, of the kind and in the unit that was given; a lazy stack stays lazy. Unknown
        pixels stay NaN and do not spread.

    Notes
    -----
    Along each axis, with :math:`f` constant on each pixel and mirrored at the picture's edges,

    .. math:: (S_w f)(x) = \sum_k \chi(wx - k - 1/2) \; w \int_{k/w}^{(k+1)/w} f(u) \, du

    The usual definition has no 1/2, and so moves the picture by half a cell; here each kernel
    stands on the centre of its cell. Constants are always preserved. The mean is preserved
    exactly when `scale` and `w` are whole numbers, and otherwise up to the sampling of the result.

    References
    ----------
    .. [1] Baldinelli et al., Applied Energy 211 (2018) 854–864, section 5.

    Examples
    --------
    >>> kantorovich([[18.0, 20.0]])[0].round(1)
    array([18.2, 18.7, 19.3, 19.8], dtype=float32)
    """
    rows, columns = _plan(frame_shape(image), float(scale), kernel, float(order), float(w))
    shape = len(rows.first), len(columns.first)
    return map_frames(lambda frame: _enlarge(frame, rows, columns), image, shape)


@lru_cache(maxsize=8)
def _plan(size: Shape, scale: float, kernel: str, order: float, w: float) -> tuple[Taps, Taps]:
    """Check the options, and return the taps for the rows and for the columns."""
    name = kernel.lower().replace("é", "e").replace("-", "")
    if name not in _KERNELS:
        raise DataError(f"There is no kernel {kernel!r}. Choose from {', '.join(_KERNELS)}.")
    if not 1 <= order <= 100 or order != int(order):
        raise DataError(f"The kernel's order must be a whole number from 1 to 100, not {order:g}.")
    if not 0 < w < math.inf:
        raise DataError(f"w, the cells per pixel, must be a positive number, not {w:g}.")
    check_between("w, the cells per pixel,", w, _LEAST_W, LARGEST_NUMBER)
    height, width = size
    fix = "Lower the scale."
    check_count(
        max(height, width) * scale if scale > 0 else 0,
        MAX_ENLARGED_SIDE,
        "pixels along a side",
        fix,
    )
    shape = enlarged_shape((height, width), scale)
    check_count(math.prod(shape), MAX_ENLARGED_PIXELS, "pixels", fix)
    taps = sum(shape) * 2 * _reach(name, int(order)) / w
    check_count(taps, _MOST_TAPS, "weights", f"With w = {w:g}, this kernel is too wide. Raise w.")
    rows = _taps(height, shape[0], name, int(order), w)
    return rows, _taps(width, shape[1], name, int(order), w)


def _enlarge(frame: Image, rows: Taps, columns: Taps) -> Image:
    if (whole := resample(frame, rows, columns)) is not None:
        return whole
    known = np.isfinite(frame)
    total = resample(np.where(known, frame, 0), rows, columns)
    weight = resample(known.astype(np.float32), rows, columns)
    assert total is not None and weight is not None
    under = (_centres(axis.size, len(axis.first)).astype(int) for axis in (rows, columns))
    wanted = known[np.ix_(*under)] & (weight > 0)
    return np.divide(total, weight, out=np.full_like(total, np.nan), where=wanted)


def _centres(size: int, new_size: int) -> Values:
    """Where the new pixels' centres lie, in old pixels from the picture's edge."""
    return (2 * np.arange(new_size) + 1) * size / (2 * new_size)


@lru_cache(maxsize=16)
def _reach(kernel: str, order: int) -> int:
    """How many cells on either side matter."""
    values = _KERNELS[kernel](np.arange(0, _LONGEST_REACH, 0.5), order)
    beyond = np.cumsum(values[::-1]) / values.sum()
    return int(np.count_nonzero(beyond > NEGLECTED)) // 2 + 1


def _taps(size: int, new_size: int, kernel: str, order: int, w: float) -> Taps:
    """Gather the cells' weights into pixels' weights, once for each axis."""
    reach = _reach(kernel, order)
    cells = np.arange(-reach, reach + 1)
    cell_edges = np.arange(-reach, reach + 2)

    @lru_cache(maxsize=16)
    def cumulative(phase: float) -> Values:
        values = _KERNELS[kernel](phase - cells - 0.5, order)
        return np.append(0, np.cumsum(values)) / values.sum()

    centres = _centres(size, new_size)
    radius = (reach + 1) / w
    first = np.floor(centres - radius + 1e-9).astype(np.intp)
    count = int(np.ceil(centres + radius - first).max())
    # A kernel longer than the picture meets each pixel many times, through its mirror images.
    folded = count > size
    weights = np.empty((new_size, min(count, size)))
    for row, centre, start in zip(weights, centres, first, strict=True):
        cell, phase = divmod(round(w * centre, 9), 1)
        edges = start + np.arange(count + 1)
        shares = np.diff(np.interp(w * edges - cell, cell_edges, cumulative(phase)))
        row[:] = np.bincount(mirrored(edges[:-1], size), shares, size) if folded else shares
    return Taps(np.zeros_like(first) if folded else first, weights, size)
