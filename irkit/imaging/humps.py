"""A candidate's cross-section: is it a bridge, how high, and how far does it reach?"""

from dataclasses import dataclass
from typing import Literal

import cv2
import numpy as np
from numpy.typing import NDArray

from irkit.geometry import Strip
from irkit.imaging.crests import Level

# A section runs this many of the candidate's pixels to either side.
_SECTION = 12
# A flank ends where its slope has fallen to this share of the steepest. An exponential tail
# is then 2.3 decay lengths long, and a zone of twice that leaves out 1 % of it.
_FOOT, _TAILS = 0.1, 2.0
# A flank that the picture's edge cuts must have flattened to this share; a shaded corner does not.
_CUT = 0.3
# The lesser flank's share of the greater: below this, a line is a step and a spot a junction.
_LINE_BALANCE, _SPOT_BALANCE = 0.15, 0.55
_SLENDERNESS = 3.0
_PIECES = 8
# A lens alone blurs an edge over fewer camera pixels than this, or this share of a large thing.
_SHARP_PIXELS, _SHARP_SHARE = 3.2, 0.2


@dataclass(frozen=True, eq=False)
class Hump:
    """Something that stands above the wall, in the picture's pixels.

    `ends` are those of its axis, the same twice for a spot. `width` is at half its height, and
    `reach` is from the axis to where it has faded.
    """

    kind: Literal["linear", "point", "marker"]
    ends: NDArray
    height: float
    width: float
    reach: float
    base: float
    errors: dict[str, float]

    @property
    def length(self) -> float:
        """The length of the axis."""
        return float(np.linalg.norm(self.ends[1] - self.ends[0]))

    @property
    def direction(self) -> NDArray:
        """The unit vector along the axis; zero for a spot."""
        return (self.ends[1] - self.ends[0]) / (self.length or 1)

    def distance(self, points: NDArray) -> NDArray:
        """Return how far points ``[x, y]`` lie from the axis."""
        (x, y), (dx, dy) = self.ends[0], self.direction
        right, down = points[..., 0] - x, points[..., 1] - y
        along = (right * dx + down * dy).clip(0, self.length)
        return np.hypot(right - along * dx, down - along * dy)


@dataclass(frozen=True)
class _Section:
    """One profile through a hump. Pairs are for the flank before and after the top."""

    top: float
    drops: NDArray
    halves: NDArray
    reaches: NDArray

    @property
    def middle(self) -> float:
        return float(self.halves.mean())

    @property
    def width(self) -> float:
        return float(np.ptp(self.halves))

    @property
    def reach(self) -> float:
        return float(np.abs(self.reaches - self.middle).mean())


def measure_line(picture: Level, ends: NDArray, scale: int) -> Hump | None:
    """Return the hump along a crest found at `scale`, or None if it is no linear bridge."""
    offsets = _offsets(picture, scale)
    for refined in (False, True):
        length = float(np.linalg.norm(ends[1] - ends[0]))
        along = (ends[1] - ends[0]) / length
        across = np.array([-along[1], along[0]])
        stations = np.linspace(
            ends[0], ends[1], _PIECES * int(np.clip(length / picture.scale / _PIECES, 1, 8))
        )
        strip = picture.sample(stations[:, None] + offsets[:, None] * across)
        pieces = np.array([Strip(offsets, offsets, p).profile for p in np.split(strip, _PIECES)])
        if (section := _section(offsets, _median(pieces), scale)) is None:
            return None
        within = np.abs(offsets - section.middle) <= section.width + picture.scale
        flanks = np.fmax(*(pieces[:, within][:, side] for side in (0, -1)))
        excess = np.nan_to_num(pieces[:, within] - flanks[:, None]).clip(0)
        heights = excess.max(axis=1)
        if (present := heights > np.median(heights) / 3).sum() < 0.7 * _PIECES:
            return None
        if not refined:
            middles = excess[present] ** 2 @ offsets[within] / (excess[present] ** 2).sum(axis=1)
            places = (np.flatnonzero(present) + 0.5) / _PIECES
            line = np.polyfit(places, middles, 1, w=heights[present])
            ends = ends + np.outer(np.polyval(line, [0, 1]), across)
    assert section is not None
    ends = ends + section.middle * across
    height = float(section.drops.mean())
    # A stubby one may be a pillar that the picture cuts, if it is even from edge to edge.
    beyond = picture.sample((ends + np.outer([-1.5, 1.5], along) * scale)[None])
    axis = strip[:, np.abs(offsets - section.middle).argmin()]
    pillar = np.isnan(beyond).all() and np.nanstd(axis) < height / 4
    if length < (0.5 if pillar else _SLENDERNESS) * section.width:
        return None
    if section.drops.min() < _LINE_BALANCE * section.drops.max():
        return None
    errors = {
        "baseline": float(np.ptp(section.drops)) / 2,
        "variation along the bridge": float(heights[present].std(ddof=1) / np.sqrt(present.sum())),
    }
    return Hump("linear", ends, height, section.width, section.reach, section.top - height, errors)


def measure_spot(
    picture: Level, finest: Level, centre: NDArray, scale: int, camera_pixel: float
) -> Hump | None:
    """Return the hump around a summit found at `scale`, or None if it is not a round one."""
    offsets = _offsets(picture, scale)
    angles = np.radians([0, 90, 45, 135])
    rays = np.column_stack([np.cos(angles), np.sin(angles)])
    for _ in range(2):
        aside = np.array([-0.3, 0, 0.3])[:, None, None] * scale * np.roll(rays, 1, 1) * (-1, 1)
        points = centre + aside[:, :, None] + offsets[:, None] * rays[:, None]
        profiles = picture.sample(points.reshape(-1, len(offsets), 2)).reshape(3, 4, -1).mean(0)
        sections = [each for row in profiles if (each := _section(offsets, row, scale))]
        if len(sections) < len(rays):
            return None
        centre = centre + np.array([each.middle for each in sections]) @ rays / 2
    drops, widths = np.concatenate([s.drops for s in sections]), [s.width for s in sections]
    if drops.min() < _SPOT_BALANCE * drops.max() or max(widths) > _SLENDERNESS * min(widths):
        return None
    height, top = float(drops.mean()), float(np.mean([each.top for each in sections]))
    width, reach = float(np.mean(widths)), float(np.mean([each.reach for each in sections]))
    edge = _edge_width(finest.values, centre, width, top - height)
    sharp = edge < max(_SHARP_PIXELS * camera_pixel, _SHARP_SHARE * width)
    ends, errors = np.array([centre, centre]), {"baseline": float(drops.std(ddof=1))}
    return Hump("marker" if sharp else "point", ends, height, width, reach, top - height, errors)


def _offsets(picture: Level, scale: int) -> NDArray:
    count = _SECTION * scale // picture.scale
    return np.arange(-count, count + 1.0) * picture.scale


def _median(rows: NDArray) -> NDArray:
    """The median of each column's known values, so that a crossing bridge does not count."""
    ranked, count = np.sort(rows, axis=0), np.isfinite(rows).sum(axis=0)
    return np.take_along_axis(ranked, np.stack([(count - 1) // 2, count // 2]), 0).mean(axis=0)


def _section(offsets: NDArray, profile: NDArray, scale: int) -> _Section | None:
    """Follow a profile down from its top, on both sides, until it levels off."""
    known = np.isfinite(profile)
    near = np.abs(offsets) <= scale
    if not known[near].all():
        return None
    step = offsets[1] - offsets[0]
    offsets, profile, near = offsets[known], profile[known], near[known]
    smooth = cv2.GaussianBlur(
        profile[None], (0, 1), 0.5 * scale / step, None, 0, cv2.BORDER_REPLICATE
    )[0]
    top = int(np.flatnonzero(near)[smooth[near].argmax()])
    peak = float(profile[max(top - 1, 0) : top + 2].max())
    flanks = []
    for side in (slice(top, None, -1), slice(top, None)):
        places, values = offsets[side], smooth[side]
        falls = -np.diff(values)
        steepest = int(falls[: int(4 * scale / step)].argmax()) if falls.size else 0
        if (
            not falls.size
            or falls[steepest] <= 0
            or falls[steepest:].min() > _CUT * falls[steepest]
        ):
            return None
        foot = steepest + int(np.append(falls[steepest:] <= _FOOT * falls[steepest], True).argmax())
        drop = peak - float(values[foot : 2 * foot - steepest + 1].min())
        descent = np.maximum.accumulate(peak - profile[side][: foot + 1])
        half = np.interp(drop / 2, descent, places[: foot + 1])
        flanks.append((drop, half, half + _TAILS * (places[foot] - half)))
    drops, halves, reaches = np.transpose(flanks)
    return _Section(peak, drops, halves, reaches) if drops.min() > 0 else None


def _edge_width(image: NDArray, centre: NDArray, width: float, base: float) -> float:
    """A spot's height over its slope at half height: the blur of its outline, in pixels."""
    left, top = np.maximum(centre - width - 1, 0).astype(int)
    right, bottom = (centre + width + 3).astype(int)
    patch = image[top:bottom, left:right] - base
    height = np.nanmax(cv2.blur(patch, (2, 2)), initial=0)
    slopes = np.hypot(*(cv2.Sobel(patch, cv2.CV_32F, dx, 1 - dx, scale=1 / 8) for dx in (0, 1)))
    slopes = slopes[(np.abs(patch - height / 2) < height / 4) & np.isfinite(slopes)]
    return float(height / (np.median(slopes) or np.inf)) if slopes.size else 0.0
