"""The Bayesian posterior of an active test, as a check on the linearised budgets."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from irkit.core import Caveat, DataError, Estimate
from irkit.core.sampling import Posterior, sample_posterior
from irkit.inverse.active import ActiveFit
from irkit.inverse.losses import transmittance
from irkit.inverse.regression import Errors, Objective, combined, mapped
from irkit.inverse.zones import Excess, relative_errors

# These act on the result, not on the fit.
_AFTERWARDS = ("scale", "sideways flow", "model A")
# The two answers agree within this share of u in their value, and this factor in their u.
_SHIFT, _WIDER = 0.5, 1.5


@dataclass(frozen=True, eq=False)
class PosteriorCheck:
    """One result's posterior beside its linearised estimate.

    Attributes
    ----------
    quantity : str
        ``R`` for the sound wall; for a zone ``psi``, ``chi`` or, with no size, ``U``.
    draws : ndarray
    linear : Estimate
    sampler : Posterior
        With the convergence diagnostics.
    """

    quantity: str
    draws: NDArray[np.float64]
    linear: Estimate
    sampler: Posterior

    @property
    def estimate(self) -> Estimate:
        """The posterior's mean and standard deviation."""
        spread = {"posterior": float(self.draws.std())}
        return Estimate(float(self.draws.mean()), self.linear.unit, spread)

    @property
    def agrees(self) -> bool:
        """Whether the values are within half a u, and the uncertainties within a factor of 1.5."""
        found, linear = self.estimate, self.linear
        near = abs(found.value - linear.value) < _SHIFT * linear.u
        return near and 1 / _WIDER < found.u / linear.u < _WIDER

    @property
    def warnings(self) -> tuple[Caveat, ...]:
        """Caveats if the sampler has not converged, or the two answers differ."""
        if self.sampler.warnings or self.agrees:
            return self.sampler.warnings
        message = (
            f"The posterior of {self.quantity} is {self.estimate}, but the linearised fit gives "
            f"{self.linear}. The data determine it poorly; quote the wider of the two."
        )
        return (Caveat("posterior_differs", message),)


def sample_fit(
    fit: ActiveFit, zone: str | None = None, *, max_steps: int = 10000, seed: int = 0
) -> PosteriorCheck:
    """Sample the posterior of the sound wall's R, or of a `zone`'s ψ or χ, with emcee.

    The layers are sampled together with the errors of the flux meter, of h and of the contrasts'
    gain. Offsets and the time before the log are linear, and are integrated out exactly.
    """
    if zone is not None and zone not in fit.zones:
        raise DataError(f"There is no zone {zone!r}, only: {', '.join(fit.zones)}.")
    losses, wall, series = fit._losses, fit._losses.wall, fit.series
    fits = [wall.fit] if zone is None else [wall.fit, fit.zones[zone].fit]
    objectives = [each._objective for each in fits]
    scales = [{"flux meter": np.array([[wall.record.uncertainty.flux_meter]])}]
    if zone is not None:
        scales += [relative_errors(series.coefficients[1]), relative_errors(series.contrast_gain)]
    floor = 1e-10 * np.eye(len(scales))  # keeps an exact instrument inside the prior
    scale_precision = np.linalg.inv(_covariance(scales) + floor)
    ends = np.cumsum([each.prior.free.sum() for each in objectives])

    def unpacked(points: NDArray) -> tuple[list[NDArray], NDArray]:
        *parts, errors = np.split(points, ends, axis=1)
        logs = [each.whole(part) for each, part in zip(objectives, parts, strict=True)]
        held = np.flatnonzero(~objectives[-1].prior.free[: wall.fit._logs.size])
        logs[-1][:, held] = logs[0][:, held]
        return logs, errors

    def log_probability(points: NDArray) -> NDArray:
        logs, errors = unpacked(points)
        meter, *factors = np.exp(errors.T[..., None])
        misses = [objectives[0].response(logs[0]) / meter - objectives[0].flux]
        if zone is not None:
            (h, gain), excess = factors, objectives[1].response
            assert isinstance(excess, Excess)
            excess = replace(excess, sound=wall.record.response.transfer(logs[0]), h=excess.h * h)
            misses.append(excess(logs[1]) / (h * gain) - objectives[1].flux)
        misses += map(_from_prior, objectives, logs)
        scale_cost = np.sum(errors @ scale_precision * errors, axis=1)
        return -0.5 * (np.sum(np.hstack(misses) ** 2, axis=1) + scale_cost)

    free = [mapped(np.eye(f._logs.size)[f._objective.prior.free], f._errors) for f in fits]
    covariance = _covariance([*free, *scales])
    start = np.hstack([*(f._logs[f._objective.prior.free] for f in fits), np.zeros(len(scales))])
    covariance += 1e-10 * np.eye(start.size)
    sampler = sample_posterior(
        log_probability, start, covariance, vectorized=True, max_steps=max_steps, seed=seed
    )

    logs = unpacked(sampler.samples)[0]
    quantity, draws, estimates = "R", losses.R(logs[0]), fit.sound.estimates
    if zone is not None:
        estimates, U, excess = fit.zones[zone].estimates, transmittance(draws), losses.excess(*logs)
        quantity = next(key for key in ("psi", "chi", "U") if key in estimates)
        size = series.widths.get(zone) or series.areas.get(zone)
        draws = size * U * excess if size else U * (1 + excess)
    linear = estimates[quantity]
    later = [*_AFTERWARDS, *(["outer layer"] if wall.behind else [])]
    rest = np.hypot.reduce([linear.budget.get(source, 0.0) for source in later])
    draws = draws + np.random.default_rng(seed).normal(0, rest, draws.size)
    return PosteriorCheck(quantity, draws, linear, sampler)


def _from_prior(objective: Objective, logs: NDArray) -> NDArray:
    prior = objective.prior
    return (logs - prior.mean)[:, prior.free] @ prior.weights.T


def _covariance(parts: list[Errors]) -> NDArray:
    """Return the joint covariance of groups of quantities that share sources of error."""
    sizes = [max(map(len, part.values()), default=1) for part in parts]
    places = np.split(np.eye(sum(sizes)), np.cumsum(sizes)[:-1], axis=1)
    effects = np.hstack([*combined(*map(mapped, places, parts)).values()])
    return effects @ effects.T
