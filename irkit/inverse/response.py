"""A record's fluxes, averaged over windows of time, as a function of the wall's layers."""

from copy import copy
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from irkit.inverse.direct import Convolution
from irkit.inverse.quadrupoles import batch_admittances
from irkit.inverse.solver import STEP

Face = Literal["in", "out"]
# How long before the record the unseen temperatures may have changed, indoors and outdoors. [s]
_PAST_LAGS = np.array([[600.0, 3600, 14400], [3600, 14400, 43200]])


@dataclass(frozen=True, eq=False)
class Response:
    """The flux on one face in each window, for any layers.

    Attributes
    ----------
    basis : ndarray, (window, column)
        For the indoor and then the outdoor temperature, as pairs of real numbers.
    root_p : ndarray
    face : {"in", "out"}
    film : float
        A resistance between the last layer and the outdoor temperature. [m² K/W]
    """

    basis: NDArray[np.float64]
    root_p: NDArray[np.complex128]
    face: Face
    film: float

    def __call__(self, ln_values: NDArray[np.float64]) -> NDArray[np.float64]:
        """Turn (..., [ln R1, ln b1, ln R2, ...]) into (..., window)."""
        return self.transfer(ln_values).view(float) @ self.basis.T

    def transfer(self, ln_values: NDArray[np.float64]) -> NDArray[np.complex128]:
        """Return what multiplies the indoor and then the outdoor temperature, at each node."""
        walls = np.zeros((ln_values[..., 0].size, ln_values.shape[-1] // 2 + 1, 2))
        walls[:, :-1] = np.exp(ln_values).reshape(len(walls), -1, 2)
        walls[:, -1, 0] = self.film
        inner, through, outer = batch_admittances(walls, self.root_p)
        paths = (inner, -through) if self.face == "in" else (through, -outer)
        return np.hstack(paths).reshape(*ln_values.shape[:-1], -1)

    def sensitivities(self, ln_values: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return the flux's reduced sensitivity to each parameter β.

        Parameters
        ----------
        ln_values : ndarray
            The logarithms of R1, b1, R2, …

        Returns
        -------
        ndarray, (window, parameter)
            β ∂φ/∂β. [W/m²]
        """
        steps = STEP * np.eye(ln_values.size)
        return (self(ln_values + steps) - self(ln_values - steps)).T / (2 * STEP)


class Windows:
    """Averages a record, and the model alike, over some minutes at a time.

    A wall answers a probe's noise with a much noisier flux. Sample by sample that would swamp the
    meter's own noise and bias the fit; averaged, it is small and can be weighted for.

    Parameters
    ----------
    time : ndarray
        Of all samples, which drive the model. [s]
    fitted : ndarray of bool
        The samples whose flux counts. Windows that are less than half full are dropped.
    edge : float
        The heating's start, at which one window ends and the next begins. [s]
    length_s : float
    """

    def __init__(self, time: NDArray, fitted: NDArray, edge: float, length_s: float) -> None:
        self.samples, self._step = time, float(np.median(np.diff(time)))
        self._length = max(1, round(length_s / self._step))
        numbers = np.floor((time - edge) / (self._length * self._step) + 1e-6).astype(int)
        counts = np.bincount(numbers - numbers[0], fitted)[numbers - numbers[0]]
        kept = np.flatnonzero(fitted & (counts >= np.median(counts[fitted]) / 2))
        self._numbers, rows, self._counts = np.unique(
            numbers[kept], return_inverse=True, return_counts=True
        )
        self._later = time >= edge
        self._convolution = Convolution(time, past=_PAST_LAGS.max())
        self._step_basis = self._convolution.step_basis()
        shape = self._counts.size, time.size
        self._average_by(sparse.csr_array((1 / self._counts[rows], (rows, kept)), shape=shape))

    def at(self, frame_time: NDArray, mean: NDArray) -> "Windows":
        """Return windows that interpolate to each frame's time, and take the `mean` of those."""
        place = np.interp(frame_time, self.samples, np.arange(self.samples.size))
        earlier = np.minimum(place.astype(int), self.samples.size - 2)
        shares = np.r_[earlier + 1 - place, place - earlier]
        cells = np.tile(np.arange(place.size), 2), np.r_[earlier, earlier + 1]
        between = sparse.csr_array((shares, cells), shape=(place.size, self.samples.size))
        windows = copy(self)
        windows._average_by(sparse.csr_array(mean) @ between)
        return windows

    def _average_by(self, matrix: sparse.csr_array) -> None:
        self._matrix = matrix
        self._steps, self.time = self.mean(self._step_basis), self.mean(self.samples)

    def mean(self, values: NDArray) -> NDArray:
        """Return the mean in each window, along the first axis."""
        return self._matrix @ values

    def response(
        self, inside: NDArray, outside: NDArray | None, face: Face, film: float
    ) -> Response:
        """Return a face's response to the temperatures on both sides; None stands for 0."""
        first = self.mean(self._convolution.basis(self.filled(inside)))
        second = 0 * first
        if outside is not None:
            outside = self.filled(outside)
            second = self.mean(self._convolution.basis(outside))
            # Before the record the weather is likelier to have had its mean than its first value.
            earlier = self._convolution.earlier_step(_PAST_LAGS[1, 0])
            second += (outside[0] - outside.mean()) * self._steps * earlier
        basis = np.ascontiguousarray(np.hstack([first, second]).conj()).view(float)
        return Response(basis, np.sqrt(self._convolution.nodes), face, film)

    def filled(self, values: NDArray) -> NDArray:
        """Return a series with its gaps bridged by straight lines, and its ends held."""
        known = np.isfinite(values)
        return np.interp(self.samples, self.samples[known], values[known])

    def unseen_past(self, transfer: NDArray[np.complex128]) -> NDArray[np.float64]:
        """Return (side, window, lag): the flux left by 1 K from each lag back to the next."""
        spells = -np.diff(self._convolution.earlier_step(_PAST_LAGS), axis=1, append=0)
        factors = spells * transfer.reshape(2, 1, -1)
        return (self._steps @ factors.mT).real

    def noise(self, flux: NDArray, temperature: NDArray, path: NDArray) -> NDArray[np.float64]:
        """Return the covariance between windows that the noise of two sensors leaves in a fit.

        `path` is the transfer function from that temperature to that flux.
        """
        reach = 8 * self._length
        pulse = np.eye(1, reach, 1)[0]
        regular = Convolution(self._step * np.arange(reach, dtype=float), like=self._convolution)
        echo = np.convolve((regular.basis(pulse) @ path).real, np.ones(self._length) / self._length)
        by_lag = np.correlate(echo[:reach], echo[:reach], "full")[reach - 1 :: self._length]
        lags = np.minimum(np.abs(self._numbers[:, None] - self._numbers), by_lag.size)
        from_probe = _scatter(temperature) ** 2 * np.append(by_lag, 0)[lags]
        # Fans make a meter noisier, so each side of the edge has its own level.
        sides = [flux[side & np.isfinite(flux)] for side in (~self._later, self._later)]
        before, after = (_scatter(side if side.size > 30 else flux) for side in sides)
        from_meter = np.where(self._numbers < 0, before, after) ** 2 / self._counts
        return from_probe + np.diag(from_meter)


def _scatter(values: NDArray) -> float:
    """Return the standard deviation of the white noise on a smooth series."""
    bends = np.abs(np.diff(values[np.isfinite(values)], 2))
    # Without the sharpest bends, which are the signal's; a median would miss coarse rounding.
    return float(np.sqrt(np.mean(np.minimum(bends, np.quantile(bends, 0.98)) ** 2) / 6))
