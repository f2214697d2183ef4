"""The errors of one campaign's instruments."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from irkit.core import Uncertainty
from irkit.simulate.campaigns.camera import Camera

MIDNIGHT = pd.Timestamp("2026-01-14")  # the zero of simulated time

# For each column of a log: its role in a study, its field of `Uncertainty`, and its noise.
_COLUMNS = {
    "T_air_in": ("air_in", "air_probe", 0.03),
    "T_air_out": ("air_out", "air_probe", 0.05),
    "T_si": ("surface_in", "surface_probe", 0.015),
    "T_se": ("surface_out", "surface_probe", 0.015),
    "T_foil": ("mirror", "surface_probe", 0.015),
    "q_si": ("flux_in", "flux_meter", 0.3),
    "q_se": ("flux_out", "flux_meter", 0.3),
    "T_meter": (None, "surface_probe", 0.015),
    "q_meter": (None, "flux_meter", 0.3),
}


class Instruments:
    """Draws each systematic error once from `errors`, or none, and the noise from `random`."""

    def __init__(self, errors: Uncertainty | None, seed: int) -> None:
        self._errors = errors
        # Two streams, so that a seed gives the same weather and noise with and without errors.
        self.random, self._systematic = np.random.default_rng(seed).spawn(2)

    def error(self, source: str) -> float:
        """Return a new draw for a field of `Uncertainty`."""
        return self._systematic.normal(0, getattr(self._errors, source)) if self._errors else 0.0

    def emissivity(self, true: float, source: str = "emissivity") -> float:
        """Return the emissivity that the surveyor believes."""
        return float(np.clip(true + self.error(source), 0, 1))

    def camera(self, camera: Camera, offset: str = "camera_offset") -> Camera:
        """Return `camera` with its further errors."""
        gain = camera.gain + self.error("camera_gain")
        return replace(camera, offset=camera.offset + self.error(offset), gain=gain)

    def log(self, time: NDArray, **true: NDArray) -> pd.DataFrame:
        """Return what a logger records of the `true` series, which are named as its columns."""
        columns = {}
        for name, values in true.items():
            _, source, noise = _COLUMNS[name]
            error = self.error(source) * (values if source == "flux_meter" else 1)
            columns[name] = values + error + self.random.normal(0, noise, time.size)
        return pd.DataFrame(columns, clock(time)).round(3)

    def as_written(self, tables: dict[str, Any]) -> dict[str, Any]:
        """Return a study with its lengths as a tape gave them, and the errors that it states."""
        written = {"format": 1, **_scaled(tables, 1 + self.error("scale"))}
        usual = asdict(Uncertainty())
        stated = asdict(self._errors or Uncertainty())
        if unusual := {name: u for name, u in stated.items() if u != usual[name]}:
            written["uncertainty"] = unusual
        return written


def clock(time: NDArray) -> pd.DatetimeIndex:
    """Return the dates of simulated times [s]."""
    return pd.DatetimeIndex(MIDNIGHT + pd.to_timedelta(time, unit="s"), name="time")


def log_table(log: pd.DataFrame) -> dict[str, str]:
    """Return a study's ``[log]``, less its file."""
    return {"time": "time"} | {role: name for name in log if (role := _COLUMNS[name][0])}


def _scaled(value: Any, scale: float, key: str = "") -> Any:
    """Return nested tables in plain Python types, with every length multiplied by `scale`."""
    if isinstance(value, dict):
        return {name: _scaled(each, scale, name) for name, each in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_scaled(each, scale, key) for each in value]
    if isinstance(value, float):
        return float(f"{value * scale if key.endswith('_m') else value:.5g}")
    return value
