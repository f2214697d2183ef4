"""ψ depends on the wind: its power law, and its adjustment to the standard 4 m/s.

References
----------
O'Grady, Lechowska and Harte (2017), Applied Energy 208, 1038–1052, §5.2 and §7.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.core import Caveat, DataError, Estimate, propagate
from irkit.surface import surface_resistance

STANDARD_WIND = 4.0  # m/s

# What Eq 24 was fitted to.
_FITTED_WIND = (1.0, 10.0)  # m/s
_FITTED_FLUX = (5.8, 41.2)  # W/m²
_FITTED_DIFFERENCE = 20.0  # K
# The share of each adjustment that is its standard uncertainty; see benchmarks/outdoor.py.
_POWER_LAW_ERROR, _LINEAR_ERROR, _POINT_ERROR = 0.7, 0.05, 0.15


@dataclass(frozen=True)
class WindLaw:
    """ψ = d · wind^e, fitted to surveys of one bridge.

    Attributes
    ----------
    d : Estimate
        ψ at 1 m/s. [W/(m K)]
    e : Estimate
        [-]
    psi_standard : Estimate
        The law at 4 m/s. [W/(m K)]
    r_squared : float
        Of the fit to the logarithms.
    wind, psi : ndarray
        The surveys. [m/s], [W/(m K)]
    """

    d: Estimate
    e: Estimate
    psi_standard: Estimate
    r_squared: float
    wind: NDArray
    psi: NDArray

    def at(self, wind: ArrayLike) -> NDArray:
        """Return ψ in W/(m K) at `wind` m/s."""
        return self.d.value * np.asarray(wind) ** self.e.value


def fit_wind_law(wind: ArrayLike, psi: Sequence[Estimate | float]) -> WindLaw:
    """Fit ψ = d · wind^e by least squares on the logarithms (O'Grady et al. 2017, Eq 20).

    Parameters
    ----------
    wind : array_like
        Of three or more surveys. [m/s]
    psi : sequence of Estimate or float
        Their results. Budgets are carried through, as errors that the surveys share; the
        scatter about the law is added. [W/(m K)]

    Examples
    --------
    >>> law = fit_wind_law([0.47, 1.57, 4.27], [0.220, 0.249, 0.277])
    >>> print(f"{law.d.value:.4f} {law.e.value:.4f}")
    0.2379 0.1043
    """
    speeds, values = np.asarray(wind, float), np.array([float(each) for each in psi])
    if speeds.shape != values.shape or speeds.size < 3 or np.unique(speeds).size < 2:
        raise DataError("The wind law needs three or more surveys, in different winds.")
    if not np.all((speeds > 0) & (values > 0) & np.isfinite(speeds + values)):
        raise DataError("A power law needs every wind and every ψ above zero.")
    design = np.column_stack([np.ones(speeds.size), np.log(speeds)])
    gain = np.linalg.pinv(design)
    residuals = np.log(values) - design @ gain @ np.log(values)
    scatter = np.sqrt(residuals @ residuals / (speeds.size - 2))

    def fitted(weights: NDArray, unit: str) -> Estimate:
        found = propagate(lambda *each: weights @ np.log(each), *psi, unit=unit)
        return found.with_term("scatter about the wind law", scatter * np.linalg.norm(weights))

    def at(speed: float) -> Estimate:
        return propagate(np.exp, fitted(gain[0] + np.log(speed) * gain[1], "1"), unit="W/(m K)")

    standard = at(STANDARD_WIND)
    if not speeds.min() / 2 <= STANDARD_WIND <= 2 * speeds.max():
        message = (
            f"The surveys span {speeds.min():g} to {speeds.max():g} m/s, so ψ at 4 m/s is a long "
            "extrapolation."
        )
        standard = standard.with_warnings(Caveat("wind_adjustment_range", message))
    r_squared = 1 - residuals.var() / np.log(values).var() if np.ptp(values) else 1.0
    return WindLaw(at(1.0), fitted(gain[1], "1"), standard, float(r_squared), speeds, values)


def wind_ratio(wind: ArrayLike, flux_sound: ArrayLike) -> NDArray:
    """Return ψ at 4 m/s over ψ at `wind` m/s (O'Grady et al. 2017, Eq 24).

    `flux_sound` is the flux through the plain part, q_u, in W/m².

    Examples
    --------
    >>> print(f"{wind_ratio(1.57, 8.93):.3f}")
    1.062
    """
    if np.any(np.asarray(wind) <= 0):
        raise DataError("The power law cannot adjust a survey made in still air.")
    return np.divide(STANDARD_WIND, wind) ** (0.0013 * np.asarray(flux_sound) + 0.0525)


def adjust_by_wind(
    psi: Estimate | float,
    *,
    wind: Estimate | float,
    flux_sound: Estimate | float,
    temp_difference: Estimate | float = _FITTED_DIFFERENCE,
) -> Estimate:
    """Return ψ at 4 m/s by the published power law (O'Grady et al. 2017, Eqs 24 and 25).

    Parameters
    ----------
    psi : Estimate or float
        As surveyed. [W/(m K)]
    wind : Estimate or float
        [m/s]
    flux_sound : Estimate or float
        Through the plain part, q_u of Eq 26. [W/m²]
    temp_difference : Estimate or float
        Indoors minus outdoors. The law was fitted at 20 K, to which the flux is scaled, so that
        the weather does not change the result. The paper does not scale it: leave this out to
        get its Table 16. [K]

    Examples
    --------
    >>> print(f"{adjust_by_wind(0.249, wind=1.57, flux_sound=8.93).value:.3f}")
    0.264
    """
    if not float(temp_difference):
        raise DataError("temp_difference is zero; give indoors minus outdoors in K.")
    flux = propagate(
        lambda q, across: q * _FITTED_DIFFERENCE / across, flux_sound, temp_difference, unit="W/m2"
    )
    adjusted = propagate(lambda p, w, q: p * wind_ratio(w, q), psi, wind, flux, unit="W/(m K)")
    ranges = {
        f"winds of 1 to 10 m/s, and this is {float(wind):.2g}": (float(wind), _FITTED_WIND),
        f"plain walls that lose 6 to 41 W/m² at 20 K, and this loses {flux.value:.2g}": (
            flux.value,
            _FITTED_FLUX,
        ),
    }
    caveats = [
        Caveat("wind_adjustment_range", f"The power law for the wind was fitted to {words}.")
        for words, (value, (low, high)) in ranges.items()
        if not low <= value <= high
    ]
    error = _POWER_LAW_ERROR * (adjusted.value - float(psi))
    return adjusted.with_term("wind adjustment", error).with_warnings(*caveats)


def standard_transmittance(local: ArrayLike, h: ArrayLike) -> NDArray:
    """Return a transmittance, or a map of them, with 1/`h` outside replaced by R_se = 0.04.

    Both are in W/(m² K).

    Examples
    --------
    >>> print(f"{standard_transmittance(2.0, 10.0):.3f}")
    2.273
    """
    # A surface warmer than the room is not wall, and must not reach the formula's pole.
    share = np.minimum(np.divide(local, h), 1)
    return np.asarray(local) / (1 + share * (surface_resistance("outside") * np.asarray(h) - 1))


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
    1/h. This is exact to first order for any construction, as conduction is self-adjoint:
    dψ/dR_se = −∫(u² − U²) dx. Unlike the power law, it holds in still air.

    Parameters
    ----------
    psi : Estimate
        ψ or χ as surveyed.
    excess : array_like
        u − U for each pixel across the bridge or in its zone; NaN is skipped. [W/(m² K)]
    size : float
        The width [m] or area [m²] that those pixels cover.
    U, h : Estimate or float
        The plain part's transmittance and the outer coefficient, as surveyed. [W/(m² K)]
    gain : Estimate, optional
        1, with the relative errors that all of `excess` shares; those of `h` by default.

    Examples
    --------
    >>> psi = Estimate(0.2, "W/(m K)")
    >>> print(f"{adjust_by_surface(psi, [2.0], size=0.1, U=0.3, h=10.0).value:.3f}")
    0.236
    """
    surveyed = np.asarray(excess, float)
    gain = gain or propagate(np.divide, h, float(h), unit="1")

    def adjusted(value: float, plain: float, coefficient: float, factor: float) -> float:
        pixels = surveyed * factor
        bridge, sound = (standard_transmittance(u, coefficient) for u in (plain + pixels, plain))
        return value + size * float(np.nanmean(bridge - sound - pixels))

    found = propagate(adjusted, psi, U, h, gain, unit=psi.unit)
    error = _POINT_ERROR if psi.unit == "W/K" else _LINEAR_ERROR
    return found.with_term("wind adjustment", error * (found.value - psi.value))
