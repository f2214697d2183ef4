"""Flat layered walls with studs, pillars and bolts in them."""

from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.core import DataError
from irkit.simulate.conduction.mesh import MeshRefinement
from irkit.simulate.conduction.section import (
    INSIDE,
    OUTSIDE,
    R_SE,
    R_SI,
    Block,
    Environment,
    Material,
    Section,
)
from irkit.simulate.conduction.solver import solve_steady, solve_transient

_FLANK_M = 1.0  # of plain wall on each side of a bridge, or three thicknesses if that is more
LAYERED_MESH = MeshRefinement(cell_m=0.0005, growth=1.07)


@dataclass(frozen=True)
class MaterialLayer:
    """A layer of a wall: its thickness [m] and material."""

    thickness_m: float
    material: Material

    @property
    def R(self) -> float:
        """Its resistance. [m² K/W]"""
        return self.thickness_m / self.material.conductivity


@dataclass(frozen=True)
class Bridge:
    """A vertical member in a wall, or a round bolt if `y_m` is given.

    Attributes
    ----------
    name : str
    x_m, width_m : float
        Its centre along the wall, and its width or diameter. [m]
    material : Material
    layers : tuple of int
        The first and the last layer that it crosses, counted from 0 indoors.
    profile : {"solid", "channel", "box"}
        A channel is two flanges and a web; a box is a hollow section. The wall's layers fill both.
    sheet_m : float
        The thickness of a channel's or a box's sheet. [m]
    y_m : float, optional
        A bolt's centre, down from the top of the wall. [m]
    """

    name: str
    x_m: float
    width_m: float
    material: Material
    layers: tuple[int, ...] = (1,)
    profile: Literal["solid", "channel", "box"] = "solid"
    sheet_m: float = 0.0006
    y_m: float | None = None

    def blocks(self, faces_m: list[float]) -> list[Block]:
        """Return its rectangles, in a wall whose layers meet at the depths `faces_m`."""
        x0, x1 = self.x_m - self.width_m / 2, self.x_m + self.width_m / 2
        y0, y1 = faces_m[self.layers[0]], faces_m[self.layers[-1] + 1]
        sheet = self.sheet_m
        channel = [(x0, y0, x1, y0 + sheet), (x0, y1 - sheet, x1, y1), (x0, y0, x0 + sheet, y1)]
        rects = {
            "solid": [(x0, y0, x1, y1)],
            "channel": channel,
            "box": [*channel, (x1 - sheet, y0, x1, y1)],
        }
        return [Block(rect, self.material) for rect in rects[self.profile]]


@dataclass(frozen=True, eq=False)
class WallResponse:
    """Temperatures [°C] and fluxes [W/m², positive outwards] of a plain wall's faces over time."""

    temp_surface_in: NDArray
    temp_surface_out: NDArray
    flux_in: NDArray
    flux_out: NDArray


@dataclass(frozen=True)
class Wall:
    """A flat wall.

    Attributes
    ----------
    layers : tuple of MaterialLayer
        From indoors to outdoors.
    bridges : tuple of Bridge
    size_m : (float, float)
        Width and height. [m]
    emissivity : float
        Of the face that is filmed. [-]

    Examples
    --------
    >>> from irkit.simulate import materials
    >>> board = MaterialLayer(0.015, materials.PLASTERBOARD)
    >>> layers = board, MaterialLayer(0.1, materials.MINERAL_WOOL)
    >>> stud = Bridge("stud", x_m=1.0, width_m=0.05, material=materials.TIMBER)
    >>> wall = Wall(layers, (stud,))
    >>> print(f"U = {wall.U():.3f}, ψ = {wall.transmittance(stud):.3f}")
    U = 0.341, ψ = 0.035
    """

    layers: tuple[MaterialLayer, ...]
    bridges: tuple[Bridge, ...] = ()
    size_m: tuple[float, float] = (3.0, 2.0)
    emissivity: float = 0.92

    def __post_init__(self) -> None:
        for name in ("layers", "bridges", "size_m"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        if not self.layers or not all(layer.thickness_m > 0 for layer in self.layers):
            raise DataError("A wall needs one or more layers, each thicker than 0.")
        if len({bridge.name for bridge in self.bridges}) < len(self.bridges):
            raise DataError("Each bridge of a wall needs a name of its own.")
        for bridge in self.bridges:
            if not 0 <= bridge.layers[0] <= bridge.layers[-1] < len(self.layers):
                raise DataError(
                    f"The bridge {bridge.name!r} crosses layers {list(bridge.layers)}, but the "
                    f"wall's are 0 to {len(self.layers) - 1}."
                )
            if not bridge.width_m / 2 < bridge.x_m < self.size_m[0] - bridge.width_m / 2:
                raise DataError(
                    f"The bridge {bridge.name!r} at x = {bridge.x_m:g} m is not within the wall's "
                    f"{self.size_m[0]:g} m. Move it, or change size_m."
                )

    @property
    def R(self) -> float:
        """The plain wall's resistance from surface to surface. [m² K/W]"""
        return sum(layer.R for layer in self.layers)

    def U(self, *, h_in: float = 1 / R_SI, h_out: float = 1 / R_SE) -> float:
        """Return the plain wall's transmittance between those surface coefficients [W/(m² K)]."""
        return 1 / (1 / h_in + self.R + 1 / h_out)

    def section(self, *, h_in: float = 1 / R_SI, h_out: float = 1 / R_SE) -> Section:
        """Return the horizontal cut through the whole wall, without bolts; y is the depth."""
        members = [bridge for bridge in self.bridges if bridge.y_m is None]
        return self._cut(0, self.size_m[0], members, h_in, h_out)

    def section_around(
        self, bridge: Bridge, *, h_in: float = 1 / R_SI, h_out: float = 1 / R_SE
    ) -> Section:
        """Return the cut through `bridge` alone at x = 0, with the plain wall that ψ or χ needs."""
        thickness = sum(layer.thickness_m for layer in self.layers)
        reach = bridge.width_m / 2 + max(_FLANK_M, 3 * thickness)
        section = self._cut(-reach, reach, [replace(bridge, x_m=0.0)], h_in, h_out)
        if bridge.y_m is None:
            return section
        halves = [
            Block((max(each.rect_m[0], 0), *each.rect_m[1:]), each.material)
            for each in section.blocks
            if each.rect_m[2] > 0
        ]
        return Section(tuple(halves), section.airs, axisymmetric=True)

    def transmittance(
        self, bridge: Bridge, *, h_in: float = 1 / R_SI, h_out: float = 1 / R_SE
    ) -> float:
        """Return ψ [W/(m K)] of a member or χ [W/K] of a bolt, as ISO 10211 defines them."""
        section = self.section_around(bridge, h_in=h_in, h_out=h_out)
        inside = solve_steady(section, {INSIDE: 1, OUTSIDE: 0}).surfaces[INSIDE]
        return float((inside.flux - self.U(h_in=h_in, h_out=h_out)) @ inside.area)

    def response(
        self,
        time: ArrayLike,
        temp_air_in: ArrayLike,
        temp_air_out: ArrayLike,
        *,
        h_in: float = 1 / R_SI,
        h_out: float = 1 / R_SE,
        substeps: int = 8,
    ) -> WallResponse:
        """Return how the plain wall follows the airs, from a steady state at the first time.

        Parameters
        ----------
        time : array_like
            [s]
        temp_air_in, temp_air_out : array_like
            Constant, or one for each time and linear in between. [°C]
        h_in, h_out : float
            ``math.inf`` imposes the temperature on the surface itself. [W/(m² K)]
        substeps : int
            Steps from each time to the next; they cost next to nothing.
        """
        temp_air = {INSIDE: temp_air_in, OUTSIDE: temp_air_out}
        section = self._cut(0, 1, [], h_in, h_out)
        solution = solve_transient(section, time, temp_air, substeps=substeps, grading=LAYERED_MESH)
        inner, outer = solution.surfaces[INSIDE], solution.surfaces[OUTSIDE]
        series = inner.temperature, outer.temperature, inner.flux, outer.flux
        return WallResponse(*(np.ravel(each) for each in series))

    def _cut(
        self, x0: float, x1: float, bridges: list[Bridge], h_in: float, h_out: float
    ) -> Section:
        if not (h_in > 0 and h_out > 0):
            raise DataError(f"h_in and h_out must be above 0, not {h_in:g} and {h_out:g}.")
        faces = [0.0, *accumulate(layer.thickness_m for layer in self.layers)]
        blocks = [
            Block((x0, y0, x1, y1), layer.material)
            for (y0, y1), layer in zip(pairwise(faces), self.layers, strict=True)
        ]
        blocks += [block for bridge in bridges for block in bridge.blocks(faces)]
        airs = Environment(INSIDE, 1 / h_in, "top"), Environment(OUTSIDE, 1 / h_out, "bottom")
        return Section(tuple(blocks), airs)
