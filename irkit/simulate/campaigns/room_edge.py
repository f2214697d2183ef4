"""A survey of an inside edge in a room where people live. It shares no code with the analysis."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.constants import Stefan_Boltzmann, zero_Celsius
from scipy.interpolate import PchipInterpolator

from irkit.core import Uncertainty
from irkit.simulate.campaigns import samples
from irkit.simulate.campaigns.camera import Camera, CameraPose
from irkit.simulate.campaigns.campaign import Campaign
from irkit.simulate.campaigns.details import BEHIND, JunctionDetail
from irkit.simulate.campaigns.room import CLICK_PX, FOIL_EMISSIVITY, FOIL_LIFT
from irkit.simulate.campaigns.visit import STEP_S, Kit, LivedInRoom, Visit, on_foil
from irkit.simulate.campaigns.weather import Weather
from irkit.simulate.campaigns.zones import SOUND
from irkit.simulate.conduction.mesh import MeshRefinement
from irkit.simulate.conduction.nonlinear import solve_with_law
from irkit.simulate.conduction.section import OUTSIDE, R_SE
from irkit.simulate.conduction.solver import Surface

_MESH = MeshRefinement(cell_m=0.002, growth=1.3)
_MIDDLE_M, _HALF_STRETCH_M = 1.25, 0.15  # along the edge
_SOUND_M, _HALF_SOUND_M = 0.85, 0.12  # from the edge
_FOIL_ASIDE_M, _HALF_FOIL_M = 0.33, 0.06
_AT_M = {"left": 0.0, "right": 4.0, "ceiling": 0.0, "floor": 2.5}
_WARMING = 0.3  # the share of the air's stratification that reaches a wall


def _sheltered(distance_m: NDArray) -> NDArray:
    return 0.45 + 0.55 * np.tanh(distance_m / 0.18)


@dataclass(frozen=True)
class RoomEdge:
    """What a room does near an inside edge, beyond a :class:`LivedInRoom`.

    Attributes
    ----------
    shelter : callable
        From the distance to the edge [m] to the share of convection that is left.
    ceiling, floor : float
        Their convection, as a multiple of a wall's.
    length_m : float
        How far both faces reach. Beyond them the room has one temperature.
    warmer_behind, R_behind : float
        Of the room behind a partition or slab that is not mirrored: how much warmer it is [K], and
        its surface resistance near its own edge [m² K/W].
    unevenness : float
        The standard deviation of the faces' warmer and colder patches. [K]
    """

    shelter: Callable[[NDArray], NDArray] = _sheltered
    ceiling: float = 1.2
    floor: float = 0.45
    length_m: float = 2.5
    warmer_behind: float = 0.0
    R_behind: float = 0.22
    unevenness: float = 0.0


def junction_campaign(
    detail: JunctionDetail = samples.CORNER_POST,
    room: LivedInRoom | None = None,
    edge: RoomEdge | None = None,
    *,
    kit: Kit = "foil",
    weather: Weather = samples.SETTLED,
    hour: float = 6.0,
    h_out: float = 1 / R_SE,
    distance_m: float = 2.7,
    slant_deg: float = 40.0,
    hand_held: bool = True,
    camera: Camera = samples.POCKET_CAMERA,
    errors: Uncertainty | None = None,
    seed: int = 0,
) -> Campaign:
    """Return five frames of a junction, after days of weather.

    The truth is this room's ψ by ISO 10211 and internal dimensions.

    Parameters
    ----------
    detail : JunctionDetail
    room : LivedInRoom, optional
    edge : RoomEdge, optional
    distance_m, slant_deg : float
        The camera's distance from the edge, and its angle from square on to the wall.
    kit, weather, hour, h_out, hand_held, camera, errors, seed
        As for :func:`lived_in_campaign`.
    """
    visit = Visit(kit, room or LivedInRoom(), weather, hour, errors, seed)
    edge = edge or RoomEdge()
    exchange = _Exchange(detail, visit.room, edge)
    surface = solve_with_law(
        detail.section(edge.length_m, h_out, edge.R_behind),
        STEP_S,
        {OUTSIDE: visit.air_out, BEHIND: visit.air_in + edge.warmer_behind},
        lambda step, points, temps: exchange.flux(points, temps, visit.air_in[step]),
        _MESH,
    )
    site = _EdgeSite(
        exchange, surface, visit.air_in[-1], kit != "thermometers", distance_m, slant_deg
    )
    campaign = visit.campaign(site, detail.name, detail.emissivity, detail.U[0], camera, hand_held)
    campaign.truth["zones"] = {detail.name: {"psi": detail.psi()}}
    return campaign


class _Exchange:
    """Radiation by Hottel's crossed strings, as if the edge had no ends, and convection."""

    def __init__(self, detail: JunctionDetail, room: LivedInRoom, edge: RoomEdge) -> None:
        self.detail, self.room, self.edge = detail, room, edge
        self.emissivity = room.hemispherical * detail.emissivity
        self._arriving: NDArray | None = None

    def flux(self, points: NDArray, temps: NDArray, air: float) -> NDArray:
        """Return the heat flux into each point of the section's inner surface. [W/m²]"""
        kind, (on_wall, on_other) = self.detail.kind, points.T
        height = {"ceiling": _SOUND_M - on_wall, "floor": on_wall - _SOUND_M}.get(kind, 0.0)
        difference = air + self.room.stratification * height - temps
        lying = np.where(on_other > 0, getattr(self.edge, kind, 1.0), 1.0)
        h = lying * self.edge.shelter(on_wall + on_other) * self.room.convection(np.abs(difference))
        radiated = (self.reflected(points, temps, air) + zero_Celsius) ** 4 - (
            temps + zero_Celsius
        ) ** 4
        return h * difference + self.emissivity * Stefan_Boltzmann * radiated

    def reflected(self, points: NDArray, temps: NDArray, air: float) -> NDArray:
        """Return the radiant temperature of all that each point sees. [°C]"""
        if self._arriving is None:
            factors = _crossed_strings(points)
            echoes = np.eye(len(points)) - (1 - self.emissivity) * factors
            self._arriving = np.linalg.solve(echoes, self.emissivity * factors)
        rest = (air - self.room.air_excess + zero_Celsius) ** 4
        return (rest + self._arriving @ ((temps + zero_Celsius) ** 4 - rest)) ** 0.25 - zero_Celsius


def _crossed_strings(points: NDArray) -> NDArray:
    """Return the view factors between the nodes of two faces, which share the one in the edge."""
    arms = [np.flatnonzero(points[:, 1 - axis] == 0) for axis in (0, 1)]
    places = [points[arm, axis] for axis, arm in enumerate(arms)]
    first, second = (np.r_[0, (at[1:] + at[:-1]) / 2, at[-1]] for at in places)
    shared = -np.diff(np.diff(np.hypot(first[:, None], second), axis=0), axis=1) / 2
    exchanged, widths = np.zeros((len(points),) * 2), np.zeros(len(points))
    exchanged[np.ix_(*arms)] = shared
    for arm, ends in zip(arms, (first, second), strict=True):
        widths[arm] += np.diff(ends)
    return (exchanged + exchanged.T) / widths[:, None]


@dataclass(frozen=True, eq=False)
class _EdgeSite:
    """The edge at the time of the pictures. Places are on the wall from it, along it, and out."""

    exchange: _Exchange
    surface: Surface
    temp_air: float
    has_foil: bool
    distance_m: float
    slant_deg: float

    def tables(self) -> dict[str, Any]:
        detail, stretch = self.exchange.detail, _MIDDLE_M + _HALF_STRETCH_M * np.array([-1, 1])
        sound = self._rect(_MIDDLE_M, _HALF_SOUND_M, _HALF_STRETCH_M)
        face = {
            "name": detail.kind,
            "kind": detail.kind,
            "at_m": _AT_M[detail.kind],
            "U": detail.U[1],
        }
        return {
            "faces": [face],
            "zones": [{"name": SOUND, "kind": "sound", "rect_m": sound}],
            "junctions": [
                {"name": detail.name, "faces": ["wall", detail.kind], "along_m": stretch}
            ],
        }

    def foil(self, margin_m: float = 0.0) -> NDArray:
        return self._rect(_MIDDLE_M - _FOIL_ASIDE_M, *[_HALF_FOIL_M + margin_m] * 2)

    def at_probe(self) -> tuple[NDArray, NDArray]:
        return self._at(_SOUND_M, self.surface.temperature.T), self._at(
            _SOUND_M, self.surface.flux.T
        )

    def film(
        self, camera: Camera, times: NDArray, hand: NDArray, random: np.random.Generator
    ) -> tuple[NDArray, dict[str, Any]]:
        slant, (axis, inward) = np.radians(self.slant_deg), self._axis
        position = self._in_room(
            self.distance_m * np.sin(slant), _MIDDLE_M, self.distance_m * np.cos(slant)
        )
        turn = self.slant_deg * inward * np.array([axis - 1, axis, 0])
        poses = [CameraPose(tuple(position + moved[:3]), *(turn + moved[3:])) for moved in hand]
        marks = np.array(
            [
                self._in_room(across, _MIDDLE_M + along, out)
                for across, out in ((0, 0.7), (0, 0), (0.7, 0))
                for along in (-0.45, 0.45)
            ]
        )
        eye = np.array(poses[0].position_m)
        behind = eye + (marks - eye) * (eye[2] / (eye[2] - marks[:, 2:]))
        clicked = random.normal(camera.to_pixels(behind[:, :2], poses[0]), CLICK_PX).round(1)
        waves = random.normal(0, 5, (12, 2)), random.uniform(0, 2 * np.pi, 12)
        frames = [
            self._frame(camera, *each, waves, random) for each in zip(poses, times, strict=True)
        ]
        return np.array(frames), {"points_px": clicked, "points_m": marks}

    def _frame(
        self,
        camera: Camera,
        pose: CameraPose,
        time: float,
        waves: tuple[NDArray, NDArray],
        random: np.random.Generator,
    ) -> NDArray:
        detail, room, (axis, inward) = self.exchange.detail, self.exchange.room, self._axis
        on_plane, eye = camera.footprints(pose), np.array(pose.position_m)
        foil = on_foil(self, on_plane) & self.has_foil
        # A line of sight that would meet the wall beyond the edge meets the other face first.
        beyond, before = (inward * (at[..., axis] - _AT_M[detail.kind]) for at in (on_plane, eye))
        way = before / (before - np.minimum(beyond, 0))
        across = np.where(beyond > 0, beyond, (way - 1) * eye[2])
        along = eye[1 - axis] + way * (on_plane[..., 1 - axis] - eye[1 - axis])
        last = self.surface.temperature[-1]
        temps = self._at(across, last) + (axis == 0) * _WARMING * room.stratification * (
            _MIDDLE_M - along
        )
        middles = np.stack([across.mean(-1), along.mean(-1)], -1)
        patches = np.cos(middles @ waves[0].T + waves[1]).sum(-1) / np.sqrt(len(waves[1]) / 2)
        temps += FOIL_LIFT * foil * (self.temp_air - temps)
        reflected = self.exchange.reflected(self.surface.points_m, last, self.temp_air)
        return camera.film(
            np.average(temps, -1, np.where(foil, FOIL_EMISSIVITY, 1.0))
            + self.exchange.edge.unevenness * patches,
            emissivity=np.where(foil, FOIL_EMISSIVITY, detail.emissivity).mean(axis=-1),
            temp_reflected=self._at(middles[..., 0], reflected) + room.foil_error * foil.mean(-1),
            time=time,
            seed=random,
        )

    def _at(self, across: Any, values: NDArray) -> NDArray:
        """Return the nodes' `values` at places across the edge, which are negative off the wall."""
        nodes = self.surface.points_m @ [1, -1]
        order = np.argsort(nodes)
        return PchipInterpolator(nodes[order], values[order])(
            np.clip(across, nodes.min(), nodes.max())
        )

    @property
    def _axis(self) -> tuple[int, int]:
        """The wall's coordinate across the edge, and the way in which the room lies."""
        kind = self.exchange.detail.kind
        return int(kind in ("floor", "ceiling")), 1 if kind in ("left", "ceiling") else -1

    def _in_room(self, across: float, along: float, out: float) -> NDArray:
        axis, inward = self._axis
        across = _AT_M[self.exchange.detail.kind] + inward * across
        return np.array([along, across, out] if axis else [across, along, out])

    def _rect(self, along: float, half_across: float, half_along: float) -> NDArray:
        corners = [
            self._in_room(_SOUND_M + s * half_across, along + s * half_along, 0)[:2]
            for s in (-1, 1)
        ]
        return np.sort(corners, axis=0).ravel()
