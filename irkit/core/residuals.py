"""What a fit's residuals say about it: are they white, and how much do they really constrain?"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.core.errors import DataError

_SIGNIFICANCE = 0.01


@dataclass(frozen=True)
class Whiteness:
    """The outcome of the Ljung–Box test.

    Attributes
    ----------
    statistic : float
        Q, which for white noise follows χ² with `lags` degrees of freedom.
    lags : int
    p_value : float
        The chance that white noise gives a larger Q.
    """

    statistic: float
    lags: int
    p_value: float

    @property
    def white(self) -> bool:
        """Whether the residuals pass at the 1 % level."""
        return self.p_value >= _SIGNIFICANCE


def autocorrelation(residuals: ArrayLike, lags: int) -> NDArray[np.float64]:
    """Return the autocorrelation of an evenly sampled series at lags 0 to `lags`.

    A constant series is taken as uncorrelated.

    >>> autocorrelation([1, -1, 1, -1], 2).round(2)
    array([ 1.  , -0.75,  0.5 ])
    """
    series = _checked(residuals)
    spectrum = np.fft.rfft(series - series.mean(), series.size + lags)
    sums = np.fft.irfft(np.abs(spectrum) ** 2, series.size + lags)[: lags + 1]
    return sums / sums[0] if sums[0] > 0 else np.eye(1, lags + 1)[0]


def whiteness(residuals: ArrayLike, *, lags: int | None = None) -> Whiteness:
    """Test evenly sampled residuals for autocorrelation, by the Ljung–Box statistic.

    Parameters
    ----------
    residuals : array_like
    lags : int, optional
        How many lags to pool; by default the square root of the number of samples.
    """
    from scipy.special import chdtrc

    count = _checked(residuals).size
    lags = min(lags or math.isqrt(count), count - 1)
    squares = autocorrelation(residuals, lags)[1:] ** 2
    statistic = count * (count + 2) * float(np.sum(squares / (count - np.arange(1, lags + 1))))
    return Whiteness(statistic, lags, float(chdtrc(lags, statistic)))


def effective_sample_size(residuals: ArrayLike) -> float:
    """Return the number of independent samples whose mean would be as certain as this series'.

    It lies between 1 and the length of the series, which must be evenly sampled.
    """
    series = _checked(residuals)
    return float(np.clip(series.size / _spectrum(series, 2)[0], 1, series.size))


def robust_covariance(jacobian: ArrayLike, residuals: ArrayLike) -> NDArray[np.float64]:
    """Return the covariance of least-squares parameters when the noise may be autocorrelated.

    This is the sandwich (JᵀJ)⁻¹ JᵀΣJ (JᵀJ)⁻¹, with Σ from an autoregression fitted to the
    residuals. For white residuals it is the usual σ² (JᵀJ)⁻¹.

    Parameters
    ----------
    jacobian : array_like, shape (samples, parameters)
    residuals : array_like, shape (samples,)
        Evenly sampled, in order of time.
    """
    jacobian = np.asarray(jacobian, dtype=float)
    scale = np.linalg.norm(jacobian, axis=0)
    scale[scale == 0] = 1
    gain = np.linalg.pinv(jacobian / scale) / scale[:, None]
    return noise_covariance(gain, residuals, fitted=jacobian.shape[1])


def noise_covariance(
    gain: ArrayLike, residuals: ArrayLike, *, fitted: int = 0
) -> NDArray[np.float64]:
    """Return the covariance of ``gain @ noise``, for noise that resembles `residuals`.

    Parameters
    ----------
    gain : array_like, shape (outputs, samples)
        The change in each output for a unit change in each sample.
    residuals : array_like, shape (samples,)
        Evenly sampled, in order of time.
    fitted : int
        The number of parameters fitted, each of which took a degree of freedom.
    """
    series = _checked(residuals)
    if series.size <= fitted:
        raise DataError(
            f"{series.size} samples cannot determine {fitted} parameters and the noise."
        )
    length = 2 * series.size
    transform = np.fft.fft(np.atleast_2d(gain), length)
    variance = series @ series / (series.size - fitted)
    return variance * ((transform * _spectrum(series, length)) @ transform.conj().T).real / length


def _spectrum(series: NDArray[np.float64], length: int) -> NDArray[np.float64]:
    """Return the power at `length` FFT frequencies, relative to white noise of equal variance.

    The Durbin–Levinson recursion fits autoregressions of rising order; Schwarz's criterion
    picks one, so that white noise nearly always gets a flat spectrum.
    """
    correlation = autocorrelation(series, min(math.isqrt(series.size), 40))
    weights, innovation = np.empty(0), 1.0
    best = (0.0, weights, innovation)
    for order in range(1, correlation.size):
        reflection = (correlation[order] - weights @ correlation[order - 1 : 0 : -1]) / innovation
        weights = np.append(weights - reflection * weights[::-1], reflection)
        innovation *= 1 - reflection**2
        score = series.size * math.log(innovation) + order * math.log(series.size)
        if score < best[0]:
            best = (score, weights, innovation)
    _, weights, innovation = best
    delay = np.exp(-2j * np.pi * np.arange(length) / length)
    return innovation / np.abs(np.polyval(np.append(-weights[::-1], 1), delay)) ** 2


def _checked(residuals: ArrayLike) -> NDArray[np.float64]:
    series = np.asarray(residuals, dtype=float)
    if series.ndim != 1 or series.size < 2 or not np.isfinite(series).all():
        raise DataError("Residuals must be one series of at least two finite numbers.")
    return series
