"""The incidence factor, and the transmittances that follow from it."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.core import DataError
from irkit.core.per_pixel import per_pixel

LEAST_DIFFERENCE = 0.05
"""A sound wall nearer than this to its reference temperature shows no heat flow. [K]"""


@per_pixel("1")
def incidence_factor(
    temp_surface: ArrayLike, temp_sound: ArrayLike, temp_reference: ArrayLike
) -> NDArray:
    """Return the heat flux through a surface as a multiple of that through the sound wall.

    Parameters
    ----------
    temp_surface : array_like
        A zone's mean temperature, or a map for the factor of every pixel. [°C]
    temp_sound : array_like
        The undisturbed wall's, from the same picture. [°C]
    temp_reference : array_like
        The mirror's T_env [1]_ or the air's temperature [2]_. Against T_env, apparent
        temperatures serve as well as true ones. [°C]

    Returns
    -------
    ndarray or float
        I = (T_reference − T_surface) / (T_reference − T_sound). [-]

    Notes
    -----
    Assumes a steady state and one surface coefficient over bridge and sound wall.

    References
    ----------
    .. [1] François, Ibos, Feuillet and Meulemans (2021), "In situ measurement method for the
       quantification of the thermal transmittance of a non-homogeneous wall or a thermal bridge
       using an inverse technique and active infrared thermography", Energy and Buildings 233,
       110633, doi:10.1016/j.enbuild.2020.110633, Eq 19.
    .. [2] Baldinelli et al. (2018), "A model for the improvement of thermal bridges quantitative
       assessment by infrared thermography", Applied Energy 211, 854–864, Eq 1.

    Examples
    --------
    >>> print(incidence_factor(17.0, 18.0, 20.0))
    1.5
    """
    difference = np.subtract(temp_reference, temp_sound)
    if np.any(difference == 0):
        raise DataError("The sound wall is at the reference temperature, so no heat flow shows.")
    return np.subtract(temp_reference, temp_surface) / difference


def incidence_factor_from_meters(fluxes: ArrayLike, shares: ArrayLike, flux_sound: float) -> float:
    """Return a zone's incidence factor from heat-flux meters (Baldinelli et al. 2018, Eq 2).

    Parameters
    ----------
    fluxes : array_like
        Each meter's reading on the bridge. [W/m²]
    shares : array_like
        The share of the zone's area that each stands for. The rest is sound wall. [-]
    flux_sound : float
        The reading on the sound wall. [W/m²]

    Returns
    -------
    float
        I = 1 + Σ share × (flux / `flux_sound` − 1). [-]

    References
    ----------
    .. [1] Baldinelli et al. (2018), "A model for the improvement of thermal bridges quantitative
       assessment by infrared thermography", Applied Energy 211, 854–864, Eq 2.

    Examples
    --------
    >>> incidence_factor_from_meters([20.0, 15.0], [0.25, 0.5], 10.0)
    1.5
    """
    areas = np.asarray(shares, dtype=float)
    if np.any(areas <= 0) or areas.sum() > 1 + 1e-9:
        raise DataError("The meters' shares of the zone must be positive and add up to at most 1.")
    if flux_sound == 0:
        raise DataError("No heat flows through the sound wall, so there is nothing to compare to.")
    return float(1 + areas @ (np.asarray(fluxes) / flux_sound - 1))


@per_pixel("W/(m K)")
def linear_transmittance(incidence_factor: ArrayLike, U: ArrayLike, width_m: ArrayLike) -> NDArray:
    """Return a linear bridge's ψ from the incidence factor of its zone.

    Parameters
    ----------
    incidence_factor : array_like
        The zone's mean flux over the sound wall's, I. [-]
    U : array_like
        Of the sound wall. [W/(m² K)]
    width_m : array_like
        The zone's width L, which must hold the bridge's whole influence. [m]

    Returns
    -------
    ndarray or float
        ψ = L U (I − 1). [W/(m K)]

    Notes
    -----
    This is Eq 17 of [1]_; with I = U_tb / U (Eq 5) it is their Eq 3.

    References
    ----------
    .. [1] François, Ibos, Feuillet and Meulemans (2021), "In situ measurement method for the
       quantification of the thermal transmittance of a non-homogeneous wall or a thermal bridge
       using an inverse technique and active infrared thermography", Energy and Buildings 233,
       110633, doi:10.1016/j.enbuild.2020.110633, Eqs 3, 5 and 17.

    Examples
    --------
    >>> print(f"{linear_transmittance(1.31, 0.27, 0.30):.3f}")
    0.025
    """
    return np.multiply(width_m, U) * np.subtract(incidence_factor, 1)


@per_pixel("W/K")
def point_transmittance(incidence_factor: ArrayLike, U: ArrayLike, area_m2: ArrayLike) -> NDArray:
    """Return a point bridge's χ from the incidence factor of its zone.

    Parameters
    ----------
    incidence_factor : array_like
        The zone's mean flux over the sound wall's, I. [-]
    U : array_like
        Of the sound wall. [W/(m² K)]
    area_m2 : array_like
        The zone's area A, which must hold the bridge's whole influence. [m²]

    Returns
    -------
    ndarray or float
        χ = A U (I − 1). [W/K]

    References
    ----------
    .. [1] François, Ibos, Feuillet and Meulemans (2021), "In situ measurement method for the
       quantification of the thermal transmittance of a non-homogeneous wall or a thermal bridge
       using an inverse technique and active infrared thermography", Energy and Buildings 233,
       110633, doi:10.1016/j.enbuild.2020.110633, Eqs 4 and 5.

    Examples
    --------
    >>> print(f"{point_transmittance(1.5, 0.3, 0.04):.3f}")
    0.006
    """
    return linear_transmittance(incidence_factor, U, area_m2)


@per_pixel("W/(m K)", plain=True)
def transmittance_from_heat_flow(
    extra_flow: ArrayLike, temp_air_in: ArrayLike, temp_air_out: ArrayLike
) -> NDArray:
    """Return ψ from a bridge's extra heat flow in W/m, or χ from that in W.

    Parameters
    ----------
    extra_flow : array_like
        What passes beyond the sound wall's heat flow. [W/m or W]
    temp_air_in : array_like
        The indoor air. [°C]
    temp_air_out : array_like
        The outdoor air. [°C]

    Returns
    -------
    ndarray or float
        `extra_flow` / (T_in − T_out). [W/(m K) or W/K]

    References
    ----------
    .. [1] François, Ibos, Feuillet and Meulemans (2021), "In situ measurement method for the
       quantification of the thermal transmittance of a non-homogeneous wall or a thermal bridge
       using an inverse technique and active infrared thermography", Energy and Buildings 233,
       110633, doi:10.1016/j.enbuild.2020.110633, Eqs 1 and 2.

    Examples
    --------
    >>> print(transmittance_from_heat_flow(2.0, 20.0, 0.0))
    0.1
    """
    difference = np.subtract(temp_air_in, temp_air_out)
    if np.any(difference == 0):
        raise DataError("Indoors and outdoors are equally warm, so there is no transmittance.")
    return np.asarray(extra_flow) / difference
