"""Telling views apart by whether they agree where they overlap."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

import cv2
import numpy as np

from irkit.core.pictures import Image
from irkit.geometry import Rectifier
from irkit.imaging.filters import filter_known, pixel_noise
from irkit.imaging.following import Framing
from irkit.imaging.matching import Keyframe
from irkit.imaging.tracking import Track

# Views are exchanged if their overlaps agree less than the first as stated, and then more than the
# second.
_AT_ODDS, _AGREED = 0.3, 0.6
# A series has so many views at most, and this share of its frames correlate so with an earlier one.
_VIEWS, _MOST, _REPEATED = 4, 0.6, 0.8
_GLANCE = 32, 24
_POSE_ERROR = 0.08  # of the overlap's length


def exchanged_views(
    track: Track, pictures: Sequence[Image], rectifiers: Sequence[Rectifier]
) -> Track | None:
    """Return a track with its views exchanged, if their `pictures` only agree in that order.

    That is so when a frame was lost before any showed enough to tell the views apart.
    """
    count = len(pictures)

    def agreement(step: int) -> float:
        maps = (rectifiers[n](pictures[(n - step) % count]) for n in range(count))
        found = [each for pair in pairwise(maps) if (each := _agreement(*pair)) is not None]
        return float(np.mean(found)) if found else np.nan

    if count > 1 and agreement(0) < _AT_ODDS:
        for step in {1, count - 1}:
            if agreement(step) > _AGREED:
                return replace(
                    track, views=np.where(track.views < 0, -1, (track.views + step) % count)
                )
    return None


def repeats_views(pictures: Sequence[Image]) -> bool:
    """Whether most pictures are like one of the few before them, as the frames of a series are."""
    if len({each.shape for each in pictures}) > 1:
        return False
    alike = _likeness(pictures) >= _REPEATED
    repeated = [alike[n, max(0, n - _VIEWS) : n].any() for n in range(1, len(pictures))]
    return bool(np.mean(repeated) > _MOST)


def count_views(frames: Sequence[Image] | Image) -> int:
    """Return how many unlike views a series passes through in turn; 1 if it does not."""
    likeness = _likeness(frames)
    for count in range(1, min(_VIEWS, len(frames) // 2) + 1):
        if (usual := np.median(np.diag(likeness, count))) >= _REPEATED:
            return count
        if usual > _AT_ODDS:  # as when the camera is held by hand
            break
    return 1


def _likeness(pictures: Sequence[Image] | Image) -> Image:
    """Return how each picture correlates with each. A featureless one is unlike nothing."""
    shrink = partial(cv2.resize, dsize=_GLANCE, interpolation=cv2.INTER_AREA)
    glances = np.array([filter_known(shrink, each, 0).ravel() for each in pictures])
    glances = np.nan_to_num(glances - np.nanmean(glances, axis=1, keepdims=True))
    sizes = np.linalg.norm(glances, axis=1)
    both = np.outer(sizes, sizes)
    return np.divide(glances @ glances.T, both, out=np.ones_like(both), where=both > 0)


def _agreement(first: Image, second: Image) -> float | None:
    """Return how well two maps on one grid agree where both are known; None if that is plain."""
    shared = np.isfinite(first + second)
    if not shared.any():
        return None
    window = np.ix_(shared.any(axis=1), shared.any(axis=0))
    maps = [np.where(shared, each, np.float32(np.nan))[window] for each in (first, second)]
    framing = Framing(maps[0].shape)
    # Resampling has smoothed the noise between neighbours.
    one, other = (framing.tiles(each, pixel_noise(each, spacing=2)) for each in maps)
    if max(one.clarity, other.clarity) < 1:
        return None
    return Keyframe(one).match(other, np.eye(3), _POSE_ERROR * max(one.levels[0].shape)).agreement
