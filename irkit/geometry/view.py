"""Where a camera stands, and the mapping between its pixels and the wall."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.core import DataError
from irkit.core.limits import MAX_CORNERS, check_count, check_numbers, check_size
from irkit.geometry.faces import WALL, Face, cast, check_faces, fold
from irkit.geometry.lens import Lens


@dataclass(frozen=True, eq=False)
class Pose:
    """The 3 × 3 `matrix` that takes a wall point ``[x, y, 1]`` to the camera's ray towards it.

    Attributes
    ----------
    matrix : ndarray, (3, 3)
        It takes metres on the wall to a ray ``[right, down, forward]``.
    """

    matrix: NDArray

    @classmethod
    def from_angles(
        cls, position_m: ArrayLike, yaw_deg: float = 0, pitch_deg: float = 0, roll_deg: float = 0
    ) -> "Pose":
        """Return the pose of a camera on a tripod.

        Parameters
        ----------
        position_m : [x, y, distance]
            The wall point straight ahead of the tripod, and the distance from it.
        yaw_deg, pitch_deg, roll_deg : float
            Turned in this order: towards +x, upwards, and clockwise as its user sees it.
        """
        from scipy.spatial.transform import Rotation

        x, y, distance = np.asarray(position_m, dtype=float)
        if distance <= 0:
            raise DataError(
                f"position_m is [x, y, distance], and the distance must be positive, "
                f"not {distance:g}."
            )
        check_size("The distance in position_m", distance)
        check_numbers("position_m and the angles", x, y, yaw_deg, pitch_deg, roll_deg)
        turn = Rotation.from_euler("YXZ", [yaw_deg, pitch_deg, roll_deg], degrees=True)
        return cls(turn.as_matrix().T @ [[1, 0, -x], [0, 1, -y], [0, 0, distance]])

    @cached_property
    def axes(self) -> NDArray:
        """Of a rigid camera: the rays along the room's x, y and z, as columns."""
        x, y = self.matrix.T[:2]
        return np.column_stack([x, y, np.cross(y, x)])

    @cached_property
    def position_m(self) -> NDArray:
        """Of a rigid camera: its ``[x, y, z]``, with z out of the wall."""
        return -self.matrix[:, 2] @ self.axes


@dataclass(frozen=True, eq=False)
class View:
    """A lens in a pose. With no lens, the pose's rays are homogeneous pixel coordinates.

    Attributes
    ----------
    lens : Lens or None
        What takes rays to pixels.
    pose : Pose
        What takes points of the wall to rays.
    residual_px : float or None
        For a view fitted to points, their root-mean-square distance from the fit. [pixels]
    faces : tuple of Face
        Those beside the wall. "The wall" is then all of them, unfolded into its plane, and what
        lies behind another face is hidden. They need a lens.
    doubts : tuple of View
        For a view fitted in a room: the same with each independent error of the fit in turn.

    Examples
    --------
    >>> View.square_on(0.01).to_wall([[-0.5, -0.5], [99.5, 49.5]])
    array([[0. , 0. ],
           [1. , 0.5]])
    """

    lens: Lens | None
    pose: Pose
    residual_px: float | None = None
    faces: tuple[Face, ...] = ()
    doubts: tuple["View", ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "faces", tuple(self.faces))
        check_faces(self.faces)
        if self.faces and self.lens is None:
            raise DataError("A view of several faces needs a lens. Give one, or fit the pose.")
        for face in self.faces:
            if face.distance(self.pose.position_m) <= 0:
                raise DataError(f"The camera stands behind the {face.kind} face. Check its at_m.")

    @classmethod
    def square_on(cls, pixel_m: float) -> "View":
        """Return an undistorted frontal view whose top-left corner is the wall's origin."""
        check_size("pixel_m", pixel_m)
        return cls(
            None, Pose(np.array([[1 / pixel_m, 0, -0.5], [0, 1 / pixel_m, -0.5], [0, 0, 1]]))
        )

    @classmethod
    def from_points(
        cls, points_px: ArrayLike, points_m: ArrayLike, lens: Lens | None = None
    ) -> "View":
        """Fit a view to four or more points ``[x, y]`` known both in the picture and on the wall.

        With a lens, the six freedoms of a rigid camera are fitted, by least squares in pixels.
        Without one, the eight of a homography are, and four points leave no residual to judge by.
        """
        import cv2

        pixels, wall = np.asarray(points_px, dtype=float), np.asarray(points_m, dtype=float)
        if wall.shape[1:] == (3,):
            raise DataError("Points [x, y, z] lie in a room. Fit them with view_from_points.")
        _check_points(pixels, wall)
        rays = _homogeneous(pixels) if lens is None else lens.to_rays(pixels)
        if not np.isfinite(rays).all():
            raise DataError("A point lies outside the lens's field. Check points_px and the lens.")
        matrix, _ = cv2.findHomography(wall, rays[:, :2] / rays[:, 2:])
        depths = np.zeros(1) if matrix is None else _homogeneous(wall) @ matrix[2]
        if depths.min() * depths.max() <= 0:
            raise _mismatch()
        matrix = matrix * np.sign(depths[0])
        pose = Pose(matrix) if lens is None else _rigid_pose(matrix, lens, pixels, wall)
        misses = cls(lens, pose).to_pixels(wall) - pixels
        return cls(lens, pose, float(np.sqrt(np.mean(np.sum(misses**2, axis=1)))))

    def to_pixels(self, points_m: ArrayLike) -> NDArray:
        """Return where wall points ``(..., 2)`` appear; NaN where the camera cannot image them."""
        if self.faces:
            return self.project(fold(points_m, self.faces))
        rays = _homogeneous(points_m) @ self.pose.matrix.T
        return _ahead(rays) if self.lens is None else self.lens.to_pixels(rays)

    def to_wall(self, points_px: ArrayLike) -> NDArray:
        """Return the wall points that pixels ``(..., 2)`` see; NaN beyond the wall's horizon."""
        if self.faces:
            return cast(self.pose.position_m, self.sights(points_px), self.faces)
        rays = _homogeneous(points_px) if self.lens is None else self.lens.to_rays(points_px)
        return _ahead(rays @ np.linalg.inv(self.pose.matrix).T)

    def project(self, points_m: ArrayLike) -> NDArray:
        """Return where points ``(..., 3)`` of the room appear, with z out of the wall."""
        return self._lens.to_pixels(np.subtract(points_m, self.pose.position_m) @ self.pose.axes.T)

    def sights(self, points_px: ArrayLike) -> NDArray:
        """Return the unit vectors ``(..., 3)`` in the room along which pixels look."""
        return self._lens.to_rays(points_px) @ self.pose.axes

    def length_error(self, ends_m: ArrayLike, face: Face = WALL) -> float:
        """Return the relative standard uncertainty that `doubts` give to a length on a face."""
        ends = fold(ends_m, self.faces)

        def length(view: View) -> float:
            sights = view.sights(self.project(ends))
            reach = face.distance(view.pose.position_m) / (sights @ face.normal)
            return float(np.linalg.norm(np.subtract(*reach[:, None] * sights)))

        return float(np.linalg.norm([length(each) / length(self) - 1 for each in self.doubts]))

    @property
    def _lens(self) -> Lens:
        if self.lens is None:
            raise DataError("A view with no lens knows only the wall's plane. Give it one.")
        return self.lens


def _homogeneous(points: ArrayLike) -> NDArray:
    plane = np.asarray(points, dtype=float)
    return np.concatenate([plane, np.ones_like(plane[..., :1])], axis=-1)


def _ahead(rays: NDArray) -> NDArray:
    return rays[..., :2] / np.where(rays[..., 2:] > 0, rays[..., 2:], np.nan)


def _mismatch() -> DataError:
    return DataError(
        "No camera could see points_m at points_px. List the points in the same order in both, "
        "as [x, y] with y down."
    )


def _check_points(pixels: NDArray, wall: NDArray) -> None:
    if pixels.shape != wall.shape or pixels.shape[1:] != (2,) or len(pixels) < 4:
        raise DataError(
            "A pose needs the same four or more [x, y] points in points_px and points_m, "
            f"but they hold {len(pixels)} and {len(wall)}."
        )
    check_count(len(pixels), MAX_CORNERS, "points", "A few dozen fix a pose.")
    for points in (pixels, wall):
        check_numbers("A point's x and y", points.min(), points.max())
        # The scatter of the points with each one left out in turn.
        spokes, count = points - points.mean(axis=0), len(points)
        own = count / (count - 1) * spokes[:, :, None] * spokes[:, None]
        across, along = np.linalg.eigvalsh(spokes.T @ spokes - own).T
        if np.any(across <= 0.005**2 * along):
            raise DataError(
                "The points are nearly on one line, so they do not fix a pose. "
                "Spread them over the picture, like the corners of a rectangle."
            )


def _rigid_pose(homography: NDArray, lens: Lens, pixels: NDArray, wall: NDArray) -> Pose:
    from scipy.optimize import least_squares
    from scipy.spatial.transform import Rotation

    if np.linalg.det(homography) <= 0:  # the wall seen in a mirror, or from behind
        raise DataError(
            "The points are a mirror image of points_m. The picture is likely mirrored, as from a "
            "phone's camera in selfie mode: flip it back. Otherwise list the points in the same "
            "order in both, as [x, y] with y down."
        )
    axes = homography[:, :2] / np.linalg.norm(homography[:, :2], axis=0).mean()
    centre = wall.mean(axis=0)
    towards = homography @ [*centre, 1] / np.linalg.norm(homography[:, :2], axis=0).mean()

    def pose_of(freedoms: NDArray) -> Pose:
        turned = Rotation.from_rotvec(freedoms[:3]).as_matrix()[:, :2]
        return Pose(np.column_stack([turned, freedoms[3:] - turned @ centre]))

    def misses(freedoms: NDArray) -> NDArray:
        projected = View(lens, pose_of(freedoms)).to_pixels(wall)
        return np.nan_to_num(projected - pixels, nan=1e4).ravel()

    turn, _ = Rotation.align_vectors(axes.T, np.eye(3)[:2])
    return pose_of(least_squares(misses, [*turn.as_rotvec(), *towards]).x)
