"""Grey-box walls of resistances and masses, by best fit and by posterior."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from irkit.core import DataError
from irkit.core.sampling import sample_posterior
from irkit.walls.fitting import fit_checks, fitted_conductance
from irkit.walls.grid import even_steps
from irkit.walls.identification import Linearised, Problem
from irkit.walls.layers import StorageFactors
from irkit.walls.prediction import predict_unseen, with_misses
from irkit.walls.rc_network import Structure
from irkit.walls.record import Record
from irkit.walls.result import HOUR, Array, Fit, MethodResult, Prediction

NAMES = {1: "one_mass", 2: "two_mass"}
_LAYERS = 3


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
        How many masses lie in the chain.
    posterior : bool
        Sample the posterior, and return its median and scatter in place of the best fit's.
    seed : int
        Of the sampler.

    Returns
    -------
    MethodResult
        Its `parameters` are R1, R2, ... in m² K/W and C1, ... in J/(m² K), from the inside.

    Notes
    -----
    Mass k, with the capacity C_k and the resistances R_k and R_k+1 on its two sides, follows::

        C_k dT_k/dt = (T_k−1 − T_k) / R_k − (T_k − T_k+1) / R_k+1

    The priors are log-normal, about 0.2 m² K/W and 60 kJ/(m² K), with a standard deviation of 2 in
    the logarithm. They settle only what the data leave open.

    References
    ----------
    .. [1] Bienvenido-Huertas, Moyano, Marín and Fresco-Contreras (2019), "Review of in situ methods
       for assessing the thermal transmittance of walls", Renewable and Sustainable Energy Reviews
       102, 356–371, Eqs 15 and 16.
    """
    if masses not in NAMES:
        raise DataError(f"masses is {masses}; choose 1 or 2, or use layered().")
    problem = Problem(even_steps(record, HOUR / 2), Structure(masses))
    parameters, linear = problem.fit(ma1=False)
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
    problem = Problem(even_steps(record, HOUR / 2), Structure(_LAYERS, distributed=True))
    parameters, linear = problem.fit(ma1=True)
    unseen = predict_unseen(problem.grid, problem.measured[0], partial(problem.predict, parameters))
    return _result("layered", record, problem, parameters, linear, unseen=unseen)


def fitted_factors(result: MethodResult) -> StorageFactors:
    """The storage factors of the wall that :func:`layered` or :func:`lumped` fitted.

    Parameters
    ----------
    result : MethodResult
        Of one of those two fits.

    Returns
    -------
    StorageFactors
        F_i and F_e of the fitted resistances and masses, for :func:`storage`.
    """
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
    problem: Problem,
    parameters: Array,
    linear: Linearised,
    draws: Array | None = None,
    unseen: Prediction | None = None,
) -> MethodResult:
    grid, structure = problem.grid, problem.structure
    value = float(structure.conductance(parameters))
    scatter = math.hypot(linear.from_noise, linear.from_priors)
    if draws is not None:
        low, value, high = np.percentile(draws, [15.87, 50, 84.13])
        scatter = float(high - low) / 2
    per_gain = dict(zip(grid.fluxes, np.sum(linear.weights * linear.modelled, axis=1), strict=True))
    conductance = fitted_conductance(record, value, scatter, per_gain, linear.weights.sum())
    conductance = with_misses(conductance, unseen)
    fit = Fit(grid.time, grid.fluxes, dict(zip(grid.fluxes, linear.modelled, strict=True)), unseen)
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
