"""A surface's heat balance with its uncertainty budget."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from irkit.core import Estimate, Uncertainty, propagate
from irkit.surface.boundary_condition import BoundaryCondition, operative_temperature

# Takes an exposure, a surface temperature and an error in the convective coefficient.
_Model = Callable[[BoundaryCondition, float, float], float]


class Balance:
    """The quantities of a :class:`BoundaryCondition` at one surface temperature, as estimates.

    They share their sources of error, so that differences between them are as certain as they
    should be: an offset in the air's temperature spoils a flux, but hardly a contrast of flux.

    Parameters
    ----------
    exposure : BoundaryCondition
        What the surface exchanges heat with. It must have one emissivity, not a map.
    uncertainty : Uncertainty, optional
        The instruments' standard uncertainties; by default those of
        :class:`irkit.core.Uncertainty`.
    temp_air, temp_radiant, wind, h : Estimate, optional
        Where the exposure's values have budgets of their own, these replace `uncertainty`. [°C],
        [°C], [m/s], [W/(m² K)]

    Examples
    --------
    >>> balance = Balance(BoundaryCondition("outside", -7.2, convection="jurges", wind=1.57))
    >>> print(balance.h(-6.5))
    11.7 ± 2.6 W/(m² K) (k = 2)
    """

    def __init__(
        self,
        exposure: BoundaryCondition,
        uncertainty: Uncertainty | None = None,
        *,
        temp_air: Estimate | None = None,
        temp_radiant: Estimate | None = None,
        wind: Estimate | None = None,
        h: Estimate | None = None,
    ) -> None:
        self.exposure, u = exposure, uncertainty or Uncertainty()
        probe = "indoor air probe" if exposure.side == "inside" else "outdoor air probe"
        air = temp_air or Estimate(exposure.temp_air, "degC", {probe: u.air_probe})
        known = exposure.temp_radiant
        radiant = air if known is None else Estimate(known, "degC")
        radiant = temp_radiant or radiant.with_term("reflected temperature", u.reflected)
        emissivity = Estimate(np.asarray(exposure.emissivity).item(), "1")
        relative = {"h correlation": u.h}
        if h is not None:
            relative = {source: term / h.value for source, term in h.budget.items()}
        elif exposure.uses_wind and exposure.wind:
            wind = wind or Estimate(exposure.wind, "m/s", {"wind speed": u.wind * exposure.wind})
            relative |= {source: self._per_wind * term for source, term in wind.budget.items()}
        h_error = Estimate(0.0, "1", relative, h.warnings if h else ())
        self._inputs = air, radiant, emissivity.with_term("emissivity", u.emissivity), h_error

    def h(self, temp_surface: Estimate | float) -> Estimate:
        """Return the total surface coefficient. [W/(m² K)]"""
        return self._estimate(_h, temp_surface, "W/(m2 K)")

    def flux(self, temp_surface: Estimate | float) -> Estimate:
        """Return the heat flux, positive from indoors to outdoors. [W/m²]"""
        return self._estimate(_flux, temp_surface, "W/m2")

    def operative_temperature(self, temp_surface: Estimate | float) -> Estimate:
        """Return the temperature that drives that flux. [°C]"""
        return self._estimate(_operative, temp_surface, "degC")

    def across(self, temp_surface: Estimate | float, temp_behind: Estimate | float) -> Estimate:
        """Return indoors minus outdoors, from this operative temperature and the air behind."""
        sign = 1 if self.exposure.side == "inside" else -1
        here = self.operative_temperature(temp_surface)
        return propagate(lambda a, b: sign * (a - b), here, temp_behind, unit="K")

    def transmittance(self, temp_surface: Estimate, temp_behind: Estimate) -> Estimate:
        """Return the U that this flux implies, under this h. [W/(m² K)]"""
        across = self.across(temp_surface, temp_behind)
        return propagate(np.divide, self.flux(temp_surface), across, unit="W/(m2 K)")

    def contrast_gain(self, temp_sound: Estimate, contrast: Estimate) -> Estimate:
        """Return 1, with the relative error of the extra flux at a typical `contrast` [K]."""
        bridge = self.flux(propagate(np.add, temp_sound, contrast, unit="degC"))
        extra = propagate(np.subtract, bridge, self.flux(temp_sound), unit="W/m2")
        return propagate(np.divide, extra, extra.value, unit="1")

    @property
    def _per_wind(self) -> float:
        """The relative change of h for 1 m/s, over a step too wide for a formula's seam to show."""
        exposure, wind = self.exposure, self.exposure.wind or 0.0
        calmer = replace(exposure, wind=0.9 * wind)
        return float(1 - calmer.h(exposure.temp_air) / exposure.h(exposure.temp_air)) / (0.1 * wind)

    def _estimate(self, model: _Model, temp_surface: Estimate | float, unit: str) -> Estimate:
        def evaluate(
            temp: float, air: float, radiant: float, emissivity: float, error: float
        ) -> float:
            varied = replace(
                self.exposure, temp_air=air, temp_radiant=radiant, emissivity=min(emissivity, 1)
            )
            return model(varied, temp, error * float(varied.h(temp)))

        return propagate(evaluate, temp_surface, *self._inputs, unit=unit)


def _h(exposure: BoundaryCondition, temp: float, h_error: float) -> float:
    return float(exposure.h(temp)) + h_error


def _flux(exposure: BoundaryCondition, temp: float, h_error: float) -> float:
    outwards = 1 if exposure.side == "outside" else -1
    return float(exposure.flux(temp)) + outwards * h_error * (temp - exposure.temp_air)


def _operative(exposure: BoundaryCondition, temp: float, h_error: float) -> float:
    flux, h = _flux(exposure, temp, h_error), _h(exposure, temp, h_error)
    return float(operative_temperature(temp, flux, h=h, side=exposure.side))
