"""Temperature matrices: one cell for each pixel, in CSV, TXT, ASC or XLSX."""

from functools import lru_cache, partial
from pathlib import Path
from typing import TYPE_CHECKING
from uuid import uuid4

from numpy.typing import NDArray

from irkit.io.limits import check_shape
from irkit.io.recording import Frame, Recording, cut_off
from irkit.io.text import is_text

if TYPE_CHECKING:
    from irkit.io.formats.matrix_grid import Grids

RANK = 3  # after every binary format
SUFFIXES = (".csv", ".tsv", ".txt", ".asc", ".dat", ".xlsx")


def recognise(path: Path, head: bytes) -> bool:
    from irkit.io.tables.workbook import is_workbook

    if is_workbook(head):
        return b"xl/" in head or path.suffix.lower().startswith((".xls", ".ods"))
    return bool(head) and is_text(head)


def load(path: Path) -> Recording:
    from irkit.io.formats.matrix_header import Header

    reading = uuid4().hex
    grids = _grids(path, reading)
    check_shape(path, *grids.shape, len(grids.frames))
    header = Header(grids.sheet, grids.frames[0].titles + grids.notes)
    header.check_shape(grids.shape)
    calibration = header.calibration(grids.unit)
    frames = [
        Frame(
            partial(_pixels, path, reading, index),
            calibration,
            Header(grids.sheet, grid.titles).time(),
        )
        for index, grid in enumerate(grids.frames)
    ]
    warnings = grids.warnings + ((cut_off(path, len(frames)),) if grids.is_cut else ())
    warnings += () if calibration.unit else header.ignored_unit()
    return Recording(path, "text_matrix", grids.shape, frames, warnings=warnings)


@lru_cache(maxsize=2)
def _grids(path: Path, reading: str) -> "Grids":
    """Keep the last files open, but only for one `reading`, so that none is ever stale."""
    from irkit.io.formats.matrix_grid import find_grids
    from irkit.io.formats.matrix_header import Header
    from irkit.io.formats.matrix_margins import with_empty_pixels, without_statistics
    from irkit.io.tables.sheet import open_sheet

    grids = without_statistics(find_grids(open_sheet(path)))
    return with_empty_pixels(grids, Header(grids.sheet, grids.frames[0].titles).stated_shape())


@lru_cache(maxsize=1)  # the first frame is asked for twice: to judge its unit, and to convert it
def _pixels(path: Path, reading: str, index: int) -> NDArray:
    from irkit.io.formats.matrix_pixels import read_pixels

    pixels = read_pixels(_grids(path, reading), index)
    pixels.flags.writeable = False
    return pixels
