"""The heat balance of a room's faces near their edges, where each shades and shelters the other."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.core import Estimate, propagate
from irkit.geometry import Face, Region
from irkit.geometry.faces import WALL, fold, lies_on
from irkit.geometry.profile import sample
from irkit.geometry.region import centre_of
from irkit.surface.boundary_condition import BoundaryCondition
from irkit.surface.correlations import HeatFlow, radiative_coefficient
from irkit.surface.enclosure import BLACK_BODY, Enclosure
from irkit.surface.room import PRIORS, USUAL_DIFFERENCE, Neighbours, RoomFit
from irkit.surface.room_convection import EDGE_REACH, EDGE_WEAKENING, near_edge, room_convection

_SIZE, _HEIGHT = "size of the room", "warmer air higher up"
_NEARNESS = Estimate(1.0, "1", {_SIZE: 0.35})
# The air that falls down a cold wall comes along the ceiling and leaves along the floor. Near the
# edge it takes their convection this part of the way to the wall's.
_SWEPT = 0.25
_U_SHARE = 0.25  # relative, of the other faces' share of the sound wall's view


def neighbours_of(
    enclosure: Enclosure,
    sound: Sequence[Region],
    temp_sound: Estimate,
    gain: Estimate | float = 1.0,
) -> Neighbours:
    """Return the other faces as the `sound` zones see them, for :func:`fit_room`.

    Parameters
    ----------
    enclosure : Enclosure
        The room's unfolded faces, from :func:`irkit.surface.enclose`.
    sound : sequence of Region
        The sound zones on the wall, in metres.
    temp_sound : Estimate
        Their surface temperature. [°C]
    gain : Estimate or float
        1, with the relative error of the picture's contrasts. [-]

    Returns
    -------
    Neighbours
        The other faces' share of the zones' view, and their temperature. The share has a standard
        uncertainty of 25 %, which is a judgement.
    """
    share, beside = (each.item() for each in enclosure.in_view(centre_of(sound)[None]))
    own = enclosure.mean(enclosure.temp_apparent, sound)
    contrast = (beside - own) / enclosure.mean(enclosure.emissivity, sound)
    return Neighbours(
        Estimate(share, "1", {"other faces in view": _U_SHARE * share}),
        propagate(lambda sound, gain: sound + gain * contrast, temp_sound, gain, unit="degC"),
    )


@dataclass(frozen=True, eq=False)
class FaceBalance:
    """The heat balance of some points on a room's faces. Make it with :meth:`at`.

    Attributes
    ----------
    room : RoomFit
    level : float
        What the enclosure's map shows on the sound wall. [°C]
    inputs : tuple of Estimate
        What :meth:`solve` takes after the contrasts: the gain, and the priors of edges and faces.
    """

    room: RoomFit
    level: float
    inputs: tuple[Estimate, ...]
    _views: NDArray  # (room's size, share or contrast, point); the last point is the sound wall
    _edges: list[NDArray]  # each point's distance from each edge of its face
    _lying: dict[str, NDArray]  # which points lie on the ceiling, and on the floor
    _above: NDArray
    _finish: NDArray

    @classmethod
    def at(
        cls, points_m: ArrayLike, enclosure: Enclosure, room: RoomFit, sound: Sequence[Region]
    ) -> "FaceBalance":
        """Return the balance of unfolded points, in a `room` that was fitted on `sound` zones."""
        faces, grid = enclosure.faces, enclosure.grid
        points = np.vstack([np.reshape(points_m, (-1, 2)), centre_of(sound)])
        own, usual = (
            enclosure.mean(each, sound) for each in (enclosure.temp_apparent, enclosure.emissivity)
        )
        views = np.array([enclosure.in_view(points, 1 + size * _NEARNESS.u) for size in (0, 1)])
        views[:, 1] = (views[:, 1] - own) / usual
        places = fold(points, faces)
        on = {face: lies_on(face, points[:-1], faces) for face in (WALL, *faces)}
        edges = [
            np.where(
                np.any([on[face] for face in on if face.axis == other.axis], axis=0),
                np.inf,
                other.distance(places[:-1]),
            )
            for other in on
        ]
        return cls(
            room,
            enclosure.mean(enclosure.temperature, sound),
            (room.gain, _NEARNESS, EDGE_WEAKENING, EDGE_REACH, *_by_height(room)),
            views,
            edges,
            {face.kind: lying for face, lying in on.items() if face.axis == 1},
            places[-1, 1] - places[:-1, 1],
            np.nan_to_num(sample(enclosure.emissivity, grid, points[:-1]) / usual, nan=1),
        )

    def solve(
        self,
        exposure: BoundaryCondition,
        sound: float,
        contrasts: NDArray,
        gain: float,
        nearness: float,
        weakening: float,
        reach_m: float,
        stratification: float,
        ceiling: float,
        floor: float,
    ) -> tuple[NDArray, NDArray]:
        """Return the temperature [°C] and the flux [W/m²] of points with these `contrasts` [K].

        `exposure` and `sound` are the sound wall's, as :meth:`RoomFit.estimate` passes them.
        """
        temps = sound + gain * contrasts.ravel()
        emissivity, radiant = np.asarray(exposure.emissivity), exposure.temp_radiant or 0.0
        larger = (nearness - 1) / _NEARNESS.u
        share, beside = (1 - larger) * self._views[0] + larger * self._views[1]
        beside = BLACK_BODY.signal(radiant + emissivity * (sound + gain * beside - radiant))
        rest = (BLACK_BODY.signal(radiant) - share[-1] * beside[-1]) / (1 - share[-1])
        arriving = BLACK_BODY.temperature(share * beside + (1 - share) * rest)[:-1]
        finish = np.clip(emissivity * self._finish, 0, 1)
        radiated = radiative_coefficient(temps, arriving, emissivity=finish) * (arriving - temps)

        to_air = temps - stratification * self._above
        h = exposure.convective(to_air)
        for distance in self._edges:
            h = h * near_edge(distance, weakening, reach_m)
        for kind, lying in self._lying.items():
            h = np.where(lying, {"ceiling": ceiling, "floor": floor}[kind] * h, h)
        flux = radiated + h * (exposure.temp_air - to_air)
        return temps.reshape(contrasts.shape), flux.reshape(contrasts.shape)

    def flux(self, contrasts: NDArray) -> NDArray:
        """Return the likeliest flux [W/m²] of points that are so much warmer than `level` [K]."""
        sound, inputs = self.room.temp_sound.value, map(float, self.inputs)
        return self.solve(self.room.exposure, sound, contrasts, *inputs)[1]


def tilting(face: Face) -> list[str]:
    """Return the sources of error that tilt a face's plain part."""
    return [_SIZE] if face.axis == 1 else [_SIZE, _HEIGHT]


def _by_height(room: RoomFit) -> tuple[Estimate, Estimate, Estimate]:
    """Return the air's warming with height, and a ceiling's and floor's convection to a wall's."""
    priors, heating = PRIORS[room.convection], room.temp_air.value - room.temp_out.value
    budget = {_HEIGHT: priors.u_stratification}
    warmer = Estimate(priors.stratification * abs(heating) / USUAL_DIFFERENCE, "K/m", budget)

    def against_wall(kind: str, flow: HeatFlow) -> Estimate:
        own, wall = room_convection(flow)[0], room_convection()[0].value
        swept = _SWEPT if room.convection == "natural" else 1.0
        ratio = swept + (1 - swept) * own.value / wall
        return Estimate(ratio, "1", {f"convection on the {kind}": own.u / wall})

    flows: list[HeatFlow] = ["upward", "downward"] if heating > 0 else ["downward", "upward"]
    return warmer, against_wall("ceiling", flows[0]), against_wall("floor", flows[1])
