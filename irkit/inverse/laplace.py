"""Numerical inversion of Laplace transforms."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.core import DataError

Transform = Callable[[NDArray[np.complex128]], ArrayLike]
Inversion = Literal["contour", "de_hoog"]
_KNOTS_PER_DECADE = 40


@dataclass(frozen=True)
class Contour:
    """One quadrature of the Bromwich integral that serves a whole range of times.

    ``f(t) = Re Σ weights · F(nodes) · exp(nodes · t)`` for any transform F whose singularities
    lie on the negative real axis, as those of conduction do.
    """

    nodes: NDArray[np.complex128]
    weights: NDArray[np.complex128]

    @classmethod
    def spanning(cls, first: float, last: float, *, tolerance: float = 1e-6) -> "Contour":
        """Return the trapezoid rule on the hyperbola that needs the fewest nodes.

        Its opening, scale and step make the errors of discretisation, on either side of the
        contour, equal to that of truncation for times from `first` to `last`.
        """
        angles = np.linspace(np.pi / 4, np.pi / 2, 50)[1:-1]
        strip = 4 * angles - np.pi
        reaches = np.arccosh(((np.pi - 2 * angles) * last / first + strip) / strip / np.sin(angles))
        rates = np.pi * (np.pi - 2 * angles) / reaches
        best = rates.argmax()
        count = int(np.ceil(-np.log(tolerance) / rates[best]))
        step = reaches[best] / count
        scale = np.pi * strip[best] / step / last
        path = 1j * step * (np.arange(count) + 0.5) - angles[best]
        return cls(scale * (1 + np.sin(path)), scale * step / np.pi * np.cos(path))


def invert_laplace(
    transform: Transform, time: ArrayLike, *, method: Inversion = "contour"
) -> NDArray[np.float64]:
    """Return the function of time that has a given Laplace transform.

    Parameters
    ----------
    transform : callable
        Takes a one-dimensional array of the Laplace variable. [1/s]
    time : array_like
        Positive. [s]
    method : {"contour", "de_hoog"}
        A fixed hyperbolic contour, which needs a few dozen values for all times together but
        only suits diffusion; or De Hoog's accelerated Fourier series, as François et al. (2021)
        use, which also inverts oscillations.

    Returns
    -------
    ndarray
        The function at each `time`, in the transform's unit over seconds.

    References
    ----------
    .. [1] François, Ibos, Feuillet and Meulemans (2021), "In situ measurement method for the
       quantification of the thermal transmittance of a non-homogeneous wall or a thermal bridge
       using an inverse technique and active infrared thermography", Energy and Buildings 233,
       110633, doi:10.1016/j.enbuild.2020.110633.

    Examples
    --------
    >>> invert_laplace(lambda p: 1 / (p + 1), [1.0, 2.0]).round(5)
    array([0.36788, 0.13534])
    """
    times = np.asarray(time, dtype=float)
    if times.size == 0 or not np.all((times > 0) & np.isfinite(times)):
        raise DataError("A Laplace transform can only be inverted at positive, finite times.")
    if method == "contour":
        contour = Contour.spanning(times.min(), times.max(), tolerance=1e-10)
        terms = contour.weights * np.asarray(transform(contour.nodes))
        return (np.exp(times[..., None] * contour.nodes) @ terms).real
    if method != "de_hoog":
        raise DataError(f"The inversion is 'contour' or 'de_hoog', not {method!r}.")
    values = np.empty_like(times)
    bands = np.floor(2 * np.log10(times))  # one series stays accurate over half a decade
    for band in np.unique(bands):
        values[bands == band] = _de_hoog(transform, times[bands == band])
    return values


def interpolated_inverse(transform: Transform, time: NDArray, method: Inversion) -> NDArray:
    """Return :func:`invert_laplace` at very many times, by a spline through some of them."""
    from scipy.interpolate import CubicSpline

    first, last = time.min(), time.max()
    knots = np.geomspace(first / 1.01, last, 8 + int(_KNOTS_PER_DECADE * np.log10(last / first)))
    return CubicSpline(knots, invert_laplace(transform, knots, method=method))(time)


def _de_hoog(transform: Transform, time: NDArray[np.float64], order: int = 16) -> NDArray:
    half_period = 2 * time.max()
    shift = -np.log(1e-10) / (2 * half_period)
    series = np.array(transform(shift + 1j * np.pi * np.arange(2 * order + 1) / half_period))
    if np.abs(series).min() < 1e-250:  # nothing has arrived yet, and the quotients would be 0/0
        return np.zeros_like(time)
    series[0] /= 2

    # The quotient-difference algorithm turns the power series into a continued fraction.
    quotients, differences = series[1:] / series[:-1], np.zeros_like(series)
    fraction = [series[0]]
    for _ in range(order):
        differences = np.diff(quotients) + differences[1 : quotients.size]
        fraction += [-quotients[0], -differences[0]]
        quotients = quotients[1:-1] * differences[1:] / differences[:-1]

    z = np.exp(1j * np.pi * time / half_period)
    half = (1 + (fraction[-2] - fraction[-1]) * z) / 2
    tail = half * (np.sqrt(1 + fraction[-1] * z / half**2) - 1)
    for term in fraction[-2:0:-1]:
        tail = term * z / (1 + tail)
    return np.exp(shift * time) / half_period * (fraction[0] / (1 + tail)).real
