"""What a section file draws, with errors that name their place in it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from irkit.core import DataError, StudyError
from irkit.io.toml import checked, read_tables
from irkit.sections.file import AirTable, SectionFile
from irkit.simulate import (
    Flank,
    MeshRefinement,
    Section,
)
from irkit.simulate.conduction.mesh import Mesh, graded


class DrawnSection(NamedTuple):
    """A section file's tables, what they draw, and its mesh, which is not too large."""

    file: SectionFile
    section: Section
    flanks: list[Flank]
    grading: MeshRefinement
    mesh: Mesh


def read_section(path: Path) -> DrawnSection:
    """Read and check a section file."""
    file = checked(SectionFile, read_tables(path), path)
    section, flanks = _drawn(file, path)
    with at_place(path, "[mesh]"):
        mesh = graded(section, grading := MeshRefinement(**dict(file.mesh)))
    return DrawnSection(file, section, flanks, grading, mesh)


@contextmanager
def at_place(path: Path, *place: str) -> Iterator[None]:
    """Name the file and a `place` in it in any error that its data cause meanwhile."""
    try:
        yield
    except DataError as error:
        raise StudyError(": ".join([str(path), *place, str(error)])) from None


def _drawn(file: SectionFile, path: Path) -> tuple[Section, list[Flank]]:
    def each(name: str, make: Callable[[Any], Any]) -> tuple[Any, ...]:
        made = []
        for number, table in enumerate(getattr(file, name), 1):
            with at_place(path, f"[[{name}]] number {number}"):
                made.append(make(table))
        return tuple(made)

    blocks, airs = each("blocks", file.block), each("airs", AirTable.air)
    flanks = each("flanks", lambda table: Flank(**dict(table)))
    with at_place(path):
        return Section(blocks, airs or Section.airs, file.axisymmetric), list(flanks)
