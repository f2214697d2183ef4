"""How the camera moved between hand-held frames, to a fraction of a pixel."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irkit.core import DataError, report_progress
from irkit.core.pictures import Image, as_image, as_stack, frame_shape, labelled_like, map_numbered
from irkit.imaging.following import Follower, Framing
from irkit.imaging.matching import Motion
from irkit.imaging.pattern import fixed_pattern
from irkit.imaging.warping import movement, warp

# The detector's pattern is found from up to so many frames, if that many have moved by a pixel.
_PATTERN_FRAMES, _FEWEST_MOVED = 16, 3


def register(frames: Any, *, reference: int = 0, motion: Motion = "perspective") -> NDArray:
    """Find where each frame of a stack sees what the reference frame sees.

    A change of the camera's offset or of the wall's temperature does no harm, nor does a pattern
    fixed to the detector. A motion that the scene cannot reveal, such as one along a lone stud, is
    taken as zero. For several views, a lens or flawed frames, use :func:`track_frames`.

    Parameters
    ----------
    frames : array_like
        (time, row, column). [°C]
    reference : int
        The number of the frame that stays where it is.
    motion : {"perspective", "rigid", "shift"}
        "perspective" holds for any move of the camera before a flat wall.

    Returns
    -------
    ndarray
        (time, 3, 3): the homographies that take ``[x, y, 1]`` in the reference to each frame.
        For a shift, ``[:, :2, 2]`` is how far the scene has moved. [pixels]

    Examples
    --------
    >>> y, x = np.indices((60, 80))
    >>> spots = [np.exp(-((x - at) ** 2 + (y - 30) ** 2) / 50) for at in (40, 41.3)]
    >>> print(f"{register(spots, motion='shift')[1, 0, 2]:.2f}")
    1.29
    """
    stack = as_stack(frames)
    if not -len(stack) <= reference < len(stack):
        raise DataError(f"There is no reference frame {reference} among {len(stack)} frames.")
    transforms = _followed(stack, reference, motion, 0)
    some = slice(None, None, -(-len(stack) // _PATTERN_FRAMES))
    if (movement(transforms[some], frame_shape(stack)) > 1).sum() < _FEWEST_MOVED:
        return transforms
    pattern = fixed_pattern(as_image(stack[some]), transforms[some])
    return transforms if pattern is None else _followed(stack, reference, motion, pattern)


def _followed(stack: Any, reference: int, motion: Motion, pattern: Image | float) -> NDArray:
    """Follow the scene from the reference frame forwards, and then backwards."""
    framing, first = Framing(frame_shape(stack)), reference % len(stack)
    if not np.isfinite(as_image(stack[first])).any():
        raise DataError("The reference frame has too few known pixels to register others to.")
    transforms, done = np.tile(np.eye(3), (len(stack), 1, 1)), 0
    for numbers in (range(first, len(stack)), range(first, -1, -1) if first else ()):
        follower = Follower(framing, motion, burst=False)
        for number in numbers:
            seen = follower.see(as_image(stack[number] - pattern), 0)
            if seen.scene > 0:
                raise DataError(
                    f"Frame {number} (counting from 0) does not show the same scene as frame "
                    f"{reference}. Give only frames that were taken from one place."
                )
            transforms[number] = seen.matrix / seen.matrix[2, 2]
            report_progress("Registering frames", done := min(done + 1, len(stack)), len(stack))
    return transforms


def align(frames: Any, transforms: NDArray | None = None) -> Any:
    """Resample hand-held frames onto the reference frame; NaN where one does not reach.

    Parameters
    ----------
    frames : array_like or xarray.DataArray
        (time, row, column); a lazy stack stays lazy. [°C]
    transforms : ndarray, optional
        From :func:`register`, which is called if they are not given.

    Returns
    -------
    ndarray or xarray.DataArray
        The frames as the reference frame would have seen them, of the kind that was given. [°C]
    """
    warped = partial(_warped, checked_transforms(as_stack(frames), transforms))
    return labelled_like(frames, map_numbered(warped, frames, frame_shape(frames)))


def _warped(transforms: NDArray, numbers: NDArray, frames: Image) -> Image:
    return np.array([warp(*pair) for pair in zip(frames, transforms[numbers], strict=True)])


def checked_transforms(stack: Any, transforms: NDArray | None) -> NDArray:
    """Return one homography for each frame: those given, or else those found."""
    if transforms is None:
        return register(stack)
    transforms = np.asarray(transforms, dtype=float)
    if transforms.shape != (len(stack), 3, 3) or not np.isfinite(transforms).all():
        raise DataError(f"Give a finite 3 × 3 transform for each of the {len(stack)} frames.")
    return transforms
