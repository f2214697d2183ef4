"""The faces of a room that stand square to its wall, and how they unfold into the wall's plane.

A point of the room is ``[x, y, z]``, with z out of the wall. Each face is turned flat about its
edge with the wall, so one grid holds them all, and lengths run on across those edges.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.core import DataError
from irkit.core.limits import check_numbers

Kind = Literal["wall", "left", "right", "floor", "ceiling"]

# The coordinate that is constant on each kind of face, and the way in which the room lies from it.
_PLANES = {"wall": (2, 1), "left": (0, 1), "right": (0, -1), "ceiling": (1, 1), "floor": (1, -1)}
_AXES = np.eye(3)


@dataclass(frozen=True)
class Face:
    """The wall, or a face that meets it in an inside edge.

    Attributes
    ----------
    kind : {"wall", "left", "right", "floor", "ceiling"}
        Which face it is, as one sees it who faces the wall.
    at_m : float
        The x or y at which it meets the wall. [m]

    Examples
    --------
    >>> Face("floor", at_m=2.5).unfold([1.0, 2.5, 0.8])
    array([1. , 3.3])
    """

    kind: Kind
    at_m: float = 0.0

    def __post_init__(self) -> None:
        if self.kind not in _PLANES:
            raise DataError(f"A face is one of {', '.join(_PLANES)}, not {self.kind!r}.")
        check_numbers("A face's at_m", self.at_m)
        if self.kind == "wall" and self.at_m:
            raise DataError("The wall lies at z = 0. Leave out its at_m.")

    @property
    def axis(self) -> int:
        """The coordinate that is constant on it: 0 for x, 1 for y and 2 for z."""
        return _PLANES[self.kind][0]

    @property
    def normal(self) -> NDArray:
        """The unit vector from it into the room."""
        return _PLANES[self.kind][1] * _AXES[self.axis]

    def distance(self, points_m: ArrayLike) -> NDArray:
        """Return how far into the room points ``(..., 3)`` lie from its plane. [m]"""
        return self.normal[self.axis] * (np.asarray(points_m, float)[..., self.axis] - self.at_m)

    def unfold(self, points_m: ArrayLike) -> NDArray:
        """Return where points ``(..., 3)`` on this face lie in the wall's plane, ``(..., 2)``."""
        points = np.asarray(points_m, float)
        return points[..., :2] - points[..., 2:] * self.normal[:2]

    def place(self, own_m: ArrayLike) -> NDArray:
        """Return the same for points ``(..., 2)`` that give z in place of the constant x or y."""
        own = np.asarray(own_m, float)
        return np.where(self.normal[:2], self.at_m - own * self.normal[:2], own)

    def locate(self, points_m: ArrayLike) -> NDArray:
        """Return unfolded points ``(..., 2)`` in the form that :meth:`place` takes."""
        flat = np.asarray(points_m, float)
        return np.where(self.normal[:2], (self.at_m - flat) * self.normal[:2], flat)


WALL = Face("wall")


def check_faces(faces: Sequence[Face]) -> None:
    """Refuse faces that enclose no room together with the wall."""
    at: dict[str, float] = {face.kind: face.at_m for face in faces}
    if len(at) < len(faces) or "wall" in at:
        raise DataError("Each kind of face can stand beside the wall only once. Remove the others.")
    for first, second, axis in (("left", "right", "x"), ("ceiling", "floor", "y runs down, so y")):
        if at.get(first, -np.inf) >= at.get(second, np.inf):
            raise DataError(f"{axis} must be less at the {first} than at the {second}. Check at_m.")


def fold(points_m: ArrayLike, faces: Sequence[Face]) -> NDArray:
    """Return the points of the room for unfolded ones; NaN in the gaps between two `faces`."""
    flat = np.asarray(points_m, float)
    within = np.clip(flat, *_bounds(faces))
    beyond = np.abs(flat - within)
    out = np.where(beyond.all(axis=-1), np.nan, beyond[..., 0] + beyond[..., 1])[..., None]
    return np.concatenate([within + 0 * out, out], axis=-1)


def lies_on(face: Face, points_m: ArrayLike, faces: Sequence[Face]) -> NDArray:
    """Return whether each unfolded point lies on `face`, which is the wall or one of `faces`."""
    flat, (low, high) = np.asarray(points_m, float), _bounds(faces)
    x, y = (
        np.sign(np.clip(flat[..., axis], low[axis], high[axis]) - flat[..., axis])
        == face.normal[axis]
        for axis in (0, 1)
    )
    return x & y


def cast(position_m: NDArray, directions: NDArray, faces: Sequence[Face]) -> NDArray:
    """Return the unfolded point at which each ray from inside the room first meets a face."""
    nearest = np.full(directions.shape[:-1], np.inf)
    found = np.full((*nearest.shape, 2), np.nan)
    for face in (WALL, *faces):
        closing = -directions @ face.normal
        length = face.distance(position_m) / np.where(closing > 0, closing, np.nan)
        hit = face.unfold(position_m + length[..., None] * directions)
        found = np.where((length < nearest)[..., None], hit, found)
        nearest = np.fmin(nearest, length)
    return found


def edge_axis(first: Face, second: Face) -> int:
    """Return the coordinate that runs along the edge between two faces."""
    if first.axis == second.axis:
        raise DataError(f"The {first.kind} and the {second.kind} do not meet in an edge.")
    return 3 - first.axis - second.axis


def beside_edge(face: Face, other: Face, distance_m: ArrayLike, along_m: ArrayLike) -> NDArray:
    """Return the unfolded points on `face` at a distance from its edge with `other`."""
    points = np.zeros((*np.broadcast(np.asarray(distance_m), np.asarray(along_m)).shape, 3))
    points[..., edge_axis(face, other)] = along_m
    points[..., face.axis], points[..., other.axis] = face.at_m, other.at_m
    return face.unfold(points + np.asarray(distance_m)[..., None] * other.normal)


def _bounds(faces: Sequence[Face]) -> NDArray:
    """Return the least and the greatest [x, y] of the wall itself."""
    bounds = np.array([[-np.inf, -np.inf], [np.inf, np.inf]])
    for face in faces:
        bounds[int(face.normal[face.axis] < 0), face.axis] = face.at_m
    return bounds
