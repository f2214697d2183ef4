"""A thermal camera. It shares no code with the analysis, so that each checks the other."""

from dataclasses import dataclass
from functools import cached_property
from types import ModuleType
from typing import Any, Literal

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import constants

from irkit.core import DataError

# The focal length in picture widths, and OpenCV's coefficients.
_TYPICAL_LENSES = {
    "brown": (1.1, (-0.2, 0.05, 0.0004, -0.0006, 0.0)),
    "fisheye": (0.65, (-0.04, 0.01, -0.002, 0.0)),
}
_TEMPERATURES = np.arange(-100, 250, 0.25)
_DRIFT_PERIOD_S = 3100.0
_CONVERGED = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 50, 1e-6)


@dataclass(frozen=True)
class CameraPose:
    """Where a camera stands: ``[x, y, distance]`` [m], and its turn right, up and clockwise."""

    position_m: tuple[float, float, float]
    yaw_deg: float = 0.0
    pitch_deg: float = 0.0
    roll_deg: float = 0.0

    @property
    def axes(self) -> NDArray:
        """The camera's right, down and forward as rows, in the wall's x, y and depth."""
        yaw, pitch, roll = np.radians([self.yaw_deg, self.pitch_deg, self.roll_deg])
        right = np.array([np.cos(yaw), 0, -np.sin(yaw)])
        forward = np.array(
            [np.sin(yaw) * np.cos(pitch), -np.sin(pitch), np.cos(yaw) * np.cos(pitch)]
        )
        down = np.cross(forward, right)
        cos, sin = np.cos(roll), np.sin(roll)
        return np.array([cos * right + sin * down, cos * down - sin * right, forward])


@dataclass(frozen=True)
class Camera:
    """A camera with its lens and its faults.

    Attributes
    ----------
    shape : (int, int)
        Rows and columns.
    lens : {"brown", "fisheye"}
    focal_px : float, optional
        By default for a field about 50° wide, or 90° with a fisheye.
    distortion : tuple of float, optional
        OpenCV's coefficients; typical ones by default, and none for ``()``.
    band_um : (float, float)
        The spectral band. [µm]
    offset : float
        Added to every reading. [K]
    gain : float
        Multiplies differences within a frame. [-]
    drift : float
        The amplitude of the offset's slow swing. [K]
    shading : float
        How much warmer the corners read than the centre. [K]
    noise : float
        The standard deviation of each pixel. [K]
    blur_px : float
        The standard deviation of the Gaussian point spread.

    Examples
    --------
    >>> camera = Camera(shape=(24, 32), offset=2.0, drift=0, shading=0, noise=0)
    >>> frame = camera.film(15.0, emissivity=0.9, temp_reflected=20.0)
    >>> print(f"{frame.mean():.2f}")
    17.51
    """

    shape: tuple[int, int] = (256, 320)
    lens: Literal["brown", "fisheye"] = "brown"
    focal_px: float | None = None
    distortion: tuple[float, ...] | None = None
    band_um: tuple[float, float] = (7.5, 14.0)
    offset: float = 0.0
    gain: float = 1.0
    drift: float = 0.25
    shading: float = 0.05
    noise: float = 0.03
    blur_px: float = 0.6

    def __post_init__(self) -> None:
        if self.lens not in _TYPICAL_LENSES:
            raise DataError(f"The lens must be 'brown' or 'fisheye', not {self.lens!r}.")
        if len(self.distortion or ()) > (most := len(_TYPICAL_LENSES[self.lens][1])):
            raise DataError(f"A {self.lens} lens has at most {most} distortion coefficients.")
        if min(self.shape) < 8 or not self.focal_length > 0 or min(self.noise, self.blur_px) < 0:
            raise DataError(
                "A camera needs 8 rows and columns or more, a positive focal_px, and noise and "
                "blur_px of 0 or more."
            )
        if not 1 <= self.band_um[0] < self.band_um[1]:
            raise DataError(f"band_um is [from, to] in micrometres, not {list(self.band_um)}.")

    @property
    def focal_length(self) -> float:
        """The focal length, with the default worked out. [px]"""
        typical = _TYPICAL_LENSES[self.lens][0] * self.shape[1]
        return typical if self.focal_px is None else float(self.focal_px)

    @property
    def coefficients(self) -> NDArray:
        """All of the lens's distortion coefficients, with the default worked out."""
        typical = _TYPICAL_LENSES[self.lens][1]
        given = typical if self.distortion is None else self.distortion
        return np.array([*given, *[0.0] * (len(typical) - len(given))], dtype=float)

    @property
    def centre_px(self) -> NDArray:
        """The principal point ``[x, y]``, in the middle of the picture."""
        return (np.array(self.shape[::-1]) - 1) / 2

    def table(self) -> dict[str, Any]:
        """Return a study's ``[camera]``: what a calibration would tell of this one."""
        return {
            "band_um": list(self.band_um),
            "lens": self.lens,
            "focal_px": [self.focal_length] * 2,
            "centre_px": self.centre_px.tolist(),
            "distortion": self.coefficients.tolist(),
        }

    def to_pixels(self, points_m: ArrayLike, station: CameraPose) -> NDArray:
        """Return where wall points ``(..., 2)`` within the lens's field appear."""
        points = np.asarray(points_m, dtype=float)
        x, y, distance = station.position_m
        offsets = points.reshape(1, -1, 2) - [x, y]
        rays = np.insert(offsets, 2, distance, axis=-1) @ station.axes.T
        still = np.zeros(3)
        pixels, _ = self._model.projectPoints(rays, still, still, self._matrix, self.coefficients)
        return pixels.reshape(points.shape)

    def to_wall(self, points_px: ArrayLike, station: CameraPose) -> NDArray:
        """Return the wall points that pixels ``(..., 2)`` see; NaN beyond the wall's horizon."""
        pixels = np.ascontiguousarray(points_px, dtype=float)
        # Before OpenCV 5, the function that takes criteria has a name of its own.
        undistort = getattr(self._model, "undistortPointsIter", self._model.undistortPoints)
        lens = self._matrix, self.coefficients
        ideal = undistort(pixels.reshape(-1, 1, 2), *lens, R=None, P=None, criteria=_CONVERGED)
        rays = np.insert(ideal.reshape(pixels.shape), 2, 1, axis=-1) @ station.axes
        depth = np.where(rays[..., 2:] > 0, rays[..., 2:], np.nan)
        return station.position_m[:2] + station.position_m[2] * rays[..., :2] / depth

    def footprints(self, station: CameraPose) -> NDArray:
        """Return four wall points for each pixel, spread over its area: (row, column, 4, 2)."""
        quarters = [[-0.25, -0.25], [0.25, -0.25], [-0.25, 0.25], [0.25, 0.25]]
        return self.to_wall(self._pixels[:, :, None] + quarters, station)

    def film(
        self,
        temp_surface: ArrayLike,
        *,
        emissivity: ArrayLike = 1.0,
        temp_reflected: ArrayLike = 20.0,
        time: float = 0.0,
        seed: int | np.random.Generator = 0,
    ) -> NDArray:
        """Return the apparent temperatures [°C] that the camera reads in one frame.

        Parameters
        ----------
        temp_surface, emissivity, temp_reflected : array_like
            Of what each pixel sees: numbers, or arrays of the camera's shape. [°C], [-], [°C]
        time : float
            It sets the drift. [s]
        seed : int or numpy.random.Generator
            For the noise.
        """
        emitted, reflected = (
            np.interp(np.asarray(each), _TEMPERATURES, self._radiances)
            for each in (temp_surface, temp_reflected)
        )
        radiance = np.full(self.shape, reflected + np.asarray(emissivity) * (emitted - reflected))
        if self.blur_px:
            radiance = cv2.GaussianBlur(radiance, (0, 0), self.blur_px)
        apparent = np.interp(radiance, self._radiances, _TEMPERATURES)
        apparent += (self.gain - 1) * (apparent - apparent.mean()) + self._shade
        apparent += self.offset + self.drift * np.sin(2 * np.pi * time / _DRIFT_PERIOD_S)
        noise = np.random.default_rng(seed).standard_normal(self.shape, np.float32)
        return apparent.astype(np.float32) + np.float32(self.noise) * noise

    @property
    def _model(self) -> ModuleType:
        return cv2.fisheye if self.lens == "fisheye" else cv2

    @property
    def _matrix(self) -> NDArray:
        (x, y), focal = self.centre_px, self.focal_length
        return np.array([[focal, 0, x], [0, focal, y], [0, 0, 1]])

    @property
    def _pixels(self) -> NDArray:
        return np.moveaxis(np.indices(self.shape, dtype=float)[::-1], 0, -1)

    @cached_property
    def _shade(self) -> NDArray:
        squares = np.sum((self._pixels - self.centre_px) ** 2, axis=-1)
        return self.shading * squares / squares.max()

    @cached_property
    def _radiances(self) -> NDArray:
        """Planck's law over the band at each of `_TEMPERATURES`, in an arbitrary unit."""
        wavelength = np.linspace(*self.band_um, 200)[:, None]
        second_constant = constants.h * constants.c / constants.k / constants.micro
        exponent = second_constant / (wavelength * (_TEMPERATURES + constants.zero_Celsius))
        return np.trapezoid(wavelength**-5 / np.expm1(exponent), axis=0)
