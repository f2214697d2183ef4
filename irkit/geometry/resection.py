"""A camera's pose in a room, from points on several faces or from the room's edges."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.core import DataError
from irkit.core.limits import MAX_CORNERS, check_count, check_numbers, check_size
from irkit.geometry.faces import WALL, Face, check_faces, edge_axis
from irkit.geometry.lens import Lens, usual_lens
from irkit.geometry.view import Pose, View

_CLICK_PX = 0.5  # how well a place is clicked, unless the fit shows worse
_U_LOG_FOCAL = 0.5  # of a lens that is not known
_LOOSEST = 0.25  # in radians, and as a share of the camera's distance
_ASTRAY = 0.05  # how far a clicked edge may run on behind another face, as a share of its length
_NEAREST_M = 0.03  # of a camera to a face
_FAR_PX = 1e4


@dataclass(frozen=True)
class Edge:
    """A straight line of a room, as it was clicked in a picture.

    Attributes
    ----------
    line_px : ((x, y), (x, y))
        Two points on it, far apart.
    faces : tuple of Face
        The two that meet in it, or the one on which it lies. With none it tells only a direction.
    along : {"x", "y", "z"}, optional
        Its direction, unless two faces say so: y is upright, and z stands out of the wall.
    length_m : float, optional
        Between the two points. It needs a face. [m]
    """

    line_px: tuple[tuple[float, float], tuple[float, float]]
    faces: tuple[Face, ...] = ()
    along: Literal["x", "y", "z"] | None = None
    length_m: float | None = None

    def __post_init__(self) -> None:
        if np.shape(self.line_px) != (2, 2) or np.hypot(*np.subtract(*self.line_px)) < 1:
            raise DataError("An edge's line_px needs two different points [x, y].")
        check_size("An edge's length_m", *([] if self.length_m is None else [self.length_m]))
        if len(self.faces) > 2 or self.along not in (None, "x", "y", "z"):
            raise DataError('An edge has at most two faces, and runs along "x", "y" or "z".')
        if self.length_m and not self.faces:
            raise DataError("An edge with a length_m needs the face on which it lies. Name it.")
        if self.axis is None and not self.length_m:
            raise DataError("An edge needs two faces, its direction in along, or a length_m.")
        if self.axis in [face.axis for face in self.faces]:
            raise DataError(f"A line along {self.along} cannot lie on those faces. Check them.")

    @property
    def axis(self) -> int | None:
        """The coordinate that runs along it, if that is known."""
        between = edge_axis(*self.faces) if len(self.faces) == 2 else None
        return "xyz".index(self.along) if self.along else between


def view_from_points(
    points_px: ArrayLike,
    points_m: ArrayLike,
    faces: Sequence[Face] = (),
    *,
    lens: Lens | None = None,
    image_shape: tuple[int, int] | None = None,
) -> View:
    """Fit a view of a room to four or more points that are known in the picture and in the room.

    Parameters
    ----------
    points_px : array_like, (points, 2)
        Where the picture shows them, as ``[x, y]``. [pixels]
    points_m : array_like, (points, 3)
        ``[x, y, z]``, with z out of the wall. They need not lie on a face. [m]
    faces : sequence of Face
        Those beside the wall. The view unfolds them.
    lens : Lens, optional
        The camera's, if it is known.
    image_shape : (rows, columns), optional
        Instead of a lens. The focal length is then fitted too, with no distortion.

    Returns
    -------
    View
        The view that misses the points least. Its `doubts` hold the errors of that fit.
    """
    import cv2
    from scipy.spatial.transform import Rotation

    pixels, room = np.asarray(points_px, float), np.asarray(points_m, float)
    if pixels.shape[1:] != (2,) or room.shape != (len(pixels), 3) or len(pixels) < 4:
        raise DataError(
            "A pose needs the same four or more points, as [x, y] in points_px and as [x, y, z] in "
            f"points_m, but they hold {len(pixels)} and {len(room)}."
        )
    check_count(len(pixels), MAX_CORNERS, "points", "A few dozen fix a pose.")
    check_numbers("A point's coordinates", pixels.min(), pixels.max(), room.min(), room.max())
    usual = _first_lens(lens, image_shape)
    rays = _rays(usual, pixels)
    try:
        _, turn, shift = cv2.solvePnP(
            room * [1, 1, -1], rays[:, :2] / rays[:, 2:], np.eye(3), None, flags=cv2.SOLVEPNP_SQPNP
        )
    except cv2.error:
        raise DataError("The points do not fix a pose. Spread them over the faces.") from None
    back = Rotation.from_rotvec(turn.ravel()).inv()
    start = [*back.as_rotvec(), *back.apply(shift.ravel()) * [-1, -1, 1]]

    def misses(view: View) -> NDArray:
        return (view.project(room) - pixels).ravel()

    advice = "List the points in the same order in both, with y down and z into the room."
    return _fitted(misses, [start], usual, lens is None, faces, len(pixels), advice)


def view_from_edges(
    edges: Sequence[Edge],
    faces: Sequence[Face] = (),
    *,
    lens: Lens | None = None,
    image_shape: tuple[int, int] | None = None,
) -> View:
    """Fit a view of a room to its edges as they were clicked, and one known length.

    The three edges of a corner are enough. Where two faces meet in one edge, add two lines of
    other directions, such as a door's side and its top. Further lines help, above all without a
    lens. An x or y that no face fixes is counted from the first point that lies on a face.

    Parameters
    ----------
    edges : sequence of Edge
        The lines that were clicked.
    faces, lens, image_shape
        As for :func:`view_from_points`. Two opposite faces serve as the known length.

    Returns
    -------
    View
        The fitted view. Its `doubts` hold the errors of clicks that are good to half a pixel, or
        worse if the fit shows that.
    """
    from scipy.spatial.transform import Rotation

    check_count(len(edges), MAX_CORNERS, "edges", "A dozen fix a pose.")
    placed, touched = [e for e in edges if e.faces], {f for edge in edges for f in edge.faces}
    for face in touched - {WALL, *faces}:
        raise DataError(f"An edge lies on a {face.kind} that is not among the faces. Add it.")
    if not any(edge.length_m for edge in edges) and len({f.axis for f in touched}) == len(touched):
        raise DataError("Edges alone give no scale. Give one of them a length_m.")
    usual = _first_lens(lens, image_shape)
    _rays(usual, np.array([edge.line_px for edge in edges]))
    free = [axis for axis in (0, 1) if all(face.axis != axis for face in faces)]

    def misses(view: View) -> NDArray:
        origin = usual.focal_px[0] * _ends(view, placed[0])[0, free]
        return np.concatenate([origin, *(_edge_misses(view, edge) for edge in edges)])

    def is_in_room(view: View) -> bool:
        ends = np.array([_ends(view, edge) for edge in placed])
        slack = _ASTRAY * np.linalg.norm(ends[:, :1] - ends[:, 1:], axis=-1)
        inside = all((face.distance(ends) > -slack).all() for face in (WALL, *faces))
        return inside and bool(np.isfinite(view.project(ends)).all())

    position = [0.0, 0.0, 2.0]
    for axis in (0, 1):
        places = [face.at_m + 1.3 * face.normal[axis] for face in faces if face.axis == axis]
        position[axis] = float(np.mean(places or 0))
    starts = [
        [*Rotation.from_euler("YX", angles, degrees=True).as_rotvec(), *position]
        for angles in product((-50, -20, 20, 50), (-25, 25))
    ]
    advice = "Check which faces meet in each edge, and that the picture is upright."
    return _fitted(misses, starts, usual, lens is None, faces, 2 * len(edges), advice, is_in_room)


def _first_lens(lens: Lens | None, image_shape: tuple[int, int] | None) -> Lens:
    if lens is not None:
        return lens
    if image_shape is None:
        raise DataError("A pose in a room needs the lens, or image_shape to fit one. Give either.")
    return usual_lens(image_shape)


def _rays(lens: Lens, pixels: NDArray) -> NDArray:
    if not np.isfinite(rays := lens.to_rays(pixels)).all():
        raise DataError("A clicked point lies outside the lens's field. Check it and the lens.")
    return rays


def _ends(view: View, edge: Edge) -> NDArray:
    """Return the two points of the room that were clicked, on an edge that has a face."""
    position, sights = view.pose.position_m, view.sights(edge.line_px)
    # By least squares, each line of sight comes as near as it can to all of the edge's faces.
    heights = np.array([face.distance(position) for face in edge.faces])
    closing = -sights @ np.transpose([face.normal for face in edge.faces])
    return position + (closing @ heights / np.sum(closing**2, axis=1))[:, None] * sights


def _edge_misses(view: View, edge: Edge) -> list[float]:
    """Return by how many pixels the clicked line misses its place, its direction and its length."""
    sights, span = view.sights(edge.line_px), np.hypot(*np.subtract(*edge.line_px))
    found = []
    if edge.axis is not None:
        towards = sights.sum(axis=0)
        if len(edge.faces) == 2:
            towards = sum(face.normal * face.distance(view.pose.position_m) for face in edge.faces)
        normal = np.cross(towards, np.eye(3)[edge.axis])
        per_radian = span / np.linalg.norm(np.subtract(*sights))
        found += list(per_radian * sights @ normal / np.linalg.norm(normal))
    if edge.length_m:
        found.append(span * np.log(np.linalg.norm(np.subtract(*_ends(view, edge))) / edge.length_m))
    return found


def _fitted(
    misses: Callable[[View], NDArray],
    starts: Iterable[Sequence[float]],
    lens: Lens,
    fits_focal: bool,
    faces: Sequence[Face],
    clicks: int,
    advice: str,
    is_possible: Callable[[View], bool] = lambda _: True,
) -> View:
    """Return the best view from inside the room. Its freedoms are turn, position and zoom."""
    from scipy.optimize import least_squares
    from scipy.spatial.transform import Rotation

    check_faces(faces)

    def view_of(freedoms: NDArray) -> View:
        x, y, z = freedoms[3:6]
        turn = Rotation.from_rotvec(freedoms[:3]).as_matrix().T
        focal = lens.focal_px[0] * np.exp(np.clip(freedoms[6:].sum(), -3, 3))
        zoomed = replace(lens, focal_px=(focal, focal)) if fits_focal else lens
        return View(zoomed, Pose(turn @ [[1, 0, -x], [0, 1, -y], [0, 0, z]]))

    def weighed(freedoms: NDArray) -> NDArray:
        with np.errstate(all="ignore"):
            found = np.nan_to_num(misses(view_of(freedoms)), nan=_FAR_PX).clip(-_FAR_PX, _FAR_PX)
        return np.append(found, _CLICK_PX * freedoms[6:] / _U_LOG_FOCAL)

    def is_inside(freedoms: NDArray) -> bool:
        return all(face.distance(freedoms[3:6]) > _NEAREST_M for face in (WALL, *faces))

    fits = [least_squares(weighed, [*start, *[0.0] * fits_focal], max_nfev=60) for start in starts]
    fits = [fit for fit in fits if is_inside(fit.x) and is_possible(view_of(fit.x))]
    if not fits:
        raise DataError(f"No camera inside the room could see this. {advice} Check each at_m too.")
    # Of poses that fit alike, the most upright is meant.
    best = min(fits, key=lambda fit: fit.cost + abs(view_of(fit.x).pose.matrix[1, 0]))
    spare = best.fun.size - best.x.size
    scatter = max(_CLICK_PX, np.sqrt(2 * best.cost / max(spare, 1)))
    variances, axes = np.linalg.eigh(best.jac.T @ best.jac / scatter**2)
    steps = (axes / np.sqrt(np.maximum(variances, 1e-12))).T
    turned, moved = (np.linalg.norm(each) for each in (steps[:, :3], steps[:, 3:6]))
    if turned > _LOOSEST or moved > 4 * _LOOSEST * best.x[5]:
        raise DataError(
            f"What was clicked does not fix the pose. {advice} Add points or edges that lie far "
            "apart and in other directions."
        )
    doubts = [best.x + step if is_inside(best.x + step) else best.x - step for step in steps]
    return replace(
        view_of(best.x),
        residual_px=float(np.sqrt(np.sum(misses(view_of(best.x)) ** 2) / clicks)),
        faces=tuple(faces),
        doubts=tuple(map(view_of, doubts)),
    )
