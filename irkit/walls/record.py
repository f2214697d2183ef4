"""A logged test of a wall."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from irkit.core import Caveat, DataError, Estimate, Uncertainty
from irkit.surface.correlations import HeatFlow, standard_resistances, with_added_resistance
from irkit.walls.clock import local_steps
from irkit.walls.heating import heating_switches
from irkit.walls.result import HOUR, Array, wall_values

AIR = ("temp_air_in", "temp_air_out")
SURFACE = ("temp_surface_in", "temp_surface_out")
PAIRS = (SURFACE, AIR, (SURFACE[0], AIR[1]), (AIR[0], SURFACE[1]))

CHANNELS = {
    "temp_air_in": "indoor air temperature",
    "temp_air_out": "outdoor air temperature",
    "temp_surface_in": "inner surface temperature",
    "temp_surface_out": "outer surface temperature",
    "temp_reflected": "reflected temperature",
    "flux_in": "inner flux",
    "flux_out": "outer flux",
    "wind": "wind speed",
    "rain": "rain",
    "heating": "heating",
}
SOURCES = {
    "temp_air_in": "indoor air probe",
    "temp_air_out": "outdoor air probe",
    "temp_surface_in": "inner surface probe",
    "temp_surface_out": "outer surface probe",
    "temp_reflected": "reflected temperature",
    "flux_in": "flux meter",
    "flux_out": "outer flux meter",
}

SUN_AND_SKY = "sun and sky"
# An air probe misses the mean of the sun's gain and the sky's loss: some 12 W/m² at h = 25. [K]
_RADIANT_EXCESS = 0.5
_STEADY_AS_A_CHAMBER = 0.5  # K


@dataclass(frozen=True, eq=False)
class Record:
    """The series of one test, as :func:`make_record` returns them; ``record[name]`` is a channel.

    Attributes
    ----------
    time : ndarray
        Never decreasing. [s]
    channels : mapping of str to ndarray
        NaN where unknown.
    kept : ndarray of bool
        The rows that the averaging methods may use; see :meth:`filtered`.
    uncertainty : Uncertainty
        The instruments' standard uncertainties.
    heat_flow : {"horizontal", "upward", "downward"}
        The direction of the heat flow, which chooses ISO 6946's inner surface resistance.
    start_hour : float or None
        The local clock's hour at time zero. [h]
    warnings : tuple of Caveat
        The conditions that weaken the result.
    """

    time: Array
    channels: Mapping[str, Array]
    kept: NDArray[np.bool_]
    uncertainty: Uncertainty = field(default_factory=Uncertainty)
    heat_flow: HeatFlow = "horizontal"
    start_hour: float | None = None
    warnings: tuple[Caveat, ...] = ()

    def __contains__(self, name: str) -> bool:
        return name in self.channels

    def __getitem__(self, name: str) -> Array:
        if name not in self.channels:
            raise DataError(f"This method needs the {CHANNELS[name]}, which was not logged.")
        return self.channels[name]

    @cached_property
    def steps(self) -> Array:
        """The time that each row stands for. [s]"""
        return local_steps(self.time)

    @property
    def duration(self) -> float:
        """From the first row to the end of the last one's interval. [s]"""
        return float(self.time[-1] - self.time[0] + self.steps[-1])

    @property
    def logged(self) -> float:
        """The duration of the rows that have both `probes`, and the flux if there is one. [s]"""
        return float(self.steps[self.complete].sum())

    @property
    def complete(self) -> NDArray[np.bool_]:
        """Which rows those are."""
        return np.isfinite(self.difference + (self[self.main_flux] if self.fluxes else 0))

    @property
    def probes(self) -> tuple[str, str]:
        """The inner and outer temperatures that flux is set against: surfaces, if there are two."""
        for pair in PAIRS:
            if all(name in self for name in pair):
                return pair
        raise DataError("A U-value needs a temperature, of air or surface, on each side.")

    @property
    def difference(self) -> Array:
        """Inner minus outer temperature, between the `probes`. [K]"""
        inner, outer = self.probes
        return self[inner] - self[outer]

    @property
    def air_difference(self) -> Array:
        """Indoor minus outdoor air temperature, or `difference` without them. [K]"""
        in_air = all(name in self for name in AIR)
        return self[AIR[0]] - self[AIR[1]] if in_air else self.difference

    @property
    def fluxes(self) -> tuple[str, ...]:
        """The names of the fluxes that were logged, the inner one first."""
        return tuple(name for name in ("flux_in", "flux_out") if name in self)

    @property
    def main_flux(self) -> str:
        """The name of the flux for methods that take one: the inner, if it was logged."""
        if not self.fluxes:
            raise DataError("This method needs a heat flux, which was not logged.")
        return self.fluxes[0]

    @property
    def surface_resistances(self) -> tuple[float, float]:
        """ISO 6946's resistance between each of the `probes` and the wall. [m² K/W]"""
        inner, outer = standard_resistances(self.heat_flow)
        return inner * (self.probes[0] in AIR), outer * (self.probes[1] in AIR)

    @property
    def unmeasured_resistance(self) -> float:
        """The rest of ISO 6946's surface resistances, which U adds. [m² K/W]"""
        return sum(standard_resistances(self.heat_flow)) - sum(self.surface_resistances)

    def filtered(
        self,
        *,
        min_difference: float | None = None,
        max_wind: float | None = None,
        hours_after_rain: float | None = None,
        hours_after_switching: float | None = None,
    ) -> "Record":
        """Return this record with fewer rows `kept`. Dynamic methods still use them all.

        Parameters
        ----------
        min_difference : float, optional
            The least temperature difference, of either sign; 10 is usual. [K]
        max_wind : float, optional
            1 is usual. [m/s]
        hours_after_rain : float, optional
            Drop rows with rain, and those this long after; 2 to 6 is usual. [h]
        hours_after_switching : float, optional
            Drop rows this long after the heating starts or stops; see :func:`heating_switches`. [h]

        Returns
        -------
        Record
            A copy, with a warning if it keeps fewer rows.
        """
        kept = self.kept.copy()
        if min_difference is not None:
            kept &= np.abs(self.air_difference) >= min_difference
        for name, setting in (("wind", max_wind), ("rain", hours_after_rain)):
            if setting is not None and name not in self:
                raise DataError(f"The {name} filter needs the {CHANNELS[name]}; name its column.")
        if max_wind is not None:
            kept &= self["wind"] <= max_wind
        if hours_after_rain is not None:
            kept &= self._since(self["rain"] > 0) > hours_after_rain * HOUR
        if hours_after_switching is not None:
            room = self[AIR[0] if AIR[0] in self else SURFACE[0]]
            switches = heating_switches(self.time, room, heating=self.channels.get("heating"))
            kept &= self._since(np.isin(self.time, switches)) >= hours_after_switching * HOUR
        if not kept.any():
            raise DataError("The filters leave no rows. Loosen them, or measure in better weather.")
        if kept.sum() == self.kept.sum():
            return self
        message = (
            f"The filters keep {kept.sum()} of {kept.size} rows for the averaging methods. A heavy "
            "wall answers hours late, so an average of chosen rows can be biased."
        )
        return replace(self, kept=kept, warnings=(*self.warnings, Caveat("filtered", message)))

    def _since(self, events: NDArray[np.bool_]) -> Array:
        """Return each row's time since the latest of the rows `events`. [s]"""
        return self.time - np.maximum.accumulate(np.where(events, self.time, -np.inf))

    def only(self, *names: str) -> "Record":
        """Return this record with just the channels `names`, to choose the probes or the flux."""
        return replace(self, channels={name: self[name] for name in names})

    def sensor_error(self, name: str) -> float:
        """Return the standard uncertainty of a temperature channel's offset. [K]"""
        if name == "temp_reflected":
            return self.uncertainty.reflected
        return self.uncertainty.air_probe if name in AIR else self.uncertainty.surface_probe

    def offset_terms(self, per_kelvin: float) -> dict[str, float]:
        """Return the `probes`' lines in a budget, given its change for 1 K more between them."""
        terms = {
            SOURCES[name]: sign * per_kelvin * self.sensor_error(name)
            for name, sign in zip(self.probes, (1, -1), strict=True)
        }
        if self.probes[1] in AIR and np.nanstd(self[self.probes[1]]) > _STEADY_AS_A_CHAMBER:
            terms[SUN_AND_SKY] = -per_kelvin * _RADIANT_EXCESS
        return terms

    def wall_values(self, conductance: Estimate) -> tuple[Estimate, Estimate | None]:
        """Return U and R from the conductance between the `probes`."""
        inner, outer = self.surface_resistances
        return wall_values(conductance, (inner > 0, outer > 0), self.heat_flow, self.uncertainty.h)

    def transmittance(self, conductance: Array) -> Array:
        """Return U for each conductance between the `probes`; NaN for one that is not positive."""
        possible = np.where((conductance > 0) & np.isfinite(conductance), conductance, np.nan)
        return with_added_resistance(possible, self.unmeasured_resistance)
