"""An air's temperature in the days before a survey: as logged, and else as weather usually is."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.core import DataError

_BEFORE_H, _AFTER_H = 144.0, 12.0  # what comes after the pictures still tells of the weather
_LEAST_STEP_H, _MOST_STEPS = 0.5, 400
_NOISE, _LEAST_NOISE = 0.05, 0.005  # K, of one reading and of the mean of any number
_GUSTS = 0.02  # of the spells: what changes from one step to the next
_UNKNOWN_LEVEL = 100.0  # K
# How lively the days may be, as a multiple of the usual, and how likely each is. The stillest is
# a test chamber.
_LIVELINESS, _CHANCES = np.array([0.02, 0.3, 0.6, 1.0, 1.6]), np.array([4, 6, 20, 52, 18]) / 100
_SLAB_SHAPE = 2.5  # the gamma distribution with the mean and the variance of a slab's response


@dataclass(frozen=True)
class Climate:
    """How an air usually changes in the heating season.

    Attributes
    ----------
    swing, peak_hour : float
        The amplitude of its mean daily wave [K], and when that is warmest.
    u_swing : float
        The standard deviation of the rest of the daily wave. [K]
    spells, spell_h : float
        The standard deviation of its irregular changes [K], and how long they last [h].
    """

    swing: float
    peak_hour: float
    u_swing: float
    spells: float
    spell_h: float


OUTDOORS = Climate(swing=2.5, peak_hour=15.0, u_swing=0.7, spells=2.2, spell_h=24.0)
UNSETTLED = Climate(swing=2.5, peak_hour=15.0, u_swing=1.4, spells=3.8, spell_h=24.0)
INDOORS = Climate(swing=0.0, peak_hour=18.0, u_swing=0.3, spells=0.2, spell_h=8.0)


@dataclass(frozen=True, eq=False)
class AirHistory:
    """An air's temperature at even steps around a survey. See :func:`air_history`.

    Attributes
    ----------
    hours : ndarray, (step,)
    mean : ndarray, (step,)
        The likeliest temperature, counted from the same zero as the readings. [K]
    covariance : ndarray, (step, step)
        [K²]
    pictures : ndarray, (step,)
        The share of the pictures that was taken in each step.
    """

    hours: NDArray
    mean: NDArray
    covariance: NDArray
    pictures: NDArray

    def response(self, lag_h: ArrayLike) -> NDArray:
        """Return the share of an outdoor step that gets through a wall in each step after it.

        `lag_h` is the wall's mean delay [h], or an array of them, to which an axis is added.
        """
        from scipy.special import gammainc

        ends = self.hours - self.hours[0] + (self.hours[1] - self.hours[0]) / 2
        passed = gammainc(_SLAB_SHAPE, _SLAB_SHAPE * ends / np.asarray(lag_h)[..., None])
        return np.diff(passed, prepend=0)

    def weights(self, lag_h: ArrayLike) -> NDArray:
        """Return how much each step counts in the pictures, behind a wall with that mean delay."""
        weights = self.response(lag_h) @ self._earlier
        weights[..., 0] += 1 - weights.sum(axis=-1)
        return weights

    def lagged(self, lag_h: float) -> NDArray:
        """Return `mean` as it arrives behind a wall with that mean delay [h]. [K]"""
        first = self.mean[0]
        return first + np.convolve(self.mean - first, self.response(lag_h))[: self.hours.size]

    def binned(self, hours: ArrayLike, readings: ArrayLike) -> NDArray:
        """Return the mean of another sensor's `readings` in each step; NaN where it has none."""
        return _binned(self.hours, hours, readings)[0]

    @cached_property
    def _earlier(self) -> NDArray:
        """For each delay, the pictures' shares moved back by it."""
        from scipy.linalg import hankel

        return hankel(self.pictures)


def air_history(
    hours: ArrayLike,
    readings: ArrayLike,
    picture_hours: ArrayLike,
    climate: Climate = OUTDOORS,
    *,
    clock: bool = True,
) -> AirHistory:
    """Return what is known of an air in the six days before some pictures.

    Parameters
    ----------
    hours, readings : array_like
        When the air was read [h], and its temperature then [°C]. One reading is enough.
    picture_hours : array_like
        When the pictures were taken. [h]
    climate : Climate
    clock : bool
        Whether the hours count from a midnight. Otherwise the daily wave may have any phase.

    Returns
    -------
    AirHistory

    Notes
    -----
    The air is a Gaussian process with a daily wave and irregular spells (Matérn 3/2), which is
    conditioned on the readings. Days of several degrees of liveliness are weighed by how well
    they explain the readings, so a log that hardly moves is taken to have been still before, too.

    Examples
    --------
    At dawn, the hours before were warmer:

    >>> dawn = air_history([6.0], [0.0], [6.0])
    >>> print(f"{dawn.weights(12.0) @ dawn.mean:.1f}")
    1.6
    """
    taken = np.atleast_1d(np.asarray(picture_hours, float))
    step = max(_LEAST_STEP_H, (np.ptp(taken) + _BEFORE_H + _AFTER_H) / _MOST_STEPS)
    first, last = (np.array([taken.min() - _BEFORE_H, taken.max() + _AFTER_H]) - taken[0]) // step
    steps = taken[0] + step * np.arange(first, last + 1)
    values, counts = _binned(steps, hours, readings)
    if not (known := counts > 0).any():
        raise DataError("No reading of the air lies within six days before the pictures.")

    apart = np.abs(steps[:, None] - steps)
    spells = climate.spells**2 * matern(apart / climate.spell_h)
    wave = climate.swing * np.cos(2 * np.pi * (steps - climate.peak_hour) / 24) * clock
    daily = climate.u_swing**2 + (not clock) * climate.swing**2 / 2
    usual = daily * np.cos(2 * np.pi * apart / 24) + spells
    usual += (_GUSTS * climate.spells) ** 2 * np.eye(steps.size)
    level, noise = values[known].mean(), np.diag(_NOISE**2 / counts[known] + _LEAST_NOISE**2)
    means, covariances, evidence = [], [], []
    for scale in _LIVELINESS:
        prior = scale**2 * usual + _UNKNOWN_LEVEL**2
        seen = prior[known][:, known] + noise
        misfit = values[known] - level - scale * wave[known]
        solved = np.linalg.solve(seen, np.column_stack([misfit, prior[known]]))
        means.append(level + scale * wave + prior[:, known] @ solved[:, 0])
        covariances.append(prior - prior[:, known] @ solved[:, 1:])
        evidence.append(-(misfit @ solved[:, 0] + np.linalg.slogdet(seen)[1]) / 2)
    chances = _CHANCES * np.exp(np.array(evidence) - max(evidence))
    mean = np.average(means, 0, chances)
    spreads = [
        each + np.outer(m - mean, m - mean) for m, each in zip(means, covariances, strict=True)
    ]
    pictures = _binned(steps, taken, taken)[1] / taken.size
    return AirHistory(steps, mean, np.average(spreads, 0, chances), pictures)


def matern(apart: NDArray) -> NDArray:
    """Return Matérn's correlation of order 3/2, for distances `apart` in correlation lengths."""
    return (1 + np.sqrt(3) * apart) * np.exp(-np.sqrt(3) * apart)


def _binned(steps: NDArray, hours: ArrayLike, readings: ArrayLike) -> tuple[NDArray, NDArray]:
    """Return the mean and the number of the readings nearest to each step."""
    values = np.asarray(readings, float)
    nearest = np.rint((np.asarray(hours, float) - steps[0]) / (steps[1] - steps[0]))
    used = np.isfinite(values) & (nearest >= 0) & (nearest < steps.size)
    places = nearest[used].astype(int)
    counts = np.bincount(places, minlength=steps.size)
    return np.bincount(places, values[used], steps.size) / np.where(counts, counts, np.nan), counts
