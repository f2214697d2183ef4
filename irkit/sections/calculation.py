"""What is calculated from a section file."""

import math
from dataclasses import dataclass
from itertools import pairwise
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from irkit.core import Estimate
from irkit.sections.drawing import at_place, read_section
from irkit.sections.file import TemperaturesTable, TransientTable
from irkit.simulate import (
    Iso10211Result,
    MeshRefinement,
    Section,
    rate_section,
    solve_transient,
)
from irkit.simulate.campaigns.weather import HOUR
from irkit.simulate.conduction.rating import mould_temperature_factor
from irkit.simulate.conduction.section import INSIDE, OUTSIDE
from irkit.simulate.conduction.solver import step_lengths


@dataclass(frozen=True, eq=False)
class SectionResults:
    """The outcome of :func:`run_section`.

    Attributes
    ----------
    path : Path
    title : str
    section : Section
    rating : Iso10211Result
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
    rating: Iso10211Result
    estimates: dict[str, Estimate]
    series: pd.DataFrame | None


def run_section(path: str | PathLike[str]) -> SectionResults:
    """Read a section file and calculate ψ or χ, f_Rsi and any transient. Nothing is written."""
    file, section, flanks, grading, mesh = read_section(path := Path(path))
    if file.transient:
        with at_place(path, "[transient]"):
            step_lengths(mesh, _hours(file.transient) * HOUR)
    with at_place(path):
        rating = rate_section(
            section,
            flanks=flanks,
            temp_air_in=file.conditions.air_in,
            temp_air_out=file.conditions.air_out,
            grading=grading,
        )
        mould = mould_temperature_factor(section, grading)
        series = file.transient and _transient(section, file.transient, file.conditions, grading)
    found = {name: getattr(rating, name) for name in ("psi", "chi", "coupling", "f_Rsi")}
    estimates = {name: each for name, each in found.items() if each} | {"f_Rsi_mould": mould}
    return SectionResults(path, file.title or path.stem, section, rating, estimates, series)


def _hours(table: TransientTable) -> NDArray:
    spans = [
        np.linspace(start, end, math.ceil(round((end - start) * HOUR / table.step_s, 9)) + 1)[1:]
        for start, end in pairwise(table.hours)
    ]
    return np.concatenate([table.hours[:1], *spans])


def _transient(
    section: Section, table: TransientTable, steady: TemperaturesTable, grading: MeshRefinement
) -> pd.DataFrame:
    hours = _hours(table)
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
