"""ψ and χ from the heat balance of each pixel, in a room that was fitted to all readings."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from irkit.bridges.lag import Lag
from irkit.bridges.scan import BridgeScan
from irkit.bridges.standardise import local_transmittance
from irkit.bridges.steady import TRANSMITTANCES, named_transmittances
from irkit.core import Estimate, Uncertainty, propagate
from irkit.surface import BoundaryCondition, surface_resistance
from irkit.surface.reference import U_RESISTANCE
from irkit.surface.room import RoomFit

_LEVELS = 48  # of flux, into which a zone's pixels are gathered
_CONTRASTS = np.sinh(np.linspace(-5, 5, 801))  # K; finest where most pixels are
_STEP = 0.01  # K


def evaluate_in_room(
    scan: BridgeScan,
    room: RoomFit,
    lag: Lag | None = None,
    *,
    u_scale: float = Uncertainty.scale,
) -> dict[str, Estimate]:
    """Return a bridge's incidence factor, and its ψ or χ at the standard surface resistances.

    Parameters
    ----------
    scan : BridgeScan
        Of the heat flux that ``room.exposure`` gives, on a grid in metres. [W/m²]
    room : RoomFit
        The sound wall's heat balance, from :func:`irkit.surface.fit_room`.
    lag : Lag, optional
        Without it the wall is taken to be in a steady state.
    u_scale : float
        The relative standard uncertainty of lengths. [-]

    Returns
    -------
    dict of Estimate
        As :func:`evaluate_by_temperature` gives.

    Notes
    -----
    ψ is the integral across the bridge of each pixel's :func:`local_transmittance`, less the sound
    wall's. The pixels' temperatures are found again from their flux, so that each source of error
    in the `room` reaches ψ through the balance itself.
    """
    ordered = np.sort(scan.departures)
    groups = np.array_split(ordered, min(_LEVELS, ordered.size))
    shares = np.array([each.size for each in groups]) / ordered.size
    departures = np.array([each.mean() for each in groups])
    # The baseline comes first, and beside it a step that gives the slope there.
    contrasts = _contrasts(room, scan.baseline + np.append(0, departures))
    contrasts = np.insert(contrasts, 1, contrasts[0] - _STEP) / room.gain.value
    per_step = np.diff(room.exposure.flux(room.temp_sound.value + room.gain.value * contrasts[:2]))
    standard = surface_resistance("inside", heat_flow=room.heat_flow)

    def zone_mean(values: NDArray, mean_departure: float) -> float:
        """The zone's mean less the baseline; what the pixels leave of it goes by the slope."""
        rest = (mean_departure - shares @ departures) / per_step.item()
        return float(shares @ values[2:] - values[0] + rest * (values[1] - values[0]))

    def factor(exposure: BoundaryCondition, sound: float, gain: float, contrast: float) -> float:
        flux = exposure.flux(sound + gain * contrasts)
        return 1 + zone_mean(flux, contrast) / flux[0]

    def transmittance(
        exposure: BoundaryCondition, sound: float, gain: float, excess: float, out: float, R: float
    ) -> float:
        temps = sound + gain * contrasts
        local = local_transmittance(exposure.flux(temps), temps, out, resistance=R)
        return scan.size * zone_mean(local, excess / scan.size)

    # A change of the outer resistance acts as one of the inner does.
    resistance = Estimate(standard, "", {"outside surface resistance": U_RESISTANCE["outside"]})
    out = room.temp_out
    if lag is not None:
        across = room.temp_sound.value + standard * scan.baseline - out.value
        typical = shares @ np.abs(departures) ** 3 / max(shares @ departures**2, 1e-12)
        shift = lag.of_bridge(scan.baseline / across, typical / abs(across))
        out = propagate(np.add, out, shift, unit="degC")
    unit = TRANSMITTANCES[scan.kind][1]
    whole = room.estimate(transmittance, room.gain, scan.excess, out, resistance, unit=unit)
    incidence = room.estimate(factor, room.gain, scan.contrast, unit="1")
    incidence = replace(incidence, warnings=incidence.warnings + scan.excess.warnings)
    return named_transmittances(scan, whole, u_scale) | {"incidence_factor": incidence}


def _contrasts(room: RoomFit, flux: NDArray) -> NDArray:
    """Return how much warmer than the sound wall a pixel with each `flux` is. [K]"""
    return np.interp(-flux, -room.exposure.flux(room.temp_sound.value + _CONTRASTS), _CONTRASTS)
