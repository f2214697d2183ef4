"""A lens from thermograms of a heated checkerboard."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.core import Caveat, DataError, Estimate, report_progress
from irkit.core.averaging import as_picture
from irkit.core.pictures import as_image
from irkit.geometry.checkerboard import find_checkerboard
from irkit.geometry.lens import Lens

Model = Literal["brown", "fisheye"]

_FEWEST_PICTURES = 3
_JACKKNIFE_GROUPS = 10
_MEANINGLESS = 0.2  # the relative uncertainty of a focal length
# Between the most different two boards; with less, focal length and distance cannot be told apart.
_LEAST_TILT_DEG = 5.0


@dataclass(frozen=True, eq=False)
class LensFit:
    """A fitted lens.

    Attributes
    ----------
    lens : Lens
        The model with its fitted coefficients.
    residual_px : float
        The root-mean-square distance between the corners as found and as fitted. [pixels]
    focal_px : Estimate
        The mean focal length, with its scatter when pictures are left out in turn. [pixels]
    corners : (int, int)
        The board's inner corners along its longer and its shorter side.
    picture_residuals_px : ndarray
        For each picture that was given; NaN for those that were not used.
    warnings : tuple of Caveat
        The conditions that weaken the result.
    """

    lens: Lens
    residual_px: float
    focal_px: Estimate
    corners: tuple[int, int]
    picture_residuals_px: NDArray
    warnings: tuple[Caveat, ...]


def calibrate_lens(
    images: Sequence[ArrayLike],
    *,
    corners: tuple[int, int] | None = None,
    model: str = "brown",
    full: bool = False,
) -> LensFit:
    """Fit a lens to pictures of a flat checkerboard, whichever of its squares are the warm ones.

    Parameters
    ----------
    images : sequence of array_like
        Temperatures or grey levels, all of one size. Take ten or more, with the board tilted in
        different directions and reaching the picture's corners. The squares' size does not matter.
    corners : (int, int), optional
        The number of inner corners each way; by default, what most pictures show.
    model : {"brown", "fisheye"}
        The law of distortion; see :class:`Lens`.
    full : bool
        Fit all of the model's coefficients. By default only k1 and k2 are, since the others
        bend the picture's rim at random unless the board covered it well.

    Returns
    -------
    LensFit
        The lens, how well it fits, and its warnings.

    Notes
    -----
    The board must be found in three pictures or more, and be tilted by over 5° between two of them.
    """
    if model not in ("brown", "fisheye"):
        raise DataError(f"The lens must be 'brown' or 'fisheye', not {model!r}.")
    model = cast(Model, model)
    pictures = [as_image(as_picture(image)) for image in images]
    shapes = {picture.shape for picture in pictures}
    if len(shapes) != 1 or pictures[0].ndim != 2:
        raise DataError(f"Give grey pictures of one size; these have shapes {sorted(shapes)}.")
    corners = _usual_board(pictures) if corners is None else (max(corners), min(corners))
    boards = {}
    for number, picture in enumerate(pictures):
        if (found := find_checkerboard(picture, corners)) is not None:
            boards[number] = found
        report_progress("Finding the board", number + 1, len(pictures))
    if len(boards) < _FEWEST_PICTURES:
        raise DataError(
            f"A board with {corners[0]} × {corners[1]} inner corners was found in {len(boards)} of "
            f"{len(pictures)} pictures, and {_FEWEST_PICTURES} are the fewest. Count the points "
            "where four squares meet, and keep the whole board in view and in focus."
        )

    size = pictures[0].shape[::-1]
    lens, residuals, normals = _fit(list(boards.values()), size, model, full)
    while len(boards) > _FEWEST_PICTURES and residuals.max() > max(4 * np.median(residuals), 1):
        del boards[list(boards)[residuals.argmax()]]
        lens, residuals, normals = _fit(list(boards.values()), size, model, full)
    if np.abs(normals @ normals.T).min() > np.cos(np.radians(_LEAST_TILT_DEG)):
        raise DataError(
            "The board faces the same way in all pictures, which does not fix the focal length. "
            "Tilt it by 20 to 40° in different directions."
        )
    by_picture = np.full(len(pictures), np.nan)
    by_picture[list(boards)] = residuals
    scatter = _focal_scatter(list(boards.values()), size, model, full)
    focal = Estimate(float(np.mean(lens.focal_px)), "px", {"choice of pictures": scatter})
    if focal.u > _MEANINGLESS * focal.value:
        raise DataError(
            f"These pictures fix no lens: the focal length comes out as {focal}. Use a flat board "
            "of squares, not dots, and tilt it by 20 to 40° in different directions."
        )
    residual = float(np.sqrt(np.mean(residuals**2)))
    caveats = _caveats(by_picture, residual, focal, list(boards.values()), size)
    return LensFit(lens, residual, focal, corners, by_picture, tuple(caveats))


def _usual_board(pictures: list[NDArray]) -> tuple[int, int]:
    found = (find_checkerboard(picture) for picture in pictures[:: 1 + len(pictures) // 20])
    sizes = Counter(board.shape[1::-1] for board in found if board is not None)
    if not sizes:
        raise DataError(
            "No checkerboard was found. It needs 4 × 4 squares or more, in focus, with a clear "
            "difference in temperature or emissivity between them."
        )
    columns, rows = max(sizes, key=lambda size: sizes[size] * size[0] * size[1])
    return columns, rows


def _fit(
    boards: list[NDArray], size: tuple[int, ...], model: Model, full: bool
) -> tuple[Lens, NDArray, NDArray]:
    """Return the lens, and each picture's residual and board normal."""
    import cv2

    y, x = np.indices(boards[0].shape[:2]).reshape(2, -1)
    flat = np.column_stack([x, y, np.zeros_like(x)]).astype(np.float32)
    seen = [board.reshape(-1, 2).astype(np.float32) for board in boards]
    try:
        flags = 0 if full else cv2.CALIB_ZERO_TANGENT_DIST | cv2.CALIB_FIX_K3
        _, matrix, distortion, turns, shifts = cv2.calibrateCamera(
            [flat] * len(seen), seen, size, None, None, flags=flags
        )
        if model == "fisheye":
            fisheye = cv2.fisheye
            flags = fisheye.CALIB_USE_INTRINSIC_GUESS | fisheye.CALIB_RECOMPUTE_EXTRINSIC
            flags |= fisheye.CALIB_FIX_SKEW
            flags |= 0 if full else fisheye.CALIB_FIX_K3 | fisheye.CALIB_FIX_K4
            stop = cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 50, 1e-6
            points = [flat[None]] * len(seen), [each[None] for each in seen]
            _, matrix, distortion, turns, shifts = fisheye.calibrate(
                *points, size, matrix, np.zeros(4), flags=flags, criteria=stop
            )
    except cv2.error as error:
        raise DataError(
            f"No {model} lens fits these pictures. Take more, with the board tilted and moved."
        ) from error
    (fx, _, cx), (_, fy, cy), _ = matrix.tolist()
    lens = Lens(model, (fx, fy), (cx, cy), tuple(distortion.ravel()))
    rotations = np.array([cv2.Rodrigues(turn)[0] for turn in turns])
    rays = flat @ rotations.swapaxes(1, 2) + np.reshape(shifts, (-1, 1, 3))
    misses = np.nan_to_num(lens.to_pixels(rays) - seen, nan=max(size))
    return lens, np.sqrt((misses**2).sum(axis=2).mean(axis=1)), rotations[:, :, 2]


def _focal_scatter(boards: list[NDArray], size: tuple[int, ...], model: Model, full: bool) -> float:
    """The jackknife's standard error, which unlike the fit's own includes a warped board."""
    groups = min(len(boards), _JACKKNIFE_GROUPS)
    subsets = ([b for n, b in enumerate(boards) if n % groups != out] for out in range(groups))
    focals = [np.mean(_fit(subset, size, model, full)[0].focal_px) for subset in subsets]
    return float(np.std(focals) * np.sqrt(groups - 1))


def _caveats(
    by_picture: NDArray,
    residual: float,
    focal: Estimate,
    boards: list[NDArray],
    size: tuple[int, ...],
) -> Iterator[Caveat]:
    if unused := int(np.isnan(by_picture).sum()):
        yield Caveat(
            "pictures_left_out",
            f"{unused} of {len(by_picture)} pictures were left out: the whole board was not found "
            "in them, or it disagreed with the rest.",
        )
    if residual > 1 or focal.u > 0.02 * focal.value or len(boards) < 6:
        yield Caveat(
            "weak_calibration",
            f"From {len(boards)} pictures, the residual is {residual:.2f} px and the focal length "
            f"{focal}. Take ten or more sharp pictures of a flat board, tilted in all directions.",
        )
    middle = np.array(size) / 2
    reach = np.linalg.norm(np.array(boards) - middle, axis=-1).max() / np.linalg.norm(middle)
    if reach < 0.7:
        yield Caveat(
            "rim_not_covered",
            f"The board came only {reach:.0%} of the way to the picture's corners, so the "
            "distortion beyond is extrapolated. Add pictures with the board in the corners.",
        )
