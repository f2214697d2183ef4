"""Transport properties of dry air at sea level."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.constants import atm, zero_Celsius

_GAS_CONSTANT = 287.05  # J/(kg K)
_SPECIFIC_HEAT = 1006.0  # J/(kg K), within 0.2 % from -40 to 50 °C


@dataclass(frozen=True)
class AirProperties:
    """Dry air at one temperature, or at each of an array of them.

    Attributes
    ----------
    conductivity : ndarray or float
        The thermal conductivity λ. [W/(m K)]
    kinematic_viscosity : ndarray or float
        The viscosity over the density, ν. [m²/s]
    prandtl : ndarray or float
        The Prandtl number, c_p μ / λ. [-]
    """

    conductivity: NDArray[np.floating]
    kinematic_viscosity: NDArray[np.floating]
    prandtl: NDArray[np.floating]


def air_properties(temp_air: ArrayLike) -> AirProperties:
    """Properties of dry air at 101 325 Pa, by Sutherland's law and the ideal gas law.

    Parameters
    ----------
    temp_air : array_like
        For a convection correlation, the film temperature: the mean of surface and air. [°C]

    Returns
    -------
    AirProperties
        Each has the shape of `temp_air`.

    Notes
    -----
    The viscosity μ and the conductivity λ each follow, with T in kelvin::

        x = x₀ (T / 273.15)^1.5 (273.15 + S) / (T + S)

    For μ, x₀ is 1.716e-5 Pa s and S is 110.4 K. For λ they are 0.0241 W/(m K) and 194 K. The
    specific heat is taken as 1006 J/(kg K), which is within 0.2 % from −40 to 50 °C.

    Examples
    --------
    >>> air = air_properties(26.85)
    >>> print(f"{air.conductivity:.4f} {air.kinematic_viscosity:.2e} {air.prandtl:.2f}")
    0.0262 1.57e-05 0.71
    """
    kelvin = np.asarray(temp_air) + zero_Celsius

    def sutherland(at_zero: float, constant: float) -> NDArray[np.floating]:
        ratio = (zero_Celsius + constant) / (kelvin + constant)
        return at_zero * (kelvin / zero_Celsius) ** 1.5 * ratio

    viscosity = sutherland(1.716e-5, 110.4)
    conductivity = sutherland(0.0241, 194.0)
    density = atm / (_GAS_CONSTANT * kelvin)
    return AirProperties(
        conductivity, viscosity / density, _SPECIFIC_HEAT * viscosity / conductivity
    )
