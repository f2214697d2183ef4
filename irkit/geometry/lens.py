"""Lenses: rays to pixels and back, with OpenCV's coefficients."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.core import Caveat, DataError
from irkit.core.limits import check_numbers, check_size

_COEFFICIENTS = {"brown": "k1 k2 p1 p2 k3", "fisheye": "k1 k2 k3 k4"}
# A lens's centre is seldom further than the first share of the picture's size from its middle, and
# never further than the second.
_SELDOM, _NEVER = 0.07, 0.15
_USUAL_FOCAL = 1.3  # in picture widths, which is a field of view of 42°


@dataclass(frozen=True)
class Lens:
    """A camera's intrinsic geometry. Rays are ``[right, down, forward]``, pixels ``[x, y]``.

    Attributes
    ----------
    model : {"brown", "fisheye"}
        The law of distortion, as in OpenCV.
    focal_px, centre_px : (float, float)
        The focal length and the optical centre, each as [x, y]. [pixels]
    distortion : tuple of float
        k1 k2 p1 p2 k3 for ``brown``, k1 to k4 for ``fisheye``; those left out are zero.

    Notes
    -----
    A ray at the angle θ from the axis lands at r focal lengths from the centre::

        brown     r = t (1 + k1 t² + k2 t⁴ + k3 t⁶),  with t = tan θ
        fisheye   r = θ (1 + k1 θ² + k2 θ⁴ + k3 θ⁶ + k4 θ⁸)

    Brown's p1 and p2 add a shift for a lens that is not centred. His model is used up to 85° and
    the fisheye up to 110°, or as far as r keeps rising.

    Examples
    --------
    >>> Lens("brown", (400, 400), (160, 120), (-0.2,)).to_pixels([0.5, 0, 1])
    array([350., 120.])
    """

    model: Literal["brown", "fisheye"]
    focal_px: tuple[float, float]
    centre_px: tuple[float, float]
    distortion: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        if self.model not in _COEFFICIENTS:
            raise DataError(f"The lens must be 'brown' or 'fisheye', not {self.model!r}.")
        names = _COEFFICIENTS[self.model]
        missing = len(names.split()) - len(self.distortion)
        if missing < 0:
            raise DataError(
                f"A {self.model} lens has the distortion coefficients {names}, "
                f"but {len(self.distortion)} were given."
            )
        check_size("focal_px", *self.focal_px)
        check_numbers("centre_px and distortion", *self.centre_px, *self.distortion)
        for name in ("focal_px", "centre_px"):  # so that lenses hash, however they were given
            object.__setattr__(self, name, tuple(getattr(self, name)))
        object.__setattr__(self, "distortion", (*map(float, self.distortion), *[0.0] * missing))

    def to_pixels(self, rays: ArrayLike) -> NDArray:
        """Return where rays ``(..., 3)`` land; NaN outside the field that the model can image."""
        directions = np.asarray(rays, dtype=float)
        sideways, forward = directions[..., :2], directions[..., 2]
        off_axis = np.hypot(sideways[..., 0], sideways[..., 1])
        angle = np.arctan2(off_axis, forward)
        angle = np.where(angle <= self._radial_table[0][-1], angle, np.nan)
        bearing = sideways / np.maximum(off_axis, 1e-300)[..., None]
        image = bearing * self._radius(angle)[..., None] + self._decentring(bearing, angle)
        return image * self.focal_px + self.centre_px

    def to_rays(self, points_px: ArrayLike) -> NDArray:
        """Return the unit rays ``(..., 3)`` that land on pixels; NaN where none does."""
        image = (np.asarray(points_px, dtype=float) - self.centre_px) / self.focal_px
        angles, radii = self._radial_table
        centred = image
        for _ in range(8 if self._decentred else 1):
            radius = np.hypot(centred[..., 0], centred[..., 1])
            angle = np.interp(radius, radii, angles, right=np.nan)
            bearing = centred / np.maximum(radius, 1e-300)[..., None]
            centred = image - self._decentring(bearing, angle)
        return np.concatenate([bearing * np.sin(angle)[..., None], np.cos(angle)[..., None]], -1)

    def size_doubt(self, image_shape: tuple[int, int]) -> tuple[Caveat, bool] | None:
        """Return why this lens may be for pictures of another size, and whether that is sure."""
        size = np.array(image_shape[::-1])
        if (off := np.abs((np.add(self.centre_px, 0.5)) / size - 0.5).max()) <= _SELDOM:
            return None
        x, y = self.centre_px
        message = (
            f"The lens's centre is far from the middle of these {size[0]} × {size[1]} pixels: it "
            f"suits a picture size of about {2 * x + 1:.0f} × {2 * y + 1:.0f}."
        )
        return Caveat("lens_size", message), bool(off > _NEVER)

    @property
    def _decentred(self) -> bool:
        return self.model == "brown" and any(self.distortion[2:4])

    def _radius(self, angle: NDArray) -> NDArray:
        if self.model == "fisheye":
            ideal, radial = angle, self.distortion
        else:
            ideal, radial = np.tan(angle), (*self.distortion[:2], self.distortion[4])
        return ideal * np.polyval([*radial[::-1], 1], ideal**2)

    def _decentring(self, bearing: NDArray, angle: NDArray) -> NDArray | float:
        if not self._decentred:
            return 0.0
        tangential = np.array([self.distortion[3], self.distortion[2]])
        shift = tangential + 2 * (bearing @ tangential)[..., None] * bearing
        return shift * np.tan(angle)[..., None] ** 2

    @cached_property
    def _radial_table(self) -> tuple[NDArray, NDArray]:
        """Angles and image radii, up to where the polynomial folds the scene back on itself."""
        angles = np.linspace(0, np.radians(110 if self.model == "fisheye" else 85), 20_000)
        radii = self._radius(angles)
        folds = np.flatnonzero(np.diff(radii) <= 0)
        end = folds[0] + 1 if folds.size else None
        return angles[:end], radii[:end]


def usual_lens(image_shape: tuple[int, int]) -> Lens:
    """Return the undistorted lens from which the fit of an unknown one starts."""
    (rows, columns), focal = image_shape, _USUAL_FOCAL * max(image_shape)
    return Lens("brown", (focal, focal), ((columns - 1) / 2, (rows - 1) / 2))
