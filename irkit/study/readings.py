"""One pass through a study's frames, keeping what the methods need."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from itertools import combinations

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from irkit.core.compiled import kernel
from irkit.geometry import PixelWeights, Region, fit_shading
from irkit.geometry.stitching import MIN_OVERLAP
from irkit.radiometry import complete_readings
from irkit.study.layout import Layout
from irkit.study.thermograms import Thermograms

# A view reads a region if it sees nearly as much of it as the best view does.
_NEARLY_ALL = 0.98
# A bad pixel that is nearer than this to its neighbours does not move a zone's mean. [K]
_LEAST_LEAP = 1.0
# A real spot spills onto its neighbours, so it leads them by less than this times their range.
_SHARPER_THAN_A_LENS = 8
# Among so many of a view's frames, one is odd if a contrast in it is off by this much. [K]
_FEWEST_FRAMES, _LEAST_ODD = 5, 0.5
# For some frames: each area's mean in each, and each view's sums and counts of known pixels.
_Tally = tuple[NDArray, NDArray, NDArray]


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

    views = [
        (shot.frames, [each if read else None for each, read in zip(*view, strict=True)])
        for shot, *view in zip(layout.shots, weights, reads, strict=True)
    ]
    tally = partial(_tally, views, thermograms.image_shape)
    means, totals, counts = thermograms.reduce("Reading frames", tally, _merge)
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


def stuck_pixels(pictures: Sequence[NDArray]) -> NDArray[np.bool_]:
    """Mark the detector's elements that stand far out of the mean picture of any view.

    This is stricter than :func:`irkit.imaging.find_bad_pixels`, as nobody has asked for a repair.
    """
    return np.any([_stand_alone(picture) for picture in pictures], axis=0)


def odd_frames(seen: NDArray, layout: Layout) -> NDArray[np.intp]:
    """Return the numbers of frames whose contrasts leap and come back, as when someone passes."""
    odd = np.zeros(len(seen), bool)
    for shot in layout.shots:
        own = pd.DataFrame(seen[shot.frames]).dropna(axis=1, how="all")
        if len(own) >= _FEWEST_FRAMES and not own.empty:
            contrasts = own.sub(own.iloc[:, 0], axis=0)
            usual = contrasts.rolling(_FEWEST_FRAMES, center=True, min_periods=3).median()
            # A heated wall's contrasts move fast at first, but never by twice their whole range.
            limits = 2 * (usual.max() - usual.min()) + _LEAST_ODD
            odd[shot.frames] = (contrasts - usual).abs().gt(limits).any(axis=1)
    return np.flatnonzero(odd)


def _stand_alone(picture: NDArray) -> NDArray[np.bool_]:
    padded = np.pad(picture, 1, mode="reflect")
    sides = padded[:-2, 1:-1], padded[2:, 1:-1], padded[1:-1, :-2], padded[1:-1, 2:]
    # One neighbour may be stuck too.
    leaps = np.array([np.abs(picture - side) > _LEAST_LEAP for side in sides])
    alone: NDArray[np.bool_] = np.asarray(leaps.sum(axis=0, dtype=np.int8) >= 3)
    around = sliding_window_view(padded, (3, 3))[alone].reshape(-1, 9)
    low, high = np.sort(np.delete(around, 4, axis=1))[:, [1, -2]].T
    leap = np.maximum(around[:, 4] - high, low - around[:, 4])
    alone[alone] = leap > _LEAST_LEAP + _SHARPER_THAN_A_LENS * (high - low)
    return alone


def _tally(
    views: list[tuple[NDArray, list[PixelWeights | None]]],
    shape: tuple[int, int],
    pieces: Iterable[tuple[NDArray, NDArray]],
) -> _Tally:
    rows, totals = [], np.zeros((len(views), *shape))
    counts = np.zeros(totals.shape, np.int32)
    for numbers, piece in pieces:
        frames = np.ascontiguousarray(piece, np.float32)
        rows.append(means := np.full((len(frames), len(views[0][1])), np.nan))
        for view, (own_numbers, weights) in enumerate(views):
            own = np.flatnonzero(np.isin(numbers, own_numbers, kind="table"))
            _add_known(frames, own, totals[view], counts[view])
            for area, each in enumerate(weights):
                if each is not None:
                    means[own, area] = each.mean(frames)[own]
    return np.concatenate(rows), totals, counts


def _merge(parts: list[_Tally]) -> _Tally:
    means, totals, counts = zip(*parts, strict=True)
    return np.concatenate(means), reduce(np.add, totals), reduce(np.add, counts)


@kernel
def _add_known(frames: NDArray, chosen: NDArray, totals: NDArray, counts: NDArray) -> None:
    for row in range(frames.shape[1]):
        for frame in chosen:
            for column in range(frames.shape[2]):
                value = frames[frame, row, column]
                known = np.isfinite(value)
                totals[row, column] += value if known else 0.0
                counts[row, column] += known
