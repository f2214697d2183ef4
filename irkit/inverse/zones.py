"""The equivalent layers of a zone, fitted to the flux that its contrast implies."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cholesky, solve_triangular

from irkit.core import DataError, Estimate
from irkit.core.residuals import whiteness
from irkit.inverse.models import SoundWall
from irkit.inverse.record import FEWEST_WINDOWS
from irkit.inverse.regression import (
    LEAST_NOISE,
    Errors,
    LayerFit,
    Prior,
    combined,
    fit_layers,
    mapped,
)
from irkit.inverse.response import Response

_UNEVEN_PICTURE = 0.02  # a contrast that is the camera's or the paint's, not the wall's [K]
# How far a zone's equivalent lining and insulation may lie from the sound wall's: ln R, ln b.
_LINING_SPREAD, _INSULATION_SPREAD = (0.5, 0.5), (2.0, 1.5)


@dataclass(frozen=True, eq=False)
class Contrast:
    """What a contrast adds to the sound wall, in the windows that the frames cover.

    Attributes
    ----------
    rows : ndarray of bool
        Those windows.
    plain : Response
        To the sound wall's temperatures.
    basis, flux : ndarray
        What the contrast adds to that response's basis, and to the flux. Both are linear in it.
    """

    rows: NDArray[np.bool_]
    plain: Response
    basis: NDArray[np.float64]
    flux: NDArray[np.float64]

    @classmethod
    def of(cls, wall: SoundWall, samples: NDArray, name: str) -> "Contrast":
        """Return the effect of a contrast, given at each sample of the wall's record."""
        record, windows = wall.record, wall.record.windows
        means = windows.mean(samples)
        rows = np.isfinite(means)
        if np.sum(rows & (windows.time > record.series.heating_start)) < FEWEST_WINDOWS:
            raise DataError(
                f"The clocks do not overlap enough: the frames show {name} for too little of the "
                "heating. Check the camera's clock against the logger's."
            )
        plain = record.response.with_basis(record.response.basis[rows])
        flux = -record.series.h_at(windows.time[rows]) * means[rows]
        return cls(rows, plain, windows.basis(samples)[rows], flux)


def fit_zone(wall: SoundWall, name: str) -> LayerFit:
    """Fit a zone's equivalent layers.

    Its flux is extrapolated from the sound wall's fitted flux. The meter's noise, which all zones
    share, then reaches them only through the sound wall's layers, and largely cancels in ψ.
    """
    record, sound, series = wall.record, wall.fit, wall.record.series
    contrast = Contrast.of(wall, record.thinned(series.contrasts[name]), f"the zone {name!r}")
    rows, plain, time = contrast.rows, contrast.plain, sound.time[contrast.rows]
    before, during = map(relative_errors, series.coefficients)
    # A change of h when the heating starts shows in the data; an error in both does not.
    early = np.where(time < series.heating_start, contrast.flux, 0)[:, None]
    change = combined(mapped(early, before), mapped(-early, during))

    def systematic(logs: NDArray) -> Errors:
        per_gain = contrast.flux - plain.with_basis(contrast.basis)(logs)
        return combined(
            mapped(plain.sensitivities(sound._logs), sound._errors),
            mapped(contrast.flux[:, None], during),
            mapped(per_gain[:, None], relative_errors(series.contrast_gain)),
        )

    fit = fit_layers(
        time,
        plain(sound._logs) + contrast.flux,
        plain.with_basis(plain.basis + contrast.basis),
        zone_prior(wall, f"zone {name}"),
        sound._logs[None],
        noise=lambda _: 0.0,
        disturbances=lambda logs: combined(zone_disturbances(wall, logs, rows), change),
        systematic=systematic,
        label=f"zone {name}",
    )
    # It is shown, and tested, against the flux as measured.
    residuals = fit.residuals + sound.residuals[rows]
    noise = record.noise(fit._logs)[np.ix_(rows, rows)] + LEAST_NOISE**2 * np.eye(time.size)
    standard = solve_triangular(cholesky(noise, lower=True), residuals, lower=True)
    measured = sound.measured[rows] + contrast.flux
    return replace(fit, measured=measured, residuals=residuals, whiteness=whiteness(standard))


def zone_prior(wall: SoundWall, label: str) -> Prior:
    """Return a prior about the sound wall, whose outer layer a zone shares."""
    spread, count = np.zeros(wall.fit._logs.size), wall.inner_layers
    spread[: 2 * count] = _LINING_SPREAD * (count - 1) + _INSULATION_SPREAD
    wide = Prior(wall.fit._logs, {f"prior of {label}": np.diag(spread)}, spread > 0)
    return wide.with_fit(wall.fit, spread == 0)


def zone_disturbances(wall: SoundWall, logs: NDArray, rows: NDArray) -> Errors:
    """Return what disturbs a zone with the layers `logs` more than it does the sound wall."""
    record = wall.record
    beyond = record.response.transfer(logs) - record.response.transfer(wall.fit._logs)
    uneven = {"uneven picture": _UNEVEN_PICTURE * record.series.h_at(wall.fit.time)[:, None]}
    every = record.disturbances(record.windows, beyond) | uneven
    return {source: effect[rows] for source, effect in every.items()}


def relative_errors(quantity: Estimate) -> Errors:
    """Return a budget as the errors of the quantity's logarithm."""
    return {source: np.array([[term / quantity.value]]) for source, term in quantity.budget.items()}
