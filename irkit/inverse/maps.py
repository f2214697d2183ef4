"""The inverse fit for every pixel."""

import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.core import DataError, report_progress
from irkit.inverse.active import ActiveFit, transmittance
from irkit.inverse.regression import Objective
from irkit.inverse.zones import Contrast, zone_disturbances, zone_prior

_BATCH = 128
# In a window's flux: a pixel's noise, and what layers cannot mimic of heat that flows sideways.
_MISFIT = 0.3  # W/m²
_TOLERANCE = 1e-2


def fit_map(
    fit: ActiveFit, time: ArrayLike, contrasts: ArrayLike
) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """Fit every pixel as a zone of its own, and return maps of R and U.

    Parameters
    ----------
    fit : ActiveFit
        It gives the sound wall, the outer layer and h.
    time : array_like
        Increasing, on the clock of ``fit.series``. A few dozen moments are enough. [s]
    contrasts : array_like, shape (time, ...)
        Each pixel's surface temperature minus the sound wall's, linear between the moments. [K]

    Returns
    -------
    R, U : ndarray
        From surface to surface [m² K/W], and with ISO 6946's surfaces [W/(m² K)]. NaN where a
        contrast is missing or the fit did not converge.

    Notes
    -----
    Near a bridge heat flows sideways, and these are only equivalent values: those of a plain wall
    that would take in the same flux. U may be averaged over an area; R may not.
    """
    moments, stack, wall = np.asarray(time, dtype=float), np.asarray(contrasts), fit._wall
    if moments.shape != stack.shape[:1] or moments.size < 2 or not np.all(np.diff(moments) > 0):
        raise DataError("A map needs two or more increasing times, and a contrast for each.")
    # Everything is linear in the contrast, so each moment's effect is worked out once.
    samples = wall.record.windows.samples
    effects = [
        Contrast.of(wall, np.interp(samples, moments, unit, np.nan, np.nan), "the wall")
        for unit in np.eye(moments.size)
    ]
    rows, plain, sound = effects[0].rows, effects[0].plain, wall.fit._logs
    shapes = np.hstack([*zone_disturbances(wall, sound, rows).values()])
    covariance = _MISFIT**2 * np.eye(rows.sum()) + shapes @ shapes.T
    base = Objective.weighted(plain, plain(sound), covariance, zone_prior(wall, "a pixel"))
    bases = base.weights @ np.array([effect.basis for effect in effects])
    fluxes = np.array([effect.flux for effect in effects]) @ base.weights.T
    pixels = stack.reshape(moments.size, -1).T

    def solve(numbers: NDArray) -> NDArray:
        own = pixels[numbers].astype(float)
        response = plain.with_basis(base.response.basis + np.tensordot(own, bases, 1))
        batch = Objective(response, base.flux + own @ fluxes, base.weights, base.prior)
        logs, _, converged = batch.solve(np.tile(sound, (len(own), 1)), _TOLERANCE)
        return np.where(converged, wall.total(logs), np.nan)

    known = np.flatnonzero(np.isfinite(pixels).all(axis=1))
    batches = [known[first : first + _BATCH] for first in range(0, known.size, _BATCH)]
    R = np.full(len(pixels), np.nan, np.float32)
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, 8))
    try:
        for done, found in enumerate(pool.map(solve, batches)):
            R[batches[done]] = found
            report_progress("Fitting every pixel", done + 1, len(batches))
    finally:
        pool.shutdown(cancel_futures=True)
    return R.reshape(stack.shape[1:]), transmittance(R).reshape(stack.shape[1:])
