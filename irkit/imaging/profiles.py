"""A candidate's cross-section: is it a bridge, how high, and how far does it reach?"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from irkit.core.ranks import quantile
from irkit.geometry import Strip
from irkit.imaging.filters import robust_sigma
from irkit.imaging.ridges import Level

# A section runs this many of the candidate's pixels to either side.
_SECTION = 12
# It is measured so many levels finer than it was found.
_FINER = 2
# A flank ends where its slope has fallen to this share of the steepest. An exponential tail
# is then 2.3 decay lengths long, and a zone of twice that leaves out 1 % of it.
_FOOT, _TAILS = 0.1, 2.0
# A spot's tail counts for more, since its rings grow.
_SPOT_REACH = 1.2
# A flank that the picture's edge cuts must have flattened to this share; a shaded corner does not.
_CUT = 0.3
# The lesser flank's share of the greater: below this, a line is a step and a spot a junction.
_LINE_BALANCE, _SPOT_BALANCE = 0.15, 0.55
_SLENDERNESS = 3.0
# A line is measured in pieces, of which this share must show it.
_PIECES, _SHOWN = 12, 0.7
# The wall around a point bridge varies by less than this share of its height.
_CALM = 0.12
# A spot that stays below the typical wall, on something this far below it, is not on the wall. [K]
_OFF_WALL = 1.0
# A lens alone blurs an edge over fewer camera pixels than this, or this share of a large thing.
_SHARP_PIXELS, _SHARP_SHARE = 3.2, 0.2
# The edge of a Gaussian spot takes this share of its width, and no spot's takes much more.
_EDGE_OF_SPOT = 0.7


class Flank(NamedTuple):
    """One side of a line: how far it falls, and where it is half down and where it has faded.

    Places are distances from the axis, positive towards `Feature.across`. `run` is the distance
    over which the flank would fall if it kept its steepest slope. `on_wall` is the share of the
    line along which it leads onto the envelope.
    """

    height: float
    half: float
    reach: float
    run: float
    on_wall: float = 1.0

    @property
    def is_wall(self) -> bool:
        """Whether it mostly does."""
        return self.on_wall > 0.5


@dataclass(frozen=True, eq=False)
class Feature:
    """Something that stands above the wall, in the picture's pixels.

    `ends` are those of its axis, the same twice for a spot. `width` is at half its height, and
    `reach` is from the axis to where it has faded. A line has two `flanks`, and `streaks` of
    more than 1 if it looks like an air leak. A spot's edge takes the share `softness` of its width.
    """

    kind: Literal["linear", "point", "marker"]
    ends: NDArray
    height: float
    width: float
    reach: float
    base: float
    errors: dict[str, float]
    flanks: tuple[Flank, ...] = ()
    softness: float = 1.0
    confidence: float = 1.0
    streaks: float = 0.0

    @cached_property
    def length(self) -> float:
        """The length of the axis."""
        return float(np.linalg.norm(self.ends[1] - self.ends[0]))

    @cached_property
    def direction(self) -> NDArray:
        """The unit vector along the axis; zero for a spot."""
        return (self.ends[1] - self.ends[0]) / (self.length or 1)

    @property
    def across(self) -> NDArray:
        """The unit vector square to the axis."""
        return self.direction[::-1] * (-1, 1)

    def beside(self, offsets: NDArray, stations: int) -> NDArray:
        """Return points ``(station, offset, 2)`` along the axis, and so far `across` it."""
        along = np.linspace(self.ends[0], self.ends[1], stations)
        return along[:, None] + np.outer(offsets, self.across)

    def distance(self, points: NDArray) -> NDArray:
        """Return how far points ``[x, y]`` lie from the axis."""
        (x, y), (dx, dy) = self.ends[0], self.direction
        right, down = points[..., 0] - x, points[..., 1] - y
        along = (right * dx + down * dy).clip(0, self.length)
        return np.hypot(right - along * dx, down - along * dy)


@dataclass(frozen=True)
class _Section:
    """One profile through a feature. Pairs are for the flank before and after the top.

    `rounding` is how much more smoothing lowers the top, and so how much some already may have.
    """

    top: float
    rounding: float
    heights: NDArray
    halves: NDArray
    reaches: NDArray
    runs: NDArray

    @property
    def middle(self) -> float:
        return float(self.halves[0] + self.halves[1]) / 2

    @property
    def width(self) -> float:
        return float(abs(self.halves[1] - self.halves[0]))

    @property
    def reach(self) -> float:
        return float(np.abs(self.reaches - self.middle).mean())


def measure_line(levels: list[Level], depth: int, ends: NDArray) -> Feature | None:
    """Return the feature along a ridge of ``levels[depth]``, or None if it is no linear bridge."""
    picture, scale = levels[max(0, depth - _FINER)], levels[depth].scale
    if (band := _Band.along(picture, ends, scale)) is None:
        return None
    if (band := _Band.along(picture, band.refined_ends(), scale)) is None:
        return None
    section, ends = band.section, band.ends + band.section.middle * band.across
    height, run = float(section.heights.mean()), ends[1] - ends[0]
    length = np.linalg.norm(run)
    # A stubby one may be a pillar that the picture cuts, if it is even from edge to edge.
    beyond = picture.sample((ends + np.outer([-1.5, 1.5], run / length) * scale)[None])
    pillar = np.isnan(beyond).all() and band.heights.std() < height / 4
    if length < (0.5 if pillar else _SLENDERNESS) * section.width:
        return None
    if section.heights.min() < _LINE_BALANCE * section.heights.max():
        return None
    errors = {
        "baseline": float(np.ptp(section.heights)) / 2,
        "resolution of the core": section.rounding / 2,
        "variation along the bridge": float(band.heights.std(ddof=1) / np.sqrt(len(band.heights))),
    }
    places = section.halves - section.middle, section.reaches - section.middle
    flanks = tuple(map(Flank, section.heights, *places, section.runs))
    base = section.top - height
    return Feature("linear", ends, height, section.width, section.reach, base, errors, flanks)


@dataclass(frozen=True, eq=False)
class _Band:
    """The wall along a ridge, cut into pieces.

    For each piece that shows the ridge: its place from 0 to 1, its offset, its height, and
    the weight of that offset, which is slight if the picture's edge cuts the piece.
    """

    ends: NDArray
    across: NDArray
    section: _Section
    places: NDArray
    middles: NDArray
    heights: NDArray
    trust: NDArray

    @classmethod
    def along(cls, picture: Level, ends: NDArray, scale: int) -> "_Band | None":
        offsets, (dx, dy) = _offsets(picture, scale), ends[1] - ends[0]
        across = np.array([-dy, dx]) / np.hypot(dx, dy)
        count = _PIECES * int(np.clip(np.hypot(dx, dy) / picture.scale / _PIECES, 1, 6))
        stations = np.linspace(ends[0], ends[1], count)
        # With x and y apart in memory, as NumPy is slow along a short last axis.
        points = stations.T[:, :, None] + np.multiply.outer(across, offsets)[:, None]
        strip = picture.sample(np.ascontiguousarray(points).transpose(1, 2, 0))
        cut = strip.reshape(_PIECES, -1, len(offsets)).swapaxes(0, 1)
        pieces = Strip(offsets, offsets, cut).profile
        # The median, so that a crossing bridge does not count.
        ranked, known = np.sort(pieces, axis=0), np.isfinite(pieces).sum(axis=0)
        profile = ranked[[(known - 1) // 2, known // 2], np.arange(len(offsets))].mean(axis=0)
        if (section := _section(offsets, profile, scale)) is None:
            return None
        within = np.abs(offsets - section.middle) <= section.width + picture.scale
        within &= np.isfinite(pieces).mean(axis=0) > 0.9
        if not within.any():
            return None
        pieces = pieces[:, within]
        excess = np.fmax(pieces - np.fmax(pieces[:, :1], pieces[:, -1:]), 0)
        heights = excess.max(axis=1)
        shown = np.flatnonzero(heights > quantile(heights.copy(), 0.5) / 3)
        if len(shown) < _SHOWN * _PIECES:
            return None
        middles = excess[shown] ** 2 @ offsets[within] / (excess[shown] ** 2).sum(axis=1)
        core = np.abs(offsets - section.middle) <= 0.7 * section.width
        whole = np.isfinite(strip[:, core]).reshape(_PIECES, -1).all(axis=1)
        trust = heights * np.where(whole, 1, 0.02)
        places = (shown + 0.5) / _PIECES
        return cls(ends, across, section, places, middles, heights[shown], trust[shown])

    def refined_ends(self) -> NDArray:
        """The ends of the straight line through the pieces that show the ridge."""
        span = self.places[[0, -1]] + np.array([-0.5, 0.5]) / _PIECES
        aside = np.polyval(np.polyfit(self.places, self.middles, 1, w=self.trust), span)
        run = self.ends[1] - self.ends[0]
        return self.ends[0] + np.outer(span, run) + np.outer(aside, self.across)


def measure_spot(
    levels: list[Level], depth: int, centre: NDArray, camera_pixel: float
) -> Feature | None:
    """Return the feature around a maximum of ``levels[depth]``, or None unless it is round."""
    level, picture, scale = levels[depth], levels[max(0, depth - _FINER)], levels[depth].scale
    offsets = _offsets(picture, scale)
    angles = np.radians([0, 90, 45, 135])
    rays = np.column_stack([np.cos(angles), np.sin(angles)])
    aside = np.array([-0.3, 0, 0.3])[:, None, None] * scale * rays[:, ::-1] * (-1, 1)
    for _ in range(2):
        points = centre + aside[:, :, None] + offsets[:, None] * rays[:, None]
        profiles = picture.sample(points.reshape(-1, len(offsets), 2)).reshape(3, 4, -1).mean(0)
        sections = []
        for row in profiles:
            if (each := _section(offsets, row, scale)) is None:
                return None
            sections.append(each)
        centre = centre + np.array([each.middle for each in sections]) @ rays / 2
    heights, widths = np.concatenate([s.heights for s in sections]), [s.width for s in sections]
    if heights.min() < _SPOT_BALANCE * heights.max() or max(widths) > _SLENDERNESS * min(widths):
        return None
    height, top = float(heights.mean()), float(np.mean([each.top for each in sections]))
    width, reach = (
        float(np.mean(widths)),
        _SPOT_REACH * float(np.mean([each.reach for each in sections])),
    )
    if top - height < -max(height, _OFF_WALL) or _unrest(level, centre, width) > _CALM * height:
        return None
    edge = _edge_width(levels[0].values, centre, width, top - height)
    sharp = min(edge, _EDGE_OF_SPOT * width) < max(
        _SHARP_PIXELS * camera_pixel, _SHARP_SHARE * width
    )
    ends, rounding = np.array([centre, centre]), float(np.mean([s.rounding for s in sections]))
    errors = {"baseline": float(heights.std(ddof=1)), "resolution of the core": rounding / 2}
    kind: Literal["marker", "point"] = "marker" if sharp else "point"
    return Feature(kind, ends, height, width, reach, top - height, errors, softness=edge / width)


def _offsets(picture: Level, scale: int) -> NDArray:
    count = _SECTION * scale // picture.scale
    return np.arange(-count, count + 1.0) * picture.scale


def _section(offsets: NDArray, profile: NDArray, scale: int) -> _Section | None:
    """Follow a profile down from its top, on both sides, until it levels off."""
    known, near = np.isfinite(profile), np.abs(offsets) <= scale
    step = offsets[1] - offsets[0]
    if not known.all():
        if not known[near].all():
            return None
        offsets, profile, near = offsets[known], profile[known], near[known]
    smooth = cv2.GaussianBlur(
        profile[None], (0, 1), 0.5 * scale / step, None, 0, cv2.BORDER_REPLICATE
    )[0]
    top = int(near.argmax() + smooth[near].argmax())
    peak = float(profile[max(top - 1, 0) : top + 2].max())
    flanks = []
    for side in (slice(top, None, -1), slice(top, None)):
        places, values = offsets[side], smooth[side]
        falls = values[:-1] - values[1:]
        steepest = int(falls[: int(4 * scale / step)].argmax()) if falls.size else 0
        if (
            not falls.size
            or falls[steepest] <= 0
            or falls[steepest:].min() > _CUT * falls[steepest]
        ):
            return None
        level = falls[steepest:] <= _FOOT * falls[steepest]
        foot = steepest + int(level.argmax()) if level.any() else len(falls)
        fall = peak - float(values[foot : 2 * foot - steepest + 1].min())
        descent = np.maximum.accumulate(peak - profile[side][: foot + 1])
        half = np.interp(fall / 2, descent, places[: foot + 1])
        run = step * fall / max((descent[1:] - descent[:-1]).max(initial=0), falls[steepest])
        flanks.append((fall, half, half + _TAILS * (places[foot] - half), run))
    heights, halves, reaches, runs = np.array(flanks).T
    return (
        _Section(peak, peak - float(smooth[top]), heights, halves, reaches, runs)
        if heights.min() > 0
        else None
    )


def _unrest(level: Level, centre: NDArray, width: float) -> float:
    """The scatter of the wall around a spot. Opposite points are averaged, to cancel a slope."""
    turns = np.radians(np.arange(0, 180, 15))
    spokes = np.multiply.outer([1.5, 2, 2.5], np.column_stack([np.cos(turns), np.sin(turns)]))
    smoothed = Level(level.smoothed, level.scale)
    around = np.mean([smoothed.sample(centre + side * spokes) for side in (width, -width)], axis=0)
    return robust_sigma(around - np.nanmedian(around)) if np.isfinite(around).any() else 0.0


def _edge_width(image: NDArray, centre: NDArray, width: float, base: float) -> float:
    """A spot's height over its slope at half height: the blur of its outline, in pixels."""
    left, top = np.maximum(centre - width - 1, 0).astype(int)
    right, bottom = (centre + width + 3).astype(int)
    patch = image[top:bottom, left:right] - base
    height = np.nanmax(cv2.blur(patch, (2, 2)), initial=0)
    slopes = np.hypot(*(cv2.Sobel(patch, cv2.CV_32F, dx, 1 - dx, scale=1 / 8) for dx in (0, 1)))
    slopes = slopes[(np.abs(patch - height / 2) < height / 4) & np.isfinite(slopes)]
    return float(height / (np.median(slopes) or np.inf)) if slopes.size else 0.0
