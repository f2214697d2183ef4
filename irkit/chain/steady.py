"""A zone's ψ or χ from a wall in a steady state."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from irkit.bridges import evaluate_by_temperature
from irkit.bridges.steady import TRANSMITTANCES
from irkit.chain.labels import at_frames, attrs_of, check_celsius
from irkit.chain.maps import check_difference, sound_level
from irkit.chain.settings import radiometric_budgets
from irkit.chain.zones import Kinds, scanner, zones_on
from irkit.core import DataError, Estimate, Uncertainty, propagate
from irkit.core.averaging import as_picture, temporal_mean
from irkit.core.pictures import length_unit
from irkit.core.series import sensor_mean
from irkit.surface import reference
from irkit.surface.checks import flux_opposes, one_of, positive
from irkit.surface.correlations import SIDES, HeatFlow, Side


def zone_transmittance(
    wall: Any,
    zones: Any,
    *,
    sound: Any,
    U: Estimate | float,
    temp_air: Any = None,
    flux_sound: Any = None,
    kind: Kinds = "linear",
    side: Side = "inside",
    heat_flow: HeatFlow = "horizontal",
    uncertainty: Uncertainty | None = None,
) -> Any:
    """Return a bridge's ψ = L U (I − 1), or χ = A U (I − 1), with its whole budget.

    The reference of the incidence factor I is the mirror's T_env if :func:`compensate` had a
    mirror, and otherwise the air.

    Parameters
    ----------
    wall : DataArray
        Surface temperatures with coordinates in metres: a picture, or a stack from :func:`stitch`,
        whose mean is taken. [°C]
    zones : Region or mask; or a dictionary, a list or a label image of several
        Each holds one bridge, and is wide enough for its whole influence.
    sound : Region or mask, or a list of them
        Wall that no bridge disturbs.
    U : Estimate or float
        Of the sound wall. A plain number has the error of a given U. [W/(m² K)]
    temp_air : optional
        On the side of the pictures. Beside a mirror, it adds to the budget how far the air is
        unlike the surroundings. [°C]
    flux_sound : optional
        An indoor flux meter's reading on the sound wall. It gives the site's surface resistance, so
        that ψ is brought to the standard one. [W/m²]
    kind : {"linear", "point"}, or a dictionary of them by zone
    side : {"inside", "outside"}
    heat_flow : {"horizontal", "upward", "downward"}
    uncertainty : Uncertainty, optional

    Returns
    -------
    Estimate, or a dictionary of them for several zones
        ψ [W/(m K)] or χ [W/K], with the warnings that weaken it.

    References
    ----------
    François, Ibos, Feuillet and Meulemans (2021), Energy and Buildings 233, 110633, Eqs 17 and 19.
    """
    check_celsius(wall)
    one_of("side", side, SIDES)
    positive("U", float(U), "it in W/(m² K)")
    if length_unit(wall) != "m":
        raise DataError("ψ and χ need a wall with coordinates in metres. Rectify the pictures.")
    u = uncertainty or Uncertainty()
    (grid, bridges), plain = zones_on(wall, zones), list(zones_on(wall, sound)[1].values())
    mean = temporal_mean(wall)
    picture = as_picture(mean)
    temp_sound, temp_env, gain = radiometric_budgets(mean, sound_level(picture, grid, plain), u)
    probe = f"{'indoor' if side == 'inside' else 'outdoor'} air probe"
    air = _mean(temp_air, wall, "temp_air", "degC", probe, u.air_probe)
    flux = _mean(flux_sound, wall, "flux_sound", "W/m2", "flux meter", u.flux_meter)
    difference = _surface_difference(
        wall, temp_sound, temp_env, air, flux if side == "inside" else None, heat_flow
    )
    if not isinstance(U, Estimate):
        U = Estimate(float(U), "W/(m2 K)", {"given U": u.U * U})
    scan, found = scanner(wall, grid, bridges, plain, kind), {}
    for name in bridges:
        scanned = scan(name, picture)
        found[name] = evaluate_by_temperature(
            scanned,
            replace(difference, value=temp_sound.value + difference.value, unit="degC"),
            U,
            gain=gain,
            resistance_change=reference.resistance_change(side, difference, flux, heat_flow),
            u_scale=u.scale,
        )[TRANSMITTANCES[scanned.kind][0]]
    several = isinstance(zones, Mapping | list | tuple) or len(found) > 1
    return found if several else found.popitem()[1]


def _surface_difference(
    wall: Any,
    temp_sound: Estimate,
    temp_env: Estimate,
    air: Estimate | None,
    flux: Estimate | None,
    heat_flow: HeatFlow,
) -> Estimate:
    """Return the reference temperature minus the sound wall's. [K]"""
    probed = "camera_offset" in attrs_of(wall)
    if "mirror" in attrs_of(wall):
        found = propagate(np.subtract, temp_env, temp_sound, unit="K")
        if air is not None and probed:
            warmer = propagate(np.subtract, air, temp_env, unit="K")
            found = reference.radiant_difference(
                found, warmer, reference.convective_share(heat_flow)
            )
    elif air is None:
        raise DataError("No mirror compensated this wall, so ψ needs temp_air. Give it.")
    else:
        found = propagate(np.subtract, air, temp_sound, unit="K")
        if not probed:
            expected = flux and reference.expected_difference(flux.value, heat_flow)
            found = reference.unchecked_difference(found, expected)
    check_difference(found.value)
    if flux is not None and flux_opposes(flux.value, found.value):
        raise DataError(
            f"flux_sound is {flux.value:.2f} W/m², but the sound wall is {found.value:.2f} K below "
            "its reference. Check the camera's offset, and that flux is positive outwards."
        )
    return found


def _mean(
    readings: Any, wall: Any, name: str, unit: str, source: str, error: float
) -> Estimate | None:
    """Return a sensor's mean over the frames, unless it is given as an estimate."""
    if readings is None or isinstance(readings, Estimate):
        return readings
    return sensor_mean(at_frames(readings, wall, name, unit), unit, source, error)
