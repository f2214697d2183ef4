"""The noise that a fit's residuals reveal, and how much of it reaches the conductance.

A fit absorbs slow noise, which is just the part that moves a conductance, so the residuals' own
autocorrelation understates it. The restricted likelihood allows for what the fit absorbed.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np
from scipy.linalg import cholesky_banded
from scipy.linalg.lapack import dtbtrs

from irkit.walls.result import Array

_CORRELATION_TIMES = (0.7, 2.0, 5.0, 12.0, 30.0)
_DRIFTS = (0.03, 0.15, 0.7, 3.0, 20.0, 300.0)
_MA1_SHARES = (0.0, 0.5, 2.0, 8.0)
_LEAST_VARIANCE = 1e-8  # (W/m²)², so that exact data divide by no zero


@dataclass(frozen=True)
class Noise:
    """White noise, a drift and MA(1) noise on `count` even steps.

    The drift is a first-order autoregression. The MA(1) part is differenced white noise: it
    is what a temperature probe's noise becomes in a modelled flux, and it sums to nothing.

    Attributes
    ----------
    count : int
    variance : float
        Of the white part. [(W/m²)²]
    drift, ma1 : float
        Their variances, as multiples of the white part's.
    correlation_time : float
        Of the drift, in steps.
    """

    count: int
    variance: float = 1.0
    drift: float = 0.0
    ma1: float = 0.0
    correlation_time: float = 1.0

    @property
    def _decay(self) -> float:
        return math.exp(-1 / self.correlation_time)

    @cached_property
    def _factor(self) -> Array:
        """Cholesky's factor of the covariance, which is banded once the decay is taken out."""
        a, ma1 = self._decay, self.ma1 / 2
        near, far = 1 + 2 * ma1, -ma1
        bands = np.empty((3, self.count))
        bands[0] = near * (1 + a**2) - 2 * a * far + self.drift * (1 - a**2)
        bands[1] = far * (1 + a**2) - a * near
        bands[2] = -a * far
        bands[:2, 0] = near + self.drift, far - a * near
        return cholesky_banded(self.variance * bands, lower=True, check_finite=False)

    @property
    def log_determinant(self) -> float:
        """Of the covariance."""
        return 2 * float(np.log(self._factor[0]).sum())

    def whiten(self, columns: Array) -> Array:
        """Filter each column so that this noise becomes white, of unit variance."""
        differenced = np.array(columns, order="F")
        differenced[1:] -= self._decay * columns[:-1]
        return dtbtrs(self._factor, differenced, uplo="L", overwrite_b=True)[0]

    def weigh(self, series: Array) -> Array:
        """Return the inverse of the covariance times `series`."""
        solved = dtbtrs(self._factor, self.whiten(series[:, None]), uplo="L", trans="T")[0][:, 0]
        return solved - self._decay * np.append(solved[1:], 0)

    def variance_of(self, weights: Array) -> float:
        """Return the variance of ``weights @ noise``."""
        from scipy.signal import lfilter

        white = weights @ weights
        drift = 2 * weights @ lfilter([1], [1, -self._decay], weights) - white
        ma1 = white - weights[1:] @ weights[:-1]
        return float(self.variance * (white + self.drift * drift + self.ma1 * ma1))


class NoiseModels:
    """Each of a range of noises, with its probability given a fit's residuals.

    Parameters
    ----------
    residuals : ndarray, shape (steps,)
    absorbed : ndarray, shape (steps, unknowns)
        The shapes that the fit was free to take out of the data.
    """

    def __init__(self, residuals: Array, absorbed: Array) -> None:
        norms = np.linalg.norm(absorbed, axis=0) + 1e-30
        basis, singular, _ = np.linalg.svd(absorbed / norms, full_matrices=False)
        basis = basis[:, singular > 1e-6 * singular.max(initial=0)]
        columns = np.column_stack([basis, residuals])
        free = max(len(residuals) - basis.shape[1], 3)
        drifts = [(0.0, 1.0), *product(_DRIFTS, _CORRELATION_TIMES)]
        self._noises, scores = [], []
        for (drift, correlation_time), ma1 in product(drifts, _MA1_SHARES):
            noise = Noise(len(residuals), 1.0, drift, ma1, correlation_time)
            white = noise.whiten(columns)
            gram = white.T @ white
            left = gram[-1, -1] - gram[-1, :-1] @ np.linalg.solve(gram[:-1, :-1], gram[-1, :-1])
            variance = max(left / (free - 2), _LEAST_VARIANCE)
            volume = noise.log_determinant + np.linalg.slogdet(gram[:-1, :-1])[1]
            # The prior probability of no drift is one half.
            odds = 0.0 if drift else math.log(len(drifts) - 1)
            scores.append(odds - (volume + free * math.log(variance)) / 2)
            self._noises.append(replace(noise, variance=variance))
        self._odds = np.exp(np.array(scores) - max(scores))

    @property
    def likeliest(self) -> Noise:
        """The most probable noise."""
        return self._noises[int(self._odds.argmax())]

    def variance_of(self, weights: Array) -> float:
        """Return the variance of ``weights @ noise``, averaged over the noises."""
        likely = np.flatnonzero(self._odds > 1e-4)
        variances = [self._noises[each].variance_of(weights) for each in likely]
        return float(np.average(variances, weights=self._odds[likely]))
