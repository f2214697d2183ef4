"""From the scan of a bridge in a steady state to its incidence factor and ψ or χ."""

import numpy as np

from irkit.bridges.incidence import (
    incidence_factor,
    linear_transmittance,
    point_transmittance,
    transmittance_from_heat_flow,
)
from irkit.bridges.scan import BridgeScan
from irkit.bridges.standardise import at_standard_resistance
from irkit.core import Estimate, Uncertainty, propagate
from irkit.surface.correlations import with_added_resistance

# For each kind of bridge: its transmittance's name and unit, and the power of length in its size.
TRANSMITTANCES = {"linear": ("psi", "W/(m K)", 1), "point": ("chi", "W/K", 2)}


def evaluate_by_temperature(
    scan: BridgeScan,
    temp_reference: Estimate,
    U: Estimate | None = None,
    *,
    gain: Estimate | float = 1.0,
    resistance_change: Estimate | float = 0.0,
    u_scale: float = Uncertainty.scale,
) -> dict[str, Estimate]:
    """Return a bridge's incidence factor I, and ψ = L U (I − 1) or χ = A U (I − 1).

    Parameters
    ----------
    scan : BridgeScan
        Of surface temperatures, on a grid in metres.
    temp_reference : Estimate
        As for :func:`incidence_factor`. Its budget is that of its distance from the wall. [°C]
    U : Estimate, optional
        Of the sound wall, at the standard surface resistances; without it there is no ψ or χ.
        [W/(m² K)]
    gain : Estimate or float
        1, with the relative error of the map's contrasts. [-]
    resistance_change : Estimate or float
        The standard surface resistances minus the site's. [m² K/W]
    u_scale : float
        The relative standard uncertainty of lengths. [-]

    Returns
    -------
    dict of Estimate
        ``incidence_factor``, and the whole bridge's ``psi`` or ``chi``. If that counts lateral
        conduction beyond the zone, ``psi_zone`` or ``chi_zone`` is the zone's alone.

    Notes
    -----
    The papers stop at the formula. Here each pixel's transmittance u then becomes 1 / (1/u +
    `resistance_change`), since ISO 10211 defines ψ at the standard surface resistances.

    References
    ----------
    .. [1] François, Ibos, Feuillet and Meulemans (2021), "In situ measurement method for the
       quantification of the thermal transmittance of a non-homogeneous wall or a thermal bridge
       using an inverse technique and active infrared thermography", Energy and Buildings 233,
       110633, doi:10.1016/j.enbuild.2020.110633, Eqs 3–5, 17 and 19.
    """
    factor = _incidence_factor(scan, scan.contrast, gain, temp_reference)
    if U is None:
        return factor
    contrast = propagate(np.divide, scan.excess, scan.size, unit="K")
    whole = _incidence_factor(scan, contrast, gain, temp_reference)["incidence_factor"]
    formula = point_transmittance if scan.kind == "point" else linear_transmittance
    # I was seen under the site's surface resistances, so it scales the U that goes with them.
    U = propagate(lambda U, R: with_added_resistance(U, -R), U, resistance_change, unit=U.unit)
    on_site = propagate(formula, whole, U, scan.size, unit=TRANSMITTANCES[scan.kind][1])
    slope = propagate(lambda U, g, t: U * g / (scan.baseline - t), U, gain, temp_reference, unit="")
    standard = at_standard_resistance(
        on_site, scan.departures, slope, size=scan.size, U=U, change=resistance_change
    )
    return named_transmittances(scan, standard, u_scale) | factor


def evaluate_by_flux(
    scan: BridgeScan,
    temp_difference: Estimate | None,
    flux_sound: Estimate | None = None,
    *,
    gain: Estimate | float = 1.0,
    u_scale: float = Uncertainty.scale,
) -> dict[str, Estimate]:
    """Return a bridge's ψ or χ as its extra heat flow over ΔT (O'Grady et al. 2017, Eqs 11–13).

    Parameters
    ----------
    scan : BridgeScan
        Of heat flux, on a grid in metres. [W/m²]
    temp_difference : Estimate or None
        Indoors minus outdoors; without it there is no ψ or χ. [K]
    flux_sound : Estimate, optional
        Through the sound wall; without it there is no incidence factor. [W/m²]
    gain : Estimate or float
        1, with the relative error of the map's contrasts. [-]
    u_scale : float
        The relative standard uncertainty of lengths. [-]

    Returns
    -------
    dict of Estimate
        As :func:`evaluate_by_temperature` gives, but at the survey's own surface resistances.

    References
    ----------
    .. [1] O'Grady, Lechowska and Harte (2017), "Quantification of heat losses through building
       envelope thermal bridges influenced by wind velocity using the outdoor infrared thermography
       technique", Applied Energy 208, 1038–1052, doi:10.1016/j.apenergy.2017.09.047, Eqs 11–13.
    """
    found = {}
    if temp_difference is not None:
        flow, unit = (
            propagate(np.multiply, scan.excess, gain, unit=""),
            TRANSMITTANCES[scan.kind][1],
        )
        whole = propagate(transmittance_from_heat_flow, flow, temp_difference, 0.0, unit=unit)
        found = named_transmittances(scan, whole, u_scale)
    if flux_sound is None:
        return found
    no_flow = propagate(np.subtract, scan.baseline, flux_sound, unit="W/m2")
    return found | _incidence_factor(scan, scan.contrast, gain, no_flow)


def _incidence_factor(
    scan: BridgeScan, contrast: Estimate, gain: Estimate | float, reference: Estimate
) -> dict[str, Estimate]:
    zone = propagate(
        lambda contrast, gain: scan.baseline + gain * contrast, contrast, gain, unit=""
    )
    factor = propagate(incidence_factor, zone, scan.baseline, reference, unit="1")
    return {"incidence_factor": factor.with_warnings(*scan.excess.warnings)}


def named_transmittances(scan: BridgeScan, whole: Estimate, u_scale: float) -> dict[str, Estimate]:
    """Return a scan's ψ or χ by name with the error of lengths, and the zone's own share of it."""
    name, unit, power = TRANSMITTANCES[scan.kind]
    found = {name: whole.with_term("scale", power * u_scale * whole.value)}
    if scan.halo:
        share = 1 - scan.halo / scan.excess.value
        found[f"{name}_zone"] = propagate(np.multiply, found[name], share, unit=unit)
    return found
