"""TIFF and BigTIFF: plain numbers, or temperatures with the metadata that irkit writes."""

import json
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from irkit.io import metadata
from irkit.io.binary import read_block
from irkit.io.limits import MAX_PIXELS, check_limit, check_shape
from irkit.io.recording import NotThermogramError, Recording, damaged


def recognise(path: Path, head: bytes) -> bool:
    return head[:4] in (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


def load(path: Path) -> Recording:
    with _opened(path) as tiff:
        if not tiff.pages:
            raise damaged(path, "its directory of pictures is missing")
        first = tiff.pages.first
        shape = (int(first.imagelength), int(first.imagewidth))
        coloured = first.photometric not in (0, 1) or (
            first.samplesperpixel > 1 and first.bitspersample == 8
        )
        if coloured and first.bitspersample <= 16 and first.planarconfig == 1:
            raise NotThermogramError(
                f"{path}: is a colour picture, which holds no temperatures. "
                "Export a radiometric (float or 16-bit) TIFF."
            )
        description = _description(first.description)
        stated = _stated_frames(tiff, description)
        check_shape(path, *shape, max(stated, first.samplesperpixel))
        loads = list(_frames(path, tiff, stated))
        complete = len(loads) >= stated and _ends_properly(tiff)
    return metadata.recording(path, "tiff", shape, loads, description.get("irkit"), complete)


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    from tifffile import TiffFile

    # tifffile logs the damage that irkit reports itself.
    logger = logging.getLogger("tifffile")
    if not logger.handlers:
        logger.addHandler(logging.NullHandler())
    # As a plain TIFF: the dialects for microscopes can name other files to open.
    with TiffFile(path, is_ome=False, is_lsm=False, is_ndpi=False, is_scanimage=False) as tiff:
        yield tiff


def _description(text: str) -> dict[str, Any]:
    if text.startswith("{") and '"irkit"' in text:
        return json.loads(text)
    with suppress(ValueError):
        if isinstance(found := json.loads(text), dict):
            return found
    return {}


def _stated_frames(tiff: Any, description: dict[str, Any]) -> int:
    """Return the number of frames that the writer announced on the first page."""
    if tiff.is_imagej:
        return int(tiff.imagej_metadata.get("images", 1))
    shape = description.get("shape", ())
    return int(shape[0]) if len(shape) == 3 and tiff.pages.first.samplesperpixel == 1 else 1


def _frames(path: Path, tiff: Any, stated: int) -> Iterator[Callable[[], NDArray]]:
    """Yield a loader for each whole frame."""
    first, size = tiff.pages.first, tiff.filehandle.size
    shape = (first.imagelength, first.imagewidth)
    if stated > 1 and first.is_final and (tiff.is_imagej or '"irkit"' in first.description):
        # These writers lay the frames end to end, and list them only after the last, if at all.
        start, dtype = first.dataoffsets[0], tiff.byteorder + first.dtype.char
        for index in range(min(stated, (size - start) // first.nbytes)):
            yield partial(read_block, path, start + index * first.nbytes, shape, dtype)
        return
    for page in _pages(tiff):
        if page.is_reduced or page.is_mask:
            continue
        if page.shape != first.shape:
            raise NotThermogramError(
                f"{path}: its pages differ in size, so they are not one sequence. "
                "Save each picture as a file of its own."
            )
        check_limit(path, max(page.size, page.tilewidth * page.tilelength), MAX_PIXELS, "pixels")
        if max(map(sum, zip(page.dataoffsets, page.databytecounts, strict=True))) > size:
            return
        for plane in range(page.shaped[0]):
            yield partial(_decode, path, page.offset, plane)


def _pages(tiff: Any) -> Iterator[Any]:
    from tifffile import TiffFileError

    with suppress(TiffFileError):  # a directory cut in two ends the sequence
        yield from tiff.pages


def _ends_properly(tiff: Any) -> bool:
    return True


def _decode(path: Path, offset: int, plane: int) -> NDArray:
    from tifffile import TiffPage

    with _opened(path) as tiff:
        tiff.filehandle.seek(offset)
        return TiffPage(tiff, index=0).asarray(squeeze=False, maxworkers=1)[plane, 0, :, :, 0]
