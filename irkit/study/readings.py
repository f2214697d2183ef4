"""One pass through a study's frames, keeping what the methods need."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from irkit.geometry import Region, fit_shading
from irkit.geometry.stitch import MIN_OVERLAP
from irkit.radiometry import complete_readings
from irkit.study.layout import Layout
from irkit.study.thermograms import Thermograms

# A view reads a region if it sees nearly as much of it as the best view does.
_NEARLY_ALL = 0.98


@dataclass(frozen=True, eq=False)
class Readings:
    """What the camera read, with its corner shading removed and nothing else corrected.

    Attributes
    ----------
    pictures : list of ndarray
        The mean frame of each view. [°C]
    shading : ndarray
        What was subtracted from every frame. [K]
    seen : ndarray
        ``(frames, regions)``: each region's mean; NaN in frames that do not see it. [°C]
    completed : ndarray
        The same with the gaps filled by :func:`irkit.radiometry.complete_readings`.
    """

    pictures: list[NDArray]
    shading: NDArray
    seen: NDArray
    completed: NDArray


def take_readings(thermograms: Thermograms, layout: Layout, regions: Sequence[Region]) -> Readings:
    """Average each view over time, and each region within each frame.

    Frames are tied to each other through the first region.
    """
    rectifiers = [shot.rectifier for shot in layout.shots]
    overlaps = [first.seen & second.seen for first, second in combinations(rectifiers, 2)]
    areas: list[Region | NDArray] = [*regions, *(o for o in overlaps if o.sum() >= MIN_OVERLAP)]
    weights = [[rectifier.pixel_weights(area) for area in areas] for rectifier in rectifiers]
    shares = np.array([[each.share_seen for each in view] for view in weights])
    reads = shares >= _NEARLY_ALL * shares.max(axis=0, initial=1e-9)

    means = np.full((len(thermograms.frames), len(areas)), np.nan)
    totals = np.zeros((len(rectifiers), *thermograms.image_shape))
    counts = np.zeros(totals.shape, np.int32)
    for numbers, piece in thermograms.pieces("Reading frames"):
        for view, shot in enumerate(layout.shots):
            own = np.isin(numbers, shot.frames)
            frames = piece[own]
            known = np.isfinite(frames)
            totals[view] += np.sum(frames, axis=0, where=known, dtype=float)
            counts[view] += known.sum(axis=0)
            for area in np.flatnonzero(reads[view]):
                means[numbers[own], area] = weights[view][area].mean(frames)
    pictures = list((totals / np.where(counts, counts, np.nan)).astype(np.float32))

    shading = np.zeros(thermograms.image_shape, np.float32)
    if layout.study.camera.shading and overlaps:
        shading = fit_shading(pictures, rectifiers)
    for shot, view_weights in zip(layout.shots, weights, strict=True):
        means[shot.frames] -= [each.mean(shading) for each in view_weights]
    completed = complete_readings(thermograms.seconds, means) if areas else means
    kept = slice(len(regions))
    return Readings(
        [each - shading for each in pictures], shading, means[:, kept], completed[:, kept]
    )
