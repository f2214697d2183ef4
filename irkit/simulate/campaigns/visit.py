"""A room where people live, and a surveyor's visit to it with a hand-held camera."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, Protocol, get_args

import numpy as np
from numpy.typing import NDArray
from scipy.constants import Stefan_Boltzmann, zero_Celsius

from irkit.core import DataError, Uncertainty
from irkit.simulate.campaigns.camera import Camera
from irkit.simulate.campaigns.campaign import LOG_FILE, STACK, Campaign
from irkit.simulate.campaigns.instruments import Instruments, clock, log_table
from irkit.simulate.campaigns.room import FOIL_EMISSIVITY
from irkit.simulate.campaigns.weather import DAY, HOUR, Weather

Kit = Literal["thermometers", "foil", "meters"]

STEP_S, _STEPS = 1800.0, 8 * 48  # the first days only settle the wall
_LOG_STEP_S, _LOG_S = 600.0, 3 * DAY
_FRAMES, _FRAME_S = 5, 10.0
_TURN_DEG, _SWAY_M = 1.0, 0.015  # of a hand, from one frame to the next
_FOIL_MARGIN_M = 0.025  # by which the foil reaches beyond the rectangle that the study marks


def _still_air(difference: NDArray) -> NDArray:
    """Alamdari and Hammond's law for a wall 2.5 m high."""
    return ((1.5 * (difference / 2.5) ** 0.25) ** 6 + (1.23 * difference ** (1 / 3)) ** 6) ** (
        1 / 6
    )


@dataclass(frozen=True)
class LivedInRoom:
    """What a room does to the inner face of its wall, and to the instruments on it.

    Attributes
    ----------
    convection : callable
        From the size of the air-to-surface difference [K] to the coefficient [W/(m² K)].
    air_excess : float
        How much warmer the air is than the room's surfaces, at the height of the bridge. [K]
    stratification : float
        How much warmer the air is for each metre up. [K/m]
    probe_height_m : float
        Of the air probe, above the middle of the bridge's zone.
    hemispherical : float
        The wall's emissivity over all directions, as a share of that towards the camera. [-]
    foil_error : float
        How much warmer the surroundings look in the foil than they are to the wall. [K]
    meter_error : float
        The share by which the flux at the meter's place differs from the sound wall's. [-]
    """

    convection: Callable[[NDArray], NDArray] = _still_air
    air_excess: float = 0.5
    stratification: float = 0.5
    probe_height_m: float = 0.0
    hemispherical: float = 1.0
    foil_error: float = 0.0
    meter_error: float = 0.0

    def flux(self, temp_surface: NDArray, temp_air: Any, emissivity: float) -> NDArray:
        """Return the heat flux into the wall. [W/m²]"""
        difference = temp_air - temp_surface
        room, wall = temp_air - self.air_excess + zero_Celsius, temp_surface + zero_Celsius
        radiated = self.hemispherical * emissivity * Stefan_Boltzmann * (room**4 - wall**4)
        return self.convection(np.abs(difference)) * difference + radiated


class Site(Protocol):
    """What is surveyed, as it is at the time of the pictures."""

    def tables(self) -> dict[str, Any]:
        """Return the study's tables that mark it."""

    def foil(self, margin_m: float = 0.0) -> NDArray:
        """Return the rectangle that the study marks on the foil, with a margin."""

    def at_probe(self) -> tuple[NDArray, NDArray]:
        """Return the temperature and the flux in the middle of the sound zone, at every step."""

    def film(
        self, camera: Camera, times: NDArray, hand: NDArray, random: np.random.Generator
    ) -> tuple[NDArray, dict[str, Any]]:
        """Return the frames, each moved and turned by a row of `hand`, and the first one's view."""


class Visit:
    """The days up to a survey, and what the surveyor brings. See :func:`lived_in_campaign`."""

    def __init__(
        self,
        kit: Kit,
        room: LivedInRoom,
        weather: Weather,
        hour: float,
        errors: Uncertainty | None,
        seed: int,
    ) -> None:
        if kit not in get_args(Kit):
            raise DataError(f"There is no kit {kit!r}. Choose from: {', '.join(get_args(Kit))}.")
        self.kit, self.room, self.instruments = kit, room, Instruments(errors, seed)
        self.time = hour * HOUR - STEP_S * np.arange(_STEPS)[::-1]
        self.air_in, self.air_out = weather.airs(self.time, self.instruments.random)

    def campaign(
        self, site: Site, name: str, emissivity: float, U: float, camera: Camera, hand_held: bool
    ) -> Campaign:
        """Return the survey of a `site` whose wall has this `emissivity` and `U`, with no truth."""
        instruments, room, time = self.instruments, self.room, self.time
        random = instruments.random
        frame_times = time[-1] - _FRAME_S * np.arange(_FRAMES)[::-1]
        hand = random.standard_normal((_FRAMES, 6)) * np.repeat([_SWAY_M, _TURN_DEG], 3)
        hand = hand if hand_held else hand[[0] * _FRAMES]
        frames, view = site.film(instruments.camera(camera), frame_times, hand, random)
        tables: dict[str, Any] = {
            "title": f"A lived-in room: {name}",
            "method": "steady",
            "thermograms": STACK,
            "camera": camera.table(),
            "wall": {"emissivity": instruments.emissivity(emissivity)},
            "views": [view],
        }
        if self.kit != "thermometers":
            believed = instruments.emissivity(FOIL_EMISSIVITY, "mirror_emissivity")
            tables["mirror"] = {"rect_m": site.foil(), "emissivity": believed}
        at_probe = self.air_in + room.stratification * room.probe_height_m
        true = {"T_air_in": at_probe, "T_air_out": self.air_out}
        if is_logged := self.kit == "meters":
            temperature, flux = site.at_probe()
            true |= {"T_si": temperature, "q_si": flux * (1 + room.meter_error)}
        logged = np.arange(time[-1] - _LOG_S, time[-1] + 1, _LOG_STEP_S)
        log = instruments.log(
            logged, **{key: np.interp(logged, time, v) for key, v in true.items()}
        )
        if is_logged:
            tables["log"] = {"file": LOG_FILE, **log_table(log)}
        else:
            last = log.iloc[-1]
            tables["conditions"] = {"air_in": last.T_air_in, "air_out": last.T_air_out}
            tables["wall"]["U"] = U * (1 + instruments.error("U"))
        tables = instruments.as_written(tables | site.tables())
        return Campaign(tables, {}, log if is_logged else None, frames, clock(frame_times))


def on_foil(site: Site, points_m: NDArray) -> NDArray:
    """Mark the points of the wall that the `site`'s foil covers."""
    foil = site.foil(_FOIL_MARGIN_M)
    return np.all((points_m > foil[:2]) & (points_m < foil[2:]), axis=-1)
