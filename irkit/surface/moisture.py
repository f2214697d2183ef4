"""Surface condensation and mould risk after ISO 13788, for numbers and maps. NaN stays NaN."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.core import DataError, Estimate
from irkit.core.per_pixel import per_pixel
from irkit.surface.checks import within

MOULD_HUMIDITY_PCT = 80.0
LEAST_TEMPERATURE_FACTOR = 0.75
Verdict = Literal["pass", "fail", "unclear"]

_PRESSURE_AT_ZERO = 610.5  # Pa
_OVER_WATER = (17.269, 237.3)
_OVER_ICE = (21.875, 265.5)


@per_pixel("Pa", plain=True)
def saturation_pressure(temp: ArrayLike) -> NDArray[np.floating]:
    """Saturation pressure of water vapour, over ice below 0 °C.

    Parameters
    ----------
    temp : array_like
        The temperature t. [°C]

    Returns
    -------
    ndarray or float
        p_sat = 610.5 exp(a t / (b + t)), as in ISO 13788. Over water a is 17.269 and b is 237.3 °C,
        and over ice they are 21.875 and 265.5 °C. [Pa]

    Examples
    --------
    >>> print(f"{saturation_pressure(20.0):.0f}")
    2337
    """
    temp = np.asarray(temp)
    a, b = _magnus_constants(temp < 0)
    return _PRESSURE_AT_ZERO * np.exp(a * temp / (b + temp))


@per_pixel("degC", plain=True)
def dew_point(temp_air: ArrayLike, humidity_pct: ArrayLike) -> NDArray[np.floating]:
    """The surface temperature in °C below which water condenses; the frost point below 0 °C.

    Parameters
    ----------
    temp_air : array_like
        The air's temperature. [°C]
    humidity_pct : array_like
        Relative humidity of that air. [%]

    Returns
    -------
    ndarray or float
        The temperature at which :func:`saturation_pressure` equals the air's vapour pressure. [°C]

    Examples
    --------
    >>> print(f"{dew_point(20.0, 50.0):.2f}")
    9.27
    """
    return mould_limit(temp_air, humidity_pct, critical_pct=100.0)


@per_pixel("degC", plain=True)
def mould_limit(
    temp_air: ArrayLike, humidity_pct: ArrayLike, *, critical_pct: float = MOULD_HUMIDITY_PCT
) -> NDArray[np.floating]:
    """The surface temperature in °C below which the surface is humid enough for mould.

    The criterion is meant for monthly means, so one thermogram is only an indication. The
    :func:`temperature_factor` of this limit is the least f_Rsi that the conditions allow.

    Parameters
    ----------
    temp_air : array_like
        The air's temperature. [°C]
    humidity_pct : array_like
        Relative humidity of that air, from 1 to 100. [%]
    critical_pct : float
        Relative humidity at the surface from which mould can grow; ISO 13788's by default. [%]

    Returns
    -------
    ndarray or float
        The T at which p_sat(T) = p_sat(T_air) × `humidity_pct` / `critical_pct`. [°C]

    Examples
    --------
    >>> print(f"{mould_limit(20.0, 50.0):.2f}")
    12.62
    """
    within("critical_pct", critical_pct, 1, 100, "%")
    saturation = _vapour_pressure(temp_air, humidity_pct) * 100 / critical_pct
    logarithm = np.log(saturation / _PRESSURE_AT_ZERO)
    a, b = _magnus_constants(logarithm < 0)
    return b * logarithm / (a - logarithm)


@per_pixel("%", plain=True)
def surface_humidity(
    temp_surface: ArrayLike, temp_air: ArrayLike, humidity_pct: ArrayLike
) -> NDArray[np.floating]:
    """Relative humidity at a surface in %: from 80 mould can grow, and at 100 water condenses.

    Parameters
    ----------
    temp_surface, temp_air : array_like
        The surface and the room's air. [°C]
    humidity_pct : array_like
        Relative humidity of the air. [%]

    Returns
    -------
    ndarray or float
        `humidity_pct` × p_sat(T_air) / p_sat(T_surface), and at most 100. [%]

    Examples
    --------
    >>> surface_humidity([18.0, 12.62, 5.0], 20.0, 50.0).round()
    array([ 57.,  80., 100.])
    """
    ratio = _vapour_pressure(temp_air, humidity_pct) / saturation_pressure(temp_surface)
    return 100 * np.minimum(ratio, 1)


@per_pixel("1")
def temperature_factor(
    temp_surface: ArrayLike, temp_air_in: ArrayLike, temp_air_out: ArrayLike
) -> NDArray[np.floating]:
    """f_Rsi of an inner surface: 1 at the room's temperature and 0 at the outdoor one.

    Parameters
    ----------
    temp_surface, temp_air_in, temp_air_out : array_like
        The inner face and the two airs, which should differ by 10 K or more. [°C]

    Returns
    -------
    ndarray or float
        (T_si − T_out) / (T_in − T_out), under the room's own surface resistance. [-]

    References
    ----------
    .. [1] François, Ibos, Feuillet and Meulemans (2021), "In situ measurement method for the
       quantification of the thermal transmittance of a non-homogeneous wall or a thermal bridge
       using an inverse technique and active infrared thermography", Energy and Buildings 233,
       110633, doi:10.1016/j.enbuild.2020.110633, Eq 6.

    Examples
    --------
    >>> print(temperature_factor(15.0, 20.0, 0.0))
    0.75
    """
    difference = np.subtract(temp_air_in, temp_air_out)
    if np.any(difference == 0):
        raise DataError(
            "The indoor and outdoor air temperatures are equal, so f_Rsi has no meaning. "
            "Measure with 10 K or more between them."
        )
    return np.subtract(temp_surface, temp_air_out) / difference


def verdict(f_Rsi: Estimate, limit: float = LEAST_TEMPERATURE_FACTOR) -> Verdict:
    """Judge a temperature factor against the least that is allowed.

    Parameters
    ----------
    f_Rsi : Estimate
        The temperature factor, with its uncertainty. [-]
    limit : float
        National rules differ; 0.70 and 0.75 are usual for dwellings. [-]

    Returns
    -------
    {"pass", "fail", "unclear"}
        It is unclear where the limit lies within two standard uncertainties of `f_Rsi`.

    Examples
    --------
    >>> [verdict(Estimate(f, "1", {"camera": 0.03})) for f in (0.6, 0.7, 0.9)]
    ['fail', 'unclear', 'pass']
    """
    if f_Rsi.value - 2 * f_Rsi.u >= limit:
        return "pass"
    return "fail" if f_Rsi.value + 2 * f_Rsi.u < limit else "unclear"


def _vapour_pressure(temp_air: ArrayLike, humidity_pct: ArrayLike) -> NDArray[np.floating]:
    # The lower limit catches a fraction given for a percentage.
    return within("humidity_pct", humidity_pct, 1, 100, "%") / 100 * saturation_pressure(temp_air)


def _magnus_constants(frozen: ArrayLike) -> list[NDArray[np.floating]]:
    return [np.where(frozen, *pair) for pair in zip(_OVER_ICE, _OVER_WATER, strict=True)]
