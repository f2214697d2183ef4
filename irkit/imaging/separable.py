"""Compiled resampling, one axis after the other, of a picture mirrored at its edges."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np
from numpy.typing import NDArray

from irkit.core.compiled import kernel
from irkit.core.pictures import Image, as_image
from irkit.imaging.polyphase import Groups, grouped, in_one_pass

# Taps are summed this many at a time: a fixed count lets the compiler keep them in registers.
_GROUP = 7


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
    def pairs(self) -> Groups | None:
        """The outputs in pairs, if few taps repeat with a short period."""
        return grouped(self.first, self.weights.astype(np.float32), self.size, pairs=True)

    @cached_property
    def periods(self) -> Groups | None:
        """The same in whole periods."""
        return grouped(self.first, self.weights.astype(np.float32), self.size, pairs=False)


def mirrored(index: NDArray[np.intp], size: int) -> NDArray[np.intp]:
    """Return the pixel that lies at `index` when the picture is mirrored at its edges."""
    index = index % (2 * size)
    return np.minimum(index, 2 * size - 1 - index)


def resample(image: Image, rows: Taps, columns: Taps) -> Image | None:
    """Apply the taps of both axes to a picture; None if any pixel is not finite."""
    if rows.pairs and columns.periods:
        shape = len(rows.first), len(columns.first)
        return in_one_pass(image, rows.pairs, columns.periods, shape)
    if not np.isfinite(image).all():
        return None
    if rows.dense and columns.dense:
        level = image.mean()  # taken out, so that long sums in single precision stay exact
        wide = (image - level) @ columns.grouped.T[: columns.size]
        result = rows.grouped[:, : rows.size] @ wide
        return np.add(result, level, out=result)
    wide = _across_rows(as_image(cv2.transpose(image)), columns.sources, columns.grouped)
    return _across_rows(as_image(cv2.transpose(wide)), rows.sources, rows.grouped)


@kernel
def _across_rows(image: Image, sources: NDArray[np.intp], weights: Image) -> Image:
    result = np.empty((len(weights), image.shape[1]), np.float32)
    for y in range(len(weights)):
        out = result[y]
        for start in range(0, weights.shape[1], _GROUP):
            a, b, c, d, e, f, g = weights[y, start : start + _GROUP]
            i, j, k, m, n, p, q = sources[y, start : start + _GROUP]
            for x in range(len(out)):
                total = a * image[i, x] + b * image[j, x] + c * image[k, x]
                total += d * image[m, x] + e * image[n, x] + f * image[p, x] + g * image[q, x]
                out[x] = total + out[x] if start else total
    return result
