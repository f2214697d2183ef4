"""Telling the wall from what stands before it, opens in it or lies beyond it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from irkit.core.averaging import as_picture
from irkit.core.pictures import Image, as_image, labelled_like
from irkit.core.ranks import quantile
from irkit.imaging.filters import blur, filter_known, robust_sigma

Mask = NDArray[np.bool_]

# The constants were chosen on real pictures of 13 rooms and façades; docs/validation has the test.
# Edges are sought at this size at most, at which any camera's are a pixel or two wide.
_PIXELS = 320 * 240
_NEIGHBOURS = np.ones((3, 3), np.uint8)
_FINE, _COARSE = 0.7, 2.5
# How much steeper a sharp step of 1 K is under the fine blur than under the coarse one. [1/px]
_SLOPE_OF_STEP = 0.18
# An edge is a step of this much [K], and of so many times the picture's usual one.
_LEAST_STEP, _ABOVE_TEXTURE = 0.15, 3.5
# As shares of the picture's size: the shortest edge, and half the widest gap that an outline has.
_SHORTEST_EDGE, _GAP = 0.04, 0.015
# A surface may be wall if it has this share of the largest, and no more of it is enclosed.
_LARGE, _ENCLOSED = 0.15, 0.3
# It joins the wall if its median lies between these quantiles of it, give or take an edge's step,
# or if it continues the wall's slope within so many kelvins.
_ALIKE, _ON_SLOPE = (0.05, 0.97), 0.6
# Panels have this share of the picture together, and differ from it by less than this. [K]
_RIVAL, _PANEL_STEP = 0.25, 2.5
# Each has this share of its outline within so many pixels of the wall.
_MEETING, _FRAMELESS_PX = 0.1, 7
# A seam differs from all the wall around it by less than so many steps of an edge.
_SEAM = 4.0
# The sky is this much colder than the lower half of the picture, and more if it reaches its foot.
_SKY, _SKY_TO_FOOT = 2.0, 20.0  # [K]


@dataclass(frozen=True, eq=False)
class _Surface:
    """An area that no sharp edge crosses."""

    mask: Mask
    temperature: float

    @cached_property
    def hull(self) -> Mask:
        return _hull(self.mask)

    def encloses(self, other: "_Surface") -> bool:
        return bool(self.hull[other.mask].mean() > max(_ENCLOSED, other.hull[self.mask].mean()))


def find_envelope(image: Any, *, indoors: bool = False) -> Any:
    """Return where a thermogram shows wall, ceiling or floor.

    Conduction keeps the temperature of one solid continuous, so a sharp edge is the outline of
    something else. Such edges divide the picture into surfaces. The wall is the one that is
    largest, most central and spans most of the picture, with any other large one that is as warm.
    What the wall encloses is an opening or an object, what has no room between its edges is
    clutter, and a cold surface at the top is the sky.

    Something that is as warm as the wall behind it has no outline, and counts as wall.

    Parameters
    ----------
    image : array_like
        A picture, or a stack from a fixed camera whose mean is taken. [°C]
    indoors : bool
        Whether the picture is known to be of a room, whose cold ceiling is no sky.

    Returns
    -------
    ndarray or xarray.DataArray of bool
        True on the envelope. A picture with no calm surface at all has none.

    Notes
    -----
    The constants were tuned on model-labelled real pictures of 13 rooms and façades.

    Examples
    --------
    >>> room = np.full((120, 160), 18.0)
    >>> room[30:70, 40:90] = 12.0  # a window
    >>> wall = find_envelope(room, indoors=True)
    >>> print(wall[50, 60], wall[100, 60])
    False True
    """
    picture = as_image(as_picture(image))
    small = _reduced(picture)
    edges, step = _edges(small)
    surfaces = _surfaces(small, edges)
    if not indoors:
        surfaces = [each for each in surfaces if not _is_sky(each, small)]
    wall = _closed(_wall(surfaces, small, step), small, step)
    whole = cv2.resize(as_image(wall), picture.shape[::-1], interpolation=cv2.INTER_LINEAR)
    return labelled_like(image, (whole > 0.99) & np.isfinite(picture))


def _reduced(picture: Image) -> Image:
    factor = min(1.0, np.sqrt(_PIXELS / picture.size))
    size = [max(1, round(factor * side)) for side in picture.shape[::-1]]
    return filter_known(lambda x: cv2.resize(x, size, interpolation=cv2.INTER_AREA), picture, 0)


def _edges(picture: Image) -> tuple[Mask, float]:
    """The pixels on sharp outlines, and the least step that makes one. [K]"""

    def slope(sigma: float) -> NDArray:
        smooth = blur(picture, sigma)
        return np.hypot(*(cv2.Sobel(smooth, cv2.CV_32F, x, 1 - x, scale=1 / 8) for x in (0, 1)))

    # A blur leaves a gentle slope as it is, and flattens a step.
    steps = np.nan_to_num(slope(_FINE) - slope(_COARSE)).clip(0) / _SLOPE_OF_STEP
    known = np.isfinite(picture)
    least = max(_LEAST_STEP, _ABOVE_TEXTURE * quantile(steps[known], 0.5) if known.any() else 0)
    steep = (steps > least) & known
    _, pieces, boxes, _ = cv2.connectedComponentsWithStats(steep.view(np.uint8))
    spans = np.hypot(boxes[:, cv2.CC_STAT_WIDTH], boxes[:, cv2.CC_STAT_HEIGHT])
    return steep & (spans > _SHORTEST_EDGE * np.sqrt(picture.size))[np.asarray(pieces, int)], least


def _surfaces(picture: Image, edges: Mask) -> list[_Surface]:
    """The areas within which a ball can roll that is too large for the gaps in the outlines."""
    radius, known = _GAP * np.sqrt(picture.size), np.isfinite(picture)
    room = cv2.distanceTransform((~edges).view(np.uint8), cv2.DIST_L2, 3) > radius
    _, cores, boxes, _ = cv2.connectedComponentsWithStats(room.view(np.uint8), connectivity=4)
    labels = as_image(np.where(boxes[cores, cv2.CC_STAT_AREA] > (2 * radius) ** 2, cores, 0))
    for _ in range(round(2.5 * radius)):  # up to the edges, and into their corners
        labels = np.where((labels == 0) & ~edges, cv2.dilate(labels, _NEIGHBOURS), labels)
    masks = ((labels == label) & known for label in np.unique(labels[known & (labels > 0)]))
    return [_Surface(mask, quantile(picture[mask], 0.5)) for mask in masks]


def _is_sky(surface: _Surface, picture: Image) -> bool:
    if not surface.mask[0].any():
        return False
    half = len(picture) // 2
    below = picture[half:][~surface.hull[half:] & np.isfinite(picture[half:])]
    if not below.size:
        return False
    colder = np.quantile(below, 0.25) - surface.temperature
    return bool(colder > _SKY + _SKY_TO_FOOT * surface.mask[-1].mean())


def _wall(surfaces: list[_Surface], picture: Image, step: float) -> Mask:
    """The most prominent group of surfaces that are alike, and that no other encloses."""
    largest = max((each.mask.sum() for each in surfaces), default=0)
    large = [each for each in surfaces if each.mask.sum() >= _LARGE * largest]
    free = [each for each in large if not any(other.encloses(each) for other in large)]

    def grown(wall: Mask) -> Mask:
        low, high = (
            quantile(picture[wall], _ALIKE[0]) - step,
            quantile(picture[wall], _ALIKE[1]) + step,
        )
        off_slope = picture - _plane(picture, wall)
        leeway = _ON_SLOPE - 2 * robust_sigma(off_slope[wall])  # an uneven wall foretells nothing
        joining = (
            each.mask
            for each in free
            if low < each.temperature < high or abs(quantile(off_slope[each.mask], 0.5)) < leeway
        )
        alike = np.any([wall, *joining], 0)
        return wall if (alike == wall).all() else grown(alike)

    groups = (grown(each.mask) for each in free)
    wall = max(groups, key=_prominence, default=np.zeros(picture.shape, bool))
    return wall | _panels(surfaces, wall, picture) if wall.any() else wall


def _plane(picture: Image, wall: Mask) -> NDArray:
    """The wall's slope, continued over the whole picture."""
    few = np.flatnonzero(wall)[:: 1 + np.count_nonzero(wall) // 2000]
    rows, columns = np.divmod(few, wall.shape[1])
    terms = np.column_stack([np.ones(len(few)), rows, columns])
    level, down, across = np.linalg.lstsq(terms, picture[rows, columns])[0]
    return np.add.outer(level + down * np.arange(len(wall)), across * np.arange(wall.shape[1]))


def _panels(surfaces: list[_Surface], wall: Mask, picture: Image) -> Mask:
    """The surfaces that fill much of the picture, and that meet the wall with no frame.

    Such is an outer wall between warmer partitions, or a specimen in its surround.
    """
    near = cv2.distanceTransform((~wall).view(np.uint8), cv2.DIST_L2, 3) <= _FRAMELESS_PX
    typical, panels = quantile(picture[wall], 0.5), np.zeros(wall.shape, bool)
    for each in surfaces:
        outline = each.mask & (cv2.erode(each.mask.view(np.uint8), _NEIGHBOURS) == 0)
        meets = near[outline].sum() > _MEETING * outline.sum()
        if meets and abs(each.temperature - typical) < _PANEL_STEP:
            panels |= each.mask & ~wall
    return panels & (panels.sum() > _RIVAL * np.isfinite(picture).sum())


def _prominence(mask: Mask) -> float:
    """A surveyor aims at the wall, and the wall reaches around whatever else is there."""
    y, x = (np.hanning(side + 2)[1:-1] + 0.5 for side in mask.shape)
    return float(y @ mask @ x * _hull(mask).sum())


def _hull(mask: Mask) -> Mask:
    hull = np.zeros(mask.shape, np.uint8)
    outlines = cv2.findContours(mask.view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
    cv2.fillConvexPoly(hull, cv2.convexHull(np.vstack(outlines)), (1,))
    return hull > 0


def _closed(wall: Mask, picture: Image, step: float) -> Mask:
    """Add the faint seams that have wall on both sides. A pipe or a step differs more."""
    radius = max(1, round(_GAP * np.sqrt(picture.size)))
    ball = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * radius + 1,) * 2)
    seams = cv2.morphologyEx(wall.view(np.uint8), cv2.MORPH_CLOSE, ball) > 0
    # The warmest and the coldest wall nearby, of which neither may lie far from the seam.
    warmest, coldest = (
        sign * cv2.dilate(np.where(wall, sign * picture, np.float32(-1e6)), ball)
        for sign in (1, -1)
    )
    return wall | (seams & (np.maximum(warmest - picture, picture - coldest) < _SEAM * step))
