"""Radiation between the faces of a room, from view factors and what the camera saw of each."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import permutations
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.core.per_pixel import per_pixel
from irkit.core.pictures import as_image
from irkit.geometry import Face, Grid, Region
from irkit.geometry.faces import WALL, beside_edge, check_faces, edge_axis, fold, lies_on
from irkit.geometry.grid import placed
from irkit.geometry.profile import sample
from irkit.geometry.region import ZoneLike, as_region, as_regions, blanked, mean_over
from irkit.radiometry import FourthPowerCurve, Optics

BLACK_BODY = FourthPowerCurve()
"""Faces exchange heat at all wavelengths, not only in a camera's band."""

# Of a usual room: how far a face reaches from its edge, and along it. [m]
_DEPTH_M, _LENGTH_M = 3.5, 3.0
_STRIPS, _MOST_STATIONS, _STATION_M = 48, 25, 0.2
_NEAR_CORNER_M = np.array([0, 0.005, 0.015, 0.04, 0.1])  # further stations, where views change fast
_NEARBY_M = 0.25  # along an edge, each way: the part of a face that stands for the whole strip


@per_pixel("1")
def view_factor(distance_m: ArrayLike, depth_m: ArrayLike, length_m: ArrayLike) -> NDArray:
    """Return the share of a point's view that a rectangle on a face square to it takes.

    Parameters
    ----------
    distance_m : array_like
        Of the point from the edge between the faces, s. [m]
    depth_m, length_m : array_like
        How far the rectangle reaches from the edge, d, and along it from the point's foot, l. Add
        or subtract such rectangles for any other. [m]

    Returns
    -------
    ndarray or float
        F = (atan(l / s) − s / r × atan(l / r)) / 2π, with r² = s² + d². It is exact for matt faces.
        [-]

    Examples
    --------
    >>> print(f"{2 * view_factor(1.0, 1.0, np.inf):.4f}")  # (1 − cos 45°) / 2
    0.1464
    """
    far = np.hypot(distance_m, depth_m)
    shrunk = np.divide(distance_m, np.maximum(far, 1e-300)) * np.arctan2(length_m, far)
    return (np.arctan2(length_m, distance_m) - shrunk) / (2 * np.pi)


@dataclass(frozen=True, eq=False)
class Enclosure:
    """A wall and the faces beside it, unfolded on one grid. See :func:`enclose`.

    Attributes
    ----------
    faces : tuple of Face
        Those beside the wall.
    grid : Grid
        Where the pixels of the maps lie, in metres.
    temperature : ndarray
        Of the surfaces, each corrected for what it reflects. [°C]
    temp_reflected : ndarray
        What each pixel reflects: the other faces and the rest of the room. [°C]
    temp_apparent : ndarray
        What each pixel sends out, emitted and reflected; NaN where it is no face. [°C]
    emissivity : ndarray
        Of each pixel. [-]
    """

    faces: tuple[Face, ...]
    grid: Grid
    temperature: NDArray
    temp_reflected: NDArray
    temp_apparent: NDArray
    emissivity: NDArray
    _profiles: dict[tuple[Face, Face], tuple[NDArray, NDArray]] = field(
        default_factory=dict, repr=False
    )

    def in_view(self, points_m: ArrayLike, nearness: float = 1.0) -> tuple[NDArray, NDArray]:
        """Return the share of each point's view that other faces take, and their mean temperature.

        A face goes on beyond the picture as it was last seen, to the size of a usual room over
        `nearness`. Opposite faces count as the rest of the room. The temperature is apparent [°C].
        """
        points = np.asarray(points_m, float)
        room, found = fold(points, self.faces), np.zeros((*points.shape[:-1], 2))
        for face, other in permutations((WALL, *self.faces), 2):
            if face.axis != other.axis and (on := lies_on(face, points, self.faces)).any():
                found[on] += self._seen(face, other, room[on], nearness)
        share, radiated = np.moveaxis(found, -1, 0)
        usual = BLACK_BODY.signal(float(np.nanmean(self.temp_apparent)))
        return share, BLACK_BODY.temperature((radiated + 1e-9 * usual) / (share + 1e-9))

    def mean(self, values: NDArray, regions: Sequence[Region]) -> float:
        """Return the mean of one of its maps over `regions`, without what is no face."""
        return mean_over(regions, np.where(np.isnan(self.temp_apparent), np.nan, values), self.grid)

    def _seen(self, face: Face, other: Face, points: NDArray, nearness: float) -> NDArray:
        """Return the view factor from each point to `other`, and the radiation from there."""
        from scipy.interpolate import RegularGridInterpolator

        axis, every = edge_axis(face, other), (WALL, *self.faces)
        stations, profiles = self._profile(other, face)
        opposite = [abs(each.at_m - face.at_m) for each in every if each.axis == face.axis]
        depths = np.minimum(self._strip_edges, max(opposite) or _DEPTH_M / nearness)
        # A third face ends the edge. Otherwise the room reaches as far either way.
        ends = [np.abs(stations - each.at_m) for each in every if each.axis == axis]
        ends = ends or [np.full(stations.shape, _LENGTH_M / nearness / 2)]
        if len(ends) == 1:
            ends.append(np.maximum(_LENGTH_M / nearness - ends[0], _LENGTH_M / nearness / 2))
        distances = np.append(1e-6, self._strip_edges[1:])
        factors = np.diff(
            sum(view_factor(distances[:, None, None], depths, end[:, None]) for end in ends)
        )
        table = np.stack([factors.sum(-1), (factors * BLACK_BODY.signal(profiles)).sum(-1)], -1)
        table[:, np.isnan(profiles[:, 0])] = 0  # an unseen face is like the rest of the room
        places = np.column_stack([other.distance(points), points[:, axis]])
        places = places.clip([distances[0], stations[0]], [distances[-1], stations[-1]])
        return RegularGridInterpolator((distances, stations), table)(places)

    @property
    def _strip_edges(self) -> NDArray:
        return np.append(0, np.geomspace(min(self.grid.step, 0.05), 3 * _DEPTH_M, _STRIPS))

    def _profile(self, face: Face, other: Face) -> tuple[NDArray, NDArray]:
        """Return stations along the edge with `other`, and at each the face's strips [°C]."""
        if (face, other) not in self._profiles:
            reached = fold(self.grid.points()[np.isfinite(self.temp_apparent)], self.faces)
            reached = reached[:, axis := edge_axis(face, other)]
            low, high = np.nanmin(reached), np.nanmax(reached) + self.grid.step
            count = min(int((high - low) / _STATION_M) + 2, _MOST_STATIONS)
            along, stations = np.linspace(low, high, 10 * count), np.linspace(low, high, count)
            for third in (each for each in (WALL, *self.faces) if each.axis == axis):
                stations = np.union1d(stations, third.at_m + third.normal[axis] * _NEAR_CORNER_M)
            middles = (self._strip_edges[1:] + self._strip_edges[:-1]) / 2
            points = beside_edge(face, other, middles, along[:, None])
            values = sample(self.temp_apparent, self.grid, points)
            values[~lies_on(face, points, self.faces)] = np.nan
            self._profiles[face, other] = stations, _strips(values, along, stations)
        return self._profiles[face, other]


def enclose(
    temperature: Any,
    faces: Sequence[Face],
    *,
    emissivity: ArrayLike,
    temp_reflected: float,
    measured_at: ZoneLike | None = None,
    avoid: Sequence[ZoneLike] = (),
    grid: Grid | None = None,
) -> Enclosure:
    """Correct the unfolded faces of a room for what each reflects of the others.

    Parameters
    ----------
    temperature : array_like
        As :func:`irkit.compensate` gives it, with one reflected temperature for all pixels. Of a
        stack, the mean is taken. [°C]
    faces : sequence of Face
        Those beside the wall, as the view has them.
    emissivity : float or map
        With which that correction was made. [-]
    temp_reflected : float
        With which it was made too. [°C]
    measured_at : Region, optional
        Where that holds, such as on the foil. Otherwise it is that of the rest of the room.
    avoid : sequence of Region
        What is not one of the faces, such as the foil with its rim.
    grid : Grid, optional
        By default that of the picture's coordinates.

    Returns
    -------
    Enclosure
        The corrected maps, and what each point sees of the other faces.

    Notes
    -----
    The faces are taken to be grey and matt. What a camera sees of one is then what it sends to the
    others, so the repeated reflections between them are measured and need no solving.
    """
    image, grid = placed(temperature, grid)
    check_faces(faces)
    finish = np.broadcast_to(Optics(emissivity).emissivity, image.shape)
    given = BLACK_BODY.signal(temp_reflected)
    leaving = finish * BLACK_BODY.signal(image.astype(float)) + (1 - finish) * given
    apparent = blanked(BLACK_BODY.temperature(leaving), grid, as_regions(avoid, grid).values())
    found = Enclosure(tuple(faces), grid, image, image, apparent, finish)
    rest = given
    if measured_at is not None:
        share, beside = found.in_view(as_region(measured_at, grid).centre[None])
        rest = ((given - share * BLACK_BODY.signal(beside)) / (1 - share)).item()
    share, beside = found.in_view(grid.points())
    arriving = share * BLACK_BODY.signal(beside) + (1 - share) * rest
    surface = as_image(BLACK_BODY.temperature((leaving - (1 - finish) * arriving) / finish))
    reflected = as_image(np.where(np.isnan(image), np.nan, BLACK_BODY.temperature(arriving)))
    return replace(found, temperature=surface, temp_reflected=reflected)


def _strips(values: NDArray, along: NDArray, stations: NDArray) -> NDArray:
    """Return each strip's median near each station. Gaps take the nearest that is known."""
    from scipy.ndimage import distance_transform_edt

    known = np.ma.masked_invalid(values)
    nearby = np.abs(along - stations[:, None]) <= max(_NEARBY_M, np.diff(stations).max())
    strips = np.array([np.ma.median(known[each], axis=0).filled(np.nan) for each in nearby])
    if np.isnan(strips).all():
        return strips
    # The same strip at another station is more alike than the next strip is.
    nearest = distance_transform_edt(np.isnan(strips), (0.01, 1), False, True)
    return strips[tuple(nearest)]
