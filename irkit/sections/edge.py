"""An inside edge of a section file, calculated as a junction is measured."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from irkit.core import Estimate, StudyError
from irkit.sections.drawing import at_place, read_section
from irkit.simulate.conduction.edges import ArmProfile, inside_edges, profiles_from_edge
from irkit.simulate.conduction.section import R_SI, with_inner_resistance


@dataclass(frozen=True, eq=False)
class CalculatedEdge:
    """The edge as drawn.

    Attributes
    ----------
    title : str
    psi : Estimate
        This room's share by internal dimensions, with the error of the mesh. [W/(m K)]
    faces : (ArmProfile, ArmProfile)
    """

    title: str
    psi: Estimate
    faces: tuple[ArmProfile, ...]


def calculate_edge(
    path: str | PathLike[str],
    *,
    first_along_x: bool = True,
    U: tuple[float | None, float | None] = (None, None),
) -> CalculatedEdge:
    """Return ψ and the profiles of a section's inside edge, at R_si = 0.13 m² K/W.

    Parameters
    ----------
    path : path-like
        A section file. Of several inside edges, that nearest to its origin is taken.
    first_along_x : bool
        Whether the first of the two faces is drawn along x.
    U : (float or None, float or None)
        Of the faces. Where they differ, they tell which is which. [W/(m² K)]
    """
    file, section, _, grading, _ = read_section(path := Path(path))
    if section.axisymmetric or not (edges := inside_edges(section)):
        raise StudyError(
            f"{path}: the inside air meets no inside edge. Draw both faces of the junction, as "
            "irkit simulate --example --kind corner does."
        )
    section = with_inner_resistance(section, R_SI)
    edge = min(edges, key=lambda e: np.hypot(*e.at_m))
    with at_place(path):
        fine, coarse = (profiles_from_edge(section, edge, g) for g in (grading, grading.coarser()))
    psi, rough = (sum(arm.psi for arm in arms) for arms in (fine, coarse))

    def mismatch(arms: tuple[ArmProfile, ...]) -> NDArray:
        misses = [(arm.U - u) ** 2 for arm, u in zip(arms, U, strict=True) if u is not None]
        return np.round(sum(misses), 3)

    drawn = fine if first_along_x else fine[::-1]
    return CalculatedEdge(
        file.title or path.stem,
        Estimate(psi, "W/(m K)", {"mesh": rough - psi}),
        min(drawn, drawn[::-1], key=mismatch),
    )
