"""The temperature at any place and time on the faces of a wall with bridges."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from scipy.interpolate import make_interp_spline

from irkit.simulate.campaigns.wall import LAYERED_MESH, Wall
from irkit.simulate.conduction.mesh import MeshRefinement
from irkit.simulate.conduction.section import INSIDE, OUTSIDE, Section
from irkit.simulate.conduction.solver import solve_steady, solve_transient
from irkit.simulate.conduction.varying import solve_varying

_PLAIN_WALL_M = 3.0  # added on the right, so that the last node lies beyond every bridge's reach
_TRANSIENT = MeshRefinement(cell_m=0.0006, growth=1.3)
_IDLE_STEP_S = 1800.0  # of the bridges' solution before the first frame
_VARYING_STEP_S = 75.0  # of that solution under a varying h


@dataclass(frozen=True, eq=False)
class Pattern:
    """What bridges add to the plain wall's temperature: along x, or around a bolt's `centre_m`."""

    nodes_m: NDArray
    excess: Callable[[ArrayLike], NDArray]  # from times to (time, node) [K]
    centre_m: tuple[float, float] | None

    def weights(self, points_m: NDArray, shares: NDArray) -> sparse.csr_array:
        """Return the matrix from the nodes to a weighted sum over each row of `points_m`."""
        if self.centre_m is None:
            distance = points_m[..., 0]
        else:
            distance = np.linalg.norm(points_m - self.centre_m, axis=-1)
        count = self.nodes_m.size
        place = np.interp(distance, self.nodes_m, np.arange(count))
        node = np.minimum(place.astype(int), count - 2)
        rows = np.indices((2, *node.shape))[1]
        values = shares * np.array([node + 1 - place, place - node])
        entries = values.ravel(), (rows.ravel(), np.ravel([node, node + 1]))
        return sparse.csr_array(entries, shape=(len(points_m), count))


@dataclass(frozen=True, eq=False)
class Face:
    """One face of a wall: the `plain` wall's temperature [°C] at each `time` [s], and patterns."""

    time: NDArray
    plain: NDArray
    patterns: tuple[Pattern, ...]

    def sampler(self, points_m: NDArray, shares: ArrayLike = 1.0) -> Callable[[float], NDArray]:
        """Return the function from a time to the mean temperature of each group of points.

        `points_m` is (..., point, 2), and `shares` weighs the points of a group.
        """
        groups = points_m.reshape(-1, *points_m.shape[-2:])
        weights = np.broadcast_to(shares, points_m.shape[:-1]).reshape(groups.shape[:-1])
        weights = weights / weights.sum(axis=1, keepdims=True)
        pairs = [(each.weights(groups, weights), each.excess) for each in self.patterns]

        def sample(time: float) -> NDArray:
            added = sum(matrix @ excess(time) for matrix, excess in pairs)
            return np.interp(time, self.time, self.plain) + np.reshape(added, points_m.shape[:-2])

        return sample

    def probe(self, point_m: ArrayLike) -> NDArray:
        """Return the temperature of one point at each `time`. [°C]"""
        point, whole = np.reshape(point_m, (1, 1, 2)), np.ones((1, 1))
        added = (each.weights(point, whole) @ each.excess(self.time).T for each in self.patterns)
        return self.plain + np.ravel(sum(added))


def conduct(
    wall: Wall,
    time: NDArray,
    temp_air_in: NDArray,
    temp_air_out: NDArray,
    frame_times: NDArray,
    *,
    h_in: float,
    h_out: float,
    h_varies: tuple[Callable[..., NDArray], NDArray] | None = None,
) -> dict[str, Face]:
    """Return the wall's "inside" and "outside" faces, from a steady state at the first `time`.

    The plain wall is solved at every `time`, and the bridges, which cost far more, at
    `frame_times`. Members share one section; each bolt has its own, and is superposed.
    `h_varies` gives two factors of `h_in`: a function of x, and one for each `time`.
    """

    def varying(section: Section, steps: NDArray, along: Callable, mesh: MeshRefinement) -> dict:
        assert h_varies is not None
        series = temp_air_in, temp_air_out, h_varies[1]
        indoors, outdoors, in_time = (np.interp(steps, time, each) for each in series)
        return solve_varying(section, steps, indoors, outdoors, along, in_time, mesh)

    if h_varies is None:
        response = wall.response(time, temp_air_in, temp_air_out, h_in=h_in, h_out=h_out)
        plain = {INSIDE: response.temp_surface_in, OUTSIDE: response.temp_surface_out}
    else:
        bare = replace(wall, bridges=()).section(h_in=h_in, h_out=h_out)
        faces = varying(bare, time, np.ones_like, LAYERED_MESH)
        plain = {side: face.temperature.ravel() for side, face in faces.items()}
    longer = replace(wall, size_m=(wall.size_m[0] + _PLAIN_WALL_M, wall.size_m[1]))
    sections = [(longer.section(h_in=h_in, h_out=h_out), None)] + [
        (wall.section_around(bolt, h_in=h_in, h_out=h_out), (bolt.x_m, bolt.y_m))
        for bolt in wall.bridges
        if bolt.y_m is not None
    ]
    airs = {INSIDE: temp_air_in, OUTSIDE: temp_air_out}
    moved = (temp_air_in != temp_air_in[0]) | (temp_air_out != temp_air_out[0])
    idle = np.arange(time[moved.argmax() - 1], frame_times[0], _IDLE_STEP_S)
    if h_varies is not None:
        frame_times = np.arange(frame_times[0], time[-1], _VARYING_STEP_S)
    steps = np.unique([time[0], *idle, *frame_times, time[-1]])

    patterns: dict[str, list[Pattern]] = {INSIDE: [], OUTSIDE: []}
    for section, centre in sections:
        if h_varies is not None:
            along = partial(_along_section, h_varies[0], wall.size_m[0], centre)
            surfaces = varying(section, steps, along, _TRANSIENT)
        elif moved.any():
            sampled = {side: np.interp(steps, time, air) for side, air in airs.items()}
            surfaces = solve_transient(section, steps, sampled, grading=_TRANSIENT).surfaces
        else:
            surfaces = solve_steady(section, {side: air[0] for side, air in airs.items()}).surfaces
        for side, surface in surfaces.items():
            temperature = np.broadcast_to(surface.temperature, (steps.size, surface.area.size))
            excess = make_interp_spline(steps, temperature - temperature[:, -1:], k=1)
            patterns[side].append(Pattern(surface.points_m[:, 0], excess, centre))
    return {side: Face(time, plain[side], tuple(patterns[side])) for side in (INSIDE, OUTSIDE)}


def _along_section(factor: Callable, width_m: float, bolt_m: tuple | None, x: NDArray) -> NDArray:
    """Return the factor of h on a section. The far node of the wall's stands for the plain wall."""
    if bolt_m is not None:
        return np.full_like(x, factor(bolt_m[0]))
    return np.where(x < width_m + _PLAIN_WALL_M / 2, factor(x), 1)


def steady_face(wall: Wall, side: str, *, h_in: float, h_out: float) -> Face:
    """Return one face's departure from its air, with 1 K between the airs: the flux over h."""
    time, near, far = np.arange(2.0), np.zeros(2), np.ones(2)
    airs = (near, far) if side == INSIDE else (far, near)
    return conduct(wall, time, *airs, time, h_in=h_in, h_out=h_out)[side]
