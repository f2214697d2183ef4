"""The stochastic grey-box wall, whose likelihood comes from a Kalman filter."""

import math
from functools import lru_cache, partial

import numpy as np
from numpy.typing import NDArray

from irkit.core import DataError
from irkit.core.compiled import kernel
from irkit.walls.fitting import fit_checks, fitted_conductance
from irkit.walls.grid import even_steps
from irkit.walls.identification import LOG_LIMITS, LOG_SIGMA, Problem
from irkit.walls.rc_network import Structure
from irkit.walls.record import Record
from irkit.walls.result import HOUR, Array, Check, Fit, MethodResult

_MOST_MASSES = 3
_START_UNCERTAINTY = 3.0  # K, of each mass about the steady state of a run's first temperatures
_NUDGE = 0.01  # in the logarithm of a parameter, for derivatives


def stochastic(record: Record, *, masses: int | None = None) -> MethodResult:
    """Fit a stochastic grey-box model by its likelihood (Bienvenido-Huertas et al. 2019, §3.3.2).

    Parameters
    ----------
    record : Record
        At least a day long, with the flux on one face or on both.
    masses : {1, 2, 3}, optional
        By default Schwarz's criterion picks their number, which takes a second or two.

    Returns
    -------
    MethodResult
        Its `parameters` are those of :func:`lumped`, each mass's ``disturbance`` as a mean over an
        hour and each meter's ``noise`` over a step, both in W/m². Its `fit` predicts each step
        from those before. Besides a fit's tests, the errors of those predictions must be
        uncorrelated; if they are not, the uncertainty is widened.

    Notes
    -----
    The review gives no equations. Each mass here gains heat from its neighbours and at random,
    C dT = (q_before − q_after) dt + σ dW, which stands for what the model leaves out, such as
    sun or draughts. The meters add white noise. A Kalman filter predicts each reading with its
    variance, and the product of those densities is the likelihood. It is maximised under the broad
    priors of :func:`lumped`, and its curvature gives the uncertainty.

    References
    ----------
    .. [1] Bienvenido-Huertas, Moyano, Marín and Fresco-Contreras (2019), "Review of in situ methods
       for assessing the thermal transmittance of walls", Renewable and Sustainable Energy Reviews
       102, 356–371, section 3.3.2.

    Examples
    --------
    >>> from irkit.walls import make_record
    >>> time = np.arange(0, 3 * 86400, 1800)
    >>> outside = 4 * np.sin(2 * np.pi * time / 86400)
    >>> flux = 0.5 * (20 - outside) + np.random.default_rng(0).normal(0, 0.1, time.size)
    >>> record = make_record(time, temp_air_in=20, temp_air_out=outside, flux_in=flux)
    >>> print(f"{stochastic(record, masses=1).U.value:.2f}")
    0.50
    """
    if masses is not None and masses not in range(1, _MOST_MASSES + 1):
        raise DataError(f"masses is {masses}; choose 1 to {_MOST_MASSES}.")
    steps = even_steps(record, HOUR / 2)
    counts = [masses] if masses else range(1, _MOST_MASSES + 1)
    models = [_Model(Problem(steps, Structure(count))) for count in counts]
    model, best, _ = min(((each, *each.likeliest()) for each in models), key=lambda fit: fit[2])
    grid, structure, measured = model.problem.grid, model.problem.structure, model.problem.measured
    masses = structure.masses
    value, count = float(structure.conductance(best)), structure.resistances
    gradient = -np.exp(best) * value**2 * (np.arange(len(best)) < count)
    response = np.linalg.solve(model.information(best), gradient)
    scatter = math.sqrt(response @ gradient)

    def moved(change: Array) -> float:
        """Return how the conductance follows a change of the measured fluxes."""
        step = _NUDGE * response / scatter
        costs = [
            [model.cost(best + way * step, measured + sign * _NUDGE * change) for way in (1, -1)]
            for sign in (1, -1)
        ]
        return -float(np.diff(np.diff(costs), axis=0).item()) * scatter / (2 * _NUDGE) ** 2

    alone = np.eye(len(measured))[:, :, None] * measured
    per_gain = dict(zip(grid.fluxes, map(moved, alone), strict=True))
    errors, variances = model.innovations(best, measured)
    memory = _memory(errors / np.sqrt(variances))
    scatter *= math.sqrt(max((1 + memory) / (1 - memory), 1))
    conductance = fitted_conductance(record, value, scatter, per_gain, moved(np.ones(1)))
    predicted = np.where(grid.age >= masses, measured - errors, np.nan)
    fit = Fit(grid.time, grid.fluxes, dict(zip(grid.fluxes, predicted, strict=True)))
    limit = 3 / math.sqrt(np.isfinite(errors).sum())
    detail = f"successive errors correlate by {memory:.2f} (limit {limit:.2f})"
    return MethodResult(
        "stochastic",
        *record.wall_values(conductance),
        checks=(*fit_checks(grid, fit, conductance), Check("white", abs(memory) <= limit, detail)),
        warnings=record.warnings,
        basis=f"{masses} mass{'es' * (masses > 1)}, one step ahead",
        parameters=dict(zip(model.labels, np.exp(best).tolist(), strict=True)),
        fit=fit,
    )


def _memory(errors: Array) -> float:
    """Return the correlation of each standardised error with the next."""
    return float(np.nansum(errors[:, 1:] * errors[:, :-1]) / (np.nansum(errors**2) or 1))


class _Model:
    """Its parameters are the logarithms of the structure's, the disturbances and the noises."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self._walls = problem, len(problem.centre)
        disturbances = [f"disturbance{n + 1}" for n in range(problem.structure.masses)]
        noises = [f"noise_{name}" for name in problem.grid.fluxes]
        self.labels = [*problem.structure.labels, *disturbances, *noises]
        typical = math.log(problem.noises[0].variance) / 2
        self._centre = np.append(problem.centre, np.full(len(disturbances + noises), typical))
        self._age, self._slopes = problem.grid.age, lru_cache(1)(self._find_slopes)

    def innovations(self, parameters: Array, measured: Array) -> tuple[Array, Array]:
        """Return the error of each reading's prediction from those before, and its variance."""
        structure, network = self.problem.structure, self.problem.network
        parameters = np.clip(parameters, *np.add.outer(2 * np.array(LOG_LIMITS), self._centre))
        resistance, capacity = structure.chain(parameters[: self._walls])
        disturbance, noise = np.split(np.exp(2 * parameters[self._walls :]), [structure.masses])
        modes, step = network.modes(resistance, capacity), self.problem.grid.step
        both = modes.rates + modes.rates[:, None]
        driving = modes.shapes.T * (disturbance * HOUR / capacity) @ modes.shapes
        # The wall is linear, so only its departure from the undisturbed course is filtered.
        return _filter(
            measured - network.driven(modes)[0],
            self._age,
            np.exp(-modes.rates * step),
            -driving * np.expm1(-both * step) / both,
            modes.shapes.T * (capacity * _START_UNCERTAINTY**2) @ modes.shapes,
            modes.readout,
            noise,
        )

    def cost(self, parameters: Array, measured: Array) -> float:
        """Return minus the logarithm of the likelihood times the priors, up to a constant."""
        errors, variances = self.innovations(parameters, measured)
        departure = (parameters - self._centre) / LOG_SIGMA
        return (
            float(np.nansum(errors**2 / variances + np.log(variances)) + departure @ departure) / 2
        )

    def likeliest(self) -> tuple[Array, float]:
        """Return the best parameters, and Schwarz's criterion for them; lower is better.

        The likelihood has several peaks, so the search starts from several walls, each with its
        misfit blamed on the disturbances more than on the meters.
        """
        from scipy.optimize import minimize

        masses, faces = self.problem.structure.masses, len(self.problem.measured)
        blame = self._centre[self._walls :] + np.repeat([2.0, -2.0], [masses, faces])
        fits = [
            minimize(
                partial(self.cost, measured=self.problem.measured),
                np.append(wall, blame),
                method="trust-exact",
                jac=lambda parameters: self._slopes(tuple(parameters))[0],
                hess=self.information,
                options={"gtol": 0.02, "maxiter": 60},
            )
            for wall in (self.problem.first_fit(), *self.problem.guesses())
        ]
        best = min(fits, key=lambda fit: fit.fun)
        return best.x, 2 * best.fun + len(best.x) * math.log(self.problem.known.sum())

    def information(self, parameters: Array) -> Array:
        """Return Fisher's information, with the priors'."""
        return self._slopes(tuple(parameters))[1]

    def _find_slopes(self, at: tuple[float, ...]) -> tuple[Array, Array]:
        """Return the gradient of the cost, and its expected curvature."""

        def stacked(moved: Array) -> Array:
            errors, variances = self.innovations(moved, self.problem.measured)
            return np.array([errors, np.log(variances)])[:, self.problem.known]

        parameters, unit = np.array(at), np.eye(len(at))
        here = stacked(parameters)
        slopes = np.array([stacked(parameters + 1e-6 * each) - here for each in unit]) / 1e-6
        scale = np.exp(-here[1] / 2)
        errors, by_error, by_variance = here[0] * scale, slopes[:, 0] * scale, slopes[:, 1]
        gradient = by_error @ errors + by_variance @ (1 - errors**2) / 2
        information = by_error @ by_error.T + by_variance @ by_variance.T / 2
        prior = LOG_SIGMA**-2
        return gradient + prior * (parameters - self._centre), information + prior * unit


@kernel
def _filter(
    readings: Array,
    age: NDArray[np.intp],
    decay: Array,
    disturbance: Array,
    start: Array,
    readout: Array,
    noise: Array,
) -> tuple[Array, Array]:
    """Filter modes that decay apart, afresh in each run, taking the faces' readings one by one."""
    errors, variances = readings.copy(), readings.copy()
    count = len(decay)
    state, shared, covariance = np.zeros(count), np.zeros(count), start.copy()
    for step in range(len(age)):
        for i in range(count):
            state[i] = decay[i] * state[i] if age[step] else 0.0
            for j in range(count):
                carried = decay[i] * decay[j] * covariance[i, j] + disturbance[i, j]
                covariance[i, j] = carried if age[step] else start[i, j]
        for face in range(len(noise)):
            error, variance = readings[face, step], 0.0
            if np.isnan(error):
                continue
            for i in range(count):
                shared[i] = 0.0
                for j in range(count):
                    shared[i] += covariance[i, j] * readout[face, j]
                error -= readout[face, i] * state[i]
                variance += readout[face, i] * shared[i]
            variance = max(variance, 0.0) + noise[face]
            for i in range(count):
                state[i] += shared[i] * error / variance
                for j in range(count):
                    covariance[i, j] -= shared[i] * shared[j] / variance
            errors[face, step], variances[face, step] = error, variance
    return errors, variances
