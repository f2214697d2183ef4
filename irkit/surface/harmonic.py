"""h from a surface whose temperature is made to oscillate.

References
----------
François, Ibos, Feuillet and Meulemans (2020), Energy and Buildings 219, 110004, §3.6.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.core import Caveat, DataError, Uncertainty
from irkit.core.residuals import noise_covariance
from irkit.surface.checks import one_of, positive
from irkit.surface.fourier import fourier_amplitude, fourier_coefficient
from irkit.surface.measured import (
    CoefficientHistory,
    Floats,
    MeasuredCoefficient,
    Oscillation,
    checked_coefficient,
    complete_rows,
)

_ESTIMATORS = ("least_squares", "fourier")
_MIN_PERIODS = 2
_MIN_SAMPLES_PER_PERIOD = 3
_WINDOWS_OVER_EACH_SAMPLE = 3
_SPIKE = 10.0  # median misses, or 6.7 standard deviations
_MAX_AMPLITUDE = 1.5  # K
_MAX_LAG_DEG = 12.0  # costs 2 % of h


class _Window(NamedTuple):
    middle: float
    temp: complex
    flux: complex
    u_ratio: float
    temp_operative: float


def h_harmonic(
    time: ArrayLike,
    temp_surface: ArrayLike,
    flux: ArrayLike,
    *,
    period_s: float | None = None,
    periods: int = 6,
    estimator: str = "least_squares",
    uncertainty: Uncertainty | None = None,
) -> MeasuredCoefficient:
    """Measure h by harmonic excitation, in a steady or a transient regime.

    In each sliding window, h is the real part of the ratio of the complex amplitudes of flux and
    temperature (François et al. 2020, Eq 16). Neither the operative temperature nor the sensors'
    offsets matter.

    Parameters
    ----------
    time : array_like
        May be uneven and have gaps. [s]
    temp_surface, flux : array_like
        Of the excited meter; either sign of flux will do. NaN is skipped. [°C], [W/m²]
    period_s : float, optional
        Of the excitation; found from the temperature when left out. [s]
    periods : int
        The length of a window, in periods; 2 or more.
    estimator : {"least_squares", "fourier"}
        How each window's amplitudes are found; see the notes.
    uncertainty : Uncertainty, optional
        Its `flux_meter` is the type B uncertainty.

    Returns
    -------
    MeasuredCoefficient
        h with its budget, its course over time, and the oscillation that was seen.

    Notes
    -----
    The meter should swing by about ±0.3 K. Over ±1.5 K, or with flux and temperature over 12° out
    of phase, the result has a warning.

    By default the amplitudes come from a least-squares fit of a sinusoid together with a polynomial
    trend, into which a warming room, a gap or a fraction of a period does not leak. For white
    noise, the uncertainty is that of Eq 38 with its root set right,
    √(2/N) √(u_φ² + (A_φ/A_T)² u_T²) / A_T; here the noise may also be autocorrelated.

    "fourier" is the paper's estimator, Eqs 17 and 21–23: see :func:`fourier_amplitude`. Each window
    is cut to whole periods and interpolated to even steps, and is left out if it has a gap of over
    a quarter of a period. Wild readings stay in, and the noise is taken to be white.

    References
    ----------
    .. [1] François, Ibos, Feuillet and Meulemans (2020), "Novel in situ measurement methods of the
       total heat transfer coefficient on building walls", Energy and Buildings 219, 110004,
       doi:10.1016/j.enbuild.2020.110004, Eqs 15–17, 21–23 and 38.

    Examples
    --------
    >>> time = np.arange(0, 3500, 15.0)
    >>> room = 20 + 2 * time / 3600
    >>> meter = 19 + time / 3600 + 0.3 * np.sin(2 * np.pi * time / 300)
    >>> print(h_harmonic(time, meter, 8 * (room - meter)).h)
    8.00 ± 0.48 W/(m² K) (k = 2)
    """
    one_of("estimator", estimator, _ESTIMATORS)
    time, temp, flux = complete_rows(time, temp_surface, flux)
    period = _find_period(time, temp) if period_s is None else period_s
    positive("period_s", period, "the period of the excitation in seconds")
    length = _window_length(time, period, periods)
    windows = _fit_windows(time, temp, flux, period, length, estimator)
    if not windows and _fit_windows(time, temp, flux, period, length):
        raise DataError("No window is even and quiet enough for a transform. Use least_squares.")
    if not windows:
        raise _no_excitation(time, temp, flux, period, periods)

    middles, temps, fluxes, u, operatives = map(np.array, zip(*windows, strict=True))
    sign = math.copysign(1, np.median((fluxes / temps).real))
    ratios = sign * fluxes / temps
    history = CoefficientHistory(middles, ratios.real, u, operatives)
    value, noise = _mean_over_windows(history, length)
    type_b = {"h meter": value * (uncertainty or Uncertainty()).flux_meter}
    oscillation = Oscillation(
        period,
        float(np.median(np.abs(temps))),
        float(np.median(np.abs(fluxes))),
        float(-np.median(np.angle(ratios, deg=True))),
        estimator,
    )
    h = checked_coefficient(value, noise, type_b, history).with_warnings(*_caveats(oscillation))
    temp_operative = temp - sign * flux / value
    return MeasuredCoefficient("harmonic", h, history, time, temp_operative, None, oscillation)


def _find_period(time: Floats, temp: Floats) -> float:
    """Return the period at which the temperature's spectrum stands highest over its neighbours."""
    from scipy.ndimage import median_filter

    step = max(float(np.median(np.diff(time))), np.ptp(time) / 2**20)
    # Differencing flattens the trend's spectrum; padding gives four lines to each real one.
    change = np.diff(np.interp(np.arange(time[0], time[-1], step), time, temp))
    size = 4 * change.size
    power = np.abs(np.fft.rfft((change - change.mean()) * np.hanning(change.size), size)) ** 2
    excess = power - 10 * median_filter(power, 101, mode="mirror")
    excess[: 4 * _MIN_PERIODS] = excess[size // _MIN_SAMPLES_PER_PERIOD :] = -np.inf
    peak = int(np.clip(np.argmax(excess), 1, power.size - 2))
    below, top, above = power[peak - 1 : peak + 2]
    between = (above - below) / (2 * (2 * top - below - above)) if top > max(below, above) else 0
    return float(step * size / (peak + between))


def _window_length(time: Floats, period: float, periods: int) -> float:
    step, duration = float(np.median(np.diff(time))), float(np.ptp(time))
    if periods < _MIN_PERIODS:
        raise DataError(f"periods is {periods}; a window needs at least {_MIN_PERIODS}.")
    if period < _MIN_SAMPLES_PER_PERIOD * step:
        raise DataError(
            f"A reading every {step:g} s cannot follow a period of {period:g} s. Check that the "
            f"period is in seconds, or log at least {_MIN_SAMPLES_PER_PERIOD} readings in each."
        )
    if duration + step < _MIN_PERIODS * period:
        raise DataError(
            f"The record lasts {duration:g} s, less than {_MIN_PERIODS} periods of {period:g} s. "
            "Record for longer, or check the period."
        )
    return min(periods * period, duration)


def _fit_windows(
    time: Floats,
    temp: Floats,
    flux: Floats,
    period: float,
    length: float,
    estimator: str = "least_squares",
) -> list[_Window]:
    """Fit the windows, spread evenly from end to end, that hold enough readings and a signal."""
    count = 1 + math.ceil(_WINDOWS_OVER_EACH_SAMPLE * (np.ptp(time) / length - 1))
    starts = np.linspace(time[0], time[-1] - length, count)
    # The trend can bend about once in two periods, so it cannot mimic the sinusoid.
    degree = max(1, round(length / period) - 1)
    needed = max(degree + 7, length / np.median(np.diff(time)) / 3)
    firsts, lasts = np.searchsorted(time, starts), np.searchsorted(time, starts + length, "right")
    rows = [slice(i, j) for i, j in zip(firsts, lasts, strict=True) if j - i >= needed]
    fit_one = _transform_window if estimator == "fourier" else partial(_fit_window, degree=degree)
    fits = (fit_one(time[each], temp[each], flux[each], period) for each in rows)
    return [fit for fit in fits if fit]


def _fit_window(
    time: Floats, temp: Floats, flux: Floats, period: float, degree: int
) -> _Window | None:
    middle = (time[0] + time[-1]) / 2
    phase = 2 * np.pi * (time - middle) / period
    trend = np.polynomial.legendre.legvander(phase / phase[-1], degree)
    design = np.column_stack([np.cos(phase), np.sin(phase), trend])
    kept = _without_spikes(design, np.column_stack([temp, flux]))
    design, temp, flux = design[kept], temp[kept], flux[kept]
    inverse = np.linalg.pinv(design)
    to_amplitude = inverse[0] - 1j * inverse[1]

    def noise(gain: Floats, series: Floats) -> float:
        residuals = series - design @ (inverse @ series)
        return math.sqrt(noise_covariance(gain, residuals, fitted=design.shape[1]).item())

    temp_wave, flux_wave = to_amplitude @ temp, to_amplitude @ flux
    misfit = np.std(temp - design @ (inverse @ temp))
    if abs(temp_wave) < max(misfit, 5 * noise(inverse[0], temp), 1e-3):
        return None
    # What flux and temperature share, such as a drifting amplitude, cancels in their ratio.
    ratio, gain = flux_wave / temp_wave, to_amplitude / temp_wave
    u_ratio = math.hypot(
        noise(gain.real, flux - ratio.real * temp), noise(gain.imag * ratio.imag, temp)
    )
    operative = temp.mean() - flux.mean() / ratio.real if ratio.real else math.nan
    return _Window(middle, temp_wave, flux_wave, max(u_ratio, 1e-12), operative)


def _transform_window(time: Floats, temp: Floats, flux: Floats, period: float) -> _Window | None:
    steps = np.diff(time)
    step = float(np.median(steps))
    periods = int((np.ptp(time) + 2.01 * step) / period)
    if periods < _MIN_PERIODS or steps.max() > max(period / 4, 1.5 * step):
        return None
    count = round(periods * period / step)
    even = time[0] + periods * period * np.arange(count) / count
    temp, flux = (np.interp(even, time, each) for each in (temp, flux))
    temps, fluxes = (fourier_amplitude(each, periods) for each in (temp, flux))
    if abs(temps[0]) < max(5 * temps[1], 1e-3):
        return None
    h, u = fourier_coefficient(temps, fluxes)
    operative = temp.mean() - flux.mean() / h if h else math.nan
    return _Window(even.mean(), temps[0], fluxes[0], max(u, 1e-12), operative)


def _without_spikes(design: Floats, channels: Floats) -> NDArray[np.intp]:
    """Return the rows left once up to three lone wild readings are dropped, the worst first."""
    rows = np.arange(len(design))
    for _ in range(3):
        fitted = design[rows] @ np.linalg.lstsq(design[rows], channels[rows])[0]
        misses = np.abs(channels[rows] - fitted)
        wildness = (misses / (np.median(misses, axis=0) + 1e-9)).max(axis=1)
        if wildness.max() < _SPIKE:
            break
        rows = np.delete(rows, wildness.argmax())
    return rows


def _mean_over_windows(history: CoefficientHistory, length: float) -> tuple[float, float]:
    """Return the mean of h over time, and its type A uncertainty.

    Windows weigh the same, so that quiet hours do not outvote the others, except for those that
    a sudden change or a gap has made much less certain than most.
    """
    weights = 1 / np.maximum(history.u, 1.5 * np.median(history.u)) ** 2
    weights /= weights.sum()
    mean = float(weights @ history.h)
    terms = weights * history.u
    variance = terms @ terms
    for lag in range(1, 2 * _WINDOWS_OVER_EACH_SAMPLE):
        overlap = np.maximum(0, 1 - (history.time[lag:] - history.time[:-lag]) / length)
        variance += 2 * (terms[lag:] * overlap) @ terms[:-lag]
    # Windows that scatter more than their own uncertainties say widen the result.
    birge_squared = (weights @ (history.h - mean) ** 2) / (weights @ history.u**2)
    return mean, math.sqrt(variance * max(1, birge_squared))


def _no_excitation(
    time: Floats, temp: Floats, flux: Floats, period: float, periods: int
) -> DataError:
    found = _find_period(time, temp)
    if _fit_windows(time, temp, flux, found, min(periods * found, np.ptp(time))):
        return DataError(
            f"The temperature oscillates with a period of about {found:.3g} s, not {period:g} s. "
            "Correct the period, or leave it out."
        )
    return DataError(
        "The temperature shows no steady oscillation. Check that it is the excited meter's, "
        "and that the excitation was on."
    )


def _caveats(oscillation: Oscillation) -> list[Caveat]:
    found = []
    if oscillation.temp_amplitude > _MAX_AMPLITUDE:
        message = (
            f"The meter swings by ±{oscillation.temp_amplitude:.1f} K, enough to stir its own "
            "convection, so h may read high. Aim for ±0.3 K."
        )
        found.append(Caveat("h_excitation", message))
    if abs(oscillation.phase_lag_deg) > _MAX_LAG_DEG:
        message = (
            f"Flux and temperature are {abs(oscillation.phase_lag_deg):.0f}° out of phase, so a "
            "sensor is too slow for this period and h may be biased. Use a longer period."
        )
        found.append(Caveat("h_phase_lag", message))
    return found
