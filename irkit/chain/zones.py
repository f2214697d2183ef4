"""Zones on labelled pictures, and their means in each frame."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from irkit.bridges import BridgeScan, scan_bridge
from irkit.chain.labels import attrs_of, frame_times
from irkit.chain.views import view_numbers
from irkit.core import DataError, IrkitWarning
from irkit.core.pictures import (
    Image,
    as_image,
    as_stack,
    is_lazy,
    labelled_series,
    length_unit,
    map_numbered,
)
from irkit.core.progress import dask_progress
from irkit.core.series import seconds_since_first
from irkit.geometry import Grid, Region
from irkit.geometry.region import MOSTLY, NEARLY_WHOLE, as_regions, blanked, mean_and_share
from irkit.geometry.stitching import overlaps_of
from irkit.radiometry.drift import VIEWS_NOT_LINKED, best_seen, complete_readings, fill_gaps
from irkit.radiometry.references import MIRROR_MARGIN
from irkit.surface.checks import one_of

Kinds = Literal["linear", "point"] | Mapping[Any, Literal["linear", "point"]]

WHOLE_PICTURE = "the picture"
"""The name of the zone that stands in for the sound wall where none is given."""


def zone_means(frames: Any, zones: Any) -> Any:
    """Return the mean of each zone in a picture, or in each frame of a stack.

    Parameters
    ----------
    frames : DataArray or array_like
        Of any quantity.
    zones : dict, list or label image
        Each zone is a :class:`~irkit.geometry.Region` in the picture's coordinates, or a boolean
        mask. In a label image, each whole number above 0 is a zone.

    Returns
    -------
    DataArray or ndarray
        With the last dimension ``zone`` in place of y and x, and lazy if `frames` is. Pixels that
        a shape cuts count by their share. A zone of which a frame knows under 95 % is NaN there.

    Examples
    --------
    >>> zone_means(np.array([[18.0, 20.0, np.nan, 16.0]]), np.array([[1, 1, 2, 2]]))
    array([19., nan], dtype=float32)
    """
    grid, regions = zones_on(frames, zones)
    found = _measured(frames, grid, list(regions.values()))
    means = np.where(found[..., 1] >= NEARLY_WHOLE, found[..., 0], np.float32(np.nan))
    return labelled_series(frames, means, zone=list(regions))


def zones_on(frames: Any, zones: Any) -> tuple[Grid, dict[Any, Region]]:
    """Return the grid of `frames`, and `zones` as shapes on it by their names."""
    grid = Grid.of(frames)
    if not (regions := as_regions(zones, grid)):
        raise DataError("There are no zones. Give one or more.")
    for name, region in regions.items():
        if length_unit(frames) == "px" and region.area < 0.99 * grid.step**2:
            raise DataError(
                f"The zone {name!r} is smaller than a pixel. If it is in metres, the picture needs "
                "coordinates in metres: rectify it first, and keep it a DataArray."
            )
    return grid, regions


def foil_of(frames: Any) -> list[Region]:
    """Return, with a margin, the mirror by which `frames` were compensated: it is not wall."""
    outline = attrs_of(frames).get("mirror")
    return [] if outline is None else [Region(outline).stretched(MIRROR_MARGIN)]


def off_wall(frames: Any, grid: Grid) -> Image:
    """Return a map to add to a frame: NaN on the foil, and 0 elsewhere."""
    return blanked(np.zeros(grid.shape), grid, foil_of(frames))


def scanner(
    frames: Any, grid: Grid, bridges: dict[Any, Region], sound: Sequence[Region], kinds: Kinds
) -> Callable[[Any, NDArray], BridgeScan]:
    """Return what scans a named bridge on a map, keeping clear of the others and of the foil."""

    def scan(name: Any, image: NDArray) -> BridgeScan:
        kind = kinds.get(name, "linear") if isinstance(kinds, Mapping) else kinds
        one_of("kind", kind, ("linear", "point"))
        if (share := bridges[name].share_seen(image, grid)) < NEARLY_WHOLE:
            raise DataError(
                f"Only {share:.0%} of the zone {name!r} holds temperatures. Move it into the "
                "picture, or stitch the views."
            )
        avoid = [*foil_of(frames), *(each for other, each in bridges.items() if other != name)]
        return scan_bridge(
            image,
            grid,
            bridges[name],
            kind=kind,
            sound=sound,
            avoid=avoid,
            name=f"the zone {name!r}",
        )

    return scan


def tied_readings(frames: Any, grid: Grid, regions: dict[Any, Region]) -> tuple[NDArray, NDArray]:
    """Read a stack once for each region's mean in each frame.

    Returns the means, NaN where a frame does not see a region, and the same with their gaps
    filled. Frames are tied to the first region through the overlaps of their views.
    """
    stack, views = as_stack(frames), view_numbers(frames)
    firsts = np.unique(views, return_index=True)[1]
    covered = [np.isfinite(as_image(stack[int(first)])) for first in firsts]
    ties = [Region.from_mask(each, grid) for each in overlaps_of(covered)]
    found = _measured(stack, grid, [*regions.values(), *ties])
    if is_lazy(found):
        found = found.compute(callbacks=dask_progress("Reading frames"))
    means, shares = np.moveaxis(found.astype(float), -1, 0)
    left, right, bottom, top = grid.extent
    for name, share in zip(regions, shares.max(axis=0), strict=False):
        if share < (MOSTLY if name != WHOLE_PICTURE else 1e-9):
            raise DataError(
                f"No frame shows most of the zone {name!r}. The pictures span x {left:.4g} to "
                f"{right:.4g} and y {top:.4g} to {bottom:.4g} {length_unit(frames)}; y runs down."
            )
    seen, seconds = (
        np.where(best_seen(shares), means, np.nan),
        seconds_since_first(frame_times(frames)),
    )
    completed = complete_readings(seconds, seen)
    if (np.isnan(completed[:, 0]) & np.isfinite(means).any(axis=1)).any():
        warnings.warn(VIEWS_NOT_LINKED.message, IrkitWarning, stacklevel=3)
    filled = np.transpose([fill_gaps(seconds, each) for each in completed.T])
    return seen[:, : len(regions)], filled[:, : len(regions)]


def _measured(frames: Any, grid: Grid, regions: Sequence[Region]) -> Any:
    """Return, lazily if need be, each region's mean and its share that is known."""
    return map_numbered(partial(_measure, grid, regions), frames, (len(regions), 2))


def _measure(grid: Grid, regions: Sequence[Region], _: NDArray, frames: Image) -> NDArray:
    return np.array(
        [[mean_and_share(region, frame, grid) for region in regions] for frame in frames]
    )
