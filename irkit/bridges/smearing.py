"""Giving a bridge back the heat that an outer leaf has spread beyond its zone.

Masonry outside the insulation works as a fin. Seen from outside, a stud's heat then leaves over a
metre of wall: beyond its zone, in its neighbours' zones, and in the sound zone. So the profile
across the wall is fitted as a level, an uneven surface, and the bridges' sources seen through a
slab. How far the slab spreads, how wide the sources are and how uneven the surface is are weighed
by how well each choice explains the profile. Behind a thin sheathing nothing is left to give back.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from irkit.bridges.scan import SMEARING, BridgeScan, scan_bridge
from irkit.core import DataError
from irkit.geometry import Grid, Region, Strip, axes_of, straighten
from irkit.geometry.region import ZoneLike, as_regions, blanked, zone_on
from irkit.imaging.filters import pixel_noise
from irkit.surface.history import matern

Flow = Literal["outwards", "inwards"]

# The length over which the leaf's tail falls to 1/e [m], and its Biot number h d / λ.
_FADINGS, _BIOTS = np.geomspace(0.015, 0.35, 18), (0.7, 4.0)
# A source is even over twice one of these half-widths [m], but for cosines of these sizes.
_HALF_WIDTHS, _COSINES = (0.03, 0.06, 0.11, 0.18, 0.28), np.array([1, 0.3, 0.3, 0.15, 0.15])
_USUAL_HALF_WIDTH = 0.1  # m
# The surface's unevenness, as shares of the bridge's height in the profile, and its length [m].
_UNEVEN, _UNEVEN_M = (0.006, 0.02, 0.07, 0.25), 0.25
_AROUND_M, _MOST_SOURCES = 1.0, 8
_BIN_M, _USUAL_BINS, _FEWEST_BINS = 0.02, 100, 5  # the finest, in the profile, and in the zone
_LEAST_SPACING_M, _MOST_HIDDEN = 0.25, 100  # of a row, and its mean over its ripple
# What real sections have and a slab has not, as shares of the correction and of a row's source,
# which is extrapolated from a faint ripple. Both are tuned.
_MODEL_ERROR, _ROW_ERROR = 0.15, 0.25
_TABLE_M = np.arange(-640, 640) * 0.005


@dataclass(frozen=True, eq=False)
class _Fit:
    """The sources' fitted profile, the own one's integral, and the correction's uncertainty."""

    across: NDArray
    profile: NDArray
    total: float
    u: float


def scan_smeared(
    image: Any,
    grid: Grid | None = None,
    region: ZoneLike | None = None,
    *,
    along_deg: float | None = None,
    sound: Sequence[ZoneLike] = (),
    others: Sequence[ZoneLike] = (),
    avoid: Sequence[ZoneLike] = (),
    inwards: bool = False,
    name: str = "the zone",
) -> BridgeScan:
    """Scan a linear bridge on an outer face, and count the tails that the outer leaf gives it.

    Parameters
    ----------
    image, grid, region, along_deg, sound, name
        As for :func:`scan_bridge`, with lengths in metres.
    others : sequence of Region
        The zones of the other linear bridges. Unmarked ones are found in the profile.
    avoid : sequence of Region
        Point bridges, and what is not wall.
    inwards : bool
        Whether heat flows into the building, so that its bridges are the map's troughs.

    Returns
    -------
    BridgeScan
        Its `excess` is the whole bridge's, with the term "smearing" in its budget. `halo` is what
        that adds to the zone as drawn, and the rest describes the map as it is.

    Notes
    -----
    This is irkit's own. A leaf of thickness d and conductivity λ passes a source of wavenumber k
    to its face in the share 1 / (cosh kd + (kλ/h) sinh kd). The fitted sources are taken out of the
    map, what is left is scanned as usual, and this bridge's source is added whole. The priors of
    the fit were tuned on walls like those of ``benchmarks/outer_leaves.py``.

    Examples
    --------
    >>> grid = Grid((20, 200), step=0.01)
    >>> tails = np.exp(-np.hypot(grid.x - 1.2, 0.08) / 0.16)
    >>> flux = np.broadcast_to(10 + tails / (0.01 * tails.sum()), grid.shape)  # 1 W/m in all
    >>> zone, plain = (Region.rectangle([x - 0.2, 0, x + 0.2, 0.2]) for x in (1.2, 0.5))
    >>> for scan in (scan_bridge, scan_smeared):
    ...     print(f"{scan(flux, grid, zone, sound=[plain]).excess.value:.1f} W/m")
    0.7 W/m
    1.0 W/m
    """
    if region is None and (grid is None or isinstance(grid, Grid)):
        raise DataError("A scan needs the bridge's zone. Give it as region.")
    image, grid, region = zone_on(image, grid, region)
    plain, beside, hidden = (list(as_regions(z, grid).values()) for z in (sound, others, avoid))
    setting: dict[str, Any] = {"sound": plain, "avoid": [*beside, *hidden], "name": name}
    seen = scan_bridge(image, grid, region, along_deg=along_deg, **setting)
    direction = float(seen.along_deg or 0)
    sign = -1 if inwards else 1
    along, across = axes_of(direction)
    crossing = [each for each in beside if _within(region.centre @ across, [_span(each, across)])]
    level, parallel = (
        [each for each in zones if each not in crossing and _overlap(each, region, along)]
        for zones in (plain, beside)
    )
    clear = sign * blanked(image, grid, [*hidden, *crossing])
    fit = _fit(clear, grid, direction, region, level, parallel)
    if fit is None:
        return seen
    sources = sign * np.interp(grid.points() @ across, fit.across, fit.profile)
    for each in plain:  # the bridge may end before it is abreast of a sound zone
        sources[each.weights(grid) > 0] *= _presence(clear, grid, direction, region, each)
    rest = scan_bridge(image - sources, grid, region, along_deg=direction, **setting)
    whole = rest.contrast.value * rest.size + sign * fit.total
    halo = whole - seen.contrast.value * seen.size
    # What is left is nearly nothing, beside which any drift would seem large.
    warnings = [each for each in rest.excess.warnings if each in seen.excess.warnings]
    excess = replace(rest.excess, value=whole, warnings=tuple(warnings))
    excess = excess.with_term(SMEARING, np.hypot(fit.u, _MODEL_ERROR * halo))
    return replace(seen, excess=excess, halo=halo)


def _fit(
    image: NDArray,
    grid: Grid,
    along_deg: float,
    zone: Region,
    sound: list[Region],
    others: list[Region],
) -> _Fit | None:
    """Fit the profile around a zone and its sound zones, if enough of the zone is seen."""
    axis = axes_of(along_deg)[1]
    own, *spans = (_span(each, axis) for each in (zone, *sound, *others))
    plain, beside = spans[: len(sound)], spans[len(sound) :]
    at, profile, noise = _profile(image, grid, along_deg, zone, [own, *plain])
    if (inside := _within(at, [own])).sum() < _FEWEST_BINS:
        return None
    places, heights = _sources(at, profile, [own, *beside])
    height = np.hypot(heights[0], 3 * noise) + 1e-12
    # The scan's baseline, as a weight on each bin; without a sound zone it lies on the flanks.
    level = _within(at, plain or [own + np.ptp(own) * np.array([-0.5, 0.5])]) & ~inside
    weights = np.ptp(own) * (inside / inside.sum() - level / max(level.sum(), 1))

    integrals, shapes, log_prior = _templates()
    strengths = np.append(height, heights[1:]) / height
    design = _placed(shapes, at, places, strengths)
    across = np.arange(at[0] - _AROUND_M, at[-1] + _AROUND_M, 0.005)
    row, per_row = _row(shapes[..., 0], across, places[:-2], strengths[:-2])
    design = np.dstack([design, row[:, np.searchsorted(across, at - 0.0025)]])
    whole = np.zeros(design.shape[::2])
    whole[:, 0], whole[:, -1] = integrals, per_row * integrals
    gained = whole - weights @ design
    observed, marked = (profile - np.median(profile)) / height, _within(at, [own, *spans])
    evidence, means, variances = _weigh(design, observed, gained, at, marked, noise / height)
    chances = np.exp(evidence + log_prior - np.logaddexp.reduce(evidence + log_prior, axis=None))
    gains = np.sum(means * gained, axis=-1)
    variance = np.sum(chances * (variances + (gains - np.sum(chances * gains)) ** 2))
    mean = np.einsum("nh,nhs->hs", chances, means)
    each = mean[:, :-1].reshape(len(mean), len(places), -1)
    by_source = np.tensordot(each, shapes, ([0, 2], [0, 2]))
    fitted = mean[:, -1] @ row + sum(
        strength * np.interp(across - place, _TABLE_M, shape)
        for place, strength, shape in zip(places, strengths, by_source, strict=True)
    )
    totals = height * np.sum(mean * whole, axis=0)
    u = np.hypot(height * np.sqrt(variance), _ROW_ERROR * totals[-1])
    return _Fit(across, height * fitted, totals.sum(), u)


def _profile(
    image: NDArray, grid: Grid, along_deg: float, zone: Region, spans: list[NDArray]
) -> tuple[NDArray, NDArray, float]:
    """Return places around the `spans`, the map's mean there along the zone, and its noise."""
    strip = _strip(
        image, grid, along_deg, zone, np.min(spans) - _AROUND_M, np.max(spans) + _AROUND_M
    )
    near = _within(strip.across, [span + np.array([-1, 1]) * _AROUND_M for span in spans])
    known = near & np.isfinite(strip.profile)
    at, values = strip.across[known], strip.profile[known]
    coarsest = min(-(-at.size // _USUAL_BINS), _within(at, spans[:1]).sum() // (_FEWEST_BINS + 1))
    count = max(round(_BIN_M / grid.step), coarsest, 1)
    bins = np.unique(np.flatnonzero(known) // count, return_inverse=True)[1]
    at, values = (np.bincount(bins, each) / np.bincount(bins) for each in (at, values))
    return at, values, pixel_noise(strip.values, spacing=2) / np.sqrt(count * len(strip.along))


def _strip(
    image: NDArray, grid: Grid, along_deg: float, zone: Region, low: float, high: float
) -> Strip:
    """Return the map abreast of a zone, between two places across the bridge."""
    along, across = axes_of(along_deg)
    first, last = _span(zone, along)
    corners = np.array([[first, low], [first, high], [last, high], [last, low]])
    return straighten(image, grid, Region(corners @ [along, across]), along_deg)


def _presence(image: NDArray, grid: Grid, along_deg: float, zone: Region, place: Region) -> float:
    """Return the share of a zone's bridge that shows abreast of another `place`; 1 if unseen."""
    span = _span(zone, axes_of(along_deg)[1])
    here, there = (_strip(image, grid, along_deg, each, *span).profile for each in (zone, place))
    if (known := np.isfinite(here + there)).sum() < 3:
        return 1.0
    here, there = (_over_chord(np.flatnonzero(known), each[known]) for each in (here, there))
    return float(np.clip(here @ there / (here @ here + 1e-30), 0, 1))


def _span(zone: Region, axis: NDArray) -> NDArray:
    return np.quantile(zone.vertices @ axis, [0, 1])


def _overlap(one: Region, other: Region, axis: NDArray) -> bool:
    (low, high), (start, end) = _span(one, axis), _span(other, axis)
    return bool(low < end and start < high)


def _within(at: NDArray, spans: Sequence[NDArray]) -> NDArray:
    return np.any([(at >= low) & (at <= high) for low, high in spans], axis=0)


def _over_chord(at: NDArray, values: NDArray) -> NDArray:
    return values - np.interp(at, at[[0, -1]], values[[0, -1]])


def _sources(at: NDArray, profile: NDArray, zones: list[NDArray]) -> tuple[NDArray, NDArray]:
    """Return where sources may lie, and their heights: in the zones, at peaks, and out of sight."""
    from scipy.signal import find_peaks

    found = []
    for inside in (_within(at, [each]) for each in zones):
        if inside.sum() >= 3:
            rise = _over_chord(at[inside], profile[inside])
            weights = np.maximum(rise - rise.max() / 2, 0) + 1e-30
            found.append((np.average(at[inside], weights=weights), np.ptp(profile[inside])))
    peaks, about = find_peaks(profile, prominence=0)
    unmarked = ~_within(at[peaks], zones)
    found += zip(at[peaks][unmarked], about["prominences"][unmarked], strict=True)
    rest = [each for each in found[1:] if each[1] > _UNEVEN[1] * found[0][1]]
    rest.sort(key=lambda source: -source[1])
    beyond = [(at[0] - 0.25, found[0][1]), (at[-1] + 0.25, found[0][1])]
    places, heights = np.transpose([found[0], *rest[: _MOST_SOURCES - 3], *beyond])
    return places, heights


def _row(
    shapes: NDArray, across: NDArray, places: NDArray, strengths: NDArray
) -> tuple[NDArray, NDArray]:
    """Return an endless row of equal sources through the first, and the size of each.

    Studs in a row hide each other, and only their ripple shows, so they may be far stronger than
    they look. The row counts as far as there are two more sources as high as the first.
    """
    likeness = np.sort([0, 0, *np.minimum(strengths[1:], 1)])[-2]
    if not likeness:
        return np.zeros((len(shapes), across.size)), np.zeros(len(shapes))
    members = np.sort(places[strengths >= likeness / 2])
    spacing = max(float(np.median(np.diff(members))), _LEAST_SPACING_M)
    turns = np.round((members - places[0]) / spacing)
    spacing, start = np.polyfit(turns, members, 1) if np.ptp(turns) else (spacing, places[0])
    k = 2 * np.pi / spacing * np.arange(1, 12)
    waves = 2 * shapes @ np.cos(np.outer(_TABLE_M, k)) / shapes.sum(axis=1, keepdims=True)
    mean = shapes.sum(axis=1) * (_TABLE_M[1] - _TABLE_M[0]) / spacing
    row = mean[:, None] * (1 + waves @ np.cos(np.outer(k, across - start)))
    size = 2 * likeness / np.maximum(np.ptp(row, axis=1), mean / _MOST_HIDDEN)
    return size[:, None] * row, size


@cache
def _templates() -> tuple[NDArray, NDArray, NDArray]:
    """Return for each leaf and width a source's integral, its shapes on the face, and its chance.

    The shapes are one standard deviation of each cosine, for a bridge of unit height.
    """
    from scipy.optimize import brentq

    step = _TABLE_M[1] - _TABLE_M[0]
    k, totals, shapes, chances = 2 * np.pi * np.fft.rfftfreq(_TABLE_M.size, step), [], [], []
    for fading, biot, half in product(_FADINGS, _BIOTS, _HALF_WIDTHS):
        kd = np.minimum(k * fading * brentq(lambda x, b=biot: x * np.tan(x) - b, 0, 1.57), 50)
        passed = 1 / (np.cosh(kd) + kd / biot * np.sinh(kd))
        turns = np.outer((_TABLE_M / half + 1) / 2, np.arange(_COSINES.size))
        box = np.clip((half - np.abs(_TABLE_M)) / step + 0.5, 0, 1)
        source = box[:, None] * np.cos(np.pi * turns) * _COSINES
        source[:, 1:] -= box[:, None] * source[:, 1:].sum(axis=0) / box.sum()
        shape = np.fft.irfft(np.fft.rfft(source, axis=0) * passed[:, None], axis=0)
        shape *= 2 / shape[:, 0].max()
        totals.append(shape[:, 0].sum() * step)
        shapes.append(shape.astype(np.float32))
        chances.append(-half / _USUAL_HALF_WIDTH)
    return np.array(totals), np.array(shapes), np.array(chances)


def _placed(shapes: NDArray, at: NDArray, places: NDArray, strengths: NDArray) -> NDArray:
    """Return the shapes of all sources at the bins: ``(choices, bins, sources × cosines)``."""
    index = np.interp(at[:, None] - places, _TABLE_M[:-1], np.arange(_TABLE_M.size - 1))
    below, share = index.astype(int), (index % 1)[..., None]
    values = (shapes[:, below] * (1 - share) + shapes[:, below + 1] * share) * strengths[:, None]
    return values.reshape(len(shapes), len(at), -1)


def _weigh(
    design: NDArray, observed: NDArray, gained: NDArray, at: NDArray, marked: NDArray, noise: float
) -> tuple[NDArray, NDArray, NDArray]:
    """Return, by surface and choice, the evidence, the sources, and the variance of the gain.

    Outside the `marked` zones the wall may hold anything, such as a window or a pipe.
    """
    apart = np.abs(at - at[:, None])
    uneven = matern(apart / _UNEVEN_M) + 0.1 * np.exp(-apart / 0.05)
    cluttered = np.outer(~marked, ~marked) * np.exp(-apart / _UNEVEN_M)
    rows = []
    for size, clutter in product(_UNEVEN, (0.0, 1.0)):
        covariance = 100 + size**2 * uneven + clutter * cluttered + noise**2 * np.eye(len(at))
        factor = np.linalg.cholesky(covariance)
        whiten = np.linalg.inv(factor)
        white, seen = whiten @ design, whiten @ observed
        information = white.mT @ white + np.eye(design.shape[-1])
        drawn = seen @ white
        solved = np.linalg.solve(information, np.dstack([drawn, gained]))
        misfit = seen @ seen - np.sum(drawn * solved[..., 0], axis=-1)
        volume = np.linalg.slogdet(information)[1] / 2 + np.log(factor.diagonal()).sum()
        rows.append(
            (-misfit / 2 - volume, solved[..., 0], np.sum(gained * solved[..., 1], axis=-1))
        )
    evidence, means, variances = map(np.array, zip(*rows, strict=True))
    return evidence, means, variances
