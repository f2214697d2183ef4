"""Meters on a wall in a room that may be heated, with a known h."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.signal import lfilter

START = pd.Timestamp("2026-01-14 06:00")


@dataclass
class Rig:
    h: float = 8.0
    rise: float = 0.0  # K, of the room, from the second hour on
    hours: float = 6.0
    step: float = 15.0
    flux_noise: float = 0.3
    temp_noise: float = 0.02
    correlation: float = 0.0
    seed: int = 0

    def __post_init__(self):
        self.rng = np.random.default_rng(self.seed)
        self.time = np.arange(0, self.hours * 3600, self.step)
        heated = np.maximum(self.time - 3600, 0)
        self.operative = 18 + self.rise * (
            0.6 * (1 - np.exp(-heated / 900)) + 0.4 * np.sqrt(heated / 18000)
        )

    def noise(self, size):
        white = self.rng.normal(0, size * (1 - self.correlation**2) ** 0.5, self.time.size)
        return lfilter([1], [1, -self.correlation], white)

    def follower(self, time_constant):
        keep = np.exp(-self.step / time_constant)
        return 18 + lfilter([1 - keep], [1, -keep], self.operative - 18)

    def meter(self, temp):
        """What a meter at `temp` logs: its temperature, and the flux into it."""
        flux = self.h * (self.operative - temp)
        return temp + self.noise(self.temp_noise), flux + self.noise(self.flux_noise)

    def wall(self):
        return self.meter(self.follower(3000) - 0.5)

    def heated(self, by=1.0):
        return self.meter(self.follower(3000) - 0.5 + by)

    def insulated(self):
        return self.meter(self.follower(200) - 0.1)

    def excited(self, period=300.0, amplitude=0.3):
        phase = 2 * np.pi * (self.time / period + self.rng.random())
        return self.meter(self.follower(3000) - 0.5 + amplitude * np.sin(phase))

    def passive_plate(self):
        return self.follower(600) + self.noise(self.temp_noise)

    def zero_flux_plate(self):
        return self.operative + self.noise(self.temp_noise)


def write_log(rig, path):
    """Write what a logger on all of the rig's devices would."""
    meters = {"wave": rig.excited, "wall": rig.wall, "hot": rig.heated, "foam": rig.insulated}
    columns = {"T_plate": rig.passive_plate(), "T_zero": rig.zero_flux_plate()}
    for name, meter in meters.items():
        columns[f"T_{name}"], columns[f"q_{name}"] = meter()
    times = (START + pd.to_timedelta(rig.time, unit="s")).rename("time")
    pd.DataFrame(columns, times).round(4).to_csv(path)
    return path
