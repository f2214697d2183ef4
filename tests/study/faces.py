"""Studies of one face of a simulated wall, seen square on."""

import numpy as np

from irkit.study import parse_study
from tests.bridges.specimens import face

PIXEL_M = 0.008
_X, _Y = (np.arange(250) + 0.5) * PIXEL_M, (np.arange(125) + 0.5) * PIXEL_M
SOUND = {"name": "sound", "kind": "sound", "rect_m": [0.02, 0.1, 0.22, 0.9]}
LINEAR = {"name": "bridge", "kind": "linear", "rect_m": [0.3, 0.1, 1.7, 0.9]}
POINT = {"name": "bridge", "kind": "point", "rect_m": [0.75, 0.25, 1.25, 0.75]}


def picture(wall, **setting):
    """Return the face's temperatures, with the noise of a mean of many frames."""
    (bridge,) = wall.bridges
    across, down = np.meshgrid(_X - bridge.x_m, _Y - (bridge.y_m or 0))
    temps = face(wall, across if bridge.y_m is None else np.hypot(across, down), **setting)
    return temps + np.random.default_rng(0).normal(0, 0.005, temps.shape)


def study_of(folder, temps, *, conditions=(), **tables):
    """Return an outdoor study at 20 K and 2 m/s; a table or condition set to None is left out."""
    np.save(folder / "face.npy", temps.astype(np.float32))
    weather = {"air_in": 20.0, "air_out": 0.0, "wind_m_s": 2.0, **dict(conditions)}
    tables = {
        "method": "outdoor",
        "thermograms": {"files": "face.npy", "unit": "degC", "quantity": "surface"},
        "wall": {"emissivity": 0.93},
        "views": [{"pixel_m": PIXEL_M}],
        "conditions": weather,
        "zones": [SOUND, LINEAR],
        **tables,
    }
    given = {name: table for name, table in tables.items() if table is not None}
    return parse_study(given, folder / "study.toml")


def codes(results):
    return {caveat.code for caveat in results.warnings}
