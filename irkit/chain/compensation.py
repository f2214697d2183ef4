"""Emissivity, the reflected temperature and the camera's offset, on labelled pictures."""

import warnings
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.chain.labels import at_frames, attrs_of, check_celsius, setting
from irkit.chain.settings import curve_of, state_budgets, state_mirror, with_settings
from irkit.chain.zones import WHOLE_PICTURE, tied_readings, zones_on
from irkit.core import DataError, IrkitWarning, Uncertainty
from irkit.core.pictures import (
    Image,
    as_frames,
    frame_shape,
    is_labelled,
    labelled_like,
    map_numbered,
)
from irkit.geometry import Grid, Region
from irkit.geometry.region import ZoneLike
from irkit.geometry.resampling import apply
from irkit.radiometry import Curve, Optics
from irkit.radiometry.budget import References
from irkit.radiometry.correction import RadiometricCorrection, uncorrected

Probe = tuple[ZoneLike, Any]

_FAR = 15.0  # K; no foil on a wall is so much warmer or colder than it


def compensate(
    frames: Any,
    *,
    emissivity: ArrayLike | None = None,
    temp_reflected: Any = None,
    mirror: ZoneLike | None = None,
    mirror_emissivity: float = 0.05,
    temp_mirror: Any = None,
    probe: Probe | list[Probe] | None = None,
    curve: Curve | None = None,
    uncertainty: Uncertainty | None = None,
) -> Any:
    """Turn what the camera read into surface temperatures, frame by frame.

    Any earlier correction for the surface or the camera's offset is undone first; that for the air
    stays. A mirror or a probe makes this read a stack once. Each temperature may be a number, one
    for each frame, or a column of :func:`irkit.read_log`, which is matched to the frames by time.

    Parameters
    ----------
    frames : DataArray or array_like
        A picture or a stack, before or after :func:`rectify`; after it, if there are several views
        and a mirror or a probe. Plain numbers are taken as apparent temperatures. [°C]
    emissivity : float or map, optional
        Of the wall; by default the one that the pictures state. [-]
    temp_reflected : optional
        T_env, where there is no mirror; by default the one that the pictures state. [°C]
    mirror : Region or mask, optional
        The inside of a crumpled foil on the wall, which gives T_env in each frame.
    mirror_emissivity : float
        The foil's own. [-]
    temp_mirror : optional
        The foil's own temperature; by default it is as warm as the wall. Leave it out if there is
        no `probe`, or a tenth of the camera's offset stays in T_env minus the wall. [°C]
    probe : (zone, temperature), or a list of them, optional
        Sound wall around a contact probe, and the probe's reading, which fix the camera's offset.
    curve : Curve, optional
        The camera's radiance against temperature; by default the pictures' own, or else Planck's
        law from 7.5 to 14 µm.
    uncertainty : Uncertainty, optional
        Of the instruments, for :func:`zone_transmittance` and :func:`heating_series`.

    Returns
    -------
    DataArray or ndarray
        float32, and lazy if `frames` is. A DataArray gains the coordinate ``temp_reflected``, with
        a probe also ``camera_offset``, and the settings in ``attrs``. [°C]

    References
    ----------
    François, Ibos, Feuillet and Meulemans (2021), Energy and Buildings 233, 110633, section 3.3.2.

    Examples
    --------
    >>> compensate(np.full((1, 2), 15.0), emissivity=0.9, temp_reflected=20.0).round(2)
    array([[14.43, 14.43]], dtype=float32)
    """
    check_celsius(frames)
    if mirror is not None and temp_reflected is not None:
        raise DataError("Give either a mirror or temp_reflected, which the mirror measures.")
    if mirror is None and temp_mirror is not None:
        raise DataError("temp_mirror is the foil's own temperature. Give the mirror's zone too.")
    if not 0 <= mirror_emissivity <= 0.5:
        raise DataError(f"mirror_emissivity must be from 0 to 0.5, not {mirror_emissivity:g}.")
    each_pixel = _emissivity(frames, emissivity)
    usual = float(np.nanmedian(each_pixel))
    probes = _listed(probe)
    zones = {f"probe {n}": zone for n, (zone, _) in enumerate(probes, 1)}
    regions, read = _read(frames, zones, mirror)
    reflected = read["mirror"] if "mirror" in read else _reflected(frames, temp_reflected, usual)
    held = _held(frames, usual, reflected)
    apparent = {name: held.undone(values, slice(None)) for name, values in read.items()}
    by_frame = len(probes), len(reflected)
    references = References(
        curve=curve or held.curve,
        emissivity=usual,
        sound=next(iter(apparent.values()), reflected),
        surroundings=apparent.get("mirror", reflected),
        mirror_emissivity=None if mirror is None else mirror_emissivity,
        foil=None if temp_mirror is None else at_frames(temp_mirror, frames, "temp_mirror"),
        readings=np.reshape([apparent[name] for name in zones], by_frame).T,
        contacts=np.reshape([at_frames(t, frames, "the probe") for _, t in probes], by_frame).T,
        sources=tuple(
            f"contact probe {n}" if n else "inner surface probe" for n in range(len(probes))
        ),
        fit_gain=False,
    )
    if references.foil is not None and np.nanmedian(abs(references.foil - references.sound)) > _FAR:
        raise DataError(f"temp_mirror is over {_FAR:g} K from the wall. Check it, and for °F.")
    fit = references.fit()
    radiometry = RadiometricCorrection(references.curve, None, fit, usual)
    function = partial(_compensated, held, radiometry, each_pixel if each_pixel.ndim else None)
    found = labelled_like(frames, map_numbered(function, frames, frame_shape(frames)))
    if not is_labelled(found):
        return found
    found = with_settings(found, radiometry, mapped=each_pixel.ndim > 0, probed=bool(probes))
    if regions:
        state_budgets(
            found, references.estimates(fit, uncertainty or Uncertainty(), surface_map=False)
        )
    if mirror is not None:
        foil = radiometry.surface(apparent["mirror"], np.arange(len(reflected)))
        state_mirror(found, regions["mirror"], float(np.nanmean(foil)))
    return found


@dataclass(frozen=True, eq=False)
class _Held:
    """The correction that each frame holds already."""

    curve: Curve
    emissivity: NDArray
    temp_reflected: NDArray
    offset: NDArray

    def undone(self, values: NDArray, frames: Any) -> NDArray:
        """Return what the camera read, for `values` from the numbered `frames` [°C]."""
        optics = Optics(self.emissivity[frames], self.temp_reflected[frames])
        held = optics if np.any(self.emissivity[frames] != 1) else None
        return uncorrected(values, self.curve, held) + self.offset[frames]


def _held(frames: Any, emissivity: float, reflected: NDArray) -> _Held:
    attrs, offset = attrs_of(frames), setting(frames, "camera_offset", 0.0)
    if isinstance(attrs.get("emissivity"), str):
        raise DataError(
            "These pictures were corrected with a map of emissivity, which they do not hold, so "
            "that cannot be undone. Start from the camera's own frames."
        )
    if attrs.get("quantity") == "surface" and "emissivity" not in attrs:
        message = (
            "These are surface temperatures whose correction is not stated. It is taken to have "
            "been made with this emissivity and reflected temperature, so it is not made twice."
        )
        warnings.warn(message, IrkitWarning, stacklevel=3)
        return _Held(curve_of(frames), np.full(len(offset), emissivity), reflected, offset)
    stated = np.nan_to_num(setting(frames, "emissivity", 1.0), nan=1.0)
    return _Held(curve_of(frames), stated, setting(frames, "temp_reflected", 20.0), offset)


def _emissivity(frames: Any, given: Any) -> NDArray:
    if given is None and not isinstance(given := attrs_of(frames).get("emissivity"), float | int):
        raise DataError("The pictures state no emissivity. Give the wall's, such as 0.9.")
    values = np.asarray(as_frames(given) if np.ndim(given) > 1 else given, float)
    if values.shape not in ((), frame_shape(frames)):
        raise DataError(
            f"emissivity must be one number, or a map of the pictures' shape {frame_shape(frames)}."
        )
    Optics(values)  # checks them
    return values


def _reflected(frames: Any, given: Any, emissivity: float) -> NDArray:
    if given is not None:
        return at_frames(given, frames, "temp_reflected")
    stated = setting(frames, "temp_reflected", np.nan if emissivity < 1 else 20.0)
    if np.isnan(stated).all():
        raise DataError(
            "The pictures state no reflected temperature. Give temp_reflected, or a mirror."
        )
    return stated


def _listed(probe: Any) -> list[Probe]:
    if probe is None:
        return []
    several = isinstance(probe, list | tuple) and all(isinstance(p, list | tuple) for p in probe)
    probes = list(probe) if several else [probe]
    if not all(isinstance(each, list | tuple) and len(each) == 2 for each in probes):
        raise DataError("A probe is a pair: the zone around it, and its temperature.")
    return probes


def _read(
    frames: Any, probes: dict[str, ZoneLike], mirror: ZoneLike | None
) -> tuple[dict[str, Region], dict[str, NDArray]]:
    """Return the zones, that of the sound wall first, and the camera's reading of each."""
    if mirror is None and not probes:
        return {}, {}
    zones = probes or {WHOLE_PICTURE: Region.covering(Grid.of(frames))}
    grid, regions = zones_on(frames, zones | ({} if mirror is None else {"mirror": mirror}))
    return regions, dict(zip(regions, tied_readings(frames, grid, regions)[1].T, strict=True))


def _compensated(
    held: _Held,
    radiometry: RadiometricCorrection,
    emissivity: NDArray | None,
    numbers: NDArray,
    frames: Image,
) -> Image:
    def surface(number: int, values: NDArray) -> NDArray:
        return radiometry.surface(held.undone(values, number), number, emissivity)

    found = np.empty_like(frames)
    for out, number, frame in zip(found, numbers, frames, strict=True):
        law = partial(surface, number)
        if emissivity is None:
            apply(law, frame, out)
        else:
            out[...] = law(frame)
    return found
