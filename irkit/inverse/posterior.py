"""The Bayesian posterior of an active test, as a check on the linearised budgets."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from irkit.core import Caveat, DataError, Estimate
from irkit.core.limits import check_between
from irkit.core.linear import Errors, combined, mapped, relative_errors
from irkit.core.sampling import Posterior, sample_posterior
from irkit.inverse.active import ActiveFit
from irkit.inverse.regression import LayerFit
from irkit.inverse.section import H_PLACE
from irkit.inverse.section_fit import MemberFit
from irkit.inverse.zones import StripResponse
from irkit.surface.correlations import standard_resistances

# These act on the result, not on the fit.
_AFTERWARDS = ("scale", "model A")
# The two answers agree within this share of u in their value, and this factor in their u.
_SHIFT, _WIDER = 0.5, 1.5
_LIKELY = 0.03  # a kind of member that is less probable is not sampled
_POOLED, _BATCH = 8000, 512


@dataclass(frozen=True, eq=False)
class PosteriorCheck:
    """One result's posterior beside its linearised estimate.

    Attributes
    ----------
    quantity : str
        ``R`` for the sound wall; for a zone ``psi``, ``chi`` or, with no size, ``U``.
    draws : ndarray
        Samples of that quantity, in its unit.
    linear : Estimate
        What the fit itself gives, in the same unit.
    sampler : Posterior
        With the convergence diagnostics of that quantity. Single layers mix more slowly.
    """

    quantity: str
    draws: NDArray[np.float64]
    linear: Estimate
    sampler: Posterior

    @property
    def estimate(self) -> Estimate:
        """The posterior's mean and standard deviation."""
        budget = {"posterior": float(self.draws.std())}
        return Estimate(float(self.draws.mean()), self.linear.unit, budget)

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

    The wall's layers are sampled with the flux meter's error; a zone's with the errors of h and
    of the contrasts' gain. Offsets and the time before the log are linear, and are integrated out
    exactly. A zone's contrast is not allowed to move the sound wall, whose small effect on it is
    added from the budget. For a section, each likely kind of member is sampled with the wall
    around it, and the draws are pooled by the kinds' probabilities.

    Parameters
    ----------
    fit : ActiveFit
        From :func:`fit_series`.
    zone : str, optional
        The name of a zone; by default the sound wall is sampled.
    max_steps : int
        The sampler stops here if it has not converged before.
    seed : int
        Of the sampler.

    Returns
    -------
    PosteriorCheck
        The draws beside the linearised estimate, and whether the two agree.
    """
    if zone is not None and zone not in fit.zones:
        raise DataError(f"There is no zone {zone!r}, only: {', '.join(fit.zones)}.")
    check_between("max_steps", max_steps, 1, 1_000_000)
    if zone is not None and fit.zones[zone].section is not None:
        return _sample_section(fit, zone, max_steps, seed)
    losses, wall, series = fit._losses, fit._losses.wall, fit.series
    sampled = fit.sound if zone is None else fit.zones[zone]
    scales = [{"flux meter": np.array([[wall.record.uncertainty.flux_meter]])}]
    if zone is not None:
        scales = [relative_errors(series.coefficients[1]), relative_errors(series.contrast_gain)]
    later = {*_AFTERWARDS, *(["outer layer"] if wall.behind else [])}
    quantity, U = "R", fit.sound.estimates["U"].value
    if zone is not None:
        quantity = next(key for key in ("psi_zone", "chi_zone", "U") if key in sampled.estimates)
        later |= wall.fit._errors.keys() - scales[0].keys() - scales[1].keys()

    def result(ln_values: NDArray) -> NDArray:
        if zone is None:
            return losses.R(ln_values)
        extra_loss = losses.extra_loss(wall.fit._logs, ln_values)
        size = series.widths.get(zone) or series.areas.get(zone)
        return size * U * extra_loss if size else U * (1 + extra_loss)

    draws, sampler = _sample(sampled.fit, scales, result, max_steps, seed)
    linear = sampled.estimates[quantity]
    rest = math.hypot(*(linear.budget.get(source, 0.0) for source in sorted(later)))
    draws = draws + np.random.default_rng(seed).normal(0, rest, draws.size)
    return PosteriorCheck(quantity.removesuffix("_zone"), draws, linear, sampler)


def _sample_section(fit: ActiveFit, zone: str, max_steps: int, seed: int) -> PosteriorCheck:
    """Sample the whole bridge's loss. What scales the contrasts is added from the budget."""
    series, section = fit.series, fit.zones[zone].section
    assert section is not None
    quantity = "chi" if zone in series.areas else "psi"
    size, random = series.widths.get(zone) or series.areas[zone], np.random.default_rng(seed)
    films = standard_resistances(fit._losses.heat_flow)
    likely = [each for each in section.members if each.probability >= _LIKELY]
    chains = [_sample_member(each, size, films, max_steps, seed) for each in likely]
    pooled = [
        random.choice(draws, round(_POOLED * each.probability))
        for each, (draws, _) in zip(likely, chains, strict=True)
    ]
    linear, draws = fit.zones[zone].estimates[quantity], np.concatenate(pooled)
    held = {*series.coefficients[1].budget, *series.contrast_gain.budget, H_PLACE, *_AFTERWARDS}
    rest = math.hypot(*(linear.budget.get(source, 0.0) for source in sorted(held)))
    slowest = max((each for _, each in chains), key=lambda e: (not e.converged, e.r_hat.max()))
    return PosteriorCheck(quantity, draws + random.normal(0, rest, draws.size), linear, slowest)


def _sample_member(
    member: MemberFit, size: float, films: tuple[float, float], max_steps: int, seed: int
) -> tuple[NDArray, Posterior]:
    problem = member._problem
    free = problem.prior.free
    spread = np.eye(free.size)[free]
    known: dict[bytes, float] = {}

    def log_probability(points: NDArray) -> NDArray:
        with np.errstate(all="ignore"):
            return -0.5 * np.sum(problem.residuals(points @ spread) ** 2, axis=1)

    def watched(points: NDArray) -> NDArray:
        """A chain repeats its points, and is looked at many times."""
        keys = [point.tobytes() for point in points.reshape(-1, len(spread))]
        new = [key for key in dict.fromkeys(keys) if key not in known]
        for batch in (new[first : first + _BATCH] for first in range(0, len(new), _BATCH)):
            parameters = problem.points(np.array([np.frombuffer(key) for key in batch]) @ spread)
            losses = problem.response.losses(parameters, size, films)[:, 0]
            known.update(zip(batch, losses, strict=True))
        return np.reshape([known[key] for key in keys], (*points.shape[:-1], 1))

    sampler = sample_posterior(
        log_probability,
        member._deviations[free],
        member._covariance[np.ix_(free, free)],
        walkers=2 * len(spread),
        vectorized=True,
        watched=watched,
        near_normal=True,
        max_steps=max_steps,
        seed=seed,
    )
    return watched(sampler.samples).ravel(), sampler


def _sample(
    fit: LayerFit,
    scales: list[Errors],
    result: Callable[[NDArray], NDArray],
    max_steps: int,
    seed: int,
) -> tuple[NDArray, Posterior]:
    """Sample a fit's parameters, and the logarithms of the factors in its flux; h is the first."""
    objective, prior = fit._objective, fit._objective.prior
    count, floor = int(prior.free.sum()), 1e-10  # keeps an exact instrument inside the prior
    precision = np.linalg.inv(_covariance(scales) + floor * np.eye(len(scales)))

    def log_probability(points: NDArray) -> NDArray:
        layers, errors, response = points[:, :count], points[:, count:], objective.response
        if isinstance(response, StripResponse):
            response = replace(response, h=response.h * np.exp(errors[:, :1]))
        factor = np.exp(errors.sum(axis=1, keepdims=True))
        misses = response(objective.whole(layers)) / factor - objective.flux
        strays = (layers - prior.mean[prior.free]) @ prior.weights.T
        squares = np.hstack([misses**2, strays**2, errors @ precision * errors])
        return -0.5 * squares.sum(axis=1)

    def watched(points: NDArray) -> NDArray:
        return result(objective.whole(points[..., :count]))[..., None]

    start = np.append(fit._logs[prior.free], np.zeros(len(scales)))
    free = mapped(np.eye(prior.free.size)[prior.free], fit._errors)
    covariance = _covariance([free, *scales]) + floor * np.eye(start.size)
    sampler = sample_posterior(
        log_probability,
        start,
        covariance,
        vectorized=True,
        watched=watched,
        near_normal=not isinstance(objective.response, StripResponse),
        max_steps=max_steps,
        seed=seed,
    )
    return watched(sampler.samples).ravel(), sampler


def _covariance(parts: list[Errors]) -> NDArray:
    """Return the joint covariance of groups of quantities that share sources of error."""
    sizes = [max(map(len, part.values()), default=1) for part in parts]
    places = np.split(np.eye(sum(sizes)), np.cumsum(sizes)[:-1], axis=1)
    effects = np.hstack([*combined(*map(mapped, places, parts)).values()])
    return effects @ effects.T
