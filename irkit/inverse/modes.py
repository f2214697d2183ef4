"""Two-dimensional conduction through a small section, reduced to a few decaying modes.

The finite volumes are those of :mod:`irkit.simulate`: nodes where grid lines cross, each with a
quarter of the cells around it. A fit needs thousands of sections, so the network is projected on a
rational Krylov space, which keeps its steady state exactly and its transients to a millikelvin.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from irkit.core.compiled import kernel

# A Laplace variable [1/s], and how many moments are matched there for the room and for outdoors.
# With fewer, the error of the reduction reaches the camera's noise and roughens the fit.
_EXPANSIONS = np.array([[0, 4, 4], [1 / 3600, 12, 5]])
_STEADY = np.array([[0.0, 1, 1]])


class Modes(NamedTuple):
    """The inner face's temperature is ``shapes @ (loads @ [room, outdoors] / (rates + p))``."""

    rates: NDArray[np.float64]
    """(section, mode) [1/s]"""
    shapes: NDArray[np.float64]
    """(section, node of the inner face, mode)"""
    loads: NDArray[np.float64]
    """(section, mode, side)"""


class Cells(NamedTuple):
    """A batch of sections on grids of one shape. Each begins at a plane or an axis of symmetry."""

    x: NDArray[np.float64]
    """(section, line), along the wall. [m]"""
    depth: NDArray[np.float64]
    """(section, row): each row's thickness, from indoors. [m]"""
    conductivity: NDArray[np.float64]
    """(section, row, column) [W/(m K)]"""
    capacity: NDArray[np.float64]
    """(section, row, column) [J/(m³ K)]"""
    axisymmetric: bool

    def modes(self, h_in: NDArray | float, h_out: float, *, steady: bool = False) -> Modes:
        """Return the modes between two surface coefficients; if `steady`, for p = 0 alone."""
        films = np.column_stack(np.broadcast_arrays(h_in, np.full(len(self.x), h_out)))
        arrays = (np.ascontiguousarray(each) for each in self[:4])
        plan = _STEADY if steady else _EXPANSIONS
        stiffness, face, loads = _project(*arrays, self.axisymmetric, films, plan)
        rates, turn = np.linalg.eigh(stiffness)
        return Modes(rates, face @ turn, turn.mT @ loads)


@kernel
def _project(
    x: NDArray,
    depth: NDArray,
    conductivity: NDArray,
    capacity: NDArray,
    axisymmetric: bool,
    films: NDArray,
    plan: NDArray,
) -> tuple[NDArray, NDArray, NDArray]:
    """Return the conductances, the inner face and the loads in a basis of unit capacity."""
    count, width, size = len(x), x.shape[1], int(plan[:, 1:].sum())
    stiffness, face = np.empty((count, size, size)), np.empty((count, width, size))
    loads = np.empty((count, size, 2))
    for each in range(count):
        own, sideways, down, stored, exchange = _network(
            x[each], depth[each], conductivity[each], capacity[each], axisymmetric, films[each]
        )
        basis, done = np.empty((size, own.size)), 0
        for expansion in plan:
            factor = _factorise(own + expansion[0] * stored, sideways, down, width)
            for side in range(2):
                source = exchange[side].copy()
                for _ in range(int(expansion[1 + side])):
                    _substitute(factor, source)
                    _append_orthonormal(basis, done, source, stored)
                    source = stored * basis[done]
                    done += 1
        flows = own * basis
        for mode in range(size):
            for step, link in ((1, sideways), (width, down)):
                for node in range(own.size - step):
                    flows[mode, node] -= link[node] * basis[mode, node + step]
                for node in range(own.size - step):
                    flows[mode, node + step] -= link[node] * basis[mode, node]
        np.dot(basis, flows.T, stiffness[each])
        np.dot(basis, exchange.T, loads[each])
        for mode in range(size):
            for node in range(width):
                face[each, node, mode] = basis[mode, node]
    return stiffness, face, loads


@kernel
def _network(
    x: NDArray,
    depth: NDArray,
    conductivity: NDArray,
    capacity: NDArray,
    axisymmetric: bool,
    films: NDArray,
) -> tuple[NDArray, ...]:
    """Return each node's total conductance, its two links, its capacity and its films."""
    width, nodes = x.size, x.size * (depth.size + 1)
    own, sideways, down, stored = np.zeros(nodes), np.zeros(nodes), np.zeros(nodes), np.zeros(nodes)
    exchange = np.zeros((2, nodes))
    for column in range(width - 1):
        step = x[column + 1] - x[column]
        girth = x[column] + step / 2 if axisymmetric else 1.0
        for right in range(2):
            half = step / 2 * (x[column] + (0.25 + right / 2) * step if axisymmetric else 1.0)
            exchange[0, column + right] += films[0] * half
            exchange[1, nodes - width + column + right] += films[1] * half
            for row in range(depth.size):
                k, corner = conductivity[row, column], row * width + column
                down[corner + right] += k * half / depth[row]
                sideways[corner + right * width] += k * girth * depth[row] / 2 / step
                for below in (0, width):
                    stored[corner + right + below] += capacity[row, column] * half * depth[row] / 2
    own += sideways + down + exchange[0] + exchange[1]
    for node in range(1, nodes):
        own[node] += sideways[node - 1]
    for node in range(width, nodes):
        own[node] += down[node - width]
    return own, sideways, down, stored, exchange


@kernel
def _factorise(own: NDArray, sideways: NDArray, down: NDArray, width: int) -> NDArray:
    """Return the band of L D Lᵀ: for each node 1/D, and then its column of L."""
    band = np.zeros((own.size + width, width + 1))
    for node in range(own.size):
        band[node, 0], band[node, 1], band[node, width] = own[node], -sideways[node], -down[node]
    for node in range(own.size):
        column = band[node]
        column[0] = inverse = 1 / column[0]
        for offset in range(1, width + 1):
            share, later, rest = column[offset] * inverse, band[node + offset], column[offset:]
            for index in range(rest.size):
                later[index] -= share * rest[index]
            column[offset] = share
    return band


@kernel
def _substitute(band: NDArray, values: NDArray) -> None:
    """Solve for `values` in place."""
    for node in range(values.size):
        value, later, column = values[node], values[node + 1 :], band[node, 1:]
        for index in range(min(column.size, later.size)):
            later[index] -= column[index] * value
    for node in range(values.size - 1, -1, -1):
        total, later, column = 0.0, values[node + 1 :], band[node, 1:]
        for index in range(min(column.size, later.size)):
            total += column[index] * later[index]
        values[node] = values[node] * band[node, 0] - total


@kernel
def _append_orthonormal(basis: NDArray, done: int, vector: NDArray, stored: NDArray) -> None:
    for _ in range(2 if done else 0):  # once is not enough for vectors so nearly parallel
        vector -= (basis[:done] @ (stored * vector)) @ basis[:done]
    for node, value in enumerate(vector / np.sqrt(vector @ (stored * vector))):
        basis[done, node] = value
