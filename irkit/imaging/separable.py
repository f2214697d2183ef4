"""Compiled resampling, one axis after the other, of a picture mirrored at its edges."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from irkit.core.compiled import kernel
from irkit.core.pictures import Image

# Taps are summed this many at a time: a fixed count lets the compiler keep them in registers.
_GROUP = 6
_LONGEST_PERIOD = 4

Phases = tuple[tuple[np.float32, ...], ...]


@dataclass(frozen=True)
class Taps:
    """Output sample ``j`` is ``weights[j]`` times the pixels from ``first[j]`` on, of `size`."""

    first: NDArray[np.intp]
    weights: NDArray[np.floating]
    size: int

    @property
    def dense(self) -> bool:
        """Whether every output sample weighs every pixel, so that the taps are a plain matrix."""
        return self.weights.shape[1] == self.size and not self.first.any()

    @cached_property
    def grouped(self) -> Image:
        """The weights, filled up with zeros to whole groups."""
        filling = -self.weights.shape[1] % _GROUP
        return np.pad(self.weights, ((0, 0), (0, filling))).astype(np.float32)

    @cached_property
    def sources(self) -> NDArray[np.intp]:
        """The pixel under each of the grouped weights."""
        return mirrored(self.first[:, None] + np.arange(self.grouped.shape[1]), self.size)

    @cached_property
    def repeating(self) -> tuple[NDArray[np.intp], int, Phases] | None:
        """A mirrored line's pixels and the taps on it, if few taps repeat with every pixel."""
        period, rest = divmod(len(self.first), self.size)
        if rest or period > _LONGEST_PERIOD or self.weights.shape[1] > _GROUP:
            return None
        first, weights = self.first, self.grouped
        if np.any(first[period:] != first[:-period] + 1) or np.any(
            weights[period:] != weights[:-period]
        ):
            return None
        line = mirrored(np.arange(first[0], first[0] + self.size + _GROUP + 1), self.size)
        starts = first[:period] - first[0]
        phases = tuple(tuple(np.pad(weights[p], (s, 1 - s))) for p, s in enumerate(starts))
        return line, -int(first[0]), phases


def mirrored(index: NDArray[np.intp], size: int) -> NDArray[np.intp]:
    """Return the pixel that lies at `index` when the picture is mirrored at its edges."""
    index = index % (2 * size)
    return np.minimum(index, 2 * size - 1 - index)


def resample(image: Image, rows: Taps, columns: Taps) -> Image:
    """Apply the taps of both axes to a picture without NaN."""
    if rows.dense and columns.dense:
        level = image.mean()  # taken out, so that long sums in single precision stay exact
        return (
            rows.grouped[:, : rows.size] @ (image - level) @ columns.grouped.T[: columns.size]
            + level
        )
    if columns.repeating:
        wide = _along_rows(image, *columns.repeating)
    else:
        wide = _across_rows(image.T.copy(), columns.sources, columns.grouped).T.copy()
    return _across_rows(wide, rows.sources, rows.grouped)


@kernel
def _along_rows(image: Image, sources: NDArray[np.intp], margin: int, phases: Phases) -> Image:
    # Tuples, because their lengths are then compiled in and the two inner loops unroll.
    width, period = image.shape[1], len(phases)
    result = np.empty((len(image), width * period), np.float32)
    line = np.empty(len(sources), np.float32)
    inside = line[margin : margin + width]
    for y in range(len(image)):
        row, out = image[y], result[y]
        for x in range(margin):
            line[x] = row[sources[x]]
        for x in range(width):
            inside[x] = row[x]
        for x in range(margin + width, len(line)):
            line[x] = row[sources[x]]
        for x in range(width):
            for phase in range(period):
                total = np.float32(0)
                for tap, weight in enumerate(phases[phase]):
                    total += weight * line[x + tap]
                out[x * period + phase] = total
    return result


@kernel
def _across_rows(image: Image, sources: NDArray[np.intp], weights: Image) -> Image:
    result = np.empty((len(weights), image.shape[1]), np.float32)
    for y in range(len(weights)):
        out = result[y]
        for start in range(0, weights.shape[1], _GROUP):
            a, b, c, d, e, f = weights[y, start : start + _GROUP]
            i, j, k, m, n, p = sources[y, start : start + _GROUP]
            for x in range(len(out)):
                total = a * image[i, x] + b * image[j, x] + c * image[k, x]
                total += d * image[m, x] + e * image[n, x] + f * image[p, x]
                out[x] = total + out[x] if start else total
    return result
