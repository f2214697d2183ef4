"""The section file of ``irkit simulate``, and what is calculated from it."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import pairwise
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from irkit.core import DataError, Estimate, StudyError
from irkit.simulate import (
    Air,
    Block,
    Flank,
    Grading,
    Material,
    Rating,
    Section,
    rate_section,
    solve_transient,
)
from irkit.simulate.section import INSIDE, OUTSIDE, R_SE, R_SI, Rect, Side
from irkit.simulate.weather import HOUR
from irkit.study.file import checked, read_tables
from irkit.study.tables.base import Celsius, NonNegative, Positive, Table, suggestion

EXAMPLE = """\
# A cut through a construction, for `irkit simulate`. Lengths are in metres, and y points down.
title = "Timber stud in a lined brick wall"

[materials]  # conductivity in W/(m K)
plasterboard = 0.25
wool = 0.037
brick = 0.77
timber = 0.13

[[blocks]]  # [x0, y0, x1, y1]; a later block replaces what it covers
material = "plasterboard"
rect_m = [0, 0, 2, 0.0125]

[[blocks]]
material = "wool"
rect_m = [0, 0.0125, 2, 0.1125]

[[blocks]]
material = "brick"
rect_m = [0, 0.1125, 2, 0.3125]

[[blocks]]
material = "timber"
rect_m = [0.97, 0.0125, 1.03, 0.1125]

[[airs]]  # on a side, or filling a rect_m; faces that no air touches are adiabatic
name = "inside"
side = "top"
resistance = 0.13

[[airs]]
name = "outside"
side = "bottom"
resistance = 0.04
"""
_R_SI_MOULD = 0.25  # ISO 13788, for corners and behind furniture [m² K/W]
_MOST_STEPS = 20_000
_LARGEST_M = 50.0


class MaterialTable(Table):
    """A material; a bare number is its conductivity."""

    conductivity: Positive
    """W/(m K)."""
    capacity: Positive | None = None
    """Density times specific heat, J/(m³ K); only `[transient]` needs it."""


class BlockTable(Table):
    """A rectangle of one material. A later block replaces what it covers."""

    material: str
    """Its name in `[materials]`."""
    rect_m: Rect
    """`[x0, y0, x1, y1]`, with y down."""


class AirTable(Table):
    """An air, which exchanges heat with every face that it touches."""

    name: Literal["inside", "outside"]
    """Several tables may share a name, with different resistances."""
    side: Side | None = None
    """A side of the rectangle around the blocks."""
    rect_m: Rect | None = None
    """Instead, a rectangle that the air fills wherever no block does."""
    resistance: NonNegative | None = None
    """The surface resistance, m² K/W; 0.13 inside and 0.04 outside by default."""

    def air(self) -> Air:
        """Return it for the solver."""
        where = self.side or self.rect_m
        if where is None or (self.side and self.rect_m):
            raise DataError("Give one of side and rect_m.")
        usual = R_SI if self.name == INSIDE else R_SE
        return Air(self.name, usual if self.resistance is None else self.resistance, where)


class FlankTable(Table):
    """A plain element beside a junction, whose U × length is not part of ψ."""

    length_m: Positive
    """By internal or by external dimensions: ψ depends on which."""
    x_m: float | None = None
    """The vertical line along which to read its layers."""
    y_m: float | None = None
    """Instead, the horizontal line."""
    U: Positive | None = None
    """Instead, its transmittance, W/(m² K)."""


class TemperaturesTable(Table):
    """The steady temperatures, on which ψ and f_Rsi do not depend."""

    air_in: Celsius = 20.0
    """°C."""
    air_out: Celsius = 0.0
    """°C."""


class MeshTable(Table):
    """How fine the mesh is."""

    cell_m: Positive = Grading.cell_m
    """The size of the cells at every surface and change of material."""
    growth: Positive = Grading.growth
    """The ratio of each further cell to the one before."""


class TransientTable(Table):
    """Airs that change, linearly between the given hours, from a steady state at the first."""

    hours: Annotated[list[float], Field(min_length=2)]
    """Rising."""
    air_in: list[Celsius] | None = None
    """One for each of `hours`, °C; that of `[conditions]` by default."""
    air_out: list[Celsius] | None = None
    """Likewise."""
    step_s: Positive = 300.0
    """The longest step."""

    @model_validator(mode="after")
    def _is_a_series(self) -> Self:
        if not np.all(np.diff(self.hours) > 0):
            raise ValueError("hours must rise")
        if any(
            air is not None and len(air) != len(self.hours) for air in (self.air_in, self.air_out)
        ):
            raise ValueError("air_in and air_out need one temperature for each of hours")
        if (self.hours[-1] - self.hours[0]) * HOUR > _MOST_STEPS * self.step_s:
            raise ValueError(f"that is more than {_MOST_STEPS} steps. Raise step_s")
        return self


class SectionFile(Table):
    """The content of a section file."""

    format: Literal[1] = 1
    """The version of this file format."""
    title: str = ""
    """The plot's heading."""
    axisymmetric: bool = False
    """Whether the section turns about x = 0, as for a bolt; it then gives χ."""
    materials: dict[str, Positive | MaterialTable]
    blocks: Annotated[list[BlockTable], Field(min_length=1)]
    airs: list[AirTable] = Field(default_factory=list)
    flanks: list[FlankTable] = Field(default_factory=list)
    conditions: TemperaturesTable = Field(default_factory=TemperaturesTable)
    mesh: MeshTable = Field(default_factory=MeshTable)
    transient: TransientTable | None = None

    def block(self, table: BlockTable) -> Block:
        """Return one of the blocks for the solver."""
        alike = {name.strip().casefold(): name for name in self.materials}
        name = table.material
        name = name if name in self.materials else alike.get(name.strip().casefold(), name)
        if name not in self.materials:
            raise DataError(f"{name!r} is not in [materials]. {suggestion(name, self.materials)}")
        given = self.materials[name]
        entry = given if isinstance(given, MaterialTable) else MaterialTable(conductivity=given)
        if self.transient and entry.capacity is None:
            raise DataError(
                f"[transient] needs the capacity of {name!r}. In [materials], give it as "
                f"{{ conductivity = {entry.conductivity:g}, capacity = ... }}, in J/(m³ K)."
            )
        if max(map(abs, table.rect_m)) > _LARGEST_M:
            raise DataError(f"rect_m reaches beyond {_LARGEST_M:g} m. Give it in metres.")
        return Block(table.rect_m, Material(entry.conductivity, entry.capacity or 0.0, name))


@dataclass(frozen=True, eq=False)
class SectionResults:
    """The outcome of :func:`run_section`.

    Attributes
    ----------
    path : Path
    title : str
    section : Section
    rating : Rating
    estimates : dict of Estimate
        ``psi`` or ``chi`` where the flanks are known, ``coupling``, ``f_Rsi``, and ``f_Rsi_mould``,
        which is at R_si = 0.25 m² K/W.
    series : pandas.DataFrame or None
        For ``[transient]``, by hour: the airs and the coldest inner surface [°C], and the heat
        flow through each face [W/m, or W if axisymmetric].
    """

    path: Path
    title: str
    section: Section
    rating: Rating
    estimates: dict[str, Estimate]
    series: pd.DataFrame | None


def run_section(path: str | PathLike[str]) -> SectionResults:
    """Read a section file and calculate ψ or χ, f_Rsi and any transient. Nothing is written."""
    path = Path(path)
    file = checked(SectionFile, read_tables(path), path)
    section, flanks = _drawn(file, path)
    with _at(path, "[mesh]"):
        grading = Grading(**dict(file.mesh))
    with _at(path):
        rating = rate_section(
            section,
            flanks=flanks,
            temp_air_in=file.conditions.air_in,
            temp_air_out=file.conditions.air_out,
            grading=grading,
        )
        still = [
            replace(a, resistance=_R_SI_MOULD) if a.name == INSIDE else a for a in section.airs
        ]
        mould = rate_section(replace(section, airs=tuple(still)), grading=grading).f_Rsi
        series = file.transient and _transient(section, file.transient, file.conditions, grading)
    found = {name: getattr(rating, name) for name in ("psi", "chi", "coupling", "f_Rsi")}
    estimates = {name: each for name, each in found.items() if each} | {"f_Rsi_mould": mould}
    return SectionResults(path, file.title or path.stem, section, rating, estimates, series)


@contextmanager
def _at(path: Path, *place: str) -> Iterator[None]:
    try:
        yield
    except DataError as error:
        raise StudyError(": ".join([str(path), *place, str(error)])) from None


def _drawn(file: SectionFile, path: Path) -> tuple[Section, list[Flank]]:
    def each(name: str, make: Callable[[Any], Any]) -> tuple[Any, ...]:
        made = []
        for number, table in enumerate(getattr(file, name), 1):
            with _at(path, f"[[{name}]] number {number}"):
                made.append(make(table))
        return tuple(made)

    blocks, airs = each("blocks", file.block), each("airs", AirTable.air)
    flanks = each("flanks", lambda table: Flank(**dict(table)))
    with _at(path):
        return Section(blocks, airs or Section.airs, file.axisymmetric), list(flanks)


def _transient(
    section: Section, table: TransientTable, steady: TemperaturesTable, grading: Grading
) -> pd.DataFrame:
    spans = [
        np.linspace(start, end, math.ceil(round((end - start) * HOUR / table.step_s, 9)) + 1)[1:]
        for start, end in pairwise(table.hours)
    ]
    hours = np.concatenate([table.hours[:1], *spans])
    air_in, air_out = (
        np.interp(hours, table.hours, given or [constant] * len(table.hours))
        for given, constant in ((table.air_in, steady.air_in), (table.air_out, steady.air_out))
    )
    airs = {INSIDE: air_in, OUTSIDE: air_out}
    surfaces = solve_transient(section, hours * HOUR, airs, grading=grading).surfaces
    columns = {
        "temp_air_in": air_in,
        "temp_air_out": air_out,
        "temp_surface_coldest": surfaces[INSIDE].temperature.min(axis=1),
        "heat_flow_in": surfaces[INSIDE].heat_flow,
        "heat_flow_out": surfaces[OUTSIDE].heat_flow,
    }
    return pd.DataFrame(columns, pd.Index(hours, name="hours"))
