"""A survey of one bridge in a room where people live, with a hand-held camera."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irkit.core import DataError, Uncertainty
from irkit.simulate.campaigns import samples
from irkit.simulate.campaigns.camera import Camera, CameraPose
from irkit.simulate.campaigns.campaign import Campaign
from irkit.simulate.campaigns.face import steady_face
from irkit.simulate.campaigns.room import CLICK_PX, FOIL_EMISSIVITY, FOIL_LIFT
from irkit.simulate.campaigns.visit import STEP_S, Kit, LivedInRoom, Visit, on_foil
from irkit.simulate.campaigns.wall import Wall
from irkit.simulate.campaigns.weather import Weather
from irkit.simulate.campaigns.zones import SOUND, bridge_reach, rectangle
from irkit.simulate.conduction.mesh import MeshRefinement
from irkit.simulate.conduction.nonlinear import solve_with_law
from irkit.simulate.conduction.section import INSIDE, OUTSIDE, R_SE, R_SI
from irkit.simulate.conduction.solver import Surface

_MESH = MeshRefinement(cell_m=0.001, growth=1.35)
_CENTRE_M = 1.5  # of the bridge, along both axes of the wall
_GAP_M, _HALF_SOUND_M, _HALF_LENGTH_M = 0.2, 0.12, 0.15
_FOIL_ASIDE_M, _HALF_FOIL_M = 0.35, 0.06


def lived_in_campaign(
    wall: Wall = samples.PIERED_CAVITY,
    room: LivedInRoom | None = None,
    *,
    kit: Kit = "foil",
    weather: Weather = samples.SETTLED,
    hour: float = 6.0,
    h_out: float = 1 / R_SE,
    horizontal: bool = False,
    hand_held: bool = True,
    camera: Camera = samples.POCKET_CAMERA,
    errors: Uncertainty | None = None,
    seed: int = 0,
) -> Campaign:
    """Return five frames of a wall's first bridge, after days of weather.

    The truth is its ψ by ISO 10211.

    Parameters
    ----------
    wall : Wall
    room : LivedInRoom, optional
    kit : {"thermometers", "foil", "meters"}
        Two air temperatures and the wall's U; those and a foil; or a foil and three days' log of
        both airs, a contact probe and a flux meter.
    weather : Weather
    hour : float
        The time of day of the pictures.
    h_out : float
        The true outer surface coefficient. [W/(m² K)]
    horizontal : bool
        Whether the bridge runs across the wall, with the sound zone below it.
    hand_held : bool
        Whether the camera turns by 1° and moves by 15 mm between frames.
    camera, errors, seed
        As for :func:`steady_campaign`.
    """
    visit = Visit(kit, room or LivedInRoom(), weather, hour, errors, seed)
    if not wall.bridges or wall.bridges[0].y_m is not None:
        raise DataError("The wall's first bridge must be a member, such as a stud. Add one.")
    bridge = replace(wall.bridges[0], x_m=_CENTRE_M)
    wall = replace(wall, bridges=(bridge,), size_m=(2 * _CENTRE_M, 2 * _CENTRE_M))
    surface = solve_with_law(
        wall.section_around(bridge, h_out=h_out),
        STEP_S,
        {OUTSIDE: visit.air_out},
        lambda step, _, temps: visit.room.flux(temps, visit.air_in[step], wall.emissivity),
        _MESH,
    )
    reach = bridge_reach(wall, bridge, steady_face(wall, INSIDE, h_in=1 / R_SI, h_out=h_out))
    has_foil = kit != "thermometers"
    site = _Site(wall, visit.room, surface, visit.air_in[-1], min(reach, 0.6), horizontal, has_foil)
    campaign = visit.campaign(site, bridge.name, wall.emissivity, wall.U(), camera, hand_held)
    campaign.truth["zones"] = {bridge.name: {"psi": wall.transmittance(bridge)}}
    return campaign


@dataclass(frozen=True, eq=False)
class _Site:
    """The wall at the time of the pictures. Places are across and along the bridge, from it."""

    wall: Wall
    room: LivedInRoom
    surface: Surface
    temp_air: float
    reach_m: float
    horizontal: bool
    has_foil: bool

    def tables(self) -> dict[str, Any]:
        sound = self._rect(self._sound_m, 0, _HALF_SOUND_M, _HALF_LENGTH_M)
        bridge = self._rect(0, 0, self.reach_m, _HALF_LENGTH_M)
        zones = [
            {"name": SOUND, "kind": "sound", "rect_m": sound},
            {"name": self.wall.bridges[0].name, "kind": "linear", "rect_m": bridge},
        ]
        return {"zones": zones}

    def foil(self, margin_m: float = 0.0) -> NDArray:
        half = _HALF_FOIL_M + margin_m
        return self._rect(self._sound_m, -_FOIL_ASIDE_M, half, half)

    def at_probe(self) -> tuple[NDArray, NDArray]:
        temperature, flux = (
            np.array([np.interp(self._sound_m, self.surface.points_m[:, 0], row) for row in each])
            for each in (self.surface.temperature, self.surface.flux)
        )
        return temperature - self.horizontal * self._sound_m * self._warming, flux

    def film(
        self, camera: Camera, times: NDArray, hand: NDArray, random: np.random.Generator
    ) -> tuple[NDArray, dict[str, Any]]:
        corners = self._rect(0.2, 0, self.reach_m + 0.45, 0.55).reshape(2, 2)
        fits = np.ptp(corners, axis=0) * camera.focal_length / camera.shape[::-1]
        position = np.append(corners.mean(axis=0), 1.25 * fits.max())
        poses = [CameraPose(tuple(position + moved[:3]), *moved[3:]) for moved in hand]
        marks = np.dstack(np.meshgrid(*corners.T)).reshape(-1, 2)
        clicked = random.normal(camera.to_pixels(marks, poses[0]), CLICK_PX).round(1)
        radiant = self.temp_air - self.room.air_excess
        frames = []
        for pose, time in zip(poses, times, strict=True):
            points = camera.footprints(pose)
            foil = on_foil(self, points) & self.has_foil
            temps, shares = self._temperature(points), np.where(foil, FOIL_EMISSIVITY, 1.0)
            temps += FOIL_LIFT * foil * (self.temp_air - temps)
            frames.append(
                camera.film(
                    np.average(temps, -1, shares),
                    emissivity=np.where(foil, FOIL_EMISSIVITY, self.wall.emissivity).mean(axis=-1),
                    temp_reflected=radiant + self.room.foil_error * foil.mean(axis=-1),
                    time=time,
                    seed=random,
                )
            )
        return np.array(frames), {"points_px": clicked, "points_m": marks}

    @property
    def _sound_m(self) -> float:
        return self.reach_m + _GAP_M + _HALF_SOUND_M

    @property
    def _warming(self) -> float:
        """How much warmer the sound wall is for each metre up, where the air is warmer. [K/m]"""
        sound, step = self.surface.temperature[-1, -1:], 0.01
        rest = self.room.flux(sound, self.temp_air, self.wall.emissivity)
        warmer = replace(self.room, air_excess=self.room.air_excess + step)
        gained = warmer.flux(sound, self.temp_air + step, self.wall.emissivity) - rest
        lost = rest - self.room.flux(sound + step, self.temp_air, self.wall.emissivity)
        return self.room.stratification * (gained / (lost + step * self.wall.U())).item()

    def _temperature(self, points_m: NDArray) -> NDArray:
        across, height = points_m[..., int(self.horizontal)], _CENTRE_M - points_m[..., 1]
        profile = self.surface.points_m[:, 0] + _CENTRE_M, self.surface.temperature[-1]
        return np.interp(across, *profile) + self._warming * height

    def _rect(self, across: float, along: float, half_across: float, half_along: float) -> NDArray:
        rect = _CENTRE_M + np.array(rectangle(across, along, half_across, half_along))
        return rect[[1, 0, 3, 2]] if self.horizontal else rect
