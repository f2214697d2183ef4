"""The air on both sides of a simulated wall."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

HOUR, DAY = 3600.0, 86400.0


@dataclass(frozen=True)
class Weather:
    """The air on both sides of a wall; constant by default.

    Attributes
    ----------
    temp_air_in, temp_air_out : float
        The means. [°C]
    swing : float
        The amplitude of the daily wave outdoors, warmest at 15:00. [K]
    spells : float
        The standard deviation of random changes outdoors, which last from hours to a week. [K]
    swing_in : float
        The amplitude of the daily wave indoors, warmest at 18:00. Random changes of a third of
        it come with it. [K]
    wind : float
        Only an outdoor campaign uses it. [m/s]
    """

    temp_air_in: float = 20.0
    temp_air_out: float = 0.0
    swing: float = 0.0
    spells: float = 0.0
    swing_in: float = 0.0
    wind: float = 2.0

    def airs(self, time: NDArray, seed: int | np.random.Generator = 0) -> tuple[NDArray, NDArray]:
        """Return the indoor and the outdoor temperature [°C] at `time` after a midnight [s]."""
        random = np.random.default_rng(seed)
        indoors = _daily(time, 18) + _irregular(time, 2 * HOUR, DAY, random) / 3
        spells = _irregular(time, 6 * HOUR, 7 * DAY, random)
        return (
            self.temp_air_in + self.swing_in * indoors,
            self.temp_air_out + self.swing * _daily(time, 15) + self.spells * spells,
        )


def _daily(time: NDArray, peak_hour: float) -> NDArray:
    return np.cos(2 * np.pi * (time - peak_hour * HOUR) / DAY)


def _irregular(
    time: NDArray, shortest: float, longest: float, random: np.random.Generator
) -> NDArray:
    """Return a sum of waves with a variance of 1, in which the slow ones are the stronger."""
    periods = shortest * (longest / shortest) ** random.uniform(size=24)
    amplitudes = np.sqrt(2 * periods / periods.sum())
    return np.sin(2 * np.pi * (time[:, None] / periods + random.uniform(size=24))) @ amplitudes
