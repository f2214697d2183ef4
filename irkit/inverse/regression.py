"""Fitting layers to one flux, and following each source of error into them."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from irkit.core import Estimate
from irkit.core.linear import Errors, as_estimate, combined, mapped
from irkit.core.residuals import Whiteness, effective_sample_size, noise_covariance, whiteness
from irkit.inverse.quadrupoles import QuadrupoleLayer
from irkit.inverse.response import Response
from irkit.inverse.solver import levenberg_marquardt

_PASSES = 3
LEAST_NOISE = 0.01  # in a window; no model of a wall is better than this [W/m²]


@dataclass(frozen=True, eq=False)
class Prior:
    """What is known of ln R1, ln b1, ln R2, … before a fit: a `mean`, and its `errors`.

    Parameters that are not `free` are held at the mean, and bring their errors along.
    """

    mean: NDArray[np.float64]
    errors: Errors
    free: NDArray[np.bool_]

    @cached_property
    def weights(self) -> NDArray[np.float64]:
        """What turns the free parameters' distance from the mean into unit residuals."""
        effects = np.hstack([*self.errors.values()])[self.free]
        return whitening(effects @ effects.T)

    def with_fit(self, fit: "LayerFit", taken: NDArray[np.bool_]) -> "Prior":
        """Return this prior with the parameters `taken` from an earlier fit."""
        errors = combined(mapped(np.diag(~taken), self.errors), mapped(np.diag(taken), fit._errors))
        return Prior(np.where(taken, fit._logs, self.mean), errors, self.free)


@dataclass(frozen=True, eq=False)
class Objective:
    """The weighted residuals of a fit and of its prior, whose squares are minimised.

    `response` and `flux` are already multiplied by `weights`. `flux` may hold a batch of series.
    """

    response: Response
    flux: NDArray[np.float64]
    weights: NDArray[np.float64]
    prior: Prior

    @classmethod
    def weighted(
        cls, response: Response, flux: NDArray, covariance: NDArray, prior: Prior
    ) -> "Objective":
        """Return the objective of generalised least squares."""
        weights = whitening(covariance)
        return cls(
            replace(response, basis=weights @ response.basis), flux @ weights.T, weights, prior
        )

    def solve(self, starts: NDArray, tolerance: float = 1e-4) -> tuple[NDArray, NDArray, NDArray]:
        """Return the parameters, the cost and whether it converged, from each of `starts`."""
        free, batch = self.prior.free, self.flux.ndim > 1
        mean, pull = self.prior.mean[free], self.prior.weights.T

        def residuals(points: NDArray, numbers: NDArray) -> NDArray:
            flux = self.flux[numbers, None] if batch else self.flux
            misses = self.response(self.whole(points)) - flux
            return np.concatenate([misses, (points - mean) @ pull], axis=-1)

        found, cost, converged = levenberg_marquardt(
            residuals, starts[:, free], tolerance=tolerance
        )
        return self.whole(found), cost, converged

    def whole(self, points: NDArray) -> NDArray:
        """Return all parameters, given the free ones."""
        ln_values = np.tile(self.prior.mean, (*points.shape[:-1], 1))
        ln_values[..., self.prior.free] = points
        return ln_values


@dataclass(frozen=True, eq=False)
class LayerFit:
    """Layers fitted to one flux. The series are means over windows of about five minutes.

    Attributes
    ----------
    time : ndarray
        The middle of each window. [s]
    measured, residuals : ndarray
        The flux, and what the model leaves of it. [W/m²]
    sensitivities : dict of str to ndarray
        The reduced sensitivity β ∂φ/∂β of each fitted parameter (François et al. 2021, Eq 32).
    whiteness : Whiteness
        Of the residuals, once weighted for the noise of the sensors.
    converged : bool
        Whether the solver settled.

    References
    ----------
    .. [1] François, Ibos, Feuillet and Meulemans (2021), "In situ measurement method for the
       quantification of the thermal transmittance of a non-homogeneous wall or a thermal bridge
       using an inverse technique and active infrared thermography", Energy and Buildings 233,
       110633, doi:10.1016/j.enbuild.2020.110633, Eqs 32–36.
    """

    time: NDArray[np.float64] = field(repr=False)
    measured: NDArray[np.float64] = field(repr=False)
    residuals: NDArray[np.float64] = field(repr=False)
    sensitivities: dict[str, NDArray[np.float64]] = field(repr=False)
    whiteness: Whiteness
    converged: bool
    _logs: NDArray[np.float64] = field(repr=False)
    _errors: Errors = field(repr=False)
    _objective: Objective = field(repr=False)

    @property
    def layers(self) -> tuple[QuadrupoleLayer, ...]:
        """From indoors; for a zone, those of its strip."""
        values = np.exp(self._logs).tolist()
        return tuple(map(QuadrupoleLayer, values[0::2], values[1::2]))

    @property
    def parameters(self) -> dict[str, Estimate]:
        """R1, b1, R2, …: each layer's resistance and effusivity; for a zone also the share."""
        values, units = np.exp(self._logs), {"R": "m2 K/W", "b": "J/(m2 K s^0.5)", "s": "1"}
        return {
            name: as_estimate(row.sum(), units[name[0]], mapped(row, self._errors))
            for name, row in zip(parameter_names(values.size), np.diag(values), strict=True)
        }

    @property
    def fitted(self) -> NDArray[np.float64]:
        """The model's flux. [W/m²]"""
        return self.measured - self.residuals

    @property
    def rms(self) -> float:
        """Of the residuals. [W/m²]"""
        return float(np.sqrt(np.mean(self.residuals**2)))

    @property
    def v_cor(self) -> NDArray[np.float64]:
        """Relative standard deviations on the diagonal and correlations off it, from noise alone.

        In the order of `sensitivities`; François et al. (2021), Eqs 33–36. With reduced
        sensitivities Eq 33 is already relative, so it is not divided by β as Eq 35 prints.
        """
        reduced = np.reshape([*self.sensitivities.values()], (-1, self.time.size))
        return correlation_table(reduced.T, self.rms)


def unit_covariance(reduced: NDArray) -> NDArray[np.float64]:
    """Return the covariance of a fit's relative errors, for a noise of 1 W/m².

    Parameters
    ----------
    reduced : ndarray, (sample, parameter)
        The reduced sensitivities X = β ∂φ/∂β. [W/m²]

    Returns
    -------
    ndarray
        (XᵀX)⁻¹, to be multiplied by the noise's variance. [m⁴/W²]

    References
    ----------
    .. [1] François, Ibos, Feuillet and Meulemans (2021), "In situ measurement method for the
       quantification of the thermal transmittance of a non-homogeneous wall or a thermal bridge
       using an inverse technique and active infrared thermography", Energy and Buildings 233,
       110633, doi:10.1016/j.enbuild.2020.110633, Eqs 33 and 34.
    """
    inverse = np.linalg.pinv(reduced)
    return inverse @ inverse.T


def correlation_table(reduced: NDArray, sigma: float) -> NDArray[np.float64]:
    """Return V_cor, which says how well a fit can tell its parameters apart.

    Parameters
    ----------
    reduced : ndarray, (sample, parameter)
        The reduced sensitivities β ∂φ/∂β. [W/m²]
    sigma : float
        The standard deviation of the flux's noise. [W/m²]

    Returns
    -------
    ndarray
        Relative standard deviations on the diagonal, and correlations off it. [-]

    References
    ----------
    .. [1] François, Ibos, Feuillet and Meulemans (2021), "In situ measurement method for the
       quantification of the thermal transmittance of a non-homogeneous wall or a thermal bridge
       using an inverse technique and active infrared thermography", Energy and Buildings 233,
       110633, doi:10.1016/j.enbuild.2020.110633, Eqs 35 and 36.
    """
    covariance = unit_covariance(reduced)
    sigmas = np.sqrt(covariance.diagonal())
    matrix = covariance / np.maximum(np.outer(sigmas, sigmas), 1e-300)
    np.fill_diagonal(matrix, sigma * sigmas)
    return matrix


def whitening(covariance: NDArray) -> NDArray:
    """Return the matrix that turns errors of that `covariance` into independent ones of size 1."""
    # Not SciPy's triangular solver: its threads and NumPy's would fight, and triple a fit's time.
    return np.linalg.inv(np.linalg.cholesky(covariance))


def parameter_names(count: int) -> list[str]:
    """Return R1, b1, R2, … for `count` parameters; an odd one at the end is a strip's share."""
    layers = [f"{name}{number + 1}" for number in range(count // 2) for name in "Rb"]
    return layers + ["share"] * (count % 2)


def fit_layers(
    time: NDArray,
    flux: NDArray,
    response: Response,
    prior: Prior,
    starts: NDArray,
    *,
    noise: Callable[[NDArray], NDArray],
    disturbances: Callable[[NDArray], Errors],
    systematic: Callable[[NDArray], Errors],
    label: str,
) -> LayerFit:
    """Fit by generalised least squares, reweighting as the layers and the misfit become known.

    Parameters
    ----------
    time, flux : ndarray
        Of each window.
    response : Response
    prior : Prior
    starts : ndarray, (start, parameter)
    noise, disturbances, systematic : callable
        Given the parameters: the covariance of the sensors' noise; errors in the flux that the
        data can reveal, such as offsets; and errors that they cannot, such as a meter's gain.
    label : str
        What the budget calls this fit, in "noise of …".
    """
    ln_values, inflation = starts[0], 5.0
    for _ in range(_PASSES):
        scatter = noise(ln_values) + LEAST_NOISE**2 * np.eye(flux.size)
        root, disturbed = np.linalg.cholesky(scatter), disturbances(ln_values)
        shapes = np.hstack([*disturbed.values()])
        covariance = inflation**2 * scatter + shapes @ shapes.T
        objective = Objective.weighted(response, flux, covariance, prior)
        found, cost, converged = objective.solve(starts)
        ln_values, weights = found[cost.argmin()], objective.weights
        residuals = flux - response(ln_values)
        residuals -= shapes @ (shapes.T @ (weights.T @ (weights @ residuals)))
        standard = np.linalg.solve(root, residuals)
        # Residuals that hang together say less than their number suggests.
        inflation = max(1.0, float(np.sqrt(standard @ standard / effective_sample_size(standard))))
        starts = found[np.argsort(cost)]

    free, reduced = prior.free, response.sensitivities(ln_values)
    slopes = np.vstack([weights @ reduced[:, free], prior.weights])
    inverse = np.zeros((ln_values.size, len(slopes)))
    inverse[free] = np.linalg.pinv(slopes)
    gain = inverse[:, : flux.size] @ weights
    variances, directions = np.linalg.eigh(
        noise_covariance(gain @ root, standard, fitted=int(free.sum()))
    )
    errors = combined(
        mapped(gain, combined(disturbed, systematic(ln_values))),
        mapped(np.eye(ln_values.size) - gain @ reduced, prior.errors),
        {f"noise of {label}": directions * np.sqrt(np.maximum(variances, 0))},
    )
    names = np.array(parameter_names(ln_values.size))[free].tolist()
    sensitivities = dict(zip(names, reduced.T[free], strict=True))
    settled = bool(converged[cost.argmin()])
    return LayerFit(
        time,
        flux,
        residuals,
        sensitivities,
        whiteness(standard),
        settled,
        ln_values,
        errors,
        objective,
    )
