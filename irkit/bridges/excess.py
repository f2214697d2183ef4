"""Telling a junction's excess from the plain face beside it, in a profile that ends too soon.

A junction has sound surface on one side only, and that surface is not level: radiation, height and
the camera all tilt it. So the plain level has to be carried in to the edge. This is kriging: the
profile is the sum of a level, known shapes of error, an uneven surface, noise, and a bridge. The
bridge has any form near the edge, and then dies away as conduction does. How far it reaches and how
uneven the surface is are weighed by how well each choice explains the profile.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from irkit.core import Estimate
from irkit.surface.history import matern

UNSEEN = "too little undisturbed surface"

# A bridge has any form over a width, and a little beyond. Then one exponential is left. [m]
_WIDTHS, _USUAL_WIDTH = (0.0, 0.1, 0.2, 0.35, 0.55), 0.2
_CORES, _TAILS = (0.035, 0.07), (0.04, 0.07, 0.1, 0.13, 0.16, 0.2, 0.25, 0.3)
# Masonry behind a lining spreads a faint mark of the other sign: its share, and its length [m].
_HALOS, _HALO_M = (0.0, 0.04), 0.22
_FARTHEST, _WIDEST_BIN, _BIN_SHARE = 2.0, 0.05, 0.15
# The surface's unevenness over a few centimetres, and at least that over half a metre. [K]
_ROUGH, _ROUGH_M = (0.004, 0.02, 0.1, 0.5), 0.1
_WAVY, _WAVY_M = 0.03, 0.5


@dataclass(frozen=True, eq=False)
class Excess:
    """What a profile holds beyond its plain level.

    Attributes
    ----------
    total : Estimate
        The integral of the excess over the distance from the edge.
    level : Estimate
        Of the plain face.
    plain : ndarray
        What the profile would be with no bridge: the level with its fitted tilt.
    reach_m, fading_m : float
        The distance within which the bridge is thought to lie, and over which it falls to 1/e.
    """

    total: Estimate
    level: Estimate
    plain: NDArray
    reach_m: float
    fading_m: float


class _Bridge(NamedTuple):
    covariance: NDArray
    log_chance: float
    reach_m: float
    fading_m: float


def excess_at_edge(
    profile: NDArray,
    step_m: float,
    errors: Mapping[str, NDArray],
    *,
    tilting: Collection[str],
    level: Estimate,
    noise: float,
    per_kelvin: float,
) -> Excess:
    """Integrate a profile's excess over its plain level, from the edge outwards.

    Parameters
    ----------
    profile : ndarray
        A value for each `step_m` from the edge.
    step_m : float
    errors : mapping of str to ndarray
        How one standard uncertainty of each source would change the profile.
    tilting : collection of str
        The sources that the plain part can reveal. The others may look like a bridge.
    level : Estimate
        What is known of the plain level beforehand.
    noise : float
        Of each value.
    per_kelvin : float
        By how much a kelvin of surface temperature changes the profile.
    """
    from scipy.linalg.lapack import dposv

    edges = _bins(profile.size, step_m)
    widths, at = np.diff(edges) * step_m, (edges[1:] + edges[:-1]) / 2 * step_m
    seen = slice(int(np.searchsorted(edges, profile.size)))

    def binned(values: NDArray) -> NDArray:
        return np.add.reduceat(values, edges[seen]) / np.diff(edges)[seen]

    observed = binned(profile) - level.value
    shapes = {source: binned(each) for source, each in errors.items()}
    tilts = np.reshape([shapes[each] for each in shapes if each in tilting], (-1, observed.size))
    lifts = {source: float(each[-1]) for source, each in shapes.items() if source not in tilting}
    flat = level.u**2 + sum(each**2 for each in lifts.values())
    apart = np.abs(at[seen] - at[seen, None])
    white = np.diag(noise**2 * step_m / widths[seen])
    wavy = (_WAVY * per_kelvin) ** 2 * matern(apart / _WAVY_M)
    rough = per_kelvin**2 * np.exp(-apart / _ROUGH_M)
    plain = flat + tilts.T @ tilts + wavy
    strength = np.hypot(np.abs(observed - np.median(observed)).max(), 0.1 * per_kelvin)

    # An error may also change which bridge is likeliest, so all is weighed again with each.
    moves = np.reshape(list(shapes.values()), (-1, observed.size))
    tried = observed + np.vstack([0 * observed, moves, -moves])
    rows = []
    for bridge, roughness in product(_bridges(at, strength), _ROUGH):
        own = bridge.covariance
        wanted = np.vstack([own[seen] @ widths, np.full(observed.size, flat), tried]).T
        factor, solved, _ = dposv(plain + white + roughness**2 * rough + own[seen, seen], wanted)
        weight, to_level, fitted = solved.T[:3]
        misfits = np.sum(tried * solved.T[2:], axis=1)
        evidence = bridge.log_chance - misfits / 2 - np.log(factor.diagonal()).sum()
        missed = -widths
        missed[seen] += weight
        doubts = missed @ own @ missed, weight @ (wavy + roughness**2 * rough) @ weight
        on_level = to_level @ observed, flat * (1 - to_level.sum())
        rows.append((evidence, fitted, weight, *doubts, *on_level, *bridge[2:]))
    evidence, fits, weights, unseen, uneven, shifts, variances, reaches, fadings = map(
        np.array, zip(*rows, strict=True)
    )
    chances = np.exp(evidence - np.logaddexp.reduce(evidence))
    more, less = np.sum(chances * (weights @ tried.T), axis=0)[1:].reshape(2, -1)
    chances = chances[:, 0]

    def weighed(values: NDArray, variances: NDArray) -> tuple[float, float]:
        mean = float(chances @ values)
        return mean, float(np.sqrt(max(chances @ (variances + (values - mean) ** 2), 0)))

    weight, (total, beyond) = chances @ weights, weighed(weights @ observed, unseen)
    budget = dict(zip(shapes, ((more - less) / 2).tolist(), strict=True))
    budget["noise"] = float(np.sqrt(weight @ white @ weight))
    budget["uneven surface"] = float(np.sqrt(chances @ uneven + (level.u * weight.sum()) ** 2))
    shift, left = weighed(shifts, variances)
    places = (np.arange(profile.size) + 0.5) * step_m
    return Excess(
        Estimate(total, "", budget | {UNSEEN: beyond}),
        Estimate(level.value + shift, level.unit, lifts | {"plain face": left}),
        level.value + np.interp(places, at[seen], plain @ (chances @ fits)),
        float(chances @ reaches),
        float(chances @ fadings),
    )


def _bins(count: int, step_m: float) -> NDArray:
    """Return the ends of bins that grow with distance, and go on beyond the `count` values."""
    ends = [0]
    while ends[-1] * step_m < _FARTHEST or ends[-1] < count:
        ends.append(ends[-1] + max(1, round(min(_BIN_SHARE * ends[-1], _WIDEST_BIN / step_m))))
    return np.union1d(ends, [count])


def _bridges(at: NDArray, strength: float) -> Iterator[_Bridge]:
    """Yield each kind of bridge that is allowed for, at the distances `at`."""
    stretched = np.log(at + 0.02) + at / 0.3  # its detail is finest near the edge
    form = matern(np.abs(stretched - stretched[:, None]) / 3)
    for width, core, tail, halo in product(_WIDTHS, _CORES, _TAILS, _HALOS):
        if core < tail:
            near, far = np.exp(-np.maximum(at - width, 0) / [[core], [tail]])
            around = halo * np.exp(-at / _HALO_M)
            shape = form * np.outer(near, near) + np.outer(far, far) + np.outer(around, around)
            yield _Bridge(strength**2 * shape, -width / _USUAL_WIDTH, width + 3 * tail, tail)
