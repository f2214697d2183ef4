"""One pass through a study's frames, keeping what the methods need."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial, reduce

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from irkit.core.averaging import add_known
from irkit.geometry import PixelWeights, Region, fit_shading
from irkit.geometry.stitching import overlaps_of
from irkit.radiometry.drift import best_seen, complete_readings
from irkit.study.scene.layout import Layout
from irkit.study.scene.thermograms import Thermograms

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
    seen : pandas.DataFrame
        Each region's mean in each frame; NaN in frames that do not see it. [°C]
    completed : pandas.DataFrame
        The same with the gaps filled by :func:`irkit.radiometry.complete_readings`.
    """

    pictures: list[NDArray]
    shading: NDArray
    seen: pd.DataFrame
    completed: pd.DataFrame


def take_readings(
    thermograms: Thermograms, layout: Layout, regions: Mapping[str, Region]
) -> Readings:
    """Average each view over time, and each region within each frame.

    Frames are tied to each other through the first region.
    """
    rectifiers = [view.rectifier for view in layout.views]
    overlaps = overlaps_of([rectifier.seen for rectifier in rectifiers])
    areas: list[Region | NDArray] = [*regions.values(), *overlaps]
    weights = [[rectifier.pixel_weights(area) for area in areas] for rectifier in rectifiers]
    shares = np.array([[each.share_seen for each in view] for view in weights])
    reads = best_seen(shares)

    views = [
        (view.frames, [each if read else None for each, read in zip(*own, strict=True)])
        for view, *own in zip(layout.views, weights, reads, strict=True)
    ]
    tally = partial(_tally, views, thermograms.image_shape)
    means, totals, counts = thermograms.reduce("Reading frames", tally, _merge)
    pictures = list((totals / np.where(counts, counts, np.nan)).astype(np.float32))

    shading = np.zeros(thermograms.image_shape, np.float32)
    if layout.study.camera.shading and overlaps:
        shading = fit_shading(pictures, rectifiers)
    for view, view_weights in zip(layout.views, weights, strict=True):
        means[view.frames] -= [each.mean(shading) for each in view_weights]
    completed = complete_readings(thermograms.seconds, means) if areas else means
    tables = (
        pd.DataFrame(each[:, : len(regions)], columns=[*regions]) for each in (means, completed)
    )
    return Readings([each - shading for each in pictures], shading, *tables)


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
            add_known(frames, own, totals[view], counts[view])
            for area, each in enumerate(weights):
                if each is not None:
                    means[own, area] = each.mean(frames)[own]
    return np.concatenate(rows), totals, counts


def _merge(parts: list[_Tally]) -> _Tally:
    means, totals, counts = zip(*parts, strict=True)
    return np.concatenate(means), reduce(np.add, totals), reduce(np.add, counts)
