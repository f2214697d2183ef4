"""The finite volumes of a meshed section, as a network of conductances and capacities.

Nodes lie where grid lines cross, so surfaces and interfaces have temperatures of their own. Each
cell gives a quarter of itself to the node at each of its corners.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from irkit.core import DataError
from irkit.simulate.conduction.mesh import Mesh
from irkit.simulate.conduction.section import Section

_LEAST_RESISTANCE = 1e-8  # [m² K/W], stands in for a surface held at a temperature


@dataclass(frozen=True, eq=False)
class Network:
    """C dT/dt + K T = B T_air, per metre of a straight section or for a whole round one.

    Attributes
    ----------
    node : ndarray, (y, x)
        The number of the node at each crossing; -1 where there is no material.
    conductance : sparse array, (node, node)
        K. [W/K]
    capacity : ndarray, (node,)
        C. [J/K]
    names : tuple of str
        Of the airs.
    exchange, area : ndarray, (node, air)
        B, and the area over which each node meets each air. [W/K], [m²]
    """

    node: NDArray
    conductance: sparse.csc_array
    capacity: NDArray
    names: tuple[str, ...]
    exchange: NDArray
    area: NDArray


def assemble(section: Section, mesh: Mesh) -> Network:
    """Return the network of `section` on `mesh`."""
    row, column = np.nonzero(mesh.block[1:-1, 1:-1] >= 0)
    materials = [block.material for block in section.blocks]
    properties = np.array([(each.conductivity, each.capacity) for each in materials])
    conductivity, capacity = properties[mesh.block[row + 1, column + 1]].T

    def girth(x: NDArray) -> NDArray:
        return 2 * np.pi * x if section.axisymmetric else np.ones_like(x)

    x0, x1 = mesh.x_m[column], mesh.x_m[column + 1]
    width, height = x1 - x0, np.diff(mesh.y_m)[row]
    halves = [girth(x0 + share * width) * width / 2 for share in (0.25, 0.75)]

    node = _numbered(mesh, row, column, layered=_is_layered(section, mesh))
    size = node.max() + 1
    corner = [[node[row + down, column + right] for right in (0, 1)] for down in (0, 1)]

    sideways = conductivity * girth((x0 + x1) / 2) * height / 2 / width
    start, end, link = np.concatenate(
        [(corner[down][0], corner[down][1], sideways) for down in (0, 1)]
        + [(corner[0][k], corner[1][k], conductivity * halves[k] / height) for k in (0, 1)],
        axis=1,
    )
    link[start == end] = 0
    links = sparse.coo_array((link, (start.astype(int), end.astype(int))), shape=(size, size))
    links = (links + links.T).tocsc()

    names = tuple(dict.fromkeys(air.name for air in section.airs))
    owner = np.array([names.index(air.name) for air in section.airs])
    h = 1 / np.maximum([air.resistance for air in section.airs], _LEAST_RESISTANCE)
    stored = np.zeros(size)
    area, exchange = np.zeros((2, size, len(names)))
    for down, right in np.ndindex(2, 2):
        nodes = corner[down][right]
        np.add.at(stored, nodes, capacity * halves[right] * height / 2)
        for air, face in (
            (mesh.air[row + 2 * down, column + 1], halves[right]),
            (mesh.air[row + 1, column + 2 * right], girth(x1 if right else x0) * height / 2),
        ):
            wet = air >= 0
            np.add.at(area, (nodes[wet], owner[air[wet]]), face[wet])
            np.add.at(exchange, (nodes[wet], owner[air[wet]]), face[wet] * h[air[wet]])

    conductance = sparse.diags_array(links.sum(axis=1) + exchange.sum(axis=1)) - links
    network = Network(node, conductance.tocsc(), stored, names, exchange, area)
    _check_contact(network, mesh)
    return network


def _is_layered(section: Section, mesh: Mesh) -> bool:
    return mesh.x_m.size == 2 and not section.axisymmetric


def _numbered(mesh: Mesh, row: NDArray, column: NDArray, *, layered: bool) -> NDArray:
    used = np.zeros((mesh.y_m.size, mesh.x_m.size), dtype=bool)
    for down, right in np.ndindex(2, 2):
        used[row + down, column + right] = True
    if layered:  # nothing varies along x, so both ends of a row are one node
        return np.where(used, np.cumsum(used[:, :1], axis=0) - 1, -1)
    return np.where(used, np.cumsum(used).reshape(used.shape) - 1, -1)


def _check_contact(network: Network, mesh: Mesh) -> None:
    for name, area in zip(network.names, network.area.sum(axis=0), strict=True):
        if not area > 0:
            raise DataError(f"The air {name!r} touches no block. Move it against a face.")
    _, piece = connected_components(network.conductance, directed=False)
    adrift = np.flatnonzero(~np.isin(piece, piece[network.area.any(axis=1)]))
    if adrift.size:
        row, column = np.argwhere(network.node == adrift[0])[0]
        raise DataError(
            f"The block at [{mesh.x_m[column]:g}, {mesh.y_m[row]:g}] touches neither an air nor "
            "the rest of the section. Close the gap."
        )
