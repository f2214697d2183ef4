"""A frame cut into tiles at several sizes, and how each tile compares with another frame's.

Within a tile, any level and slope are set aside. So drift, corner shading and warm air under the
ceiling are never mistaken for something that can be followed.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import cv2
import numpy as np
from numpy.typing import NDArray

from irkit.core.compiled import kernel
from irkit.core.pictures import Image, as_image
from irkit.imaging.filters import pixel_noise, smooth

TILE = 16
_SAMPLES = (TILE // 2) ** 2  # after smoothing, every other row and column tells nearly all
_COARSEST = 24
# Smoothing takes out most of the aliasing, which does not move with the scene.
_SIGMA = 1.0
_HALVING = np.array([[1, 1, 0.5], [1, 1, 0.5], [2, 2, 1]])
_NEIGHBOURS = np.array([[1, 1, 1], [1, 0, 1], [1, 1, 1]], np.uint8)
# The detector's own pattern is taken to be no steeper than this share of its noise for each pixel.
_STEEPEST_PATTERN, _FADING = 0.4, 0.6
_LEAST_NOISE = 1e-4  # K
# What does not look like noise is taken for noise only up to this. [K]
MOST_HIDDEN_NOISE = 0.1
# The variance of smoothed noise, over the summed variances of its two slopes.
_NOISE_PER_SLOPE = 2.0
# A tile shows something if it has this many times the variance of noise.
CLEAR = 4.0
# It counts for half when it has this share of the variance of the frame's plainest features.
_FAINT = 0.003


def sparse_noise(frame: Image) -> float:
    """Return a frame's noise, from as few of its rows as will do. [K]"""
    rows = frame[:: 1 + frame.size // 10_000]
    # Neighbours share their noise in a picture that the camera has enlarged or smoothed.
    return max(pixel_noise(rows), min(pixel_noise(rows[:, ::3]), MOST_HIDDEN_NOISE))


def despiked(frame: Image) -> Image:
    """Return a frame in which no pixel exceeds all its neighbours, as a stuck one would."""
    low = cv2.erode(np.fmax(frame, np.float32(-np.inf)), _NEIGHBOURS)
    high = cv2.dilate(np.fmin(frame, np.float32(np.inf)), _NEIGHBOURS)
    return np.minimum(np.maximum(frame, low), high)


@dataclass(frozen=True, eq=False)
class Sums:
    """For each tile, the mean products of two pictures and the first one's slopes [x, y]."""

    known: NDArray
    products: NDArray

    @property
    def own(self) -> NDArray:
        """The first picture's variance."""
        return self.products[:, 0, 0]

    @property
    def other(self) -> NDArray:
        """The second picture's variance."""
        return self.products[:, 1, 1]

    @property
    def correlation(self) -> NDArray:
        """How alike the two are, from −1 to 1."""
        return self.products[:, 0, 1] / np.sqrt(self.own * self.other)


class Tiles:
    """A picture as smoothed copies, each half the size of the last, in tiles.

    Attributes
    ----------
    levels : list of ndarray
    noise : float
        Of the picture's pixels. [K]
    """

    def __init__(self, picture: Image, noise: float) -> None:
        self.noise = max(noise, _LEAST_NOISE)
        self.levels = [smooth(picture, _SIGMA)]
        while min(self.levels[-1].shape) >= 2 * _COARSEST:
            self.levels.append(smooth(self.levels[-1][::2, ::2], _SIGMA))
        for level in self.levels:  # smoothing bends the rim
            known = np.isfinite(level).view(np.uint8)
            level[cv2.erode(known, np.ones((5, 5), np.uint8), borderValue=0) == 0] = np.nan
        self.corners = [_corners(level.shape) for level in self.levels]
        self.depth = np.repeat(np.arange(len(self.levels)), [*map(len, self.corners)])

    @cached_property
    def slopes(self) -> list[tuple[Image, Image]]:
        """Each level's slopes along x and y."""
        return [slopes_of(level) for level in self.levels]

    @cached_property
    def slope_noise(self) -> NDArray:
        """For each level, the variance of those slopes where the wall is plain."""
        plain = np.array([[_plain_spread(each) for each in pair] for pair in self.slopes])
        most = _STEEPEST_PATTERN * self.noise * _FADING ** np.arange(len(plain))[:, None]
        return np.clip(plain, most / 10, most) ** 2

    @cached_property
    def tile_noise(self) -> NDArray:
        """For each tile, its variance if the wall were plain."""
        return _NOISE_PER_SLOPE * self.slope_noise.sum(axis=1)[self.depth]

    @cached_property
    def edge_centres(self) -> NDArray:
        """Where ``[x, y]`` in the picture each tile's steepest parts lie."""
        centres = [
            _edge_centres(*own, at) for own, at in zip(self.slopes, self.corners, strict=True)
        ]
        return np.vstack(centres) * 2.0 ** self.depth[:, None]

    @cached_property
    def alone(self) -> Sums:
        """The picture compared with itself."""
        return self.compare(self, np.eye(3))

    @cached_property
    def contrast(self) -> float:
        """The standard deviation within the tiles that show the most, beyond their noise. [K]"""
        clear = np.sort(self.alone.own - CLEAR * self.tile_noise)
        return float(np.sqrt(max(clear[-min(3, len(clear))], 0)))

    @cached_property
    def level(self) -> float:
        """The picture's mean. [°C]"""
        known = self.levels[-1][np.isfinite(self.levels[-1])]
        return float(known.mean()) if known.size else np.nan

    @property
    def clarity(self) -> float:
        """That contrast over the pixels' noise."""
        return self.contrast / self.noise

    @cached_property
    def features(self) -> float:
        """How many tiles show something."""
        return float(self.salience(self.alone.own, self.tile_noise) @ self.alone.known)

    def salience(self, variances: NDArray, noise: NDArray) -> NDArray:
        """Return how much tiles with these `variances` show, from 0 for that of `noise` to 1."""
        floor = CLEAR * noise
        clear = np.maximum(variances - floor, 0)
        return clear / (clear + floor + _FAINT * self.contrast**2)

    def compare(self, other: "Tiles", matrix: NDArray, chosen: NDArray | None = None) -> Sums:
        """Compare the `chosen` tiles with the places in `other` to which `matrix` takes them."""
        chosen = np.ones(len(self.depth), bool) if chosen is None else chosen
        parts = []
        for depth, corners in enumerate(self.corners):
            pictures = self.levels[depth], *self.slopes[depth], other.levels[depth]
            own = corners[chosen[self.depth == depth]]
            parts.append(_products(*pictures, at_depth(matrix, depth), own))
        sums = np.concatenate(parts)
        return Sums(sums[:, 0, 0], sums[:, 3:, 3:])


def at_depth(matrix: NDArray, depth: int) -> NDArray:
    """Return a homography between two pictures as it is between copies halved `depth` times."""
    return matrix * _HALVING**depth


def slopes_of(image: Image) -> tuple[Image, Image]:
    """Return the central differences along x and y."""
    right, down = (cv2.Sobel(image, -1, *each, ksize=1, scale=0.5) for each in ((1, 0), (0, 1)))
    return as_image(right), as_image(down)


@lru_cache(maxsize=32)
def _corners(shape: tuple[int, ...]) -> NDArray:
    """Tiles cover all but the rim, and overlap a little where they do not fit."""
    spans = (max(size - 6, TILE) for size in shape[::-1])
    x, y = (3 + np.linspace(0, span - TILE, -(-span // TILE)).astype(np.int64) for span in spans)
    return np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)


def _plain_spread(slope: Image) -> float:
    """The standard deviation of a slope's noise, from the quietest third of the picture."""
    step = 1 + int(np.sqrt(slope.size / 3000))
    # Slopes three pixels apart share the wall's tilt, but not their noise.
    changes = np.abs(slope[3::step, 3::step] - slope[:-3:step, :-3:step])
    changes = changes[np.isfinite(changes)]
    if not changes.size:
        return 0.0
    return float(np.partition(changes, changes.size // 3)[changes.size // 3]) / (0.43 * 2**0.5)


@kernel
def _edge_centres(right: Image, down: Image, corners: NDArray) -> NDArray:
    centres = np.empty((len(corners), 2))
    for tile in range(len(corners)):
        left, top = corners[tile, 0], corners[tile, 1]
        total, across, along = 1e-20, 0.0, 0.0
        for y in range(top, min(top + TILE, right.shape[0]), 2):
            for x in range(left, min(left + TILE, right.shape[1]), 2):
                weight = right[y, x] ** 2 + down[y, x] ** 2
                if not np.isnan(weight):
                    total += weight
                    across += weight * (x - left - TILE / 2)
                    along += weight * (y - top - TILE / 2)
        centres[tile, 0] = left + TILE / 2 + across / total
        centres[tile, 1] = top + TILE / 2 + along / total
    return centres


@kernel
def _products(
    own: Image, right: Image, down: Image, other: Image, matrix: NDArray, corners: NDArray
) -> NDArray:
    """Mean products of [1, x, y, own, other, right, down], with the first three fitted away.

    The first entry is the share of the tile that both pictures know.
    """
    sums, terms = np.zeros((len(corners), 7, 7)), np.empty((7, _SAMPLES))
    for tile in range(len(corners)):
        left, top, count = corners[tile, 0], corners[tile, 1], 0
        for y in range(top, min(top + TILE, own.shape[0]), 2):
            for x in range(left, min(left + TILE, own.shape[1]), 2):
                seen = _sampled(other, matrix, x, y)
                if not np.isnan(seen + own[y, x] + right[y, x] + down[y, x]):
                    terms[0, count], terms[1, count], terms[2, count] = 1, x - left, y - top
                    terms[3, count], terms[4, count] = own[y, x], seen
                    terms[5, count], terms[6, count] = right[y, x], down[y, x]
                    count += 1
        if count >= _SAMPLES // 3:
            _without_plane(terms, count, sums[tile])
            sums[tile, 0, 0] = count / _SAMPLES
        for i in (3, 4):  # so that a blank tile divides by no zero
            sums[tile, i, i] = max(sums[tile, i, i], 1e-12)
    return sums


@kernel
def _sampled(image: Image, matrix: NDArray, x: int, y: int) -> float:
    scale = 1 / (matrix[2, 0] * x + matrix[2, 1] * y + matrix[2, 2])
    u = (matrix[0, 0] * x + matrix[0, 1] * y + matrix[0, 2]) * scale
    v = (matrix[1, 0] * x + matrix[1, 1] * y + matrix[1, 2]) * scale
    if not (0 <= u < image.shape[1] - 1 and 0 <= v < image.shape[0] - 1):
        return np.nan
    i, j = int(v), int(u)
    upper = image[i, j] + (u - j) * (image[i, j + 1] - image[i, j])
    lower = image[i + 1, j] + (u - j) * (image[i + 1, j + 1] - image[i + 1, j])
    return upper + (v - i) * (lower - upper)


@kernel
def _without_plane(terms: NDArray, count: int, sums: NDArray) -> None:
    for i in range(7):
        for j in range(i + 1):
            total = 0.0
            for k in range(count):
                total += terms[i, k] * terms[j, k]
            sums[i, j] = sums[j, i] = total / count
    for pivot in range(3):
        for i in range(pivot + 1, 7):
            for j in range(pivot + 1, 7):
                sums[i, j] -= sums[i, pivot] * sums[pivot, j] / sums[pivot, pivot]
