"""ψ, χ and f_Rsi of a section, as ISO 10211 defines them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from irkit.core import Caveat, DataError, Estimate
from irkit.simulate.conduction.mesh import Mesh, MeshRefinement, outline
from irkit.simulate.conduction.section import INSIDE, OUTSIDE, Section, with_inner_resistance
from irkit.simulate.conduction.solver import Solution, solve_steady


@dataclass(frozen=True)
class Flank:
    """A plain element beside a junction, whose U × length is not part of ψ.

    Attributes
    ----------
    length_m : float
        By internal or by external dimensions: ψ depends on which. [m]
    x_m, y_m, U : float, optional
        Exactly one: the vertical or horizontal line along which the element's layers are read
        from the section [m], or its U-value [W/(m² K)].
    """

    length_m: float
    x_m: float | None = None
    y_m: float | None = None
    U: float | None = None

    def __post_init__(self) -> None:
        if [self.x_m, self.y_m, self.U].count(None) != 2:
            raise DataError("A flank needs exactly one of x_m, y_m and U.")
        if not (self.length_m > 0 and (self.U is None or self.U > 0)):
            raise DataError("A flank's length_m and U must be above 0.")


@dataclass(frozen=True, eq=False)
class Iso10211Result:
    """What a section loses, and how cold it gets. The budgets hold only the error of the mesh.

    Attributes
    ----------
    coupling : Estimate
        Heat flow per kelvin between the airs. [W/(m K), or W/K if axisymmetric]
    psi, chi : Estimate or None
        The coupling less that of the flanks: `psi` [W/(m K)] for a straight section, `chi` [W/K]
        for an axisymmetric one, and neither if the flanks are not known.
    U : tuple of float
        Of each flank. [W/(m² K)]
    f_Rsi : Estimate
        At the inner surface's worst point, with the section's own surface resistance. [-]
    worst_m : (float, float)
        That point. [m]
    solution : Solution
    warnings : tuple of Caveat
    lengths_m : tuple of float
        Of each flank; its area if the section is axisymmetric. [m]
    """

    coupling: Estimate
    psi: Estimate | None
    chi: Estimate | None
    U: tuple[float, ...]
    f_Rsi: Estimate
    worst_m: tuple[float, float]
    solution: Solution
    warnings: tuple[Caveat, ...]
    lengths_m: tuple[float, ...] = ()


def rate_section(
    section: Section,
    *,
    flanks: Sequence[Flank] = (),
    temp_air_in: float = 20.0,
    temp_air_out: float = 0.0,
    grading: MeshRefinement | None = None,
) -> Iso10211Result:
    """Return ψ or χ and f_Rsi of a section between the airs "inside" and "outside".

    The section is solved again with half as many cells each way, and the change in each result
    is given as its uncertainty.

    Parameters
    ----------
    section : Section
    flanks : sequence of Flank
        Needed for a junction. A flat wall is its own flank, read at the better insulated end.
    temp_air_in, temp_air_out : float
        They set only the temperatures of the solution. [°C]
    grading : MeshRefinement, optional

    Examples
    --------
    >>> from irkit.simulate import Block, Material
    >>> wool, stud = Material(0.04), Material(0.13)
    >>> wall = Section((Block((0, 0, 1, 0.1), wool), Block((0.475, 0, 0.525, 0.1), stud)))
    >>> print(f"{rate_section(wall).psi.value:.3f}")
    0.035
    """
    if {air.name for air in section.airs} != {INSIDE, OUTSIDE}:
        raise DataError(f'The section needs the airs "{INSIDE}" and "{OUTSIDE}", and no other.')
    difference = temp_air_in - temp_air_out
    if not abs(difference) >= 0.01:
        raise DataError("The inside and outside airs must differ in temperature.")
    if flanks and section.axisymmetric:
        raise DataError("An axisymmetric section is its own flank: leave the flanks out.")

    grading = grading or MeshRefinement()
    temp_air = {INSIDE: temp_air_in, OUTSIDE: temp_air_out}
    both = [solve_steady(section, temp_air, grading=each) for each in (grading, grading.coarser())]
    inner = [each.surfaces[INSIDE] for each in both]
    flows = [float(each.heat_flow) / difference for each in inner]
    factors = [(each.temperature - temp_air_out) / difference for each in inner]
    if factors[0].min() > 1 - 1e-12:
        raise DataError("No material joins the inside to the outside. Close the gap.")

    mesh = outline(section)
    parts = [(_transmittance(section, mesh, each), each.length_m) for each in flanks]
    parts = parts or _own_flank(section, mesh)
    plain = sum(U * extent for U, extent in parts)
    unit = "W/K" if section.axisymmetric else "W/(m K)"
    excess = _meshed(flows[0] - plain, flows[1] - plain, unit) if parts else None
    x, y = inner[0].points_m[factors[0].argmin()]
    return Iso10211Result(
        coupling=_meshed(flows[0], flows[1], unit),
        psi=None if section.axisymmetric else excess,
        chi=excess if section.axisymmetric else None,
        U=tuple(U for U, _ in parts),
        f_Rsi=_meshed(factors[0].min(), factors[1].min(), "1"),
        worst_m=(float(x), float(y)),
        solution=both[0],
        warnings=_caveats(mesh, flows, has_flanks=bool(parts)),
        lengths_m=tuple(float(extent) for _, extent in parts),
    )


def mould_temperature_factor(section: Section, grading: MeshRefinement | None = None) -> Estimate:
    """Return f_Rsi at ISO 13788's R_si = 0.25 m² K/W, as in corners and behind furniture."""
    return rate_section(with_inner_resistance(section, 0.25), grading=grading).f_Rsi


def _meshed(fine: float, coarse: float, unit: str) -> Estimate:
    return Estimate(float(fine), unit, {"mesh": float(coarse - fine)})


def _transmittance(section: Section, mesh: Mesh, flank: Flank) -> float:
    if flank.U is not None:
        return flank.U
    name, at = ("x_m", flank.x_m) if flank.y_m is None else ("y_m", flank.y_m)
    lines = getattr(mesh, name)
    if lines[0] <= at <= lines[-1]:
        cell = int(np.clip(lines.searchsorted(at), 1, lines.size - 1))
        if U := _through(section, mesh, cell, vertical=name == "x_m"):
            return U
    raise DataError(
        f"The flank at {name} = {at:g} does not run through material from the inside air to the "
        "outside air. Put it across a plain part of the section."
    )


def _through(section: Section, mesh: Mesh, cell: int, *, vertical: bool) -> float | None:
    """Return U along one column or row of cells, if it has one wall between the two airs."""
    block, air = (each[:, cell] if vertical else each[cell] for each in (mesh.block, mesh.air))
    solid = np.flatnonzero(block >= 0)
    if solid.size == 0 or np.ptp(solid) >= solid.size:
        return None
    airs = [section.airs[index] for index in air[[solid[0] - 1, solid[-1] + 1]] if index >= 0]
    if {each.name for each in airs} != {INSIDE, OUTSIDE}:
        return None
    thickness: NDArray = np.diff(mesh.y_m if vertical else mesh.x_m)[solid - 1]
    conductivity = [section.blocks[index].material.conductivity for index in block[solid]]
    return float(1 / (np.sum(thickness / conductivity) + sum(each.resistance for each in airs)))


def _own_flank(section: Section, mesh: Mesh) -> list[tuple[float, float]]:
    """Return U and the extent of a wall that runs from one end of the section to the other."""
    x0, y0, x1, y1 = section.bounds_m
    if section.axisymmetric:
        rim = _through(section, mesh, -2, vertical=True)
        return [(rim, np.pi * (x1**2 - x0**2))] if rim else []
    for vertical, extent in ((True, x1 - x0), (False, y1 - y0)):
        first, last = (_through(section, mesh, end, vertical=vertical) for end in (1, -2))
        if first and last:
            return [(min(first, last), extent)]
    return []


def _caveats(mesh: Mesh, flows: list[float], *, has_flanks: bool) -> tuple[Caveat, ...]:
    caveats = []
    if not has_flanks:
        message = "The section is not a flat wall, so ψ needs its flanks: give each one's length."
        caveats.append(Caveat("no_flanks", message))
    if (change := abs(flows[1] / flows[0] - 1)) > 0.01:
        message = f"Halving the mesh changes the heat flow by {change:.1%}. Lower cell_m or growth."
        caveats.append(Caveat("coarse_mesh", message))
    filled = (mesh.block >= 0) | (mesh.air >= 0)
    for row, column in np.argwhere(ndimage.binary_fill_holes(filled) & ~filled)[:1]:
        message = (
            f"Nothing fills the space at [{mesh.x_m[column - 1]:g}, {mesh.y_m[row - 1]:g}], so it "
            "conducts no heat. For a cavity, give a block with its equivalent conductivity."
        )
        caveats.append(Caveat("empty_space", message))
    return tuple(caveats)
