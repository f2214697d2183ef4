"""The pages of a TIFF: finding them, also past a damaged one, and decoding their pixels."""

import logging
import math
import mmap
import struct
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irkit.io.binary import read_at, read_block
from irkit.io.formats.tiff_tags import Tags
from irkit.io.limits import MAX_FRAMES, MAX_PIXELS, check_limit

_GREY, _PALETTE, _MASK = (0, 1), 3, 4
_PREMULTIPLIED, _ALPHA = 1, 2
_WIDTH, _LERC = 256, 34887
# For each orientation: whether rows and columns swap, and then the direction of each.
_TURNS = {
    2: (False, 1, -1),
    3: (False, -1, -1),
    4: (False, -1, 1),
    5: (True, 1, 1),
    6: (True, 1, -1),
    7: (True, -1, -1),
    8: (True, -1, 1),
}
_STRIP_OFFSETS = 273
_UPRIGHT = (False, 1, 1)


@dataclass(frozen=True, slots=True)
class Page:
    """What a page's directory says.

    Attributes
    ----------
    offset, start : int
        Of the directory, and of the pixels.
    planar : bool
        Whether several samples are stored plane by plane, not pixel by pixel.
    alpha : int, optional
        The sample that says which pixels are empty.
    bare : bool
        Whether the pixels are one block of numbers, with nothing to decode.
    """

    offset: int
    start: int
    shape: tuple[int, int]
    dtype: str
    bits: int
    samples: int
    planar: bool
    alpha: int | None
    bare: bool
    photometric: int
    compression: int
    is_reduced: bool
    is_mask: bool
    tags: Tags

    @property
    def is_coloured(self) -> bool:
        """Tell colour from grey, and from frames stored as colour planes.

        tifffile stores a stack of three or four frames that way, unless told otherwise.
        """
        if self.planar:
            return self.bits <= 8 and self.samples > 2
        return self.photometric not in (*_GREY, _PALETTE) or (self.bits <= 8 and self.samples > 2)

    @property
    def has_palette(self) -> bool:
        return self.photometric == _PALETTE

    @property
    def shape_shown(self) -> tuple[int, int]:
        """The rows and columns once the page is turned upright."""
        return self.shape[::-1] if _TURNS.get(self.tags.orientation, _UPRIGHT)[0] else self.shape


@dataclass(frozen=True, slots=True)
class Layer:
    """One sample of one page. Calling it gives the upright numbers, without the empty pixels.

    Attributes
    ----------
    mask : (Path, int), optional
        Where the page lies that says which pixels are empty.
    signed : bool
        Whether 32768 was added to each number, as ImageJ does to store signed ones.
    """

    path: Path
    page: Page
    sample: int = 0
    no_data: float | None = None
    mask: tuple[Path, int] | None = None
    signed: bool = False

    def __call__(self) -> NDArray:
        page = self.page
        empty: list[NDArray] = []
        if page.bare:
            numbers = read_block(self.path, page.start, page.shape, page.dtype)
        else:
            numbers, empty = self._decoded()
        if self.mask:
            with opened(self.mask[0]) as tiff:
                empty.append(_samples(_page_at(tiff, self.mask[1]))[0] == 0)
        if self.no_data is not None:
            with np.errstate(over="ignore"):  # a float is compared in the pixels' own precision
                empty.append(numbers == self.no_data)
        if self.signed:
            numbers = (numbers.astype(np.int32) - 32768).astype(np.int16)
        if empty and (holes := np.logical_or.reduce(empty)).any():
            whole = numbers.dtype.kind != "f"
            numbers = (
                np.ma.array(numbers, mask=holes) if whole else np.where(holes, np.nan, numbers)
            )
        if page.tags.orientation not in _TURNS:
            return numbers
        swap, down, right = _TURNS[page.tags.orientation]
        return (numbers.T if swap else numbers)[::down, ::right].copy()

    def _decoded(self) -> tuple[NDArray, list[NDArray]]:
        with opened(self.path) as tiff:
            page, empty = _page_at(tiff, self.page.offset), []
            samples = _samples(page)
            if not all(page.databytecounts):  # GDAL leaves out empty tiles, which get the filling
                empty.append(_samples(page, filling=1)[self.sample] > samples[self.sample])
            if page.compression == _LERC:
                empty.append(_outside_lerc_masks(page))
        if (alpha := self.page.alpha) is not None:
            opacity = samples[alpha]
            empty.append(~(opacity > 0))
            if _PREMULTIPLIED in page.extrasamples:  # a pixel that is partly clear is scaled down
                empty.append(opacity < np.nanmax(opacity))
        return samples[self.sample], empty


@contextmanager
def opened(path: Path) -> Iterator[Any]:
    """Open a file as a plain TIFF: the dialects for microscopes can name other files to open."""
    from tifffile import TiffFile

    # tifffile logs the damage that irkit reports itself.
    logger = logging.getLogger("tifffile")
    if not logger.handlers:
        logger.addHandler(logging.NullHandler())
    with TiffFile(path, is_ome=False, is_lsm=False, is_ndpi=False, is_scanimage=False) as tiff:
        if not tiff.pages:
            raise EOFError("its directory of pictures is missing")
        yield tiff


@dataclass(frozen=True)
class _Model:
    """A plain page, whose directory a stack's others repeat but for where their one strip starts.

    Telling that from their bytes takes a tenth of the time that tifffile needs to parse them.
    """

    page: Page
    before: bytes
    after: bytes
    strip: struct.Struct
    pixel_bytes: int

    @classmethod
    def of(cls, tiff: Any, page: Any, described: Page) -> "_Model | None":
        tag, form = page.tags.get(_STRIP_OFFSETS), tiff.tiff
        plain = described.bare and described.offset == page.offset and not page.subifds
        if not plain or tag is None or tag.count != 1:
            return None
        strip = struct.Struct(form.byteorder + tag.dataformat[-1])
        size = _end_of_tags(tiff, page) - page.offset
        tags, at = read_at(tiff.filehandle, page.offset, size), tag.valueoffset - page.offset
        if not 0 < at <= size - strip.size:
            return None
        return cls(described, tags[:at], tags[at + strip.size :], strip, page.databytecounts[0])

    def again_at(self, tiff: Any, offset: int) -> tuple[Page, int] | None:
        """Return the page at `offset` and its link, if it is whole and like this one."""
        end = len(self.before) + self.strip.size + len(self.after)
        tiff.filehandle.seek(offset)
        found = tiff.filehandle.read(end + tiff.tiff.offsetsize)
        is_whole = len(found) == end + tiff.tiff.offsetsize
        if not (is_whole and found.startswith(self.before) and found.endswith(self.after, 0, end)):
            return None
        (start,) = self.strip.unpack_from(found, len(self.before))
        if not 0 < start <= tiff.filehandle.size - self.pixel_bytes:
            return None
        (link,) = struct.unpack_from(tiff.tiff.offsetformat, found, end)
        return replace(self.page, offset=offset, start=start), link


def all_pages(path: Path, tiff: Any) -> tuple[list[Page], dict[int, int], bool]:
    """Return the sound pages, how many are lost before which, and whether the file ends well."""
    pages: list[Page] = []
    breaks, seen = set(), set()
    first = sound = tiff.pages.first
    offset, searched, model = first.offset, 0, None
    while offset and offset not in seen:
        seen.add(offset)
        check_limit(path, len(seen), MAX_FRAMES, "or more frames")
        try:
            if model and (alike := model.again_at(tiff, offset)):
                pages.append(alike[0])
                offset = alike[1]
                continue
            page = first if offset == first.offset else _page_at(tiff, offset)
            pages.append(summary(path, tiff, page))
            if pages[-1].is_reduced or pages[-1].is_coloured:  # the picture may hang below it
                pages += [
                    summary(path, tiff, _page_at(tiff, at)) for at in (page.subifds or ())[:9]
                ]
            model = _Model.of(tiff, page, pages[-1])
            sound, offset = page, _link(tiff, page)
        except Exception:  # tifffile has many ways to fail on a damaged directory
            breaks.add(len(pages))
            last = [each.offset for each in pages[-1:]]
            searched = _next_like(path, tiff, sound, max(searched, sound.offset, *last))
            if searched == offset:
                searched = _next_like(path, tiff, sound, offset)
            offset = searched
            if not (offset or pages):
                raise
    return pages, _lost(pages, breaks), not offset and len(pages) not in breaks


def summary(path: Path, tiff: Any, page: Any) -> Page:
    """Describe one of tifffile's pages, which must be whole."""
    check_limit(path, max(page.size, page.tilewidth * page.tilelength), MAX_PIXELS, "pixels")
    pieces = list(zip(page.dataoffsets, page.databytecounts, strict=True))
    if not page.size or not pieces or max(map(sum, pieces)) > tiff.filehandle.size:
        raise EOFError("it ends within a picture")
    # tifffile would fill a lost strip with zeros, which pass for 0 °C.
    if len(pieces) < math.prod(page.chunked) or any(bool(at) != bool(size) for at, size in pieces):
        raise EOFError("a part of a picture is missing")
    if page.imagedepth > 1 or page.dtype is None:
        raise ValueError("its pixels are of no known kind")
    tags, samples = Tags.of(page), page.samplesperpixel
    extras = enumerate(page.extrasamples, samples - len(page.extrasamples))
    alphas = [index for index, kind in extras if kind in (_PREMULTIPLIED, _ALPHA)]
    return Page(
        page.offset,
        page.dataoffsets[0],
        (int(page.imagelength), int(page.imagewidth)),
        tiff.byteorder + page.dtype.char,
        int(np.max(page.bitspersample)),
        samples,
        planar=page.shaped[0] > 1,
        alpha=alphas[0] if alphas and page.photometric in _GREY and samples > 1 else None,
        bare=page.is_final and samples == 1 and all(page.databytecounts),
        photometric=int(page.photometric),
        compression=int(page.compression),
        is_reduced=page.is_reduced,
        is_mask=page.is_mask or page.photometric == _MASK,
        tags=tags,
    )


def second_start(tiff: Any) -> int | None:
    """Return where the pixels of the second page start, if it is listed."""
    with suppress(Exception):
        if offset := _link(tiff, tiff.pages.first):
            return _page_at(tiff, offset).dataoffsets[0]
    return None


def _page_at(tiff: Any, offset: int) -> Any:
    from tifffile import TiffPage

    tiff.filehandle.seek(offset)
    return TiffPage(tiff, index=0)


def _samples(page: Any, filling: int = 0) -> NDArray:
    """Return a page as [sample, row, column]."""
    check_limit(Path(page.parent.filehandle.path), page.size, MAX_PIXELS, "pixels")
    page.nodata = filling
    planes = page.asarray(squeeze=False, maxworkers=1)[:, 0]
    return planes[..., 0] if len(planes) > 1 else np.moveaxis(planes[0], -1, 0)


def _outside_lerc_masks(page: Any) -> NDArray:
    """LERC keeps NaN in a mask of its own, which tifffile ignores, giving 0."""
    from imagecodecs import lerc_decode

    empty = np.zeros((page.imagelength, page.imagewidth), bool)
    for data, index in page.parent.filehandle.read_segments(page.dataoffsets, page.databytecounts):
        if data and (known := lerc_decode(data, masks=True)[1]) is not None:
            top, left = page.decode(None, index)[1][2:4]
            part = empty[top : top + known.shape[-2], left : left + known.shape[-1]]
            part |= ~known[: part.shape[0], : part.shape[1]].astype(bool)
    return empty


def _link(tiff: Any, page: Any) -> int:
    """Return the offset of the next page, which follows this one's list of tags."""
    form, at = tiff.tiff, _end_of_tags(tiff, page)
    return struct.unpack(form.offsetformat, read_at(tiff.filehandle, at, form.offsetsize))[0]


def _end_of_tags(tiff: Any, page: Any) -> int:
    form, file = tiff.tiff, tiff.filehandle
    (count,) = struct.unpack(form.tagnoformat, read_at(file, page.offset, form.tagnosize))
    return page.offset + form.tagnosize + count * form.tagsize


def _next_like(path: Path, tiff: Any, page: Any, after: int) -> int:
    """Find a page by its tags for width and length, where the links are broken; or return 0."""
    if _WIDTH not in page.tags:
        return 0
    at = page.tags[_WIDTH].offset
    lead = at - page.offset
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        found = data.find(data[at : at + 2 * tiff.tiff.tagsize], after + lead + 1)
    return max(found - lead, 0)


def _lost(pages: list[Page], breaks: set[int]) -> dict[int, int]:
    """Count the pages lost at each break from the room that they took."""
    steps = {index: b.start - a.start for index, (a, b) in enumerate(pairwise(pages), 1)}
    usual = [step for index, step in steps.items() if index not in breaks and step > 0]
    return {
        index: max(round(steps[index] / median(usual)) - 1, 0) if usual and index else 1
        for index in breaks
        if index < len(pages)
    }
