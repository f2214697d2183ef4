"""Grey-box walls of resistances and masses, by best fit and by posterior."""

import math
from dataclasses import dataclass, replace

import numpy as np

from irkit.core import DataError
from irkit.core.sampling import sample_posterior
from irkit.walls.fitting import fit_checks, fitted_conductance
from irkit.walls.grid import Grid, even_steps
from irkit.walls.ladder import Ladder, Structure
from irkit.walls.layers import StorageFactors
from irkit.walls.noise import Noise, NoiseModels
from irkit.walls.record import Record
from irkit.walls.result import HOUR, Array, Fit, MethodResult

NAMES = {1: "one_mass", 2: "two_mass"}
_LAYERS = 3

# Broad priors, which settle only what the data leave open.
_TYPICAL_RESISTANCE = 0.2  # m² K/W
_TYPICAL_CAPACITY = 6e4  # J/(m² K)
_LOG_SPREAD = 2.0
_LOG_LIMITS = (-9.0, 6.0)
# A search that starts from a slower wall can end by blaming all the flux on the past.
_FIRST_TIME_CONSTANT = 3 * HOUR


@dataclass(frozen=True, eq=False)
class _Linearised:
    """A fit and, to first order, how its conductance answers to each measured flux."""

    modelled: Array
    weights: Array
    covariance: Array
    noises: list[Noise]
    from_noise: float
    from_priors: float


class _Problem:
    """One structure on one record. `noises` weigh each face's residuals."""

    def __init__(self, grid: Grid, structure: Structure) -> None:
        fewest = 4 * len(structure.labels)
        fluxes = {name: q for name, q in grid.fluxes.items() if np.isfinite(q).sum() >= fewest}
        if not fluxes:
            raise DataError("The flux has too few readings for this model. Measure for longer.")
        self.grid, self.structure = replace(grid, fluxes=fluxes), structure
        self.ladder = Ladder(self.grid)
        self.measured = np.array([*fluxes.values()])
        self.known = np.isfinite(self.measured)
        self.run_of = np.cumsum(grid.age == 0) - 1
        typical = [_TYPICAL_RESISTANCE] * structure.resistances
        self.centre = np.log(typical + [_TYPICAL_CAPACITY] * structure.masses)
        variance = max(0.1 * float(np.nanstd(self.measured)), 0.01) ** 2
        self.noises = [Noise(known.sum(), variance) for known in self.known]

    def fit(self, *, ripple: bool) -> tuple[Array, _Linearised]:
        """Return the best parameters, with residuals weighed as white or with their `ripple`.

        Either way they weigh against the priors only as much as their real correlation warrants.
        """
        parameters = self._best(self._guesses())
        linear = self._linearise(parameters)
        if ripple:
            # A drift is often the model's fault. Weighing by it would trust the fast changes,
            # where real walls depart most from any model, above the mean flux.
            self.noises = [replace(noise, drift=0.0) for noise in linear.noises]
            linear = self._linearise(parameters)
        faces = zip(self.noises, linear.weights, self.known, strict=True)
        assumed = sum(noise.variance_of(weights[known]) for noise, weights, known in faces)
        ratio = linear.from_noise**2 / assumed if assumed else 1.0
        self.noises = [replace(noise, variance=ratio * noise.variance) for noise in self.noises]
        parameters = self._best([parameters])
        return parameters, self._linearise(parameters)

    def misfit(self, parameters: Array) -> Array:
        """Return the residuals and the departures from the priors, in standard deviations."""
        residuals, past = self._settle(parameters)
        return np.concatenate([residuals, past, (parameters - self.centre) / _LOG_SPREAD])

    def log_posterior(self, parameters: Array) -> float:
        """Return the log density, up to a constant, with the past at its most probable."""
        departure = parameters - self.centre
        if departure.min() < _LOG_LIMITS[0] - 1 or departure.max() > _LOG_LIMITS[1] + 1:
            return -math.inf
        return -0.5 * float(np.sum(self.misfit(parameters) ** 2))

    def _guesses(self) -> list[Array]:
        """Return an even wall, and walls with a light insulation in each place in turn."""
        known = self.known[0]
        difference = (self.grid.temp_in - self.grid.temp_out)[known]
        slope = difference @ self.measured[0, known] / max(difference @ difference, 1e-9)
        total, count = 1 / np.clip(slope, 0.1, 10), self.structure.resistances
        guesses = []
        for shares in (np.ones(count), *(np.eye(count) + 0.04)):
            resistances = total * shares / shares.sum()
            capacities = np.full(self.structure.masses, _TYPICAL_CAPACITY / max(total, 1))
            if self.structure.spread:
                capacities = np.minimum(_TYPICAL_CAPACITY, _FIRST_TIME_CONSTANT / resistances)
            guesses.append(np.log([*resistances, *capacities]))
        return guesses

    def _best(self, guesses: list[Array]) -> Array:
        """Return the most probable parameters that can be reached from `guesses`."""
        from scipy.optimize import least_squares

        bounds = [self.centre + limit for limit in _LOG_LIMITS]
        fits = [
            least_squares(self.misfit, guess, bounds=bounds, ftol=1e-4, max_nfev=60)
            for guess in guesses
        ]
        return min(fits, key=lambda fit: fit.cost).x

    def _linearise(self, parameters: Array) -> _Linearised:
        """Return the fit at `parameters`, with the noise that its residuals show."""
        past = self._settle(parameters)[1]

        def modelled(moved: Array) -> Array:
            fluxes, pasts = self._respond(moved)
            return fluxes + pasts @ past

        nudges = 1e-4 * np.eye(len(parameters))
        slopes = [(modelled(parameters + n) - modelled(parameters - n)) / 2e-4 for n in nudges]
        # Every unknown is in units of its prior's standard deviation.
        design = np.dstack([*(_LOG_SPREAD * each for each in slopes), self._respond(parameters)[1]])
        white = self._whiten(design)
        information, directions = np.linalg.eigh(white.T @ white)
        covariance = directions / (1 + np.maximum(information, 0)) @ directions.T
        count = self.structure.resistances
        gradient = -np.exp(parameters[:count]) * self.structure.conductance(parameters) ** 2
        response = covariance[:, :count] @ gradient * _LOG_SPREAD

        fitted, weights = modelled(parameters), np.zeros(self.measured.shape)
        noises, variance = [], 0.0
        for face, known in enumerate(self.known):
            rows = design[face, known]
            weights[face, known] = self.noises[face].weigh(rows @ response)
            residuals = (self.measured - fitted)[face, known]
            models = NoiseModels(residuals, rows @ directions[:, information > 1])
            noises.append(models.likeliest)
            variance += models.variance_of(weights[face, known])
        own = _LOG_SPREAD**2 * covariance[: len(parameters), : len(parameters)]
        from_priors = float(np.linalg.norm(response))
        return _Linearised(fitted, weights, own, noises, math.sqrt(variance), from_priors)

    def _respond(self, parameters: Array) -> tuple[Array, Array]:
        """Return the ladder's response, with a past of its own for each run."""
        fluxes, pasts = self.ladder.respond(*self.structure.chain(parameters))
        runs = range(len(self.grid.runs))
        return fluxes, np.dstack([pasts * (self.run_of == run)[:, None] for run in runs])

    def _whiten(self, columns: Array) -> Array:
        faces = zip(self.noises, columns, self.known, strict=True)
        return np.vstack([noise.whiten(face[known]) for noise, face, known in faces])

    def _settle(self, parameters: Array) -> tuple[Array, Array]:
        """Return the whitened residuals with the most probable past, and that past."""
        fluxes, pasts = self._respond(parameters)
        white = self._whiten(np.dstack([pasts, self.measured - fluxes]))
        basis, misfit = white[:, :-1], white[:, -1]
        past = np.linalg.solve(basis.T @ basis + np.eye(basis.shape[1]), basis.T @ misfit)
        return misfit - basis @ past, past


def lumped(
    record: Record, *, masses: int = 2, posterior: bool = False, seed: int = 0
) -> MethodResult:
    """Fit one or two masses between resistances to the flux on one face, or on both if logged.

    With one mass this is Eqs 15–16 of Bienvenido-Huertas et al. (2019). Eq 16 is a first-order
    step, whose error depends on the logging interval; here each step is solved exactly. The
    masses' starting temperatures are fitted too, afresh after each long gap. All residuals weigh
    the same, as the white noise that would leave U as uncertain as their real correlation does.

    Parameters
    ----------
    record : Record
        At least a day long.
    masses : {1, 2}
    posterior : bool
        Sample the posterior, and return its median and spread in place of the best fit's.
    seed : int
        Of the sampler.

    Returns
    -------
    MethodResult
        Its `parameters` are R1, R2, ... in m² K/W and C1, ... in J/(m² K), from the inside.
    """
    if masses not in NAMES:
        raise DataError(f"masses is {masses}; choose 1 or 2, or use layered().")
    problem = _Problem(even_steps(record, HOUR / 2), Structure(masses))
    parameters, linear = problem.fit(ripple=False)
    if not posterior:
        return _result(NAMES[masses], record, problem, parameters, linear)
    walkers = 4 * len(parameters) + 4
    sampled = sample_posterior(
        problem.log_posterior, parameters, linear.covariance, walkers=walkers, seed=seed
    )
    draws = problem.structure.conductance(sampled.samples)
    medians = np.median(sampled.samples, axis=0)
    result = _result(f"{NAMES[masses]}_posterior", record, problem, medians, linear, draws)
    return replace(result, warnings=result.warnings + sampled.warnings)


def layered(record: Record) -> MethodResult:
    """Fit three homogeneous layers to the flux on one face, or on both if logged.

    This extends :func:`lumped`, and is not a published method. Masses spread through layers
    follow a real wall down to its noise, so that the residuals can be weighed by how the probes'
    noise shows in them (generalised least squares). That is what makes a short test precise.

    Parameters
    ----------
    record : Record
        At least a day long.

    Returns
    -------
    MethodResult
        Its `parameters` are each layer's R in m² K/W and C in J/(m² K), from the inside. Their
        sum of R is what the data determine; the layers need not be the real ones.
    """
    problem = _Problem(even_steps(record, HOUR / 2), Structure(_LAYERS, spread=True))
    return _result("layered", record, problem, *problem.fit(ripple=True))


def fitted_factors(result: MethodResult) -> StorageFactors:
    """The storage factors of the wall that :func:`layered` or :func:`lumped` fitted."""
    resistances = [value for name, value in result.parameters.items() if name.startswith("R")]
    capacities = [value for name, value in result.parameters.items() if name.startswith("C")]
    if not capacities:
        raise DataError(f"The {result.method} method fits no masses; use layered() or lumped().")
    if len(resistances) > len(capacities):  # a point mass is a slab with no resistance
        resistances = [each for link in resistances for each in (link, 0.0)][:-1]
        capacities = [0.0, *(each for mass in capacities for each in (mass, 0.0))]
    factors = StorageFactors.of_slabs(resistances, capacities, f"the {result.method} fit")
    return replace(factors, fitted=True)


def _result(
    method: str,
    record: Record,
    problem: _Problem,
    parameters: Array,
    linear: _Linearised,
    draws: Array | None = None,
) -> MethodResult:
    grid, structure = problem.grid, problem.structure
    value = float(structure.conductance(parameters))
    scatter = math.hypot(linear.from_noise, linear.from_priors)
    if draws is not None:
        low, value, high = np.percentile(draws, [15.87, 50, 84.13])
        scatter = float(high - low) / 2
    per_gain = dict(zip(grid.fluxes, np.sum(linear.weights * linear.modelled, axis=1), strict=True))
    conductance = fitted_conductance(record, value, scatter, per_gain, linear.weights.sum())
    fit = Fit(grid.time, grid.fluxes, dict(zip(grid.fluxes, linear.modelled, strict=True)))
    return MethodResult(
        method,
        *record.wall_values(conductance),
        checks=fit_checks(grid, fit, conductance),
        warnings=record.warnings,
        basis="both fluxes" if len(grid.fluxes) == 2 else "one flux",
        parameters=dict(zip(structure.labels, np.exp(parameters).tolist(), strict=True)),
        fit=fit,
        samples=None if draws is None else record.transmittance(draws),
    )
