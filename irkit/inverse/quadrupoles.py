"""Thermal quadrupoles: how a layered wall answers its two surface temperatures."""

import cmath
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit import _released
from irkit.core import DataError
from irkit.core.compiled import kernel


@dataclass(frozen=True)
class QuadrupoleLayer:
    """A homogeneous layer, by the two properties that its faces can reveal.

    Attributes
    ----------
    resistance : float
        Thickness over conductivity. [m² K/W]
    effusivity : float
        √(conductivity × density × specific heat); 0 for an air film. [J/(m² K √s)]
    """

    resistance: float
    effusivity: float

    def __post_init__(self) -> None:
        if not (0 < self.resistance < np.inf and 0 <= self.effusivity < np.inf):
            raise DataError(
                "A layer needs a positive resistance and an effusivity of zero or more, "
                f"not {self.resistance:g} and {self.effusivity:g}."
            )


class Admittances(NamedTuple):
    """A wall's transfer functions, from its quadrupole [[A, B], [C, D]]. [W/(m² K)]

    In the Laplace domain, with flux positive outwards::

        flux_in = inner * temp_surface_in - through * temp_surface_out
        flux_out = through * temp_surface_in - outer * temp_surface_out
    """

    inner: NDArray[np.complex128]
    """D/B."""
    through: NDArray[np.complex128]
    """1/B."""
    outer: NDArray[np.complex128]
    """A/B."""


def admittances(layers: Sequence[QuadrupoleLayer], p: ArrayLike) -> Admittances:
    """Return the transfer functions of any number of layers, listed from indoors.

    Parameters
    ----------
    layers : sequence of QuadrupoleLayer
        From indoors to outdoors.
    p : array_like
        The Laplace variable, anywhere off the negative real axis. [1/s]

    Returns
    -------
    Admittances
        `inner` = D/B, `through` = 1/B and `outer` = A/B, each in the shape of `p`. [W/(m² K)]

    Notes
    -----
    The wall's quadrupole [[A, B], [C, D]] is the product of its layers'. A layer of resistance R
    and effusivity b has, with x = R b √p::

        A = D = cosh x,   B = sinh x / (b √p),   C = b √p sinh x

    Equal to the matrix product of François et al. (2021), Eqs 22–26, but layers are added one by
    one through tanh and sech, which stay bounded where cosh and sinh overflow. The outer
    temperature lowers the inner flux: Eq 28 is printed with the opposite sign.

    References
    ----------
    .. [1] François, Ibos, Feuillet and Meulemans (2021), "In situ measurement method for the
       quantification of the thermal transmittance of a non-homogeneous wall or a thermal bridge
       using an inverse technique and active infrared thermography", Energy and Buildings 233,
       110633, doi:10.1016/j.enbuild.2020.110633, Eqs 22–28.

    Examples
    --------
    >>> wall = [QuadrupoleLayer(0.05, 420), QuadrupoleLayer(3.15, 21), QuadrupoleLayer(0.8, 700)]
    >>> print(f"{admittances(wall, 0).through.real:.2f}")
    0.25
    """
    if not layers:
        raise DataError("A wall needs at least one layer.")
    nodes = np.asarray(p, dtype=complex)
    properties = np.array([[(layer.resistance, layer.effusivity) for layer in layers]], float)
    values = batch_admittances(properties, np.sqrt(nodes).ravel())
    return Admittances(*values.reshape(3, *nodes.shape))


def insulated_admittance(layer: QuadrupoleLayer, p: ArrayLike) -> NDArray[np.complex128]:
    """Return the flux into a layer for each kelvin on its face, with no flux behind it.

    This is C/A = b √p tanh(R b √p). François et al. (2021) print C/B in Eq 29, which is not a
    flux over a temperature.

    Parameters
    ----------
    layer : QuadrupoleLayer
        Its resistance R and its effusivity b.
    p : array_like
        The Laplace variable. [1/s]

    Returns
    -------
    ndarray
        C/A, in the shape of `p`. [W/(m² K)]

    References
    ----------
    .. [1] François, Ibos, Feuillet and Meulemans (2021), "In situ measurement method for the
       quantification of the thermal transmittance of a non-homogeneous wall or a thermal bridge
       using an inverse technique and active infrared thermography", Energy and Buildings 233,
       110633, doi:10.1016/j.enbuild.2020.110633, Eq 29.

    Examples
    --------
    A slow change only fills the layer's capacity R b²:

    >>> print(f"{insulated_admittance(QuadrupoleLayer(0.25, 800), 1e-9).real / 1e-9:.3g}")
    1.6e+05
    """
    semi_infinite = layer.effusivity * np.sqrt(np.asarray(p, dtype=complex))
    return semi_infinite * np.tanh(layer.resistance * semi_infinite)


@kernel
def batch_admittances(walls: NDArray[np.float64], root_p: NDArray[np.complex128]) -> NDArray:
    """Turn (wall, layer, [R, b]) into ([inner, through, outer], wall, node)."""
    values = np.empty((3, len(walls), root_p.size), np.complex128)
    for wall in range(len(walls)):
        for node in range(root_p.size):
            for face, value in enumerate(wall_admittances(walls[wall], root_p[node])):
                values[face, wall, node] = value
    return values


@kernel
def wall_admittances(layers: NDArray[np.float64], root_p: complex) -> tuple[complex, ...]:
    """Return the inner, through and outer admittance; layers of no resistance are absent.

    Parameters
    ----------
    layers : ndarray, (layer, 2)
        Each one's R and b, from indoors. [m² K/W], [J/(m² K √s)]
    root_p : complex
        The root of the Laplace variable. [1/√s]

    Returns
    -------
    inner, through, outer : complex
        As from :func:`admittances`. [W/(m² K)]
    """
    inner = through = outer = 0j
    for index in range(len(layers) - 1, -1, -1):
        resistance, effusivity = layers[index]
        if resistance == 0:
            continue
        semi_infinite = effusivity * root_p
        depth = resistance * semi_infinite
        decay = cmath.exp(-depth)
        inverse = 1 / (1 + decay * decay)
        sech = 2 * decay * inverse
        if depth.real**2 + depth.imag**2 < 1e-4:  # tanh(x)/x, where the exponentials cancel
            impedance = resistance * (1 - depth**2 / 3 + 2 * depth**4 / 15)
        else:
            impedance = (1 - decay * decay) * inverse / semi_infinite
        if inner == 0:
            inner = outer = 1 / impedance
            through = sech * inner
        else:
            share = 1 / (1 + inner * impedance)
            outer -= through * through * impedance * share
            through *= sech * share
            inner = (inner + semi_infinite * semi_infinite * impedance) * share
    return inner, through, outer


__getattr__ = _released.names(__name__)
