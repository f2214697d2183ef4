"""ψ and χ at the standard surface resistances, for which ISO 10211 defines them."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.core import Estimate, propagate
from irkit.core.per_pixel import per_pixel
from irkit.surface.correlations import surface_resistance, with_added_resistance

# The share of the adjustment for wind that is its standard uncertainty; see benchmarks/outdoor.py.
_LINEAR_ERROR, _POINT_ERROR = 0.05, 0.15
_LEAST_DIFFERENCE = 1.0  # K


def at_standard_resistance(
    psi: Estimate,
    departures: ArrayLike,
    per_departure: Estimate,
    *,
    size: float,
    U: Estimate | float,
    change: Estimate | float,
    most: float = 1 / 0.14,
) -> Estimate:
    """Return ψ or χ with `change` [m² K/W] added to the surface resistances of every pixel.

    Each pixel in the zone's `size` has the transmittance u = U + `per_departure` × its departure,
    and no wall's is over `most`. A resistance chokes a bridge more than the sound wall. This is
    exact to first order for any construction, as conduction is self-adjoint:
    dψ/dR = −∫(u² − U²) dx.
    """

    def adjusted(value: float, U: float, change: float, factor: float) -> float:
        extra = np.asarray(departures, float) * factor
        bridge, sound = (_changed(u, change, most) for u in (U + extra, U))
        return value + size * float(np.nanmean(bridge - sound - extra))

    return propagate(adjusted, psi, U, change, per_departure, unit=psi.unit)


@per_pixel("W/(m2 K)")
def local_transmittance(
    flux: ArrayLike, temp_surface: ArrayLike, temp_out: ArrayLike, *, resistance: float = 0.13
) -> NDArray:
    """Return the transmittance of each pixel of an inner face, at a standard surface resistance.

    Parameters
    ----------
    flux : array_like
        Into the wall, by whatever law of convection and radiation. [W/m²]
    temp_surface, temp_out : array_like
        Of the pixel, and of the outdoor air. [°C]
    resistance : float
        The standard R_si. [m² K/W]

    Returns
    -------
    ndarray or float
        q / (T_surface + R_si q − T_out). [W/(m² K)]

    Notes
    -----
    T_surface + R_si q is the air temperature that would give the same flux through the standard
    resistance. The formula is exact for any difference where heat flows straight through the wall.
    Where it spreads sideways, the integral across a bridge is still exact to first order in how
    the room's resistance differs from the standard one, because conduction is reciprocal.

    Examples
    --------
    >>> print(f"{local_transmittance(10.0, 18.7, 0.0):.2f}")
    0.50
    """
    across = np.subtract(temp_surface, temp_out) + np.multiply(resistance, flux)
    # What is not wall, such as an open window, must not reach the formula's pole.
    return flux / np.copysign(np.maximum(np.abs(across), _LEAST_DIFFERENCE), across)


def lateral_shortfall(
    across: NDArray, step_m: float, fading_m: float, *, resistance: float = 0.13
) -> NDArray:
    """Return what :func:`local_transmittance` misses at each place beside an edge. [W/(m² K)]

    Heat runs along the surface from where the room gives much to where it gives little. That adds
    nothing to the heat flow, but the local formula divides its two ends by different differences.
    The face is taken for a fin, in which a disturbance falls to 1/e over `fading_m`.

    Parameters
    ----------
    across : ndarray
        T_surface + R_si q − T_out, for each `step_m` from the edge. [K]
    step_m, fading_m : float
    resistance : float
        The standard R_si. [m² K/W]
    """
    at, logs = (np.arange(across.size) + 0.5) * step_m, np.log(np.maximum(np.abs(across), 1))
    apart = np.abs(at - at[:, None]), at + at[:, None]  # the edge mirrors the fin
    coupling = sum(np.exp(-each / fading_m) for each in apart) / (2 * fading_m * resistance)
    return np.sum(coupling * (logs - logs[:, None]) ** 2, axis=1) * step_m / 2


def standard_transmittance(local: ArrayLike, h: ArrayLike) -> NDArray:
    """Return a transmittance, or a map of them, with 1/`h` outside replaced by R_se = 0.04.

    Both are in W/(m² K).

    Examples
    --------
    >>> print(f"{standard_transmittance(2.0, 10.0):.3f}")
    2.273
    """
    return _changed(np.asarray(local), surface_resistance("outside") - np.divide(1, h), h)


def adjust_by_surface(
    psi: Estimate,
    excess: ArrayLike,
    *,
    size: float,
    U: Estimate | float,
    h: Estimate | float,
    gain: Estimate | None = None,
) -> Estimate:
    """Return ψ or χ at the standard outer surface resistance, from the bridge's own picture.

    Each pixel's transmittance u = q / ΔT is given R_se = 0.04 m² K/W, that of 4 m/s, in place of
    1/h. Unlike the power law, this holds in still air.

    Parameters
    ----------
    psi : Estimate
        ψ or χ as surveyed. [W/(m K) or W/K]
    excess : array_like
        u − U for each pixel across the bridge or in its zone; NaN is skipped. [W/(m² K)]
    size : float
        The width [m] or area [m²] that those pixels cover.
    U, h : Estimate or float
        The plain part's transmittance and the outer coefficient, as surveyed. [W/(m² K)]
    gain : Estimate, optional
        A factor on all of `excess`; by default 1, with the relative errors of `h`. [-]

    Returns
    -------
    Estimate
        ψ or χ at R_se = 0.04 m² K/W, in the unit of `psi`.

    Notes
    -----
    Every transmittance u, the plain part's too, becomes 1 / (1/u + 0.04 − 1/h). This is irkit's
    own, and is exact to first order in the change of resistance. The budget's line "wind
    adjustment" is 5 % of the change for ψ and 15 % for χ, as tuned on the sections of
    ``benchmarks/outdoor.py``.

    Examples
    --------
    >>> psi = Estimate(0.2, "W/(m K)")
    >>> print(f"{adjust_by_surface(psi, [2.0], size=0.1, U=0.3, h=10.0).value:.3f}")
    0.236
    """
    gain = gain or propagate(np.divide, h, float(h), unit="1")
    change = propagate(lambda h: surface_resistance("outside") - 1 / h, h, unit="m2 K/W")
    found = at_standard_resistance(psi, excess, gain, size=size, U=U, change=change, most=float(h))
    error = _POINT_ERROR if psi.unit == "W/K" else _LINEAR_ERROR
    return found.with_term("wind adjustment", error * (found.value - psi.value))


def _changed(u: NDArray | float, change: ArrayLike, most: ArrayLike) -> NDArray:
    # What is not wall, such as a hot pipe, must not reach the formula's pole.
    return with_added_resistance(u, change / np.maximum(np.abs(u) / most, 1))
