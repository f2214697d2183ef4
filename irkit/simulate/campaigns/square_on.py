"""Campaigns of a few corrected thermograms, taken square on: outdoors, and of a hidden pillar."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irkit.core import DataError, Uncertainty
from irkit.simulate.campaigns import samples
from irkit.simulate.campaigns.camera import Camera, CameraPose
from irkit.simulate.campaigns.campaign import MATRICES, Campaign
from irkit.simulate.campaigns.face import steady_face
from irkit.simulate.campaigns.instruments import Instruments
from irkit.simulate.campaigns.wall import Wall
from irkit.simulate.campaigns.weather import Weather
from irkit.simulate.campaigns.zones import Zones, draw_zones
from irkit.simulate.conduction.section import INSIDE, OUTSIDE, R_SE, R_SI

_FRAMES = 5


def outdoor_campaign(
    wall: Wall = samples.STEEL_PANEL,
    *,
    h_in: float = 1 / R_SI,
    h_out: float | None = None,
    weather: Weather = samples.FROST,
    camera: Camera = samples.RECTILINEAR_CAMERA,
    errors: Uncertainty | None = None,
    seed: int = 0,
) -> Campaign:
    """Return five maps of a wall's outer face in a wind, under a sky as warm as the air.

    The truth has U and each ψ or χ at that wind, and ``psi_standard`` at R_se = 0.04 m² K/W.

    Parameters
    ----------
    wall, h_in, errors, seed
        As for :func:`steady_campaign`.
    h_out : float, optional
        The true coefficient, radiation included. By default it is Jürges's for the wind, as the
        study assumes, and `errors` puts it off by their `h`. [W/(m² K)]
    weather : Weather
        Its means and its wind; the wall is steady.
    camera : Camera
        The maps are surface temperatures, with the camera's drift and shading taken out. A lens
        without distortion gives a view by ``pixel_m``.
    """
    if not weather.wind >= 0:
        raise DataError(f"The wind speed must be 0 or more, not {weather.wind:g}.")
    instruments, wind = Instruments(errors, seed), weather.wind
    if h_out is None:
        jurges = 5.7 + 3.8 * wind if wind < 5 else 7.2 * wind**0.78
        h_out = jurges / (1 + instruments.error("h"))
    h = {"h_in": h_in, "h_out": h_out}
    zones = draw_zones(wall, steady_face(wall, OUTSIDE, **h), wall.size_m[1] / 2)
    tables, frames = _film(zones, OUTSIDE, weather, camera, instruments)
    tables["conditions"]["wind_m_s"] = wind * (1 + instruments.error("wind"))
    tables["outdoor"] = {"convection": "jurges", "length_m": wall.size_m[1]}
    bridges = {
        each.name: {"psi": wall.transmittance(each, **h), "psi_standard": wall.transmittance(each)}
        if each.y_m is None
        else {"chi": wall.transmittance(each, **h)}
        for each in wall.bridges
    }
    tables = {"title": "Simulated wall in a wind", "method": "outdoor", **tables}
    truth = {"wall": {"U": wall.U(**h)}, "zones": bridges}
    return Campaign(instruments.as_written(tables), truth, frames=frames)


def pillar_campaign(
    wall: Wall = samples.PILLAR_AND_BOLT,
    *,
    h_in: float = 1 / R_SI,
    h_out: float = 1 / R_SE,
    weather: Weather = samples.FROST,
    camera: Camera = samples.RECTILINEAR_CAMERA,
    errors: Uncertainty | None = None,
    seed: int = 0,
) -> Campaign:
    """Return five maps of a wall's inner face, with U given and the air as the reference.

    The study upscales them by 2. The truth has U, each bridge's ψ or χ and incidence factor,
    and each member's ``edges_m``.

    Parameters
    ----------
    wall, h_in, h_out, errors, seed
        As for :func:`steady_campaign`.
    weather, camera
        As for :func:`outdoor_campaign`.
    """
    instruments = Instruments(errors, seed)
    zones = draw_zones(wall, steady_face(wall, INSIDE, h_in=h_in, h_out=h_out), wall.size_m[1] / 2)
    tables, frames = _film(zones, INSIDE, weather, camera, instruments)
    tables["wall"]["U"] = wall.U() * (1 + instruments.error("U"))
    tables["steady"] = {"reference": "air", "upscale": 2}
    bridges = zones.truth()
    for each in wall.bridges:
        if each.y_m is None:
            edges = (each.x_m + side * each.width_m / 2 for side in (-1, 1))
            bridges[each.name]["edges_m"] = [round(edge, 9) for edge in edges]
    tables = {"title": "Simulated wall with hidden bridges", "method": "steady", **tables}
    truth = {"wall": {"U": wall.U()}, "zones": bridges}
    return Campaign(instruments.as_written(tables), truth, frames=frames)


def _film(
    zones: Zones, side: str, weather: Weather, camera: Camera, instruments: Instruments
) -> tuple[dict[str, Any], NDArray]:
    """Return the tables that both studies share, and the frames, which the wall fills."""
    wall, (rows, columns) = zones.wall, camera.shape
    pixel_m = max(wall.size_m[0] / columns, wall.size_m[1] / rows)
    station = CameraPose((columns * pixel_m / 2, rows * pixel_m / 2, camera.focal_length * pixel_m))
    airs = {"air_in": weather.temp_air_in, "air_out": weather.temp_air_out}
    near, far = airs.values() if side == INSIDE else reversed(airs.values())
    surface = near + (far - near) * zones.face.sampler(camera.footprints(station))(0)
    corrected = instruments.camera(replace(camera, drift=0, shading=0), "surface_map")
    frames = np.array([corrected.film(surface, seed=instruments.random) for _ in range(_FRAMES)])

    tables: dict[str, Any] = {
        "thermograms": MATRICES,
        "wall": {"emissivity": instruments.emissivity(wall.emissivity)},
        "views": [{"name": "front", "pixel_m": pixel_m}],
        "conditions": {role: air + instruments.error("air_probe") for role, air in airs.items()},
        "zones": zones.tables(),
    }
    if camera.lens == "fisheye" or camera.coefficients.any():
        tables["camera"] = camera.table()
        tables["views"] = [{"name": "front", "position_m": station.position_m}]
        tables["wall"]["size_m"] = wall.size_m
    return tables, frames
