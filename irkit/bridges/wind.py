"""ψ depends on the wind: its power law, and its adjustment to the standard 4 m/s.

References
----------
O'Grady, Lechowska and Harte (2017), Applied Energy 208, 1038–1052, §5.2 and §7.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit import _released
from irkit.core import Caveat, DataError, Estimate, propagate

STANDARD_WIND = 4.0  # m/s

_SCATTER = "scatter about the wind law"
# What Eq 24 was fitted to.
_FITTED_WIND = (1.0, 10.0)  # m/s
_FITTED_FLUX = (5.8, 41.2)  # W/m²
_FITTED_DIFFERENCE = 20.0  # K
# The share of the adjustment that is its standard uncertainty; see benchmarks/outdoor.py.
_POWER_LAW_ERROR = 0.7


@dataclass(frozen=True)
class WindLaw:
    """ψ = d · wind^e, fitted to surveys of one bridge.

    Attributes
    ----------
    d : Estimate
        ψ at 1 m/s. [W/(m K)]
    e : Estimate
        The exponent. [-]
    psi_standard : Estimate
        The law at 4 m/s. [W/(m K)]
    r_squared : float
        Of the fit to the logarithms. [-]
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

    Returns
    -------
    WindLaw
        d and e with their budgets, and ψ at 4 m/s.

    References
    ----------
    .. [1] O'Grady, Lechowska and Harte (2017), "Quantification of heat losses through building
       envelope thermal bridges influenced by wind velocity using the outdoor infrared thermography
       technique", Applied Energy 208, 1038–1052, doi:10.1016/j.apenergy.2017.09.047, Eq 20.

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
        return found.with_term(_SCATTER, scatter * np.linalg.norm(weights))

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


def fit_wind_ratio(
    wind: ArrayLike, psi: Sequence[Estimate | float], psi_standard: Estimate | float
) -> tuple[Estimate, Estimate]:
    """Fit ψ_standard / ψ = f (4 / wind)^g to one bridge (O'Grady et al. 2017, Eq 22).

    Parameters
    ----------
    wind, psi
        As for :func:`fit_wind_law`; calculated values will do.
    psi_standard : Estimate or float
        Measured or calculated at 4 m/s. [W/(m K)]

    Returns
    -------
    f, g : Estimate
        The `law` for :func:`adjust_by_wind`. It is the same fit as Eq 20's: g is e, and f is
        `psi_standard` over that law's value at 4 m/s. [-]

    References
    ----------
    .. [1] O'Grady, Lechowska and Harte (2017), "Quantification of heat losses through building
       envelope thermal bridges influenced by wind velocity using the outdoor infrared thermography
       technique", Applied Energy 208, 1038–1052, doi:10.1016/j.apenergy.2017.09.047, Eq 22.

    Examples
    --------
    >>> f, g = fit_wind_ratio([1, 2.5, 4, 7, 10], [0.258, 0.276, 0.284, 0.292, 0.297], 0.284)
    >>> print(f"{f.value:.3f} {g.value:.3f}")
    1.006 0.061
    """
    if not float(psi_standard) > 0:
        raise DataError("A power law needs psi_standard above zero.")
    law = fit_wind_law(wind, psi)
    f = propagate(np.divide, psi_standard, law.psi_standard, unit="1")
    # The scatter moves the law's level and its slope apart.
    budget = {(f"{name}, in f" if name == _SCATTER else name): u for name, u in f.budget.items()}
    return replace(f, budget=budget), law.e


def wind_exponent(flux_sound: ArrayLike) -> NDArray:
    """Return the exponent of the published law for the wind.

    Parameters
    ----------
    flux_sound : array_like
        Through the plain part, q_u. The law was fitted from 6 to 41. [W/m²]

    Returns
    -------
    ndarray or float
        g = 0.0013 q_u + 0.0525. [-]

    References
    ----------
    .. [1] O'Grady, Lechowska and Harte (2017), "Quantification of heat losses through building
       envelope thermal bridges influenced by wind velocity using the outdoor infrared thermography
       technique", Applied Energy 208, 1038–1052, doi:10.1016/j.apenergy.2017.09.047, Eq 24.
    """
    return 0.0013 * np.asarray(flux_sound) + 0.0525


def ratio_by_law(wind: ArrayLike, f: ArrayLike, g: ArrayLike) -> NDArray:
    """Return ψ at 4 m/s over ψ in another wind, by a power law.

    Parameters
    ----------
    wind : array_like
        During the survey, above zero. [m/s]
    f, g : array_like
        The law's factor, which is 1 in Eq 23, and its exponent. [-]

    Returns
    -------
    ndarray or float
        f (4 / wind)^g. [-]

    References
    ----------
    .. [1] O'Grady, Lechowska and Harte (2017), "Quantification of heat losses through building
       envelope thermal bridges influenced by wind velocity using the outdoor infrared thermography
       technique", Applied Energy 208, 1038–1052, doi:10.1016/j.apenergy.2017.09.047, Eqs 22 and 23.
    """
    if np.any(np.asarray(wind) <= 0):
        raise DataError("The power law cannot adjust a survey made in still air.")
    return np.multiply(f, np.divide(STANDARD_WIND, wind) ** np.asarray(g))


def wind_ratio(wind: ArrayLike, flux_sound: ArrayLike) -> NDArray:
    """Return ψ at 4 m/s over ψ in another wind, by the published law.

    Parameters
    ----------
    wind : array_like
        During the survey. The law was fitted from 1 to 10. [m/s]
    flux_sound : array_like
        Through the plain part, q_u. [W/m²]

    Returns
    -------
    ndarray or float
        (4 / wind)^g, with the g of :func:`wind_exponent`. [-]

    References
    ----------
    .. [1] O'Grady, Lechowska and Harte (2017), "Quantification of heat losses through building
       envelope thermal bridges influenced by wind velocity using the outdoor infrared thermography
       technique", Applied Energy 208, 1038–1052, doi:10.1016/j.apenergy.2017.09.047, Eq 24.

    Examples
    --------
    >>> print(f"{wind_ratio(1.57, 8.93):.3f}")
    1.062
    """
    return ratio_by_law(wind, 1.0, wind_exponent(flux_sound))


def adjust_by_wind(
    psi: Estimate | float,
    *,
    wind: Estimate | float,
    flux_sound: Estimate | float | None = None,
    temp_difference: Estimate | float = _FITTED_DIFFERENCE,
    law: tuple[Estimate | float, Estimate | float] | None = None,
) -> Estimate:
    """Return ψ at 4 m/s by the published power law (O'Grady et al. 2017, Eqs 24 and 25).

    Parameters
    ----------
    psi : Estimate or float
        As surveyed. [W/(m K)]
    wind : Estimate or float
        During the survey, w. It must be above zero. [m/s]
    flux_sound : Estimate or float
        Through the plain part, q_u of Eq 26. [W/m²]
    temp_difference : Estimate or float
        Indoors minus outdoors. The law was fitted at 20 K, to which the flux is scaled, so that
        the weather does not change the result. The paper does not scale it: leave this out to
        get its Table 16. [K]
    law : (f, g), optional
        This bridge's own Eq 22, as from :func:`fit_wind_ratio`, in place of Eq 24 and its flux.
        The adjustment is then as uncertain as they are.

    Returns
    -------
    Estimate
        ψ × (4 / w)^g, with g = 0.0013 q_u + 0.0525. [W/(m K)]

    Notes
    -----
    The law was fitted for winds of 1 to 10 m/s and for q_u of 6 to 41 W/m², and beyond those the
    result has a warning. The budget's line "wind adjustment" is 70 % of the change, as tuned on the
    sections of ``benchmarks/outdoor.py``. :func:`adjust_by_surface` is surer.

    References
    ----------
    .. [1] O'Grady, Lechowska and Harte (2017), "Quantification of heat losses through building
       envelope thermal bridges influenced by wind velocity using the outdoor infrared thermography
       technique", Applied Energy 208, 1038–1052, doi:10.1016/j.apenergy.2017.09.047, Eqs 22 and
       24–26.

    Examples
    --------
    >>> print(f"{adjust_by_wind(0.249, wind=1.57, flux_sound=8.93).value:.3f}")
    0.264
    """
    if law is not None:
        return propagate(lambda p, *each: p * ratio_by_law(*each), psi, wind, *law, unit="W/(m K)")
    if flux_sound is None:
        raise DataError("Give flux_sound for the published law, or the bridge's own as law.")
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


__getattr__ = _released.names(__name__)
