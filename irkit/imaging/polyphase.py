"""Resampling by a simple fraction, whose few weights repeat: both axes in one pass.

The weights are tuples, because their lengths are then compiled in: the loops over them unroll, and
they stay in registers. Outputs are grouped so that they share as many of their pixels as can be.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from irkit.core.compiled import kernel
from irkit.core.pictures import Image

# The compiler interleaves up to this many outputs, and unrolls about so many products.
_LONGEST_PERIOD, _MOST_PRODUCTS = 8, 80
NEGLECTED = 1e-6
"""A kernel is cut where this share of it is left: 0.001 K next to a step of 1000 K."""
_CACHE_LINE = 16  # numbers

Weights = tuple[np.float32, ...]
Phases = tuple[tuple[Weights, ...], ...]


class Groups(NamedTuple):
    """Outputs in groups, of which the first starts `lead` outputs before the picture.

    Each group weighs the pixels from its place in `starts`, by one of the `kinds` in turn.
    """

    lead: int
    starts: NDArray[np.intp]
    kinds: Phases


def grouped(first: NDArray[np.intp], weights: Image, size: int, pairs: bool) -> Groups | None:
    """Return the taps on `size` pixels in `pairs` or in periods, if they are few and repeat."""
    periods = math.gcd(len(first), size)
    outputs, pixels = len(first) // periods, size // periods
    if outputs > _LONGEST_PERIOD or weights.shape[1] * outputs > _MOST_PRODUCTS:
        return None
    shifted = (first[outputs:] == first[:-outputs] + pixels).all()
    if not (shifted and (weights[outputs:] == weights[:-outputs]).all()):
        return None
    members = 2 if pairs else outputs

    def led_by(lead: int) -> tuple[int, NDArray[np.intp], Image]:
        numbers = np.arange(-lead, len(first) + -(len(first) + lead) % members)
        period, phase = np.divmod(numbers.reshape(-1, members), outputs)
        starts = first[phase] + period * pixels
        few = slice(math.lcm(members, outputs) // members)
        places = (starts - starts[:, :1])[few, :, None] + np.arange(weights.shape[1])
        kinds = np.zeros((*places.shape[:2], places.max() + 1), np.float32)
        np.put_along_axis(kinds, places, weights[phase[few]], axis=2)
        used = np.flatnonzero((kinds > NEGLECTED / 4).any(axis=(0, 1)))
        return lead, starts[:, 0] + used[0], kinds[..., used[0] : used[-1] + 1]

    ways = [led_by(lead) for lead in range(members)]
    if not pairs:  # which must be their own mirror image, as then half the weights serve
        ways = [way for way in ways if abs(way[2] - way[2][:, ::-1, ::-1]).max() < NEGLECTED]
    if not ways:
        return None
    lead, starts, kinds = min(ways, key=lambda way: way[2].size)
    kinds = kinds if pairs else kinds + kinds[:, ::-1, ::-1]
    kinds /= kinds.sum(axis=2, keepdims=True)
    if kinds.size > _MOST_PRODUCTS or starts[0] > 0:
        return None
    return Groups(lead, starts, tuple(tuple(map(tuple, each)) for each in kinds))


def in_one_pass(
    image: Image, rows: Groups, columns: Groups, shape: tuple[int, int]
) -> Image | None:
    """Resample a picture to `shape`, by pairs of `rows` and periods of `columns`; None if NaN."""
    (phases,) = columns.kinds
    period = (0,) * (len(phases) * image.shape[1] // shape[1])  # as long as its pixels are many
    margin, periods = -int(columns.starts[0]), len(columns.starts)
    length = (periods + len(phases[0])) * len(period)
    stride = (length // _CACHE_LINE + 2) * _CACHE_LINE
    lines = _aligned(3 * stride, margin)
    result = _aligned(2 * len(rows.starts) * shape[1] + 2 * len(phases), 0)
    window = np.empty((len(rows.kinds[0][0]), image.shape[1]), np.float32)
    down, along = (rows.starts, rows.kinds, window), (margin, periods, columns.lead, period, phases)
    if not _resample(image, *down, *along, lines.reshape(3, stride), shape[1], result):
        return None
    return result[rows.lead * shape[1] + columns.lead :][: math.prod(shape)].reshape(shape)


def _aligned(count: int, at: int) -> Image:
    """Return empty numbers, of which that `at` starts a line of the cache, as vectors should."""
    spare = np.empty(count + _CACHE_LINE, np.float32)
    return spare[(-spare.ctypes.data // spare.itemsize - at) % _CACHE_LINE :][:count]


@kernel
def _mirrored(index: int, size: int) -> int:
    if not -size <= index < 2 * size:
        index %= 2 * size
    return max(min(index, 2 * size - 1 - index), -1 - index)


@kernel
def _resample(
    image: Image,
    tops: NDArray[np.intp],
    pairs: Phases,
    window: Image,
    margin: int,
    periods: int,
    lead: int,
    period: tuple[int, ...],
    phases: tuple[Weights, ...],
    lines: Image,
    width: int,
    result: Image,
) -> bool:
    """Blend two `lines` at a time and widen them; return whether all was finite."""
    (rows, columns), outputs, pixels, taps = image.shape, len(phases), len(period), len(phases[0])
    count, checked = periods + (taps - 1) // pixels, 0
    for pair in range(len(tops)):
        top, weights = tops[pair], pairs[pair % len(pairs)]
        while checked < min(top + len(window), rows):
            unknown = False
            for x in range(columns):
                unknown |= not abs(image[np.uintp(checked), x]) < np.float32(np.inf)
            if unknown:
                return False
            checked += 1
        if 0 <= top <= rows - len(window):
            _blend(image, top, weights, lines, margin)
        else:
            for tap in range(len(window)):
                row = _mirrored(top + tap, rows)
                for x in range(columns):
                    window[tap, x] = image[row, x]
            _blend(window, 0, weights, lines, margin)
        for line in range(2):
            for x in range(margin):
                lines[line, x] = lines[line, margin + _mirrored(x - margin, columns)]
            for x in range(margin + columns, count * pixels):
                lines[line, x] = lines[line, margin + _mirrored(x - margin, columns)]
            # Sorted by their place in a period, the pixels under one tap are neighbours.
            for x in range(count if pixels > 1 else 0):
                for pixel in range(pixels):
                    lines[2, np.uintp(pixel * count + x)] = lines[
                        line, np.uintp(x * pixels + pixel)
                    ]
            start, source = (2 * pair + line) * width, line if pixels == 1 else 2
            for x in range(lead):  # the end of the row before, into which the first period reaches
                lines[2, -1 - x] = result[start + x]
            for x in range(periods):
                for output in range(outputs):
                    total = np.float32(0)
                    for tap in range(taps):
                        other = phases[outputs - 1 - output][taps - 1 - tap]
                        weight = phases[output][tap] if 2 * output < outputs else other
                        at = tap % pixels * count + x + tap // pixels
                        total += weight * lines[source, np.uintp(at)]
                    result[np.uintp(start + x * outputs + output)] = total
            for x in range(lead):
                result[start + x] = lines[2, -1 - x]
    return True


@kernel
def _blend(image: Image, top: int, weights: tuple[Weights, ...], lines: Image, margin: int) -> None:
    """Weigh the rows from `top` into the first two `lines`."""
    upper, lower = weights
    for x in range(image.shape[1]):
        a = b = np.float32(0)
        for tap in range(len(upper)):
            value = image[np.uintp(top + tap), x]
            a, b = a + upper[tap] * value, b + lower[tap] * value
        lines[0, np.uintp(margin + x)], lines[1, np.uintp(margin + x)] = a, b
