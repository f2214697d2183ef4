"""What every method returns."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from irkit.core import Caveat, DataError, Estimate, propagate
from irkit.surface.correlations import HeatFlow, standard_resistances, with_added_resistance

Array = NDArray[np.floating]

HOUR = 3600.0
DAY = 86400.0
ABOUT_A_DAY = 0.97 * DAY  # a day's log, less a row or two
R_UNIT = "m2 K/W"
U_UNIT = "W/(m2 K)"


@dataclass(frozen=True)
class Check:
    """One of a method's own tests.

    Attributes
    ----------
    name : str
        Stable, for programs.
    passed : bool
        Whether the figure is within its limit.
    detail : str
        The figure and its limit, for people.
    """

    name: str
    passed: bool
    detail: str

    @classmethod
    def within(cls, name: str, what: str, share: float, limit: float) -> "Check":
        """Test that a relative deviation is at most `limit`; `what` has ``{}`` for its size."""
        if math.isnan(share):
            return cls(name, False, what.format("an unknown share"))
        size = f"{100 * abs(share):.1f} %" if abs(share) < 10 else "over 1000 %"
        passed = bool(abs(share) <= limit)
        return cls(name, passed, f"{what.format(size)} (limit {100 * limit:g} %)")


@dataclass(frozen=True, eq=False)
class Prediction:
    """How a fit predicts parts of a record whose flux was hidden from it, one part at a time.

    Attributes
    ----------
    flux : ndarray
        On the fit's times; NaN where it was never hidden. [W/m²]
    miss, miss_of_average : float
        The error in the parts' mean flux over their mean temperature difference, both as root mean
        squares, and the same for the average method. [W/(m² K)]
    share : float
        Of the record that was hidden at a time. [-]
    """

    flux: Array
    miss: float
    miss_of_average: float
    share: float


@dataclass(frozen=True, eq=False)
class Fit:
    """The flux that a dynamic method saw and the flux that it models, NaN where unused.

    Attributes
    ----------
    time : ndarray
        The middle of each step. [s]
    measured, modelled : mapping of str to ndarray
        By channel, ``flux_in`` or ``flux_out``. [W/m²]
    prediction : Prediction or None
        Of the first channel, by the fits that can be recommended.
    """

    time: Array
    measured: Mapping[str, Array]
    modelled: Mapping[str, Array]
    prediction: Prediction | None = None

    @property
    def rms(self) -> float:
        """The root mean square of the residuals. [W/m²]"""
        residuals = [flux - self.modelled[name] for name, flux in self.measured.items()]
        return math.sqrt(np.nanmean(np.square(residuals)))


@dataclass(frozen=True, eq=False)
class MethodResult:
    """One method's answer for a wall.

    Attributes
    ----------
    method : str
        Its name in `METHODS`.
    U : Estimate
        Air to air. From surface temperatures, it has ISO 6946's surface resistances. [W/(m² K)]
    R : Estimate or None
        Surface to surface. From air temperatures, it is 1/U less those resistances, and None if
        that leaves nothing. [m² K/W]
    checks : tuple of Check
        The method's own tests.
    warnings : tuple of Caveat
        The conditions that weaken the result.
    basis : str
        What the method was given or chose, in a few words.
    parameters : mapping of str to float
        The method's other figures, in SI units.
    fit : Fit or None
        Of a dynamic method.
    running : tuple of ndarray, or None
        Of an averaging method: times in s, and the U that it would have given at each.
    samples : ndarray or None
        Draws of U from a posterior, without the sensors' errors.
    """

    method: str
    U: Estimate
    R: Estimate | None
    checks: tuple[Check, ...] = ()
    warnings: tuple[Caveat, ...] = ()
    basis: str = ""
    parameters: Mapping[str, float] = field(default_factory=dict)
    fit: Fit | None = None
    running: tuple[Array, Array] | None = None
    samples: Array | None = None

    @property
    def passed(self) -> bool:
        """Whether every test passed."""
        return all(check.passed for check in self.checks)

    @property
    def verdict(self) -> str:
        """The outcome of the tests, in words."""
        if failed := [check.detail for check in self.checks if not check.passed]:
            return "fails: " + "; ".join(failed)
        return "passes" if self.checks else "no test"


def wall_values(
    conductance: Estimate, in_air: tuple[bool, bool], heat_flow: HeatFlow, h_error: float
) -> tuple[Estimate, Estimate | None]:
    """Return U and R from the conductance between two probes, each in the air or on the wall.

    A surface resistance that is added to give U is a convention, and exact. One that is taken
    off to give R stands for the real one, and has the relative uncertainty `h_error`.
    """
    if not 0 < conductance.value < math.inf:
        raise DataError(
            "The heat flows against the temperature difference, or not at all, so there is no "
            "U-value. Check the flux's sign and the inside and outside columns, or measure "
            "longer and with a larger difference."
        )
    resistances = standard_resistances(heat_flow)
    included = sum(each for each, air in zip(resistances, in_air, strict=True) if air)
    missing = sum(resistances) - included
    U = propagate(with_added_resistance, conductance, missing, unit=U_UNIT)
    R = propagate(lambda c: 1 / c - included, conductance, unit=R_UNIT)
    if included:
        R = R.with_term("surface resistances", h_error * included)
    return U, R if R.value > 0 else None
