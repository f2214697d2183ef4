"""How much a map departs from the sound wall over a bridge, and how far to trust that."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from irkit.core import Caveat, DataError, Estimate
from irkit.geometry import Grid, Region, Strip, axes_of, find_direction, straighten
from irkit.geometry.holes import filled_along
from irkit.geometry.region import ZoneLike, as_regions, blanked, mean_over, zone_on
from irkit.imaging.filters import pixel_noise

SMEARING = "smearing"

# The zone's width is varied by these factors; the plateau is judged over a part of them.
_FACTORS, _FACTOR_STEP = np.arange(2, 41) / 20, 1 / 20
_PLATEAU_FACTORS = (0.8, 1.5)
_PLATEAU_TOLERANCE = 0.15
# Flanks lie as far out as there is clear wall, since a stud's influence reaches past its zone.
_FLANK_FACTORS = ((1.5, 2.0), (1.25, 1.5), (1.0, 1.25), (0.8, 1.0))
_LATERAL_RING = 4  # steps of the factors, in each ring in which lateral conduction is sought

# Nothing here switches. Each pair is where a thing counts for nothing, and where it counts in full.
_SNAP_DEG = (6.0, 3.0)  # a side of the zone, by its angle to the bridge that the picture shows
_FLANK_SEEN = (0.25, 0.45)  # a flank, by the share that it covers of the ring around the zone
_FADED = (0.2, 0.6)  # lateral conduction, by the share of it that is seen to fade
_BEYOND_ERROR = (0.25, 0.75)  # by that fading, in errors of the excess
_LATERAL_SHARE = (0.45, 0.15)  # and by how far the excess moves with the zone's width


@dataclass(frozen=True, eq=False)
class BridgeScan:
    """A bridge's zone on a map of temperature or flux. Lengths are in the grid's unit.

    Attributes
    ----------
    kind : {"linear", "point"}
        Whether the bridge has a ψ or a χ.
    along_deg : float or None
        A linear bridge's direction, from +x towards +y. [°]
    size : float
        The zone's width for a linear bridge, or its area for a point, in the grid's unit.
    baseline : float
        The map's value on the sound wall, in the map's unit.
    contrast : Estimate
        The zone's mean minus `baseline`, in the map's unit, with the terms "noise" and "baseline".
    excess : Estimate
        `contrast` × `size` + `halo`, in the product of their units. ψ or χ is proportional to it.
        Its budget adds the term "zone width".
    excess_squared : float
        The integral of the squared departure, without the pixels' noise, in the unit of contrast²
        × `size`.
    halo : float
        The correction for lateral conduction, in the unit of `excess`. It is the excess, of the
        other sign, that fades out just beyond the zone, because a stud drains the insulation beside
        it. Zero where none shows. From :func:`scan_smeared`, it is what the outer leaf had spread.
    sizes, excesses : ndarray
        `excess` for narrower and wider zones about the same centre, as far as the wall is clear.
    plateau : bool
        Whether `excesses` has levelled off at the zone's size.
    strip : Strip
        The map across the zone and its flanks.
    span : (float, float)
        Where the zone begins and ends on the strip's `across`.
    excess_along : ndarray
        `excess` at each of the strip's `along`, for a linear bridge.
    departures : ndarray
        Each known pixel of the zone minus `baseline`.
    """

    kind: Literal["linear", "point"]
    along_deg: float | None
    size: float
    baseline: float
    contrast: Estimate
    excess: Estimate
    excess_squared: float
    halo: float
    sizes: NDArray
    excesses: NDArray
    plateau: bool
    strip: Strip
    span: tuple[float, float]
    excess_along: NDArray
    departures: NDArray = field(default_factory=lambda: np.zeros(1))


def scan_bridge(
    image: Any,
    grid: Grid | None = None,
    region: ZoneLike | None = None,
    *,
    kind: Literal["linear", "point"] = "linear",
    along_deg: float | None = None,
    sound: Sequence[ZoneLike] = (),
    avoid: Sequence[ZoneLike] = (),
    name: str = "the zone",
) -> BridgeScan:
    """Integrate a map's departure from the sound wall over a bridge's zone.

    Parameters
    ----------
    image : array_like
        Temperature, flux or anything else that is linear in flux; of a stack, the mean is taken.
        [°C or W/m²]
    grid : Grid, optional
        By default that of the picture's coordinates.
    region : Region or mask
        The zone, wide enough to hold the bridge's whole influence.
    kind : {"linear", "point"}
        Whether to integrate across the bridge, for ψ, or over the zone's area, for χ.
    along_deg : float, optional
        The direction of a linear bridge, from +x towards +y; found from the map when left out. [°]
    sound : sequence of Region
        Where to take the baseline. Without any, it is taken on both flanks of the zone.
    avoid : sequence of Region
        Other bridges and the mirror, into which flanks and wider zones must not reach.
    name : str
        What messages call the zone.

    Returns
    -------
    BridgeScan
        The zone's excess with its budget, and how that changes with the zone's width.

    Notes
    -----
    The excess is L (zone's mean − baseline), where L is the zone's area over the length of bridge
    in it. It has a plateau if it stays within 15 %, and three times its noise, from 0.8 to 1.5
    times that width. These limits, and those that weigh the correction for lateral conduction, are
    irkit's own.

    Examples
    --------
    >>> grid = Grid((50, 100), step=0.01)
    >>> flux = np.broadcast_to(np.where(abs(grid.x - 0.5) < 0.05, 12.0, 10.0), grid.shape)
    >>> scan = scan_bridge(flux, grid, Region.rectangle([0.3, 0.1, 0.7, 0.4]))
    >>> print(f"{scan.along_deg:.0f}°, {scan.excess.value:.2f} W/m")
    90°, 0.20 W/m
    """
    if region is None and (grid is None or isinstance(grid, Grid)):
        raise DataError("A scan needs the bridge's zone. Give it as region.")
    image, grid, region = zone_on(image, grid, region)
    plain, others = (list(as_regions(zones, grid).values()) for zones in (sound, avoid))
    if not region.share_seen(image, grid):
        raise DataError(f"There are no values in {name}. Move it into the picture.")
    across, size = None, region.area
    if kind == "linear":
        along_deg = _direction(image, grid, region) if along_deg is None else along_deg
        image = filled_along(image, grid, region, along_deg)
        across = axes_of(along_deg)[1]
        size /= _bridge_length(image, grid, region, along_deg)
    else:
        along_deg = None
    clear = _cleared(image, grid, region, others)
    baseline = _sound_level(image, grid, plain) if plain else _flanks(clear, grid, region, across)
    if baseline is None:
        raise DataError(f"There is no clear wall beside {name}. Add a sound zone.")

    mean, pixels = region.mean(image, grid), _values(image, grid, region)
    departures = pixels[np.isfinite(pixels)] - baseline.value if np.isfinite(pixels).any() else [0]
    # Resampling leaves pixels that lie two apart nearly independent.
    noise = (sigma := pixel_noise(pixels, spacing=2)) / np.sqrt(len(departures))
    contrast = Estimate(mean - baseline.value, "", {"noise": noise, "baseline": -baseline.u})
    factors, means = _widened_means(clear, grid, region, across)
    sizes = size * factors ** (2 if across is None else 1)
    excesses = sizes * (means - baseline.value)
    excess = contrast.value * size
    near = (factors >= _PLATEAU_FACTORS[0]) & (factors <= _PLATEAU_FACTORS[1]) & (factors != 1)
    drift = excesses[near] - excess if near.any() else np.zeros(1)
    plateau = bool(np.abs(drift).max() <= _PLATEAU_TOLERANCE * abs(excess) + 3 * noise * size)
    budget = {source: term * size for source, term in contrast.budget.items()}
    budget["zone width"] = float(np.sqrt(np.mean(drift**2)))
    halo = 0.0
    if plain:
        rings, weight = _lateral(factors, excesses, contrast.u * size, np.abs(drift).max())
        halo = float(-np.sign(excess) * weight * rings.sum()) or 0.0
        # It is seen further out, where a wrong baseline counts for more, and may go on beyond.
        further = _LATERAL_RING * _FACTOR_STEP * rings.sum() / (rings.max(initial=0) or 1)
        reach = (1 + weight * further) ** (2 if across is None else 1)
        budget = {source: term * reach for source, term in budget.items()}
        budget["zone width"] = float((1 - weight) * np.sqrt(np.mean(drift**2)) + abs(halo) / 2)
    caveats = [Caveat(each.code, each.message.format(name=name)) for each in baseline.warnings]
    if not plateau:
        caveats.append(
            Caveat(
                "no_plateau",
                f"The result for {name} still changes with its width. Widen it to take in the "
                "whole bridge, or check that the baseline is sound wall like that beside it.",
            )
        )

    # A point bridge is shown by a narrow band through its centre.
    band = region if across is not None else region.stretched(0.1, [0, 1])
    angle = 90.0 if along_deg is None else along_deg
    sideways = axes_of(angle)[1]
    strip = straighten(clear, grid, band.stretched(_FACTORS[-1], sideways), angle)
    start, stop = np.quantile(region.vertices @ sideways, [0, 1])
    inside = strip.values[:, (strip.across >= start) & (strip.across <= stop)]
    by_row = Strip(strip.across, strip.along, inside.T).profile
    return BridgeScan(
        kind=kind,
        along_deg=along_deg,
        size=size,
        baseline=baseline.value,
        contrast=contrast,
        excess=Estimate(excess + halo, "", budget, tuple(caveats)),
        excess_squared=size * max(float(np.mean(np.square(departures))) - sigma**2, 0),
        halo=halo,
        sizes=sizes,
        excesses=excesses,
        plateau=plateau,
        strip=strip,
        span=(float(start), float(stop)),
        excess_along=(by_row - baseline.value) * (stop - start),
        departures=np.asarray(departures),
    )


def is_smeared(scan: BridgeScan) -> bool:
    """Whether the wall around a zone leaves over 5 % of its excess open, well beyond the noise."""
    budget = scan.excess.budget
    around = np.hypot(budget["baseline"], budget["zone width"])
    if SMEARING in budget:
        around = np.hypot.reduce([around, budget[SMEARING], scan.halo / 2])
    return bool(around > max(0.05 * abs(scan.excess.value), 6 * budget["noise"]))


def _direction(image: NDArray, grid: Grid, region: Region) -> float:
    """Find the bridge's direction; a side of the zone that nearly agrees is what was meant."""
    found = find_direction(image, grid, region)
    dx, dy = (np.roll(region.vertices, -1, axis=0) - region.vertices).T
    misses = (np.degrees(np.arctan2(dy, dx)) - found + 90) % 180 - 90
    nearest = misses[np.argmin(np.abs(misses))]
    return round(float(found + nearest * _weight(abs(nearest), _SNAP_DEG)), 9) % 180


def _bridge_length(image: NDArray, grid: Grid, region: Region, along_deg: float) -> float:
    """Return the length of the bridge's own axis inside the zone."""
    along, across = axes_of(along_deg)
    strip = straighten(np.where(region.weights(grid) > 0, image, np.nan), grid, region, along_deg)
    central = region.chord(region.centre, along)
    if np.isnan(strip.profile).all():
        return central or float(np.ptp(region.vertices @ along))
    strength = np.nan_to_num(strip.profile - np.nanmedian(strip.profile)) ** 2
    chords = np.array([region.chord(position * across, along) for position in strip.across])
    # Short chords in the corners of a slanted zone are noisy, and count for little.
    strength = strength * chords + 1e-30
    return float(strength @ chords / strength.sum())


def _cleared(image: NDArray, grid: Grid, region: Region, avoid: Sequence[Region]) -> NDArray:
    clear = blanked(image, grid, avoid)
    window, shares = region.window(grid)
    clear[window][shares > 0] = image[window][shares > 0]
    return clear


def _widened_means(
    clear: NDArray, grid: Grid, region: Region, across: NDArray | None
) -> tuple[NDArray, NDArray]:
    needed = 0.995 * region.share_seen(clear, grid)
    means = []
    for factor in _FACTORS:
        wider = region.stretched(factor, across)
        if factor > 1 and wider.share_seen(clear, grid) < needed:
            break
        means.append(wider.mean(clear, grid))
    known = np.isfinite(means)
    return _FACTORS[: len(means)][known], np.array(means)[known]


def _lateral(
    factors: NDArray, excesses: NDArray, error: float, drift: float
) -> tuple[NDArray, float]:
    """Return the excess of the other sign in each ring around a zone, and how far it is believed.

    Lateral conduction fades outwards, and a wrong baseline never does.
    """
    levels = excesses[factors >= 1][::_LATERAL_RING]
    rings = np.minimum.accumulate(np.maximum(-np.sign(levels[:1]) * np.diff(levels), 0))
    if not rings.any():
        return rings, 0.0
    faded, moved = rings[0] - rings[-1], max(rings.sum(), drift) / abs(levels[0])
    weight = _weight(faded / rings[0], _FADED) * _weight(moved, _LATERAL_SHARE)
    return rings, weight * _weight(faded / (error or 1e-30), _BEYOND_ERROR)


def _weight(value: float, limits: tuple[float, float]) -> float:
    """Return 0 at the first limit and beyond it, 1 at the second, and a slope in between."""
    return float(np.clip((value - limits[0]) / (limits[1] - limits[0]), 0, 1))


def _values(image: NDArray, grid: Grid, region: Region) -> NDArray:
    window, shares = region.window(grid)
    return np.where(shares >= min(0.5, shares.max(initial=0)), image[window], np.nan)


def _sound_level(image: NDArray, grid: Grid, sound: Sequence[Region]) -> Estimate:
    """Average the sound zones. How their quarters differ is how well they stand for elsewhere."""
    if np.isnan(level := mean_over(sound, image, grid)):
        raise DataError("A sound zone holds no values. Move it into the picture.")
    quarters = [
        np.nanmean(quarter)
        for region in sound
        for half in np.array_split(_values(image, grid, region), 2)
        for quarter in np.array_split(half, 2, axis=1)
        if np.isfinite(quarter).any()
    ]
    return Estimate(float(level), "", {"baseline": float(np.std(quarters))})


def _flanks(clear: NDArray, grid: Grid, region: Region, across: NDArray | None) -> Estimate | None:
    """Interpolate the baseline between the wall on either side of the zone."""
    offsets = (grid.points() - region.centre) @ (np.array([1.0, 0]) if across is None else across)
    sides = [
        _flank(clear, grid, region, across, offsets, side) for side in (offsets < 0, offsets >= 0)
    ]
    if not (found := [each for each in sides if each is not None]):
        return None
    seen, positions, levels, changes = np.transpose(found)
    # With a flank that is only partly there, the baseline leans on the other.
    weights = seen * (np.abs(positions[::-1]) if len(found) == 2 else 1)
    # Flanks that still change outwards have not yet reached the sound wall.
    change = float(np.average(changes, weights=seen))
    baseline = Estimate(float(np.average(levels, weights=weights)), "", {"baseline": change})
    if len(found) == 2:
        return baseline
    return baseline.with_warnings(
        Caveat("one_flank", "Only one side of {name} is clear, so a slope would bias its baseline.")
    )


def _flank(
    clear: NDArray,
    grid: Grid,
    region: Region,
    across: NDArray | None,
    offsets: NDArray,
    side: NDArray,
) -> tuple[float, ...] | None:
    """Return how fully one `side` is clear, and its position, its level and how that changes."""
    from scipy.stats import trim_mean

    weights: list[float] = []
    bands = []
    for factors in _FLANK_FACTORS:
        inner, outer = (region.stretched(factor, across) for factor in factors)
        band = (
            side & (outer.weights(grid) > 0.25) & (inner.weights(grid) < 0.25) & np.isfinite(clear)
        )
        if seen := _weight(band.sum() * grid.step**2 / (outer.area - inner.area), _FLANK_SEEN):
            weights.append(seen * (1 - sum(weights)))  # what the bands further out leave to it
            bands.append((offsets[band].mean(), float(trim_mean(clear[band], 0.1))))
            if not weights[-1]:
                break
    if not bands:
        return None
    positions, levels = np.transpose(bands)
    changes = -np.diff(levels, append=levels[-1])
    return sum(weights), *np.average([positions, levels, changes], 1, weights)
