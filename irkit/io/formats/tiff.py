"""TIFF and BigTIFF: plain numbers, or temperatures with the metadata that irkit writes."""

import json
import logging
import math
import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irkit.io import metadata
from irkit.io.binary import read_at, read_block
from irkit.io.limits import MAX_FRAMES, MAX_PIXELS, check_limit, check_shape
from irkit.io.recording import NotThermogramError, Recording

SUFFIXES = (".tif", ".tiff")

_GREY = (0, 1)
_NO_DATA = 42113  # the tag in which mapping programs name the value of an empty pixel

Load = Callable[[], NDArray]


def recognise(path: Path, head: bytes) -> bool:
    return head[:4] in (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


def load(path: Path) -> Recording:
    with _opened(path) as tiff:
        if not tiff.pages:
            raise EOFError("its directory of pictures is missing")
        first = tiff.pages.first
        if _is_coloured(first):
            raise NotThermogramError(
                f"{path}: is a colour picture, which holds no temperatures. "
                "Export a radiometric (float or 16-bit) TIFF."
            )
        shape = (int(first.imagelength), int(first.imagewidth))
        info = tiff.imagej_metadata.get("Info", "") if tiff.is_imagej else first.description
        description = _description(str(info))
        stated = _stated_frames(tiff, description)
        check_shape(path, *shape, stated)
        # These writers lay the frames end to end, and list them only after the last, if at all.
        end_to_end = tiff.is_imagej or "irkit" in description or description.get("truncated")
        if stated > 1 and end_to_end and first.is_final:
            loads, ended = _unlisted_frames(path, tiff, stated), True
        else:
            loads, ended = _listed_frames(path, tiff)
    return metadata.recording(
        path,
        "tiff",
        shape,
        loads,
        _still_true(description, (stated, *shape)),
        complete=ended and len(loads) >= stated,
        sequence=len(description.get("shape", ())) == 3 and "irkit" in description,
    )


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


def _is_coloured(page: Any) -> bool:
    """Tell colour from grey, with or without alpha, and from frames stored as colour planes.

    tifffile stores a stack of three or four frames that way, unless told otherwise.
    """
    if page.shaped[0] > 1:
        return page.bitspersample <= 8
    return page.photometric not in _GREY or page.samplesperpixel > 2


def _description(text: str) -> dict[str, Any]:
    if text.startswith("{") and '"irkit"' in text:
        return json.loads(text)
    with suppress(ValueError):
        if isinstance(found := json.loads(text), dict):
            return found
    return {}


def _still_true(description: dict[str, Any], shape: tuple[int, ...]) -> dict[str, Any] | None:
    """Return what irkit stored, without what ImageJ outdated by cropping or by dropping frames."""
    if (stored := description.get("irkit")) is None:
        return None
    count, *plane = (1, *description.get("shape", shape))[-3:]
    outdated = set() if plane == [*shape[1:]] else {"plane", "pixel_m", "mirror"}
    if count != shape[0]:
        varying = {name for name in metadata.OF_EACH_FRAME if isinstance(stored.get(name), list)}
        # A correction cannot be undone by a part of its settings.
        outdated |= {"times", *varying, *(metadata.OF_EACH_FRAME if varying - {"view"} else ())}
    return {name: each for name, each in stored.items() if name not in outdated}


def _stated_frames(tiff: Any, description: dict[str, Any]) -> int:
    """Return the number of frames that the writer announced on the first page."""
    if tiff.is_imagej:
        return int(tiff.imagej_metadata.get("images", 1))
    first, shape = tiff.pages.first, description.get("shape", ())
    return math.prod(shape[:-2]) if tuple(shape[-2:]) == first.shape else 1


def _unlisted_frames(path: Path, tiff: Any, stated: int) -> list[Load]:
    first = tiff.pages.first
    starts = range(first.dataoffsets[0], tiff.filehandle.size - first.nbytes + 1, first.nbytes)
    dtype = tiff.byteorder + first.dtype.char
    return [partial(read_block, path, start, first.shape, dtype) for start in starts[:stated]]


def _listed_frames(path: Path, tiff: Any) -> tuple[list[Load], bool]:
    """Return the whole frames, and whether the chain of pages ends as it should."""
    from tifffile import TiffFileError

    first = tiff.pages.first
    loads: list[Load] = []
    seen = set()
    with suppress(TiffFileError, EOFError, struct.error):  # a page cut in two ends the sequence
        for page in tiff.pages:
            if page.offset in seen:
                break
            seen.add(page.offset)
            if not (page.is_reduced or page.is_mask):
                loads += _page_frames(path, page, first, tiff.filehandle.size)
            check_limit(path, max(len(loads), len(seen)), MAX_FRAMES, "or more frames")
        else:
            link = read_at(tiff.filehandle, tiff.pages.next_page_offset, tiff.tiff.offsetsize)
            return loads, not any(link)
    return loads, False


def _page_frames(path: Path, page: Any, first: Any, file_size: int) -> list[Load]:
    pieces = list(zip(page.dataoffsets, page.databytecounts, strict=False))
    if not pieces or max(map(sum, pieces)) > file_size:
        raise EOFError
    if page.shape != first.shape or page.imagedepth > 1:
        raise NotThermogramError(
            f"{path}: its pages are not flat pictures of one size, so they are not a sequence. "
            "Save each picture as a file of its own."
        )
    check_limit(path, max(page.size, page.tilewidth * page.tilelength), MAX_PIXELS, "pixels")
    # tifffile would fill a missing strip with zeros, which pass for 0 °C.
    holes = len(pieces) < math.prod(page.chunked) or not all(map(all, pieces))
    if holes and _NO_DATA not in page.tags:
        raise EOFError
    return [partial(_decode, path, page.offset, plane) for plane in range(page.shaped[0])]


def _decode(path: Path, offset: int, plane: int) -> NDArray:
    from tifffile import TiffPage

    with _opened(path) as tiff:
        tiff.filehandle.seek(offset)
        page = TiffPage(tiff, index=0)
        numbers = page.asarray(squeeze=False, maxworkers=1)[plane, 0, :, :, 0]
        if _NO_DATA in page.tags and numbers.dtype.kind == "f":
            return np.where(numbers == page.nodata, np.nan, numbers)
    return numbers
