"""Dynamic methods that regress the flux on the temperatures' history.

Equation numbers are those of Bienvenido-Huertas et al. (2019), Renewable and Sustainable
Energy Reviews 102, 356–371.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from irkit.core import DataError
from irkit.core.residuals import effective_sample_size
from irkit.walls.clock import span_text
from irkit.walls.fitting import fit_checks, fitted_conductance
from irkit.walls.grid import TimeGrid, even_steps
from irkit.walls.noise import NoiseModels
from irkit.walls.prediction import predict_unseen, with_misses
from irkit.walls.record import Record
from irkit.walls.result import DAY, HOUR, Array, Check, Fit, MethodResult, Prediction

_FEWEST_SPARE_EQUATIONS = 8
_TOO_SHORT = "The record is too short for this method's unknowns. Measure for longer."


@dataclass(frozen=True, eq=False)
class _Regression:
    """Flux fitted by columns: ΔT, then `feedback` earlier fluxes, then the rest (Eqs 11–12)."""

    flux: Array
    design: Array
    coefficients: Array
    feedback: int
    settings: Mapping[str, float]

    @property
    def used(self) -> NDArray[np.bool_]:
        return np.isfinite(self.flux + self.design.sum(axis=1))

    @property
    def residuals(self) -> Array:
        return (self.flux - self.design @ self.coefficients)[self.used]

    @property
    def leak(self) -> float:
        """Q(1) of Eq 14: the share of a steady flux that is not carried over."""
        return float(1 - self.coefficients[1 : 1 + self.feedback].sum())

    @property
    def conductance(self) -> float:
        return float(self.coefficients[0] / self.leak)

    @property
    def score(self) -> float:
        """Schwarz's criterion; lower is better."""
        residuals = self.residuals
        count = len(residuals)
        return count * math.log(np.mean(residuals**2) + 1e-12) + len(self.coefficients) * math.log(
            count
        )

    def predict(self, hidden: NDArray[np.bool_]) -> Array | None:
        """Return the flux by the same columns, fitted without the `hidden` steps."""
        rest = _regress(np.where(hidden, np.nan, self.flux), list(self.design.T))
        return None if rest is None else self.design @ rest.coefficients


def _regress(
    flux: Array, columns: Sequence[Array], feedback: int = 0, **settings: float
) -> _Regression | None:
    """Return the least-squares fit, or None where there are too few equations."""
    design = np.column_stack(columns)
    used = np.isfinite(flux + design.sum(axis=1))
    if used.sum() < len(columns) + _FEWEST_SPARE_EQUATIONS:
        return None
    norms = np.linalg.norm(design[used], axis=0) + 1e-9
    coefficients = np.linalg.lstsq(design[used] / norms, flux[used], rcond=1e-8)[0] / norms
    return _Regression(flux, design, coefficients, feedback, settings)


def _ranked(candidates: Iterable[_Regression | None]) -> list[_Regression]:
    fits = sorted((fit for fit in candidates if fit and fit.leak > 0), key=lambda fit: fit.score)
    if not fits:
        raise DataError(_TOO_SHORT)
    return fits


def _influence(fit: _Regression) -> Array:
    """Return the change in conductance for a unit error in each equation."""
    design = fit.design[fit.used]
    gradient = np.zeros(design.shape[1])
    gradient[0], gradient[1 : 1 + fit.feedback] = 1, fit.conductance
    norms = np.linalg.norm(design, axis=0) + 1e-9
    return (gradient / norms / fit.leak) @ np.linalg.pinv(design / norms, rcond=1e-8)


def _result(
    method: str,
    record: Record,
    grid: TimeGrid,
    fit: _Regression,
    rivals: Sequence[_Regression],
    unseen: Prediction | None = None,
) -> MethodResult:
    """Report `fit`; its distance from `rivals` is the uncertainty of the choice of model."""
    weights = _influence(fit)
    scatter = math.sqrt(NoiseModels(fit.residuals, fit.design[fit.used]).variance_of(weights))
    name = record.main_flux
    conductance = fitted_conductance(
        record, fit.conductance, scatter, {name: fit.conductance}, weights.sum() * fit.leak
    )
    if distances := [rival.conductance - fit.conductance for rival in rivals]:
        conductance = conductance.with_term("model", math.sqrt(np.mean(np.square(distances))))
    conductance = with_misses(conductance, unseen)
    values = record.wall_values(conductance)
    curves = Fit(grid.time, {name: fit.flux}, {name: fit.design @ fit.coefficients}, unseen)
    return MethodResult(
        method,
        *values,
        checks=fit_checks(grid, curves, conductance),
        warnings=record.warnings,
        parameters=fit.settings,
        fit=curves,
    )


def dynamic(record: Record, *, history: float | None = None) -> MethodResult:
    """The dynamic method of ISO 9869-1, Annex B (Eqs 11–12).

    The flux is regressed on ΔT, on both temperatures' rates of change, and on those rates
    filtered by one to three time constants in a fixed ratio. The constants are searched for,
    and Schwarz's criterion picks their number.

    Parameters
    ----------
    record : Record
        The logged test, from :func:`make_record`.
    history : float, optional
        The standard sums over a fixed history, and sets up no equations until it has passed;
        give its length for that form. By default the sums run from the first row, and one
        decaying term for each constant stands for all that went before. That is exact, and
        loses no rows. [s]

    Returns
    -------
    MethodResult
        Its `parameters` hold the time constants in s, and ``nominal_interval``, the standard's
        90 % half-width relative to the conductance. That assumes white residuals, and is not
        used in the uncertainty.

    Notes
    -----
    With δT a probe's change over one step Δt, and β_n = exp(−Δt / τ_n), the conductance Λ comes
    from::

        q_j = Λ ΔT_j + K₁ δT_in,j − K₂ δT_out,j
              + Σ_n Σ_i<j (P_n δT_in,i + Q_n δT_out,i) (1 − β_n) β_n^(j−i)

    References
    ----------
    .. [1] Bienvenido-Huertas, Moyano, Marín and Fresco-Contreras (2019), "Review of in situ methods
       for assessing the thermal transmittance of walls", Renewable and Sustainable Energy Reviews
       102, 356–371, Eqs 11 and 12.
    """
    from scipy.signal import lfilter
    from scipy.special import stdtrit

    grid = even_steps(record, HOUR / 2)
    flux, age = grid.fluxes[record.main_flux], grid.age
    changes = [grid.changes(grid.temp_in), grid.changes(grid.temp_out)]
    in_run = [np.cumsum(age == 0) == number + 1 for number in range(len(grid.runs))]
    if history is not None and not 2 * grid.step <= history < grid.duration:
        raise DataError(
            f"history is {history:g} s; give more than an hour and less than the record."
        )
    lags = round(history / grid.step) if history else 0

    def terms(time_constant: float) -> list[Array]:
        decay = math.exp(-grid.step / time_constant)
        sums = [
            np.concatenate(
                [lfilter([0, decay * (1 - decay)], [1, -decay], each[run]) for run in grid.runs]
            )
            for each in changes
        ]
        if lags:
            return [each - decay**lags * grid.lagged(each, lags) for each in sums]
        return sums + [decay**age * run for run in in_run]

    def attempt(longest: float, ratio: float, count: int) -> _Regression | None:
        constants = {f"tau{n + 1}": longest / ratio**n for n in range(count)}
        columns = [grid.temp_in - grid.temp_out, *changes]
        columns += [term for each in constants.values() for term in terms(each)]
        return _regress(np.where(age > 0, flux, np.nan), columns, 0, **constants)

    limit = history / 2 if history else min(grid.duration / 4, 3 * DAY)
    longest = np.geomspace(grid.step / 2, limit, 24).tolist()
    shapes = [(3, 1), *((ratio, count) for ratio in (3, 5, 10) for count in (2, 3))]
    fits = _ranked(attempt(each, *shape) for each in longest for shape in shapes)
    best = fits[0]
    slack = 4 * len(best.residuals) / effective_sample_size(best.residuals)
    rivals = [each for each in fits if each.score < best.score + slack]
    unseen = predict_unseen(grid, np.where(best.used, best.flux, np.nan), best.predict)
    result = _result("dynamic", record, grid, best, rivals, unseen)

    free = len(best.residuals) - len(best.coefficients)
    deviation = np.linalg.norm(best.residuals) * np.linalg.norm(_influence(best))
    interval = stdtrit(free - 2, 0.95) * deviation / math.sqrt(free - 1) / best.conductance
    slowest = best.settings["tau1"]
    detail = f"τ1 is {span_text(slowest)}, and must lie below the search's end, {span_text(limit)}"
    return replace(
        result,
        checks=(*result.checks, Check("time_constant", slowest < 0.99 * limit, detail)),
        basis="τ = " + ", ".join(map(span_text, best.settings.values())),
        parameters={**best.settings, "nominal_interval": float(interval)},
    )


def anderlind(record: Record, *, history: float | None = None) -> MethodResult:
    """Anderlind's regression of the flux on ΔT and each earlier change of temperature (Eq 13).

    The printed outer sum over j is dropped: there is one equation for each step.

    Parameters
    ----------
    record : Record
        The logged test, from :func:`make_record`.
    history : float, optional
        How long the wall remembers a change; by default a quarter of the record, and at most
        two days. It is divided into at most twelve steps. [s]

    Returns
    -------
    MethodResult
        U and R with their budgets, the tests, and the fitted flux.

    Notes
    -----
    With δT_in and δT_out each probe's change over one step, the conductance Λ comes from::

        q_j = Λ ΔT_j + Σ_l (A_l δT_in,j−l + B_l δT_out,j−l)

    References
    ----------
    .. [1] Bienvenido-Huertas, Moyano, Marín and Fresco-Contreras (2019), "Review of in situ methods
       for assessing the thermal transmittance of walls", Renewable and Sustainable Energy Reviews
       102, 356–371, Eq 13.
    """
    longest_run = max(run.stop - run.start for run in even_steps(record, HOUR).runs) * HOUR
    if history is not None and not 0 < history < record.duration:
        raise DataError(f"history is {history:g} s; give a positive time less than the record's.")
    history = history or min(longest_run / 4, 2 * DAY)
    for parts in (12, 8, 6, 4):
        grid = even_steps(record, max(history / parts, HOUR / 2))
        lags = max(round(history / grid.step), 1)
        if best := _with_history(grid, record.main_flux, lags):
            shorter = _with_history(grid, record.main_flux, math.ceil(lags * 2 / 3))
            result = _result("anderlind", record, grid, best, _ranked([shorter]))
            return replace(result, basis=f"{span_text(lags * grid.step)} of history")
    raise DataError(_TOO_SHORT)


def _with_history(grid: TimeGrid, flux: str, lags: int) -> _Regression | None:
    temps = grid.temp_in, grid.temp_out
    changes = [each - grid.lagged(each, 1) for each in temps]
    columns = [grid.lagged(each, lag) for each in changes for lag in range(lags)]
    return _regress(grid.fluxes[flux], [np.subtract(*temps), *columns], history=lags * grid.step)


def arx(record: Record, *, order: int | None = None) -> MethodResult:
    """An autoregression of the hourly flux on itself and both temperatures (Eq 14).

    Eq 14 gives one conductance from each temperature's polynomial. They are made equal here, as
    a wall at one temperature passes no heat.

    Parameters
    ----------
    record : Record
        The logged test, from :func:`make_record`.
    order : int, optional
        Of all three polynomials; by default Schwarz's criterion picks one of 1 to 6.

    Returns
    -------
    MethodResult
        U and R with their budgets, the tests, and the fitted flux.

    Notes
    -----
    With δT_in and δT_out each probe's change over one step, the model and its conductance are::

        q_j = c ΔT_j + Σ_l a_l q_j−l + Σ_l (A_l δT_in,j−l + B_l δT_out,j−l),   Λ = c / (1 − Σ a_l)

    References
    ----------
    .. [1] Bienvenido-Huertas, Moyano, Marín and Fresco-Contreras (2019), "Review of in situ methods
       for assessing the thermal transmittance of walls", Renewable and Sustainable Energy Reviews
       102, 356–371, Eq 14.
    """
    if order is not None and not 1 <= order <= 200:
        raise DataError(f"order is {order}; give 1 to 200.")
    grid = even_steps(record, HOUR)
    flux = grid.fluxes[record.main_flux]
    changes = [grid.changes(grid.temp_in), grid.changes(grid.temp_out)]
    highest = order or int(np.clip(len(flux) // 12, 1, 6))

    def attempt(lags: int) -> _Regression | None:
        columns = [
            grid.temp_in - grid.temp_out,
            *(grid.lagged(flux, lag + 1) for lag in range(lags)),
        ]
        columns += [grid.lagged(each, lag) for each in changes for lag in range(lags)]
        # Every order must meet the same equations, for their scores to compare.
        earlier = sum(grid.lagged(flux, lag + 1) for lag in range(highest))
        return _regress(np.where(np.isfinite(earlier), flux, np.nan), columns, lags, order=lags)

    best, *rivals = _ranked(map(attempt, range(order or 1, highest + 1)))
    result = _result("arx", record, grid, best, rivals[:1])
    return replace(result, basis=f"order {best.feedback}")
