"""The direct model: the fluxes on a wall's faces from the temperatures on them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from math import gamma

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.core import DataError
from irkit.core.compiled import kernel
from irkit.core.limits import check_between
from irkit.inverse.laplace import (
    Contour,
    Inversion,
    Transform,
    interpolated_inverse,
    invert_laplace,
)
from irkit.inverse.quadrupoles import QuadrupoleLayer, admittances

_HIGHEST_ORDER, _FALLING = 10, 0.98


class Convolution:
    """Makes the response to a measured input a matrix product.

    For any transfer function F, the response at the sample times is ``Re(basis @ F(nodes))``.
    The basis holds all that depends on the input, so a fit builds it once. The last node is
    p = 0, which carries the steady state that held before the first sample. The nodes serve
    for inputs up to `past` seconds older than that, or are those of the convolution `like`.
    """

    def __init__(
        self, time: NDArray[np.float64], *, past: float = 0.0, like: "Convolution | None" = None
    ) -> None:
        self.elapsed = time - time[0]
        steps = np.diff(time)
        ages = max(steps.min(), np.median(steps) / 1e3), self.elapsed[-1] + past
        self._contour: Contour = like._contour if like else Contour.spanning(*ages)
        self.nodes = np.append(self._contour.nodes, 0)

    def basis(self, temperature: NDArray[np.float64]) -> NDArray[np.complex128]:
        """Return the basis for an input that is linear between its samples."""
        nodes = self._contour.nodes
        ramps = _sum_ramps(self.elapsed, temperature, nodes) * (self._contour.weights / nodes**2)
        # The steady node takes what the contour misses of the input, as the pole at 0 is hardest.
        return np.column_stack([ramps, temperature - ramps.sum(axis=1).real])

    def step_basis(self) -> NDArray[np.complex128]:
        """Return the basis that, times :meth:`earlier_step`, gives the input's unseen past."""
        nodes = self._contour.nodes
        steps = np.exp(np.outer(self.elapsed, nodes)) * (self._contour.weights / nodes)
        return np.column_stack([steps, np.ones(len(steps))])

    def earlier_step(self, lag: ArrayLike) -> NDArray[np.complex128]:
        """Return the factors for an input that was 1 K lower until `lag` before the start."""
        return np.exp(np.multiply.outer(lag, self.nodes)) * np.where(self.nodes == 0, -1, 1)


@kernel
def _sum_ramps(time: NDArray, values: NDArray, nodes: NDArray) -> NDArray:
    """Sum exp(node × age) over the ramps that start wherever the input's slope changes."""
    sums = np.zeros((time.size, nodes.size), np.complex128)
    growth = np.zeros(nodes.size, np.complex128)
    last_slope = last_step = 0.0
    for index in range(1, time.size):
        step = time[index] - time[index - 1]
        slope = (values[index] - values[index - 1]) / step
        for node in range(nodes.size if step != last_step or index == 1 else 0):
            growth[node] = np.exp(nodes[node] * step)
        for node in range(nodes.size):
            sums[index, node] = (sums[index - 1, node] + (slope - last_slope)) * growth[node]
        last_slope, last_step = slope, step
    return sums


def surface_fluxes(
    layers: Sequence[QuadrupoleLayer],
    time: ArrayLike,
    temp_surface_in: ArrayLike,
    temp_surface_out: ArrayLike = 0.0,
    *,
    inversion: Inversion = "contour",
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Return the heat fluxes through the inner and the outer face of a layered wall.

    The wall starts in the steady state of the first temperatures, which are taken as linear
    between samples.

    Parameters
    ----------
    layers : sequence of QuadrupoleLayer
        From indoors. End with ``QuadrupoleLayer(0.04, 0)`` to drive the wall by the outdoor air.
    time : array_like
        Increasing, not necessarily evenly. [s]
    temp_surface_in, temp_surface_out : array_like
        Series or constants. [°C]
    inversion : {"contour", "de_hoog"}
        See :func:`invert_laplace`.

    Returns
    -------
    flux_in, flux_out : ndarray
        Positive outwards. [W/m²]

    Notes
    -----
    In the Laplace domain, with the transfer functions of :func:`admittances`::

        flux_in = (D/B) T_si − (1/B) T_se,   flux_out = (1/B) T_si − (A/B) T_se

    Eq 28 of [1]_ is printed with the other sign on T_se.

    References
    ----------
    .. [1] François, Ibos, Feuillet and Meulemans (2021), "In situ measurement method for the
       quantification of the thermal transmittance of a non-homogeneous wall or a thermal bridge
       using an inverse technique and active infrared thermography", Energy and Buildings 233,
       110633, doi:10.1016/j.enbuild.2020.110633, Eqs 22 and 28.

    Examples
    --------
    >>> wall = [QuadrupoleLayer(2.0, 30)]
    >>> flux_in, flux_out = surface_fluxes(wall, [0, 600, 86400], [20, 30, 30], 0)
    >>> flux_in.round(1)
    array([10. , 23.8, 15. ])
    """
    times = np.asarray(time, dtype=float)
    if times.ndim != 1 or times.size < 2 or not np.all(np.diff(times) > 0):
        raise DataError("The times must be one increasing series of at least two samples.")
    try:
        inside, outside = (
            np.broadcast_to(temperature, times.shape).astype(float)
            for temperature in (temp_surface_in, temp_surface_out)
        )
    except ValueError:
        raise DataError("Each temperature must be a constant or have a value per time.") from None
    if not np.isfinite(inside + outside).all():
        raise DataError("The temperatures have missing values. Drop those samples first.")

    if inversion == "contour":
        convolution = Convolution(times)
        inner, through, outer = admittances(layers, convolution.nodes)
        first, second = convolution.basis(inside), convolution.basis(outside)
        return (first @ inner - second @ through).real, (first @ through - second @ outer).real
    respond = partial(_superpose_ramps, layers, times, inversion)
    return (
        respond("inner", inside) - respond("through", outside),
        respond("through", inside) - respond("outer", outside),
    )


def _superpose_ramps(
    layers: Sequence[QuadrupoleLayer],
    time: NDArray,
    inversion: Inversion,
    path: str,
    values: NDArray,
) -> NDArray[np.float64]:
    from scipy.interpolate import CubicSpline

    def transfer(p: ArrayLike) -> NDArray[np.complex128]:
        return getattr(admittances(layers, p), path)

    ages = np.geomspace(np.diff(time).min() / 2, time[-1] - time[0], 600)
    ramp = CubicSpline(ages, invert_laplace(lambda p: transfer(p) / p**2, ages, method=inversion))
    bends = np.diff(np.diff(values) / np.diff(time), prepend=0)
    changes = [bends[:index] @ ramp(now - time[:index]) for index, now in enumerate(time)]
    return transfer(0).real * values[0] + np.array(changes)


def ramp_response(transfer: Transform, time: NDArray, values: NDArray) -> NDArray[np.float64]:
    """Return the answer to the changes of an evenly sampled input, by De Hoog's inversion."""
    from scipy.signal import fftconvolve

    ages = time[1:] - time[0]
    ramp = interpolated_inverse(lambda p: np.asarray(transfer(p)) / p**2, ages, "de_hoog")
    bends = np.diff(np.diff(values) / ages[0], prepend=0)
    return np.append(0, fftconvolve(bends, ramp)[: ages.size])


@dataclass(frozen=True)
class RootSeries:
    """A temperature rise as Σ αⱼ t^(1/j), after François et al. (2021), Eqs 20–21.

    Attributes
    ----------
    coefficients : ndarray
        αⱼ for j = 1, 2, …, with t in seconds and the rise in kelvins.

    References
    ----------
    .. [1] François, Ibos, Feuillet and Meulemans (2021), "In situ measurement method for the
       quantification of the thermal transmittance of a non-homogeneous wall or a thermal bridge
       using an inverse technique and active infrared thermography", Energy and Buildings 233,
       110633, doi:10.1016/j.enbuild.2020.110633, Eqs 20 and 21.

    Examples
    --------
    >>> print(f"{RootSeries.fit([0, 1, 4, 9], [0, 2, 4, 6], order=2)(16.0):.1f}")
    8.0
    """

    coefficients: NDArray[np.float64]

    @classmethod
    def fit(cls, time: ArrayLike, rise: ArrayLike, *, order: int = 7) -> "RootSeries":
        """Fit the series to a measured rise, by least squares.

        Parameters
        ----------
        time : array_like
            Since the heating began. [s]
        rise : array_like
            Of the surface's temperature since then. [K]
        order : int
            The number of terms.

        Returns
        -------
        RootSeries
            The fitted series.
        """
        times = np.asarray(time, dtype=float)
        check_between("The order", order, 1, 100)
        if times.size <= order or times.min() < 0 or not np.isfinite(times + rise).all():
            raise DataError(f"The fit needs over {order} finite samples, none before time zero.")
        powers = 1 / np.arange(1, order + 1)
        design = (times[:, None] / times.max()) ** powers
        return cls(np.linalg.lstsq(design, np.asarray(rise))[0] / times.max() ** powers)

    @classmethod
    def best_order(cls, time: ArrayLike, rise: ArrayLike) -> int:
        """Return the order beyond which the residual stops falling, as the paper chooses it.

        It has stopped once neither of the next two orders lowers it by 2 %, or at order 10, beyond
        which the powers are alike to the last digit.

        Parameters
        ----------
        time : array_like
            Since the heating began. [s]
        rise : array_like
            Of the surface's temperature since then. [K]

        Returns
        -------
        int
            The order for :meth:`fit`.
        """
        rises = np.asarray(rise, dtype=float)
        orders = range(1, min(_HIGHEST_ORDER + 1, rises.size))
        misses = [np.linalg.norm(cls.fit(time, rise, order=n)(time) - rises) for n in orders]
        return next(n for n in orders if min(misses[n - 1 : n + 2]) >= _FALLING * misses[n - 1])

    def __call__(self, time: ArrayLike) -> NDArray[np.float64]:
        """Return the rise, which is zero before the heating."""
        return np.maximum(time, 0)[..., None] ** self._powers @ self.coefficients

    def laplace(self, p: ArrayLike) -> NDArray[np.complex128]:
        """Return the Laplace transform of the rise.

        Parameters
        ----------
        p : array_like
            The Laplace variable. [1/s]

        Returns
        -------
        ndarray
            Σ αⱼ Γ(1 + 1/j) / p^(1 + 1/j). [K s]
        """
        factors = self.coefficients * [gamma(power + 1) for power in self._powers]
        return np.asarray(p, dtype=complex)[..., None] ** -(self._powers + 1) @ factors

    @property
    def _powers(self) -> NDArray[np.float64]:
        return 1 / np.arange(1, self.coefficients.size + 1)
