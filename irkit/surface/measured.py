"""What every measurement of h returns, and the checks that it must pass."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.core import Caveat, DataError, Estimate

Floats = NDArray[np.float64]

MIN_SAMPLES = 10
_USUAL_RANGE = (3.0, 60.0)  # W/(m² K): from radiation alone to a gale
_POSSIBLE_RANGE = (0.5, 300.0)


@dataclass(frozen=True)
class CoefficientHistory:
    """h against time, one point for each window of the record that could be used.

    Attributes
    ----------
    time : ndarray
        The middle of each window. [s]
    h, u : ndarray
        The coefficient, and its standard uncertainty from noise alone. [W/(m² K)]
    temp_operative : ndarray
        The window's mean operative temperature. [°C]
    """

    time: Floats
    h: Floats
    u: Floats
    temp_operative: Floats


@dataclass(frozen=True)
class FluxLine:
    """Flux difference against temperature difference, and the line whose slope is h.

    Attributes
    ----------
    temp_difference : ndarray
        [K]
    flux_difference : ndarray
        Signed so that the slope is positive. [W/m²]
    intercept : float
        Zero unless the line came from a regression. [W/m²]
    regression : bool
        False where h is the ratio of the means.
    """

    temp_difference: Floats
    flux_difference: Floats
    intercept: float
    regression: bool


@dataclass(frozen=True)
class Oscillation:
    """The excitation that a harmonic measurement saw; medians over its windows.

    Attributes
    ----------
    period_s : float
    temp_amplitude : float
        [K]
    flux_amplitude : float
        [W/m²]
    phase_lag_deg : float
        Of the flux behind the temperature; zero for a meter without inertia.
    estimator : {"least_squares", "fourier"}
        What found the amplitudes.
    """

    period_s: float
    temp_amplitude: float
    flux_amplitude: float
    phase_lag_deg: float
    estimator: str = "least_squares"


@dataclass(frozen=True)
class MeasuredCoefficient:
    """The total surface coefficient, convection and radiation together, as measured.

    Attributes
    ----------
    method : str
        "harmonic", "dm1", "dm2", "ot1" or "ot2".
    h : Estimate
        Over the whole record. [W/(m² K)]
    history : CoefficientHistory
        How h changed during the record.
    time, temp_operative : ndarray
        The samples used [s], and the operative temperature at each. [°C]
    line : FluxLine or None
        For the methods that compare two surfaces.
    oscillation : Oscillation or None
        For the harmonic method.
    """

    method: str
    h: Estimate
    history: CoefficientHistory
    time: Floats
    temp_operative: Floats
    line: FluxLine | None = None
    oscillation: Oscillation | None = None

    @property
    def type_a(self) -> float:
        """The standard uncertainty from noise, found from the data. [W/(m² K)]"""
        return abs(self.h.budget["h noise"])

    @property
    def type_b(self) -> float:
        """The standard uncertainty from the sensors' calibration. [W/(m² K)]"""
        return math.hypot(*(u for source, u in self.h.budget.items() if source != "h noise"))

    @property
    def warnings(self) -> tuple[Caveat, ...]:
        """The conditions that weaken the result."""
        return self.h.warnings


def complete_rows(time: ArrayLike, *channels: ArrayLike) -> list[Floats]:
    """Return the time and the channels in order of time, without the rows that lack a value."""
    if np.asarray(time).dtype.kind not in "iuf":
        raise DataError("time must be in seconds, such as (index - index[0]).total_seconds().")
    columns = [np.asarray(column, dtype=float) for column in (time, *channels)]
    if any(column.ndim != 1 or column.size != columns[0].size for column in columns):
        shapes = ", ".join(str(column.shape) for column in columns)
        raise DataError(f"Time, temperatures and fluxes must be equally long series, not {shapes}.")
    rows = np.stack(columns)
    rows = rows[:, np.isfinite(rows).all(axis=0)]
    _, first_at_each_time = np.unique(rows[0], return_index=True)
    if first_at_each_time.size < MIN_SAMPLES:
        raise DataError(
            f"Only {first_at_each_time.size} readings have every value that h needs; "
            f"at least {MIN_SAMPLES} must."
        )
    return list(rows[:, first_at_each_time])


def checked_coefficient(
    value: float, noise: float, type_b: Mapping[str, float], history: CoefficientHistory
) -> Estimate:
    """Return h as an estimate, with the warnings that it earns, or refuse it as meaningless."""
    if not value > 3 * noise:
        raise DataError(
            f"The flux does not follow the temperature (h = {value:.2g} ± {2 * noise:.2g} "
            "W/(m² K)). Check that each flux and temperature come from the same surface."
        )
    advice = "Check the columns, their units and that all the meters face the same way."
    if not _POSSIBLE_RANGE[0] < value < _POSSIBLE_RANGE[1]:
        raise DataError(f"h comes out as {value:.3g} W/(m² K), which no wall in air has. {advice}")
    h = Estimate(value, "W/(m2 K)", {**type_b, "h noise": noise})
    if not _USUAL_RANGE[0] < value < _USUAL_RANGE[1]:
        message = f"h is {value:.3g} W/(m² K), which is unusual for a wall. {advice}"
        h = h.with_warnings(Caveat("h_unusual", message))
    return h.with_warnings(*_drift(history, value))


def _drift(history: CoefficientHistory, h: float) -> list[Caveat]:
    """Warn when quarters of the record disagree by more than 10 % and their noise."""
    if history.h.size < 8:
        return []
    quarters = np.array_split(np.arange(history.h.size), 4)
    medians = [np.median(history.h[quarter]) for quarter in quarters]
    noise = max(np.median(history.u[quarter]) / quarter.size**0.5 for quarter in quarters)
    if np.ptp(medians) < max(0.1 * h, 8 * noise):
        return []
    message = (
        f"h moves between {min(medians):.1f} and {max(medians):.1f} W/(m² K) during the record, "
        "as when fans start or stop. Measure it over the period in which it will be used."
    )
    return [Caveat("h_varies", message)]
