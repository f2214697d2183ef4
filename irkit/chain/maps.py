"""Maps of the incidence factor and of the heat flux."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from irkit.bridges import incidence_factor
from irkit.bridges.incidence import LEAST_DIFFERENCE
from irkit.chain.labels import at_frames, check_celsius
from irkit.chain.settings import mirror_temperature
from irkit.chain.zones import off_wall, zones_on
from irkit.core import DataError
from irkit.core.compiled import kernel
from irkit.core.per_pixel import as_quantity
from irkit.core.pictures import Image, as_frames, is_labelled, labelled_like, map_numbered
from irkit.geometry import Grid, Region
from irkit.geometry.region import MOSTLY, mean_and_share, mean_over


def bridge_maps(
    wall: Any, *, sound: Any, reference: Any = None, flux_sound: Any = None
) -> xr.Dataset:
    """Return each pixel's incidence factor I and heat flux q.

        I = (T_ref − T) / (T_ref − T_sound)        q = I × q_sound

    This assumes one surface coefficient over the whole wall. In a stack, each frame has its own
    T_sound, and `reference` and `flux_sound` may vary with time, as in :func:`compensate`.

    Parameters
    ----------
    wall : DataArray or array_like
        Surface temperatures: a picture, or a stack from :func:`stitch`. [°C]
    sound : Region or mask, or a list of them
        Wall that no bridge disturbs.
    reference : optional
        T_ref: the mirror's T_env [1]_, which is the default after :func:`compensate` with a mirror,
        or the air's temperature [2]_. [°C]
    flux_sound : optional
        The heat flux through the sound wall, positive from indoors to outdoors. [W/m²]

    Returns
    -------
    xarray.Dataset
        ``incidence_factor`` [-] and, with `flux_sound`, ``flux`` [W/m²]; lazy for a lazy stack.
        They are NaN on the mirror, and in frames that miss the sound wall or show no heat flow.

    References
    ----------
    .. [1] François, Ibos, Feuillet and Meulemans (2021), Energy and Buildings 233, 110633, Eq 19.
    .. [2] Baldinelli et al. (2018), Applied Energy 211, 854–864, Eq 1.

    Examples
    --------
    >>> wall = np.array([[19.0, 19.0, 18.0]])
    >>> bridge_maps(wall, sound=wall > 18.5, reference=20.0, flux_sound=8.0).flux.values
    array([[ 8.,  8., 16.]], dtype=float32)
    """
    check_celsius(wall)
    if not is_labelled(wall):
        frames = as_frames(wall)
        wall = xr.DataArray(frames, dims=("time", "y", "x")[-frames.ndim :])
    if wall.ndim == 2:  # the mean of a lazy stack would be worked out again for every use
        wall = wall.compute()
    grid, regions = zones_on(wall, sound)
    plain = list(regions.values())
    temp_reference = (
        mirror_temperature(wall) if reference is None else at_frames(reference, wall, "reference")
    )
    if temp_reference is None:
        raise DataError("No mirror compensated this wall. Give reference, the air's temperature.")
    if wall.ndim == 2:
        check_difference(temp_reference[0] - sound_level(as_frames(wall).values, grid, plain))
    factors = partial(_factors, grid, plain, off_wall(wall, grid), temp_reference)

    def factors_times(scales: NDArray) -> Any:
        return labelled_like(wall, map_numbered(partial(factors, scales), wall, grid.shape))

    factor = factors_times(np.ones(len(temp_reference)))
    if flux_sound is None:
        return _dataset(wall, factor, None)
    return _dataset(wall, factor, factors_times(at_frames(flux_sound, wall, "flux_sound", "W/m2")))


def maps_from_flux(
    wall: Any, sound: Sequence[Region], law: Callable[[int, Image], NDArray], flux_sound: NDArray
) -> xr.Dataset:
    """Return the same maps for a stack whose numbered frames a `law` turns into flux.

    The law gives the differences within a frame, and `flux_sound` each frame's level.
    """
    grid = Grid.of(wall)
    fluxes = partial(_fluxes, grid, sound, off_wall(wall, grid), law, flux_sound)
    flux = labelled_like(wall, map_numbered(fluxes, wall, grid.shape))
    level = np.where(flux_sound != 0, flux_sound, np.nan).astype(np.float32)
    return _dataset(wall, flux / xr.Variable("time", level), flux)


def sound_level(picture: NDArray, grid: Grid, sound: Sequence[Region]) -> float:
    """Return the sound wall's temperature, or an error if the picture does not show it."""
    if not _shows(picture, grid, sound):
        raise DataError("Most of the sound zone holds no temperatures. Move it into the picture.")
    return mean_over(sound, picture, grid)


def check_difference(difference: float) -> None:
    """Refuse a sound wall that lies within a hair of its reference temperature."""
    if not abs(difference) >= LEAST_DIFFERENCE:
        raise DataError(
            f"The sound wall lies {abs(difference):.2f} K from its reference, so no heat flow "
            "shows. Check the reference, or measure in colder weather."
        )


def _shows(picture: NDArray, grid: Grid, sound: Sequence[Region]) -> bool:
    return min(region.share_seen(picture, grid) for region in sound) >= MOSTLY


def _factors(
    grid: Grid,
    sound: list[Region],
    foil: Image,
    reference: NDArray,
    scales: NDArray,
    numbers: NDArray,
    frames: Image,
) -> Image:
    factors, areas = np.empty_like(frames), [region.area for region in sound]
    for out, number, frame in zip(factors, numbers, frames, strict=True):
        temp_reference, scale = reference[number], scales[number]
        means, shares = np.transpose([mean_and_share(region, frame, grid) for region in sound])
        level = means @ areas / sum(areas)
        if shares.min() >= MOSTLY and abs(temp_reference - level) >= LEAST_DIFFERENCE:
            at_0, at_1 = scale * incidence_factor(np.array([0.0, 1.0]), level, temp_reference)
            _along_line(frame.ravel(), at_0, at_1 - at_0, foil.ravel(), out.ravel())
        else:
            out[...] = np.nan
    return factors


@kernel
def _along_line(values: Image, start: float, slope: float, added: Image, out: Image) -> None:
    """A linear law in double precision, with no pictures of doubles in between."""
    for index in range(out.size):
        out[index] = start + slope * values[index] + added[index]


def _fluxes(
    grid: Grid,
    sound: Sequence[Region],
    foil: Image,
    law: Callable[[int, Image], NDArray],
    flux_sound: NDArray,
    numbers: NDArray,
    frames: Image,
) -> Image:
    fluxes = np.full_like(frames, np.nan)
    for out, number, frame in zip(fluxes, numbers, frames, strict=True):
        if _shows(frame, grid, sound):
            flux = law(number, frame)
            out[...] = flux - mean_over(sound, flux, grid) + flux_sound[number] + foil
    return fluxes


def _dataset(wall: Any, factor: Any, flux: Any) -> xr.Dataset:
    maps = {"incidence_factor": as_quantity(factor, wall, "1", long_name="Incidence factor")}
    if flux is not None:
        maps["flux"] = as_quantity(flux, wall, "W/m2", long_name="Heat flux")
    return xr.Dataset(maps)
