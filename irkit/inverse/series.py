"""What an active test measured, on one clock."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from irkit.bridges import BridgeScan
from irkit.core import Caveat, DataError, Estimate
from irkit.inverse.heating import find_heating
from irkit.inverse.profiles import BridgeProfile
from irkit.surface.measured import CoefficientHistory

_OUTDOOR = ("temp_surface_out", "temp_air_out", "flux_out")
# Fan heaters stir the air, so h may have been this much lower or higher before them.
_H_CHANGE = 0.1


@dataclass(frozen=True, eq=False, kw_only=True)
class ZoneSeries:
    """The sound wall's contact readings, and each bridge's contrast against it.

    All series have a value for each `time`, NaN where it is missing. Flux is positive outwards.

    Attributes
    ----------
    time : ndarray
        Increasing, from any origin; best from a day before the heating. [s]
    temp_surface, flux_in : ndarray
        On the inner face of the sound wall. [°C, W/m²]
    temp_surface_out, temp_air_out, flux_out : ndarray, optional
        On its outer face; the air serves where there is no probe. [°C, W/m²]
    contrasts : mapping of str to ndarray
        Each zone's surface temperature minus the sound wall's; see :func:`resample_contrast`. [K]
    widths, areas : mapping of str to float
        Of the linear zones [m] and the point zones [m²]. Without one there is no ψ or χ.
    h : Estimate, optional
        The surface coefficient during the heating, which the zones need. [W/(m² K)]
    h_before : Estimate, optional
        The same before the heating; by default `h`, within 10 %. [W/(m² K)]
    contrast_gain : Estimate
        1, with the relative error of the contrasts from emissivity and the camera. [-]
    heating_start, heating_end : float
        Found by default. Nothing after the end is fitted. [s]
    origin : pandas.Timestamp or pandas.Timedelta, optional
        The logger's clock at time zero.
    warnings : tuple of Caveat
        The conditions that weaken the result.
    scans : mapping of str to BridgeScan
        Each zone on the contrast late in the heating, for the report.
    profiles : mapping of str to BridgeProfile
        The contrast across each zone in each frame, to which a section is fitted.
    h_history : CoefficientHistory, optional
        How h changed during the heating, with its times on this clock.
    """

    time: NDArray[np.float64]
    temp_surface: NDArray[np.float64]
    flux_in: NDArray[np.float64]
    temp_surface_out: NDArray[np.float64] | None = None
    temp_air_out: NDArray[np.float64] | None = None
    flux_out: NDArray[np.float64] | None = None
    contrasts: Mapping[str, NDArray[np.float64]] = field(default_factory=dict)
    widths: Mapping[str, float] = field(default_factory=dict)
    areas: Mapping[str, float] = field(default_factory=dict)
    h: Estimate | None = None
    h_before: Estimate | None = None
    contrast_gain: Estimate = field(default_factory=lambda: Estimate(1.0, "1"))
    heating_start: float = np.nan
    heating_end: float = np.nan
    origin: Any = None
    warnings: tuple[Caveat, ...] = ()
    scans: Mapping[str, BridgeScan] = field(default_factory=dict, repr=False)
    profiles: Mapping[str, BridgeProfile] = field(default_factory=dict, repr=False)
    h_history: CoefficientHistory | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        def settle(name: str, value: object) -> None:
            object.__setattr__(self, name, value)

        settle("time", np.asarray(self.time, dtype=float))
        if self.time.ndim != 1 or not np.all(np.diff(self.time) > 0):
            raise DataError("The times must be one increasing series, in seconds.")
        for name in ("temp_surface", "flux_in", *_OUTDOOR):
            if getattr(self, name) is not None:
                settle(name, self._checked(getattr(self, name), name))
        contrasts = self.contrasts.items()
        settle("contrasts", {name: self._checked(each, repr(name)) for name, each in contrasts})
        for name, size in (*self.widths.items(), *self.areas.items()):
            if name not in self.contrasts or not size > 0:
                raise DataError(f"The zone {name!r} needs a contrast and a positive size.")
        if self.contrasts and not (isinstance(self.h, Estimate) and self.h.value > 0):
            raise DataError('Zones need h, such as Estimate(9.6, "W/(m2 K)", {"h meter": 0.3}).')
        given = None if np.isnan(self.heating_start) else self.heating_start
        start, end = find_heating(self.time, self.temp_surface, self.flux_in, start=given)
        settle("heating_start", start)
        settle("heating_end", end if np.isnan(self.heating_end) else self.heating_end)

    @property
    def coefficients(self) -> tuple[Estimate, Estimate]:
        """h before and during the heating."""
        if self.h is None:
            raise DataError("These series have no h, so no flux can be extrapolated.")
        assumed = self.h.with_term("h before the heating", _H_CHANGE * self.h.value)
        return self.h_before or assumed, self.h

    def clock(self, time: Any) -> Any:
        """Return the logger's clock at some `time` of the series."""
        return self.origin + pd.to_timedelta(time, unit="s").round("ms")

    def h_at(self, time: ArrayLike) -> NDArray[np.float64]:
        """Return the value of h that holds at each `time`. [W/(m² K)]"""
        before, during = self.coefficients
        return np.where(np.less(time, self.heating_start), before.value, during.value)

    def zone_temperature(self, zone: str) -> NDArray[np.float64]:
        """Return a zone's mean surface temperature.

        Parameters
        ----------
        zone : str
            Its name.

        Returns
        -------
        ndarray
            The sound wall's probe plus the contrast, at each time. [°C]
        """
        return self.temp_surface + self.contrasts[zone]

    def zone_flux(self, zone: str) -> NDArray[np.float64]:
        """Return a zone's mean heat flux, by :func:`extrapolated_flux`.

        Parameters
        ----------
        zone : str
            Its name.

        Returns
        -------
        ndarray
            The sound wall's flux less h × contrast, at each time. [W/m²]
        """
        return extrapolated_flux(self.flux_in, self.h_at(self.time), self.contrasts[zone])

    def _checked(self, values: ArrayLike, name: str) -> NDArray[np.float64]:
        series = np.asarray(values, dtype=float)
        if series.shape != self.time.shape or not np.isfinite(series).any():
            raise DataError(f"The series {name} needs a value for each of {self.time.size} times.")
        return np.where(np.isfinite(series), series, np.nan)


def extrapolated_flux(flux_sound: Any, h: Any, contrast: Any) -> Any:
    """Return the flux where the inner surface is warmer than the sound wall by `contrast`.

    Parameters
    ----------
    flux_sound : array_like
        Into the sound wall. [W/m²]
    h : array_like
        The surface coefficient, taken to be the same in both places. [W/(m² K)]
    contrast : array_like
        The surface's temperature minus the sound wall's. [K]

    Returns
    -------
    ndarray or float
        `flux_sound` − h × `contrast`. Eq 40 has a plus, as it counts flux leaving the surface.
        [W/m²]

    References
    ----------
    .. [1] François, Ibos, Feuillet and Meulemans (2021), "In situ measurement method for the
       quantification of the thermal transmittance of a non-homogeneous wall or a thermal bridge
       using an inverse technique and active infrared thermography", Energy and Buildings 233,
       110633, doi:10.1016/j.enbuild.2020.110633, Eq 40.
    """
    return flux_sound - h * contrast


def resample_contrast(time: ArrayLike, frame_time: ArrayLike, contrast: ArrayLike) -> NDArray:
    """Put a zone's contrast in each frame on the logger's clock; NaN beyond the frames.

    Parameters
    ----------
    time, frame_time : array_like
        Of the log and of the frames, from one origin. [s]
    contrast : array_like
        Zone minus sound wall within each frame; NaN in frames that do not see the zone. [K]

    Returns
    -------
    ndarray
        The contrast at each `time`, by a cubic that does not overshoot. [K]

    Examples
    --------
    >>> resample_contrast([0, 60, 120, 180], [60, 120, 180], [-0.2, np.nan, -0.4])
    array([ nan, -0.2, -0.3, -0.4])
    """
    from scipy.interpolate import PchipInterpolator

    known = np.isfinite(contrast)
    moments, group = np.unique(np.asarray(frame_time, dtype=float)[known], return_inverse=True)
    if moments.size < 2:
        raise DataError("The active method needs a series of frames, each with its time.")
    means = np.bincount(group, np.asarray(contrast)[known]) / np.bincount(group)
    resampled = PchipInterpolator(moments, means, extrapolate=False)(time)
    if np.isnan(resampled).all():
        raise DataError("The clocks do not overlap: no frame was taken while the logger ran.")
    return resampled
