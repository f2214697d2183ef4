"""Surface heat transfer coefficients from published correlations.

References
----------
O'Grady, Lechowska and Harte (2017), Applied Energy 208, 1038–1052.
Bienvenido-Huertas et al. (2019), Renewable and Sustainable Energy Reviews 102, 356–371.
"""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.constants import Stefan_Boltzmann, g, zero_Celsius

from irkit.core import DataError
from irkit.core.per_pixel import per_pixel
from irkit.surface.air import air_properties
from irkit.surface.checks import one_of, positive, within

Side = Literal["inside", "outside"]
HeatFlow = Literal["upward", "horizontal", "downward"]

SIDES = ("inside", "outside")
FLOWS = ("laminar", "mixed", "turbulent")
CRITICAL_REYNOLDS = 5e5
JURGES_LINEAR_LIMIT = 5.0  # m/s
_MAX_WIND = 60.0  # m/s

# a, b and c of h = a + b w and h = c w^0.78.
JURGES_FORMS: dict[str, tuple[float, float, float | None]] = {
    "mcadams": (5.7, 3.8, 7.2),
    "nusselt-jurges": (5.8, 4.1, 7.3),
    "watanabe": (5.8, 3.8054, None),
    "albatici": (0.0, 3.8054, None),
}
# a, b and n of h = a (ΔT/L)^¼ in laminar flow, and h = b ΔT^n in turbulent flow.
STILL_AIR_LAWS = {"holman": (1.42, 1.31, 1 / 3), "earle": (1.3, 1.8, 1 / 4)}
_CRITICAL_RAYLEIGH = 1e9
_INSIDE_RESISTANCE = {"upward": 0.10, "horizontal": 0.13, "downward": 0.17}
_INSIDE_CONVECTION = {"upward": 5.0, "horizontal": 2.5, "downward": 0.7}


@per_pixel("W/(m2 K)", plain=True)
def radiative_coefficient(
    temp_surface: ArrayLike, temp_radiant: ArrayLike, *, emissivity: ArrayLike
) -> NDArray[np.floating]:
    """Radiative heat transfer coefficient of a grey surface in large surroundings.

    Parameters
    ----------
    temp_surface, temp_radiant : array_like
        The surface, and the mean radiant temperature of what it faces. [°C]
    emissivity : array_like
        Total hemispherical emissivity. [-]

    Returns
    -------
    ndarray or float
        εσ(T_s + T_r)(T_s² + T_r²), Eq 1 of O'Grady et al. (2017). Times T_s − T_r it is the
        fourth-power law exactly; the usual 4εσT_m³ is 0.13 % less at 20 K apart. [W/(m² K)]

    References
    ----------
    .. [1] O'Grady, Lechowska and Harte (2017), "Quantification of heat losses through building
       envelope thermal bridges influenced by wind velocity using the outdoor infrared thermography
       technique", Applied Energy 208, 1038–1052, doi:10.1016/j.apenergy.2017.09.047, Eq 1.

    Examples
    --------
    >>> print(f"{radiative_coefficient(18.0, 22.0, emissivity=0.9):.2f}")
    5.14
    """
    surface = np.asarray(temp_surface) + zero_Celsius
    radiant = np.asarray(temp_radiant) + zero_Celsius
    factor = (surface + radiant) * (surface**2 + radiant**2)
    return Stefan_Boltzmann * factor * within("emissivity", emissivity, 0, 1)


@per_pixel("W/(m2 K)", plain=True)
def forced_convection(
    temp_surface: ArrayLike,
    temp_air: ArrayLike,
    *,
    wind: ArrayLike,
    length_m: float,
    flow: str = "turbulent",
) -> NDArray[np.floating]:
    """Convective coefficient of a flat plate in a wind, from its Nusselt number.

    Parameters
    ----------
    temp_surface, temp_air : array_like
        Air properties are taken at their mean. [°C]
    wind : array_like
        Free-stream speed near the wall, w, from 0 to 60. [m/s]
    length_m : float
        The wind's path over the surface, L. [m]
    flow : {"laminar", "mixed", "turbulent"}
        Eqs 16, 17 and 18 of O'Grady et al. (2017). Rough surfaces, obstacles and fans make the
        flow turbulent from the edge. Mixed flow is laminar up to Re = 5 × 10⁵, so below that
        Eq 16 is used: Eq 17 would fall under it, and then under zero.

    Returns
    -------
    ndarray or float
        h_c = Nu λ / L, without radiation. [W/(m² K)]

    Notes
    -----
    With Re = w L / ν, and the air's λ, ν and Pr from :func:`air_properties`::

        laminar     Nu = 0.664 Re^0.5 Pr^⅓
        mixed       Nu = (0.037 Re^0.8 − 871) Pr^⅓
        turbulent   Nu = 0.037 Re^0.8 Pr^⅓

    Buoyancy is left out, so h_c reads low in a wind of under about 1 m/s.

    References
    ----------
    .. [1] O'Grady, Lechowska and Harte (2017), "Quantification of heat losses through building
       envelope thermal bridges influenced by wind velocity using the outdoor infrared thermography
       technique", Applied Energy 208, 1038–1052, doi:10.1016/j.apenergy.2017.09.047, Eqs 2 and
       14–18.

    Examples
    --------
    >>> print(f"{forced_convection(-6.5, -7.2, wind=1.57, length_m=1.5):.1f}")
    8.5
    """
    one_of("flow", flow, FLOWS)
    positive("length_m", length_m, "the length of the wind's path over the wall in metres")
    air = air_properties(np.add(temp_surface, temp_air) / 2)
    reynolds = within("wind", wind, 0, _MAX_WIND, "m/s") * length_m / air.kinematic_viscosity
    laminar, turbulent = 0.664 * reynolds**0.5, 0.037 * reynolds**0.8
    mixed = np.where(reynolds < CRITICAL_REYNOLDS, laminar, turbulent - 871)
    nusselt = {"laminar": laminar, "mixed": mixed, "turbulent": turbulent}[flow]
    return nusselt * np.cbrt(air.prandtl) * air.conductivity / length_m


@per_pixel("W/(m2 K)")
def natural_convection(
    temp_surface: ArrayLike, temp_air: ArrayLike, *, height_m: float, form: str = "churchill-chu"
) -> NDArray[np.floating]:
    """Convective coefficient of a vertical wall in still air.

    Parameters
    ----------
    temp_surface, temp_air : array_like
        Either may be the warmer. Air properties are taken at their mean. [°C]
    height_m : float
        Of the wall. [m]
    form : {"churchill-chu", "holman", "earle"}
        The first is in Eq 25 of Bienvenido-Huertas et al. (2019), who name the others for Eq 20.

    Returns
    -------
    ndarray or float
        The convective coefficient h_c, without radiation. [W/(m² K)]

    Notes
    -----
    With L the height, ΔT the difference, and the air's λ, ν and Pr at the mean temperature T_m in
    kelvin, Churchill and Chu's law for laminar and turbulent flow is::

        Ra = g ΔT L³ Pr / (T_m ν²)
        h_c = λ / L × (0.825 + 0.387 Ra^(1/6) / (1 + (0.492 / Pr)^(9/16))^(8/27))²

    Holman's laws for air are 1.42 (ΔT/L)^¼ in laminar flow and 1.31 ΔT^⅓ in turbulent flow, and
    Earle's are 1.3 (ΔT/L)^¼ and 1.8 ΔT^¼. The review does not print them; these are the textbook
    forms. They change over at Ra = 10⁹, and are blended here from half to twice that, so that h
    has no jump.

    References
    ----------
    .. [1] Bienvenido-Huertas, Moyano, Marín and Fresco-Contreras (2019), "Review of in situ methods
       for assessing the thermal transmittance of walls", Renewable and Sustainable Energy Reviews
       102, 356–371, Eq 25.

    Examples
    --------
    >>> print(f"{natural_convection(17.0, 20.0, height_m=2.5):.2f}")
    2.08
    >>> print(f"{natural_convection(17.0, 20.0, height_m=2.5, form='holman'):.2f}")
    1.89
    """
    one_of("form", form, ("churchill-chu", *STILL_AIR_LAWS))
    positive("The wall's height", height_m, "it in metres")
    film = np.add(temp_surface, temp_air) / 2
    air = air_properties(film)
    difference = np.abs(np.subtract(temp_surface, temp_air))
    buoyancy = g * difference / (film + zero_Celsius)
    rayleigh = buoyancy * height_m**3 / air.kinematic_viscosity**2 * air.prandtl
    if form in STILL_AIR_LAWS:
        laminar, turbulent, power = STILL_AIR_LAWS[form]
        share = (1 + np.log2(np.clip(rayleigh / _CRITICAL_RAYLEIGH, 0.5, 2))) / 2
        smooth = laminar * (difference / height_m) ** 0.25
        return smooth + share * (turbulent * difference**power - smooth)
    prandtl_factor = (1 + (0.492 / air.prandtl) ** (9 / 16)) ** (8 / 27)
    nusselt = (0.825 + 0.387 * rayleigh ** (1 / 6) / prandtl_factor) ** 2
    return nusselt * air.conductivity / height_m


def jurges_coefficient(wind: ArrayLike, *, form: str = "mcadams") -> NDArray[np.floating]:
    """Outdoor surface coefficient by Jürges: a + b w below 5 m/s, and c w^0.78 from there.

    Parameters
    ----------
    wind : array_like
        The wind's speed w near the wall, from 0 to 60. [m/s]
    form : {"mcadams", "nusselt-jurges", "watanabe", "albatici"}
        Table 1 of O'Grady et al. (2017), and Eq 23 of Bienvenido-Huertas et al. (2019) for
        Watanabe's. The last two have no power law, and are refused above 5 m/s.

    Returns
    -------
    ndarray or float
        Radiation is included, except in Albatici's form, which drops the constant. [W/(m² K)]

    Notes
    -----
    The constants are::

        form             a     b        c
        mcadams          5.7   3.8      7.2
        nusselt-jurges   5.8   4.1      7.3
        watanabe         5.8   3.8054
        albatici         0     3.8054

    As published, the two branches do not quite meet: McAdams's steps from 24.7 to 25.3 at 5 m/s.

    References
    ----------
    .. [1] O'Grady, Lechowska and Harte (2017), "Quantification of heat losses through building
       envelope thermal bridges influenced by wind velocity using the outdoor infrared thermography
       technique", Applied Energy 208, 1038–1052, doi:10.1016/j.apenergy.2017.09.047, Eqs 3–5 and
       Table 1.
    .. [2] Bienvenido-Huertas, Moyano, Marín and Fresco-Contreras (2019), "Review of in situ methods
       for assessing the thermal transmittance of walls", Renewable and Sustainable Energy Reviews
       102, 356–371, Eq 23.

    Examples
    --------
    >>> print(f"{jurges_coefficient(1.57):.2f}")
    11.67
    """
    one_of("form", form, JURGES_FORMS)
    speed = within("wind", wind, 0, _MAX_WIND, "m/s")
    a, b, c = JURGES_FORMS[form]
    if c is not None:
        return np.where(speed < JURGES_LINEAR_LIMIT, a + b * speed, c * speed**0.78)[()]
    if np.any(speed > JURGES_LINEAR_LIMIT):
        raise DataError(
            f"The {form} form of Jürges' equation ends at 5 m/s, and the wind is "
            f"{np.nanmax(speed):g} m/s. Use mcadams, turbulent or iso6946."
        )
    return a + b * speed


def iso6946_convection(
    side: Side, *, wind: ArrayLike = 4.0, heat_flow: HeatFlow = "horizontal"
) -> NDArray[np.floating] | float:
    """Convective coefficient of ISO 6946: 4 + 4 w outside, and a constant inside.

    Parameters
    ----------
    side : {"inside", "outside"}
        The face of the wall.
    wind : array_like
        Near the surface; used outside. The default is the standard's, which gives R_se = 0.04.
        [m/s]
    heat_flow : {"upward", "horizontal", "downward"}
        Used inside, where h_c is 5.0, 2.5 and 0.7 for these three.

    Returns
    -------
    ndarray or float
        The convective coefficient h_c, without radiation. [W/(m² K)]

    References
    ----------
    .. [1] O'Grady, Lechowska and Harte (2017), "Quantification of heat losses through building
       envelope thermal bridges influenced by wind velocity using the outdoor infrared thermography
       technique", Applied Energy 208, 1038–1052, doi:10.1016/j.apenergy.2017.09.047, Eq 7.

    Examples
    --------
    >>> print(iso6946_convection("inside"), iso6946_convection("outside", wind=4.0))
    2.5 20.0
    """
    one_of("side", side, SIDES)
    one_of("heat_flow", heat_flow, _INSIDE_CONVECTION)
    if side == "inside":
        return _INSIDE_CONVECTION[heat_flow]
    return 4.0 + 4.0 * within("wind", wind, 0, _MAX_WIND, "m/s")


def surface_resistance(side: Side, *, heat_flow: HeatFlow = "horizontal") -> float:
    """Conventional surface resistance of ISO 6946, R_si or R_se, in m² K/W.

    Parameters
    ----------
    side : {"inside", "outside"}
        The face of the wall.
    heat_flow : {"upward", "horizontal", "downward"}
        Horizontal holds within 30° of it.

    Returns
    -------
    float
        R_si is 0.10 upward, 0.13 horizontal and 0.17 downward, and R_se is 0.04. [m² K/W]

    Examples
    --------
    >>> surface_resistance("inside"), surface_resistance("outside")
    (0.13, 0.04)
    """
    one_of("side", side, SIDES)
    one_of("heat_flow", heat_flow, _INSIDE_RESISTANCE)
    return _INSIDE_RESISTANCE[heat_flow] if side == "inside" else 0.04


def standard_resistances(heat_flow: HeatFlow) -> tuple[float, float]:
    """Return R_si and R_se of ISO 6946."""
    return surface_resistance("inside", heat_flow=heat_flow), surface_resistance("outside")


def with_added_resistance(U: Any, resistance: Any) -> Any:
    """Return 1 / (1 / `U` + `resistance`): the one way from one surface resistance to another."""
    return U / (1 + U * resistance)


def transmittance_under(U: float, h: float, standard: float) -> float:
    """Return `U` with the surface resistance 1 / `h` in place of the `standard` one."""
    return with_added_resistance(min(U, 1 / standard), 1 / h - standard)
