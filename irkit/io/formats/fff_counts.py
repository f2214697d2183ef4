"""The three ways in which a FLIR container packs its counts."""

import struct
import zlib
from pathlib import Path

from numpy.typing import NDArray

from irkit.io.binary import Span, read_pixels, read_spans

BIG_ENDIAN, PNG, JPEG_LS = 1, 3, 4
_PNG_HEADER = 33


def read_counts(
    path: Path, spans: tuple[Span, ...], shape: tuple[int, int], packing: int, order: str
) -> NDArray:
    """Return the counts that lie in `spans`, from a record whose byte order is `order`."""
    if packing not in (PNG, JPEG_LS):
        return read_pixels(path, spans, shape, (">" if packing == BIG_ENDIAN else order) + "u2")

    import imagecodecs

    data = read_spans(path, *spans)
    # Each codec has a header of its own, which must not claim more than the record's does.
    if packing == PNG:
        columns, rows, bits, colour = struct.unpack_from(">IIBB", data, 16)
        as_announced = (rows, columns, bits, colour) == (*shape, 16, 0)
    else:
        claim = struct.unpack_from(">HHB", data, data.index(b"\xff\xf7") + 5)
        as_announced = claim == (*shape, 1)
    if not as_announced:
        raise ValueError("its compressed frame is not of the size announced")
    if packing == JPEG_LS:
        return imagecodecs.jpegls_decode(data)
    counts = imagecodecs.png_decode(_inflated(data, shape))
    # PNG is big-endian by definition, but FLIR leaves the samples in the record's byte order.
    return counts.byteswap(inplace=True) if order == "<" else counts


def _inflated(png: bytes, shape: tuple[int, int]) -> bytes:
    """Return the same PNG uncompressed: inflating with libdeflate saves a third of the time."""
    from imagecodecs import DeflateError, deflate_decode, deflate_encode

    pieces, at = [], _PNG_HEADER
    while at + 8 <= len(png):
        length, kind = struct.unpack_from(">I4s", png, at)
        if kind == b"IDAT":
            pieces.append(png[at + 8 : at + 8 + length])
        at += 12 + length
    try:
        rows = deflate_decode(b"".join(pieces), out=shape[0] * (1 + 2 * shape[1]))
    except DeflateError:  # unusual or damaged: libpng can tell which
        return png
    stored = bytes(deflate_encode(rows, level=0))
    return png[:_PNG_HEADER] + _chunk(b"IDAT", stored) + _chunk(b"IEND", b"")


def _chunk(kind: bytes, data: bytes) -> bytes:
    checksum = zlib.crc32(data, zlib.crc32(kind))
    return b"".join((len(data).to_bytes(4), kind, data, checksum.to_bytes(4)))
