"""The heat balance of a surface, pixel by pixel: temperatures in, heat flux out."""

from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.constants import zero_Celsius

from irkit.core import Caveat, DataError
from irkit.core.per_pixel import per_pixel
from irkit.surface.air import air_properties
from irkit.surface.checks import one_of, positive, within
from irkit.surface.correlations import (
    CRITICAL_REYNOLDS,
    FLOWS,
    JURGES_FORMS,
    JURGES_LINEAR_LIMIT,
    SIDES,
    Side,
    forced_convection,
    iso6946_convection,
    jurges_coefficient,
    natural_convection,
    radiative_coefficient,
)
from irkit.surface.room_convection import PowerLaw

CONVECTIONS = ("jurges", *JURGES_FORMS, "nusselt", *FLOWS, "iso6946", "natural")
_SYNONYMS = {"jurges": "mcadams", "nusselt": "turbulent"}


@dataclass(frozen=True)
class BoundaryCondition:
    """What one face of a wall exchanges heat with, and by which law.

    Attributes
    ----------
    side : {"inside", "outside"}
        The face of the wall.
    temp_air : float
        On that side. [°C]
    convection : str or float or PowerLaw
        ``"natural"``; ``"iso6946"``; a flow of :func:`forced_convection` (``"nusselt"`` is
        ``"turbulent"``); a form of :func:`jurges_coefficient` (``"jurges"`` is ``"mcadams"``);
        a known coefficient, convection and radiation together, in W/(m² K); or a law of
        convection alone.
    emissivity : array_like
        Total hemispherical emissivity of the face, or of each pixel. [-]
    wind : float, optional
        Needed by the outdoor correlations. [m/s]
    length_m : float, optional
        The wind's path over the wall, or its height for natural convection. [m]
    temp_radiant : float, optional
        Mean radiant temperature of what the face sees; the air's by default. [°C]

    Examples
    --------
    >>> breeze = BoundaryCondition("outside", -7.2, convection="jurges", wind=1.57)
    >>> breeze.flux([-6.5, -2.0]).round(1)
    array([ 8.2, 60.7])
    """

    side: Side
    temp_air: float
    _: KW_ONLY
    convection: str | float | PowerLaw
    emissivity: ArrayLike = 0.9
    wind: float | None = None
    length_m: float | None = None
    temp_radiant: float | None = None

    def __post_init__(self) -> None:
        one_of("side", self.side, SIDES)
        if isinstance(self.convection, str):
            one_of("convection", self.convection, CONVECTIONS)
        elif not isinstance(self.convection, PowerLaw):
            positive("The surface coefficient", self.convection, "it in W/(m² K)")
        if self.uses_wind and self.wind is None:
            raise DataError(f"The {self.convection} correlation needs the wind speed, in m/s.")
        self.h(self.temp_air)  # the correlations check their own arguments

    @property
    def uses_wind(self) -> bool:
        """Whether the coefficient depends on the wind."""
        if self.convection == "iso6946":
            return self.side == "outside"
        return self._law in (*FLOWS, *JURGES_FORMS)

    @per_pixel("W/(m2 K)", plain=True)
    def radiative(self, temp_surface: ArrayLike) -> NDArray[np.floating]:
        """Return the radiative coefficient at each surface temperature.

        Parameters
        ----------
        temp_surface : array_like
            The surface's temperature. [°C]

        Returns
        -------
        ndarray or float
            h_r of :func:`radiative_coefficient`. [W/(m² K)]
        """
        return radiative_coefficient(temp_surface, self._radiant, emissivity=self.emissivity)

    @per_pixel("W/(m2 K)")
    def convective(self, temp_surface: ArrayLike) -> NDArray[np.floating]:
        """Return the convective coefficient at each surface temperature. [W/(m² K)]

        A coefficient that includes radiation is split by taking away what the face would
        radiate to surroundings at the air's temperature, so that none is counted twice.
        """
        law, wind, length = self._law, self.wind or 0.0, self.length_m or 0.0
        if isinstance(law, PowerLaw):
            return law(np.subtract(temp_surface, self.temp_air))
        typical = np.nanmedian(np.asarray(self.emissivity))  # a patch's finish leaves the air alone
        to_air = radiative_coefficient(temp_surface, self.temp_air, emissivity=typical)
        if not isinstance(law, str):
            return law - to_air
        if law in FLOWS:
            return forced_convection(
                temp_surface, self.temp_air, wind=wind, length_m=length, flow=law
            )
        if law == "natural":
            return natural_convection(temp_surface, self.temp_air, height_m=length)
        if law == "iso6946":
            return iso6946_convection(self.side, wind=wind) + 0 * to_air
        return jurges_coefficient(wind, form=law) - (law != "albatici") * to_air

    @per_pixel("W/(m2 K)")
    def h(self, temp_surface: ArrayLike) -> NDArray[np.floating]:
        """Return the total coefficient at each surface temperature. [W/(m² K)]"""
        return self.convective(temp_surface) + self.radiative(temp_surface)

    @per_pixel("degC")
    def operative_temperature(self, temp_surface: ArrayLike) -> NDArray[np.floating]:
        """Return the air and radiant temperatures, weighted by their coefficients.

        Parameters
        ----------
        temp_surface : array_like
            The surface's temperature. [°C]

        Returns
        -------
        ndarray or float
            (h_c T_air + h_r T_radiant) / (h_c + h_r). [°C]
        """
        radiative_share = self.radiative(temp_surface) / self.h(temp_surface)
        return self.temp_air + radiative_share * (self._radiant - self.temp_air)

    @per_pixel("W/m2", plain=True)
    def flux(self, temp_surface: ArrayLike) -> NDArray[np.floating]:
        """Return the heat flux through each pixel, positive from indoors to outdoors.

        Parameters
        ----------
        temp_surface : array_like
            The surface's temperature. [°C]

        Returns
        -------
        ndarray or float
            h_c (T_s − T_air) + ε σ (T_s⁴ − T_radiant⁴) outside, and the same with the other sign
            inside. NaN stays NaN. [W/m²]

        References
        ----------
        .. [1] O'Grady, Lechowska and Harte (2017), "Quantification of heat losses through building
           envelope thermal bridges influenced by wind velocity using the outdoor infrared
           thermography technique", Applied Energy 208, 1038–1052,
           doi:10.1016/j.apenergy.2017.09.047, Eq 10.
        """
        surface = np.asarray(temp_surface, float)
        leaving = self.convective(surface) * (surface - self.temp_air)
        leaving += self.radiative(surface) * (surface - self._radiant)
        return leaving if self.side == "outside" else -leaving

    def warnings(self, temp_surface: float) -> tuple[Caveat, ...]:
        """Say where the correlation is outside its range, for a wall at `temp_surface` °C."""
        law, wind, length = self._law, self.wind or 0.0, self.length_m or 0.0
        found = []
        if law in (*FLOWS, "albatici"):
            still_air = natural_convection(temp_surface, self.temp_air, height_m=length or 2.5)
            if still_air > 0.5 * self.convective(temp_surface):
                found.append(
                    f"At {wind:g} m/s buoyancy rivals the wind, and the {law} correlation leaves "
                    "it out, so the flux reads low. Prefer jurges or iso6946."
                )
        reynolds = wind * length / air_properties(self.temp_air).kinematic_viscosity
        if law == "laminar" and reynolds > CRITICAL_REYNOLDS:
            found.append(
                f"The Reynolds number is {reynolds:.2g}, too high for laminar flow, so the flux "
                "reads low. Use mixed or turbulent."
            )
        if law in JURGES_FORMS and wind > JURGES_LINEAR_LIMIT:
            found.append(
                "Above 5 m/s, authors differ on whether Jürges' equation includes radiation. "
                "None was added; it would raise the flux by up to a fifth."
            )
        if law == "natural" and wind > 0.5:
            found.append(
                f"Natural convection leaves out the wind of {wind:g} m/s, so the flux reads low."
            )
        return tuple(Caveat("correlation_range", message) for message in found)

    @property
    def _law(self) -> str | float | PowerLaw:
        law = self.convection
        return _SYNONYMS.get(law, law) if isinstance(law, str) else law

    @property
    def _radiant(self) -> float:
        return self.temp_air if self.temp_radiant is None else self.temp_radiant


@per_pixel("degC", plain=True)
def radiant_temperature(
    temp_sky: ArrayLike, temp_ground: ArrayLike, *, sky_view: float = 0.5
) -> NDArray[np.floating]:
    """Mean radiant temperature of a face that sees part sky and part ground.

    Parameters
    ----------
    temp_sky, temp_ground : array_like
        Black-body temperatures. Ground and buildings are usually taken at the air's. [°C]
    sky_view : float
        The sky's share of the view: 0.5 for an unobstructed wall, 1 for a flat roof. [-]

    Returns
    -------
    ndarray or float
        The T_r for which T_r⁴ = F T_sky⁴ + (1 − F) T_ground⁴ in kelvin, where F is `sky_view`. [°C]

    Examples
    --------
    >>> print(f"{radiant_temperature(-25.0, 0.0):.1f}")
    -11.6
    """
    within("sky_view", sky_view, 0, 1)
    sky, ground = np.asarray(temp_sky) + zero_Celsius, np.asarray(temp_ground) + zero_Celsius
    return (sky_view * sky**4 + (1 - sky_view) * ground**4) ** 0.25 - zero_Celsius


@per_pixel("degC")
def operative_temperature(
    temp_surface: ArrayLike, flux: ArrayLike, *, h: ArrayLike, side: Side = "inside"
) -> NDArray[np.floating]:
    """The temperature that drives a measured flux (François et al. 2020, Eq 3).

    Parameters
    ----------
    temp_surface : array_like
        The surface's temperature. [°C]
    flux : array_like
        Positive from indoors to outdoors. [W/m²]
    h : array_like
        Total surface coefficient. [W/(m² K)]
    side : {"inside", "outside"}
        The face of the wall.

    Returns
    -------
    ndarray or float
        T_s + q / h inside, and T_s − q / h outside. It is the temperature that the surface would
        have if no heat crossed it. [°C]

    References
    ----------
    .. [1] François, Ibos, Feuillet and Meulemans (2020), "Novel in situ measurement methods of the
       total heat transfer coefficient on building walls", Energy and Buildings 219, 110004,
       doi:10.1016/j.enbuild.2020.110004, Eq 3.

    Examples
    --------
    >>> print(operative_temperature(18.0, 16.0, h=8.0))
    20.0
    """
    one_of("side", side, SIDES)
    difference = np.divide(flux, h)
    return np.add(temp_surface, difference if side == "inside" else -difference)
