"""U from the temperature of one face, for numbers, series and whole images.

Each formula takes the flux from a heat balance at the surface and the wall to be steady. The
arguments broadcast, NaN stays NaN, and U is NaN where the two airs are alike.

Equation numbers are those of Bienvenido-Huertas et al. (2019), Renewable and Sustainable
Energy Reviews 102, 356–371.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit import _released
from irkit.core import DataError
from irkit.core.per_pixel import per_pixel
from irkit.surface import (
    iso6946_convection,
    jurges_coefficient,
    natural_convection,
    radiative_coefficient,
    surface_resistance,
)

_ISO_CONVECTION = iso6946_convection("inside")
_ISO_COEFFICIENT = 1 / surface_resistance("inside")
_TANNER_COEFFICIENT = 8.7


@per_pixel("W/(m2 K)")
def thermometric_transmittance(
    temp_surface: ArrayLike,
    *,
    temp_air_in: ArrayLike,
    temp_air_out: ArrayLike,
    h: ArrayLike = _ISO_COEFFICIENT,
) -> NDArray[np.floating]:
    """The thermometric method's U at one moment (Eq 19), in W/(m² K).

    Parameters
    ----------
    temp_surface, temp_air_in, temp_air_out : array_like
        The inner face and the two airs. [°C]
    h : array_like
        Convection and radiation together; ISO 6946's by default. [W/(m² K)]

    Returns
    -------
    ndarray or float
        U = h (T_in − T_s) / (T_in − T_out). [W/(m² K)]

    References
    ----------
    .. [1] Bienvenido-Huertas, Moyano, Marín and Fresco-Contreras (2019), "Review of in situ methods
       for assessing the thermal transmittance of walls", Renewable and Sustainable Energy Reviews
       102, 356–371, Eq 19.

    Examples
    --------
    >>> print(f"{thermometric_transmittance(18.7, temp_air_in=20, temp_air_out=0):.2f}")
    0.50
    """
    flux = np.subtract(temp_air_in, temp_surface) * np.asarray(h)
    return _per_kelvin(flux, temp_air_in, temp_air_out)


@per_pixel("W/(m2 K)")
def madding(
    temp_surface: ArrayLike,
    *,
    temp_air_in: ArrayLike,
    temp_air_out: ArrayLike,
    temp_reflected: ArrayLike,
    emissivity: ArrayLike,
    h_convective: ArrayLike = _ISO_CONVECTION,
) -> NDArray[np.floating]:
    """Madding's U from indoors (Eq 20), in W/(m² K).

    Radiation is linearised about the mean of the surface and its surroundings. The differences
    are room minus surface; as printed, U would be negative.

    Parameters
    ----------
    temp_surface, temp_air_in, temp_air_out, temp_reflected : array_like
        The inner face, the two airs, and what the face sees. [°C]
    emissivity : array_like
        The face's total hemispherical emissivity. [-]
    h_convective : array_like
        ISO 6946's by default. [W/(m² K)]

    Returns
    -------
    ndarray or float
        U = (4 ε σ T_m³ (T_reflected − T_s) + h_c (T_in − T_s)) / (T_in − T_out), where T_m is the
        mean of T_s and T_reflected in kelvin. [W/(m² K)]

    References
    ----------
    .. [1] Bienvenido-Huertas, Moyano, Marín and Fresco-Contreras (2019), "Review of in situ methods
       for assessing the thermal transmittance of walls", Renewable and Sustainable Energy Reviews
       102, 356–371, Eq 20.

    Examples
    --------
    >>> room = dict(temp_air_in=20, temp_air_out=0, temp_reflected=20, emissivity=0.9)
    >>> madding([18.7, 17.0], **room).round(2)
    array([0.49, 1.13])
    """
    mean = np.add(temp_surface, temp_reflected) / 2
    h_radiative = radiative_coefficient(mean, mean, emissivity=emissivity)
    flux = _gain(temp_surface, temp_air_in, temp_reflected, h_convective, h_radiative)
    return _per_kelvin(flux, temp_air_in, temp_air_out)


@per_pixel("W/(m2 K)")
def fokaides(
    temp_surface: ArrayLike,
    *,
    temp_air_in: ArrayLike,
    temp_air_out: ArrayLike,
    temp_reflected: ArrayLike,
    emissivity: ArrayLike,
    h_convective: ArrayLike = _ISO_CONVECTION,
) -> NDArray[np.floating]:
    """Fokaides and Kalogirou's U from indoors (Eq 21), in W/(m² K).

    It is :func:`madding` with the same change of sign, but radiation is linearised about the
    surface's temperature.

    Parameters
    ----------
    temp_surface, temp_air_in, temp_air_out, temp_reflected : array_like
        The inner face, the two airs, and what the face sees. [°C]
    emissivity : array_like
        The face's total hemispherical emissivity. [-]
    h_convective : array_like
        ISO 6946's by default. [W/(m² K)]

    Returns
    -------
    ndarray or float
        U = (4 ε σ T_s³ (T_reflected − T_s) + h_c (T_in − T_s)) / (T_in − T_out). [W/(m² K)]

    References
    ----------
    .. [1] Bienvenido-Huertas, Moyano, Marín and Fresco-Contreras (2019), "Review of in situ methods
       for assessing the thermal transmittance of walls", Renewable and Sustainable Energy Reviews
       102, 356–371, Eq 21.

    Examples
    --------
    >>> room = dict(temp_air_in=20, temp_air_out=0, temp_reflected=20, emissivity=0.9)
    >>> print(f"{fokaides(18.7, **room):.2f}")
    0.49
    """
    h_radiative = radiative_coefficient(temp_surface, temp_surface, emissivity=emissivity)
    flux = _gain(temp_surface, temp_air_in, temp_reflected, h_convective, h_radiative)
    return _per_kelvin(flux, temp_air_in, temp_air_out)


@per_pixel("W/(m2 K)")
def tejedor(
    temp_surface: ArrayLike,
    *,
    temp_air_in: ArrayLike,
    temp_air_out: ArrayLike,
    temp_reflected: ArrayLike,
    emissivity: ArrayLike,
    height_m: float,
) -> NDArray[np.floating]:
    """Tejedor's U from indoors (Eq 25), with natural convection in still air, in W/(m² K).

    Parameters
    ----------
    temp_surface, temp_air_in, temp_air_out, temp_reflected : array_like
        The inner face, the two airs, and what the face sees. [°C]
    emissivity : array_like
        The face's total hemispherical emissivity. [-]
    height_m : float
        Of the wall. [m]

    Returns
    -------
    ndarray or float
        U = (ε σ (T_reflected⁴ − T_s⁴) + h_c (T_in − T_s)) / (T_in − T_out), with the h_c of
        :func:`irkit.surface.natural_convection`. [W/(m² K)]

    References
    ----------
    .. [1] Bienvenido-Huertas, Moyano, Marín and Fresco-Contreras (2019), "Review of in situ methods
       for assessing the thermal transmittance of walls", Renewable and Sustainable Energy Reviews
       102, 356–371, Eq 25.

    Examples
    --------
    >>> room = dict(temp_air_in=20, temp_air_out=0, temp_reflected=20, emissivity=0.9)
    >>> print(f"{tejedor(17.0, **room, height_m=2.5):.2f}")
    1.07
    """
    h_convective = natural_convection(temp_surface, temp_air_in, height_m=height_m)
    h_radiative = radiative_coefficient(temp_surface, temp_reflected, emissivity=emissivity)
    flux = _gain(temp_surface, temp_air_in, temp_reflected, h_convective, h_radiative)
    return _per_kelvin(flux, temp_air_in, temp_air_out)


@per_pixel("W/(m2 K)")
def albatici(
    temp_surface: ArrayLike,
    *,
    temp_air_in: ArrayLike,
    temp_air_out: ArrayLike,
    wind: ArrayLike,
    emissivity: ArrayLike,
) -> NDArray[np.floating]:
    """Albatici's U from outdoors (Eq 22), in W/(m² K).

    The surroundings are taken at the air's temperature, which needs an overcast night.

    Parameters
    ----------
    temp_surface, temp_air_in, temp_air_out : array_like
        The outer face and the two airs. [°C]
    wind : array_like
        Near the wall: best 0.1 to 1, and at most 5. [m/s]
    emissivity : array_like
        The face's total hemispherical emissivity. [-]

    Returns
    -------
    ndarray or float
        U = (ε σ (T_s⁴ − T_out⁴) + 3.8054 v (T_s − T_out)) / (T_in − T_out), for the wind v.
        [W/(m² K)]

    References
    ----------
    .. [1] Bienvenido-Huertas, Moyano, Marín and Fresco-Contreras (2019), "Review of in situ methods
       for assessing the thermal transmittance of walls", Renewable and Sustainable Energy Reviews
       102, 356–371, Eq 22.

    Examples
    --------
    >>> night = dict(temp_air_in=20, temp_air_out=0, wind=0.5, emissivity=0.9)
    >>> print(f"{albatici(1.0, **night):.2f}")
    0.30
    """
    h = radiative_coefficient(temp_surface, temp_air_out, emissivity=emissivity)
    h = h + jurges_coefficient(wind, form="albatici")
    return _per_kelvin(h * np.subtract(temp_surface, temp_air_out), temp_air_in, temp_air_out)


@per_pixel("W/(m2 K)")
def dall_o(
    temp_surface: ArrayLike, *, temp_air_in: ArrayLike, temp_air_out: ArrayLike, wind: ArrayLike
) -> NDArray[np.floating]:
    """Dall'O's U from outdoors (Eq 23), with h = 5.8 + 3.8054 v, in W/(m² K).

    Parameters
    ----------
    temp_surface, temp_air_in, temp_air_out : array_like
        The outer face and the two airs. [°C]
    wind : array_like
        Near the wall, v, and at most 5. [m/s]

    Returns
    -------
    ndarray or float
        U = (5.8 + 3.8054 v) (T_s − T_out) / (T_in − T_out). That h includes radiation. [W/(m² K)]

    References
    ----------
    .. [1] Bienvenido-Huertas, Moyano, Marín and Fresco-Contreras (2019), "Review of in situ methods
       for assessing the thermal transmittance of walls", Renewable and Sustainable Energy Reviews
       102, 356–371, Eq 23.

    Examples
    --------
    >>> print(f"{dall_o(1.0, temp_air_in=20, temp_air_out=0, wind=0.5):.3f}")
    0.385
    """
    h = jurges_coefficient(wind, form="watanabe")
    return _per_kelvin(h * np.subtract(temp_surface, temp_air_out), temp_air_in, temp_air_out)


@per_pixel("W/(m2 K)")
def tanner(
    temp_surface: ArrayLike, *, temp_air_in: ArrayLike, temp_air_out: ArrayLike
) -> NDArray[np.floating]:
    """Tanner's U from outdoors (Eq 24), with h = 8.7 as in a wind of 0.8 m/s, in W/(m² K).

    Parameters
    ----------
    temp_surface, temp_air_in, temp_air_out : array_like
        The outer face and the two airs. [°C]

    Returns
    -------
    ndarray or float
        U = 8.7 (T_s − T_out) / (T_in − T_out). [W/(m² K)]

    References
    ----------
    .. [1] Bienvenido-Huertas, Moyano, Marín and Fresco-Contreras (2019), "Review of in situ methods
       for assessing the thermal transmittance of walls", Renewable and Sustainable Energy Reviews
       102, 356–371, Eq 24.

    Examples
    --------
    >>> print(f"{tanner(1.0, temp_air_in=20, temp_air_out=0):.3f}")
    0.435
    """
    flux = _TANNER_COEFFICIENT * np.subtract(temp_surface, temp_air_out)
    return _per_kelvin(flux, temp_air_in, temp_air_out)


def _gain(
    surface: ArrayLike,
    air: ArrayLike,
    reflected: ArrayLike,
    h_convective: ArrayLike,
    h_radiative: ArrayLike,
) -> NDArray[np.floating]:
    convection = np.multiply(h_convective, np.subtract(air, surface))
    return convection + np.multiply(h_radiative, np.subtract(reflected, surface))


def _per_kelvin(flux: NDArray, inside: ArrayLike, outside: ArrayLike) -> NDArray[np.floating]:
    difference = np.subtract(inside, outside)
    if not np.any(difference):
        raise DataError("The indoor and outdoor air are equally warm, so there is no U-value.")
    return flux / np.where(difference, difference, np.nan)


__getattr__ = _released.names(__name__)
