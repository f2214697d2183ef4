"""Finding linear and point bridges in a thermogram."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.core import DataError, Estimate
from irkit.core.pictures import Image, as_image
from irkit.geometry import Grid, Region
from irkit.geometry.grid import placed
from irkit.geometry.region import ZoneLike, as_region, as_regions, blanked
from irkit.imaging.confidence import footprint, judged, unevenness
from irkit.imaging.envelope import find_envelope
from irkit.imaging.profiles import Feature, measure_line, measure_spot
from irkit.imaging.ridges import Level, find_lines, find_spots, pyramid
from irkit.imaging.zoning import bridge_zone, sound_zone

_SMALLEST = 8
# In larger pictures the search starts at half the size; the measuring still uses every pixel.
_FINEST_SEARCH_PIXELS = 130_000
# Multiples of the wall's roughness: for a ridge's pixels, for a lone maximum, and for a bridge.
_RIDGE, _MAXIMUM, _BRIDGE = 3.0, 4.5, 6.0
# The confidence from which a finding is a bridge, and from which it is worth a look.
_CONFIDENT, _DOUBTFUL = 0.5, 0.1
# The shortest line, as a share of the picture's size.
_SHORTEST = 0.15
# A spot narrower than this many camera pixels is a fault of the detector.
_DEFECT = 1.7
# A wall above this temperature is presumed to be seen from a heated room. [°C]
INDOORS = 10.0
# The other sign must show this many times as much to overturn the presumption.
_OVERTURN = 4.0
# A line this near to level or upright is made so, as a study's rectangles are.
_SNAP_DEG = 1.0
_ALONG = np.linspace(0, 1, 16)[:, None]


@dataclass(frozen=True, eq=False)
class Finding:
    """A bridge that was found. Lengths are in the grid's unit.

    Attributes
    ----------
    kind : {"linear", "point"}
        Whether it is a line or a spot.
    zone : Region
        A rectangle to measure it in: wide enough for its influence, and clear of other bridges.
    ends : ndarray
        The two ends ``[x, y]`` of its axis; for a point, its centre twice.
    along_deg : float or None
        A linear bridge's direction, from +x towards +y. [°]
    width : float
        At half its contrast, in the grid's unit. The structure behind a covering may be much
        narrower.
    contrast : Estimate
        Its core minus the wall beside it. [K]
    confidence : float
        From 0 to 1: how well it passes the weakest of the tests for a bridge. It ranks findings,
        and is no calibrated probability. [-]
    air_leak : bool
        Whether it is cold and its flank is streaked, as where air comes in through a joint.
    """

    kind: Literal["linear", "point"]
    zone: Region
    ends: NDArray
    along_deg: float | None
    width: float
    contrast: Estimate
    confidence: float = 1.0
    air_leak: bool = False

    @property
    def centre(self) -> NDArray:
        """The middle ``[x, y]`` of its axis."""
        return self.ends.mean(axis=0)

    @property
    def length(self) -> float:
        """The length of its axis, as far as it was seen."""
        return float(np.linalg.norm(self.ends[1] - self.ends[0]))

    def covers(self, point: ArrayLike) -> bool:
        """Whether a point ``[x, y]`` lies within its width of its axis."""
        axis = np.linspace(self.ends[0], self.ends[1], 512)
        return bool(np.linalg.norm(axis - point, axis=1).min() <= self.width)


@dataclass(frozen=True, eq=False)
class Detection:
    """What :func:`detect_bridges` found.

    Attributes
    ----------
    bridges : tuple of Finding
        Those with a confidence of 0.5 or more, the largest contrast first.
    sound : Region or None
        Even wall, clear of all the rest; None if there is no room for it.
    cold : bool
        Whether the bridges are colder than the wall.
    markers : tuple of Region
        Spots with sharp edges, which lie on the wall and not in it: markers, foil, windows.
    doubtful : tuple of Finding
        Those with a confidence from 0.1 to 0.5, the likeliest first.
    envelope : ndarray of bool
        Where the picture shows wall, with its bridges and without its markers.
    """

    bridges: tuple[Finding, ...]
    sound: Region | None
    cold: bool
    markers: tuple[Region, ...]
    doubtful: tuple[Finding, ...] = ()
    envelope: NDArray[np.bool_] = field(default_factory=lambda: np.ones((), bool), repr=False)


def detect_bridges(
    image: Any,
    grid: Grid | None = None,
    *,
    cold: bool | None = None,
    ignore: Sequence[ZoneLike] = (),
    least_contrast: float = 0.1,
    camera_pixel: float | None = None,
    sharp_spots: bool = False,
    envelope: Any = None,
) -> Detection:
    """Find straight bridges at any angle and point bridges, and propose zones to measure them.

    A bridge stands out from the wall on both sides, or all round, by six times the wall's own
    roughness at that size, and levels off into it. A slope, shaded corners and a step are
    therefore not bridges. Nor is one that the picture's edge cuts lengthwise, or that fills
    half of the picture.

    Each finding's confidence then says whether it behaves as conduction does. One of its flanks
    must fade into the envelope, the area under that flank must be large beside the wall's own
    unevenness, and its contrast must exceed twice its uncertainty.

    Parameters
    ----------
    image : array_like
        A picture, or a stack from a fixed camera whose mean is taken. [°C]
    grid : Grid, optional
        Where the pixels lie: by default at the picture's coordinates, or else at whole numbers.
    cold : bool, optional
        Whether bridges are colder than the wall, as on its warm side. By default they are taken
        to be so on a wall above 10 °C, unless the picture clearly shows the opposite.
    ignore : sequence of Region or mask
        What is not wall, such as the mirror.
    least_contrast : float
        Fainter bridges are left out. [K]
    camera_pixel : float, optional
        The size of the camera's pixels in the grid's unit, if the picture has been enlarged.
    sharp_spots : bool
        Count spots with sharp edges as point bridges, as for anchors seen from afar.
    envelope : Region or mask, optional
        Where the picture shows wall; by default what :func:`find_envelope` finds.

    Returns
    -------
    Detection
        The bridges with their zones, the doubtful findings, and a zone of sound wall.

    Notes
    -----
    The constants of the confidence were tuned on model-labelled real pictures of 13 rooms and
    façades. Far fewer bridges are found in pictures that were not among those; see the manual's
    validation.

    Examples
    --------
    >>> y, x = np.indices((120, 160))
    >>> wall = 19 + y / 100 - 1.5 * np.exp(-((x - 60) ** 2) / 50)
    >>> (stud,) = detect_bridges(wall).bridges
    >>> print(stud.kind, stud.along_deg, f"{stud.centre[0]:.1f} {stud.contrast.value:.1f}")
    linear 90.0 60.0 -1.5
    """
    if not 0 < least_contrast < np.inf:
        raise DataError(f"least_contrast must be above 0 K, not {least_contrast}.")
    picture, grid = placed(image, grid)
    wall = blanked(picture, grid, as_regions(ignore, grid).values())
    if min(wall.shape) < _SMALLEST or np.isfinite(wall).sum() < _SMALLEST**2:
        raise DataError(f"Detection needs {_SMALLEST} × {_SMALLEST} known pixels or more.")
    if envelope is None:
        on_wall = find_envelope(wall, indoors=bool(np.nanmedian(wall) > INDOORS))
    else:
        on_wall = _as_mask(envelope, grid) & np.isfinite(wall)
    typical, slope, flat = _flattened(wall, on_wall)
    pixel = max(1.0, (camera_pixel or 0) / grid.step)
    beside = Level(as_image(np.where(np.isfinite(wall), on_wall, np.nan)), 1)

    def search(sign: int) -> tuple[int, list[Level], list[Feature]]:
        levels = pyramid(sign * flat)
        found = _features(levels, least_contrast, pixel, sharp_spots)
        uneven = unevenness(levels, beside, found)
        found = [judged(feature, levels[0], beside, uneven) for feature in found]
        kept = (f for f in found if f.confidence >= _DOUBTFUL and f.height >= least_contrast)
        return sign, levels, sorted(kept, key=lambda feature: -feature.height)

    sign, levels, features = search(-1 if (typical > INDOORS if cold is None else cold) else 1)
    if cold is None and _evidence((other := search(-sign))[2]) > _OVERTURN * _evidence(features):
        sign, levels, features = other
    sure = [feature for feature in features if feature.confidence >= _CONFIDENT]
    for feature in (each for each in sure if each.kind != "marker"):
        on_wall |= footprint(feature, levels[0], beside)
    shown = Level(as_image(np.where(on_wall, levels[0].values, np.nan)), 1)
    zones = {f: bridge_zone(f, [h for h in sure if h is not f], shown) for f in features}
    sound = sound_zone(shown, features, sign * slope, list(zones.values()))

    def on_grid(region: Region) -> Region:
        return Region(grid.from_index(region.vertices))

    def findings(chosen: list[Feature]) -> tuple[Finding, ...]:
        bridges = (feature for feature in chosen if feature.kind != "marker")
        return tuple(_finding(each, on_grid(zones[each]), grid, sign) for each in bridges)

    markers = tuple(on_grid(zones[each]) for each in features if each.kind == "marker")
    on_wall &= np.isfinite(blanked(wall, grid, markers))
    doubtful = sorted(set(features) - set(sure), key=lambda feature: -feature.confidence)
    return Detection(
        findings(sure), sound and on_grid(sound), sign < 0, markers, findings(doubtful), on_wall
    )


def _as_mask(area: Any, grid: Grid) -> NDArray[np.bool_]:
    if not isinstance(area, Region) and np.shape(area) == grid.shape:
        return np.asarray(area) > 0
    return as_region(area, grid).weights(grid) > 0.5


def _finding(feature: Feature, zone: Region, grid: Grid, sign: int) -> Finding:
    along_deg = float(np.degrees(np.arctan2(*feature.direction[::-1])) % 180)
    return Finding(
        "linear" if feature.length else "point",
        zone,
        grid.from_index(feature.ends),
        along_deg if feature.length else None,
        feature.width * grid.step,
        Estimate(sign * feature.height, "K", feature.errors),
        feature.confidence,
        sign < 0 and feature.streaks > 1,
    )


def _flattened(picture: Image, on_wall: NDArray[np.bool_]) -> tuple[float, NDArray, Image]:
    """The wall's typical temperature, the slope that most of it has, and the picture less both."""
    on_wall = on_wall if on_wall.any() else np.isfinite(picture)
    levels = pyramid(as_image(np.where(on_wall, picture, np.nan)))
    coarse = levels[max(0, len(levels) - 3)]
    steps = (np.diff(coarse.values, axis=axis) / coarse.scale for axis in (1, 0))
    slope = np.array([np.nanmedian(each) if np.isfinite(each).any() else 0 for each in steps])
    y, x = np.ogrid[: picture.shape[0], : picture.shape[1]]
    flat = picture - as_image(slope[0] * x) - as_image(slope[1] * y)
    level = np.median(flat[on_wall][:: 1 + flat.size // 10_000])
    return float(np.nanmedian(coarse.values)), slope, flat - level


def _features(levels: list[Level], least: float, camera_pixel: float, sharp: bool) -> list[Feature]:
    """Measure the candidates of all sizes, the highest first, and keep each thing once."""
    candidates, roughness = [], np.inf
    first = int(levels[0].values.size > _FINEST_SEARCH_PIXELS)
    shortest = _SHORTEST * np.sqrt(levels[0].values.size)
    for depth, level in enumerate(levels[first:], first):
        # At the size of the bridges, they would themselves count as roughness.
        roughness = min(roughness, level.roughness)
        ridge, needed = max(least / 3, _RIDGE * roughness), max(least, _BRIDGE * roughness)
        maximum = max(least / 3, _MAXIMUM * roughness)
        found = *find_spots(level, maximum), *find_lines(level, ridge, shortest / level.scale)
        candidates += [(height, place, depth, needed) for height, place in found]

    features: list[Feature] = []
    for _, place, depth, needed in sorted(candidates, key=lambda each: -each[0]):
        if _is_known(place, levels[depth].scale, features):
            continue
        if place.ndim == 2:
            feature = measure_line(levels, depth, place)
        else:
            feature = measure_spot(levels, depth, place, camera_pixel)
            if feature and sharp and feature.width > _DEFECT * camera_pixel:
                feature = replace(feature, kind="point", softness=1.0)
        if (
            not feature
            or feature.height < needed
            or _is_known(feature.ends, feature.width / 2, features)
        ):
            continue
        if begun := next((each for each in features if _continues(feature, each)), None):
            features.remove(begun)
            feature = _joined(begun, feature)
        features.append(_tidied(feature, levels[0].values.shape))
    return features


def _is_known(place: NDArray, margin: float, features: list[Feature]) -> bool:
    """Whether half of a spot or line lies on what has been found already."""
    first, last = place.reshape(-1, 2)[[0, -1]]
    line = first.tolist() != last.tolist()
    points = first + _ALONG * (last - first) if line else first[None]
    (left, right), (top, bottom) = map(sorted, zip(first.tolist(), last.tolist(), strict=True))
    on = np.zeros(len(points), bool)
    for each in features:
        # A row of spots is no line.
        radius = each.reach if line and not each.length else max(0.75 * each.width, margin)
        x, y = each.ends.T.tolist()
        if max(left - max(x), min(x) - right, top - max(y), min(y) - bottom) < radius:
            on |= each.distance(points) < radius
    return bool(2 * np.count_nonzero(on) >= len(on))


def _continues(piece: Feature, line: Feature) -> bool:
    """Whether a piece lies in a line's own course, with less than their widths between them."""
    if not (piece.length and line.length):
        return False
    aside = np.abs((piece.ends - line.ends[0]) @ line.across).max()
    gap = line.distance(piece.ends).min()
    return bool(aside < line.width / 2 and gap < line.width + piece.width)


def _joined(line: Feature, piece: Feature) -> Feature:
    ends = np.concatenate([line.ends, piece.ends])
    order = np.argsort(ends @ line.direction)
    return replace(line, ends=ends[order[[0, -1]]])


def _tidied(feature: Feature, shape: tuple[int, ...]) -> Feature:
    """Make a line level or upright if it nearly is, and end it at the picture's edges."""
    if not feature.length:
        return feature
    ends, run = feature.ends.copy(), np.abs(feature.direction)
    if run.min() < np.sin(np.radians(_SNAP_DEG)):
        ends[:, run.argmin()] = ends[:, run.argmin()].mean()
    axis = run.argmax()
    within = ends[:, axis].clip(-0.5, shape[1 - axis] - 0.5)
    shares = (within - ends[0, axis]) / (ends[1, axis] - ends[0, axis])
    return replace(feature, ends=ends[0] + np.outer(shares, ends[1] - ends[0]))


def _evidence(features: list[Feature]) -> float:
    """How much bridges depart from the typical wall. The gap between two studs does not."""
    return sum(
        feature.confidence * feature.height * (feature.length + feature.width)
        for feature in features
        if feature.kind != "marker" and feature.base > -feature.height / 2
    )
