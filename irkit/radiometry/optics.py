"""What lies between a surface's temperature and the camera's signal."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.core import DataError, IrkitWarning
from irkit.core.per_pixel import per_pixel
from irkit.core.pictures import is_labelled, unmasked
from irkit.radiometry.curves import Curve


@dataclass(frozen=True)
class Optics:
    """A grey surface, seen through air and perhaps a window. Each may be a number or a map.

    Attributes
    ----------
    emissivity : array_like
        In the camera's band, above 0 and at most 1. [-]
    temp_reflected : array_like
        Apparent temperature of the surroundings that the surface reflects, T_env. [°C]
    transmission, temp_air : array_like
        Of the air between surface and camera; see :func:`air_transmission`. [-], [°C]
    window_transmission, temp_window : array_like
        Of a window in front of the lens. [-], [°C]
    """

    emissivity: ArrayLike = 1.0
    temp_reflected: ArrayLike = 20.0
    transmission: ArrayLike = 1.0
    temp_air: ArrayLike = 20.0
    window_transmission: ArrayLike = 1.0
    temp_window: ArrayLike = 20.0

    def __post_init__(self) -> None:
        for name in ("emissivity", "transmission", "window_transmission"):
            if isinstance(given := getattr(self, name), float) and 0 < given <= 1:
                continue
            values = np.asarray(unmasked(given), dtype=float)
            # Cameras store 1 in single precision, sometimes a hair above.
            wrong = values[(values <= 0) | (values > 1 + 1e-6)]
            if wrong.size:
                raise DataError(f"{name} must be above 0 and at most 1, not {wrong[0]:g}.")

    def gain_and_background(self, curve: Curve) -> tuple[NDArray, NDArray]:
        """Return the terms of: signal = gain × the surface's black-body signal + background."""
        gain, background = np.asarray(1.0), np.asarray(0.0)
        for share, temperature in (
            (self.emissivity, self.temp_reflected),
            (self.transmission, self.temp_air),
            (self.window_transmission, self.temp_window),
        ):
            if isinstance(share, float) and share == 1 and isinstance(temperature, float):
                continue
            passed = np.asarray(unmasked(share), dtype=float)
            # A layer that adds nothing may well have a meaningless temperature.
            added = np.where(passed == 1, 0.0, (1 - passed) * curve.signal(temperature))
            gain, background = gain * passed, background * passed + added
        return gain, background


@per_pixel("degC", plain="irkit.compensate")
def surface_temperature(signal: ArrayLike, curve: Curve, optics: Optics) -> NDArray:
    """Return the temperature of the surface that gave a camera's `signal`.

    Parameters
    ----------
    signal : array_like
        Counts or radiance, in the units of `curve`. For apparent temperatures, pass
        ``curve.signal(temp_apparent)``.
    curve : Curve
        How the camera's signal depends on a black body's temperature.
    optics : Optics
        The surface's emissivity, what it reflects, and what lies between it and the camera.

    Returns
    -------
    ndarray
        NaN where no temperature could give the signal. [°C]

    Notes
    -----
    This solves the equation of :func:`sensor_signal` for T, without linearising it. The surface
    must be grey and matt, which fails for bare metal, for glass, and beyond about 60° from square.

    References
    ----------
    .. [1] François, Ibos, Feuillet and Meulemans (2021), "In situ measurement method for the
       quantification of the thermal transmittance of a non-homogeneous wall or a thermal bridge
       using an inverse technique and active infrared thermography", Energy and Buildings 233,
       110633, doi:10.1016/j.enbuild.2020.110633, Eqs 7–9.

    Examples
    --------
    >>> from irkit.radiometry import FourthPowerCurve
    >>> curve = FourthPowerCurve()
    >>> print(f"{surface_temperature(curve.signal(15.0), curve, Optics(0.9, 20.0)):.2f}")
    14.43
    """
    gain, background = optics.gain_and_background(curve)
    return curve.temperature((np.asarray(signal) - background) / gain)


@per_pixel("", plain=True)
def sensor_signal(temp_surface: ArrayLike, curve: Curve, optics: Optics) -> NDArray:
    """Return what a camera receives from a surface; the inverse of :func:`surface_temperature`.

    Parameters
    ----------
    temp_surface : array_like
        The surface's temperature. [°C]
    curve : Curve
        How the camera's signal depends on a black body's temperature.
    optics : Optics
        The surface's emissivity, what it reflects, and what lies between it and the camera.

    Returns
    -------
    ndarray
        Counts or radiance, in the units of `curve`.

    Notes
    -----
    With B the `curve`, ε the emissivity, and τ and τ_w the transmissions of the air and a window::

        S = τ_w [τ (ε B(T) + (1 − ε) B(T_env)) + (1 − τ) B(T_air)] + (1 − τ_w) B(T_window)

    With no window this is Eq 7 of [1]_.

    References
    ----------
    .. [1] François, Ibos, Feuillet and Meulemans (2021), "In situ measurement method for the
       quantification of the thermal transmittance of a non-homogeneous wall or a thermal bridge
       using an inverse technique and active infrared thermography", Energy and Buildings 233,
       110633, doi:10.1016/j.enbuild.2020.110633, Eq 7.

    Examples
    --------
    >>> from irkit.radiometry import TableCurve
    >>> print(sensor_signal(10.0, TableCurve((0, 40), (0, 4000)), Optics(0.9, 20.0)))
    1100.0
    """
    gain, background = optics.gain_and_background(curve)
    return gain * curve.signal(temp_surface) + background


def recorrect(temperature: ArrayLike, curve: Curve, old: Optics, new: Optics) -> NDArray:
    """Undo one correction of a picture's temperatures, and apply another in its place.

    ``Optics()`` corrects nothing: as `old` it takes apparent temperatures, as `new` it gives them.
    A DataArray gives a plain array, and a warning if its ``attrs`` contradict `old`.
    :func:`irkit.compensate` takes the old correction from them, and keeps the labels.

    Parameters
    ----------
    temperature : array_like
        As corrected with `old`. [°C]
    curve : Curve
        How the camera's signal depends on a black body's temperature.
    old, new : Optics
        The correction that the temperatures hold, and the one that is wanted.

    Returns
    -------
    ndarray
        The temperatures as corrected with `new`; NaN where none could give the signal. [°C]

    Examples
    --------
    >>> from irkit.radiometry import FourthPowerCurve
    >>> print(f"{recorrect(15.0, FourthPowerCurve(), Optics(), Optics(0.9, 20.0)):.2f}")
    14.43
    """
    if is_labelled(temperature):
        _compare(temperature.attrs, old)  # type: ignore[union-attr]
    return _recorrected(temperature, curve, old, new)


@per_pixel("degC", plain=True)
def _recorrected(temperature: ArrayLike, curve: Curve, old: Optics, new: Optics) -> NDArray:
    return surface_temperature(sensor_signal(temperature, curve, old), curve, new)


def _compare(attrs: Mapping[str, Any], old: Optics) -> None:
    """Warn if a picture says that it holds another correction than `old`."""
    emissivity = attrs.get("emissivity", 1.0 if attrs.get("quantity") == "apparent" else None)
    given = np.nanmean(np.asarray(old.emissivity)), np.nanmean(np.asarray(old.temp_reflected))
    if emissivity is None or emissivity == "map":
        if attrs.get("quantity") != "surface" or given[0] < 1:
            return
        held = "surface temperatures"
    else:
        reflected = attrs.get("temp_reflected", given[1]) if emissivity < 1 else given[1]
        if abs(emissivity - given[0]) < 0.002 and abs(reflected - given[1]) < 0.06:  # as rounded
            return
        held = f"emissivity {emissivity:.3g}"
        held += f" and a reflected temperature of {reflected:.1f} °C" * (emissivity < 1)
    message = (
        f"The picture's attrs state {held}, which disagrees with the correction given as old, so "
        "the result is off. irkit.compensate undoes the correction that the picture holds."
    )
    warnings.warn(message, IrkitWarning, stacklevel=3)


@dataclass(frozen=True)
class Atmosphere:
    """The constants of FLIR's two-band model of damp air; files carry their own.

    Attributes
    ----------
    alpha1, alpha2 : float
        The attenuation of dry air in each band. [1/√m]
    beta1, beta2 : float
        What water vapour adds to it. [1/√m for each √(g/m³)]
    x : float
        The weight of the first band; the second has 1 − x. [-]

    Notes
    -----
    See :func:`air_transmission` for the formula.
    """

    alpha1: float = 0.006569
    alpha2: float = 0.01262
    beta1: float = -0.002276
    beta2: float = -0.00667
    x: float = 1.9


def air_transmission(
    distance_m: float, temp_air: float, humidity_pct: float, atmosphere: Atmosphere | None = None
) -> float:
    """Return the share of long-wave radiation that crosses a path of damp air.

    The air is one path over the whole distance, which reproduces the maker's software. Two paths
    of half the length absorb too much, because of the square root.

    Parameters
    ----------
    distance_m : float
        From the surface to the camera, d. [m]
    temp_air : float
        The air's temperature on the way. [°C]
    humidity_pct : float
        Its relative humidity, from 0 to 100. [%]
    atmosphere : Atmosphere, optional
        The model's constants; by default those that FLIR's files usually hold.

    Returns
    -------
    float
        The transmission τ, for :class:`Optics`. [-]

    Notes
    -----
    With w the water in the air in g/m³, and t its temperature in °C::

        τ = x exp(−√d (α₁ + β₁ √w)) + (1 − x) exp(−√d (α₂ + β₂ √w))
        w = humidity / 100 × exp(1.5587 + 0.06939 t − 2.7816e-4 t² + 6.8455e-7 t³)

    Examples
    --------
    >>> print(f"{air_transmission(10.0, 20.0, 50.0):.3f}")
    0.981
    """
    if distance_m < 0 or not 0 <= humidity_pct <= 100:
        raise DataError(
            f"The distance must not be negative and the humidity must be 0 to 100 %, "
            f"not {distance_m:g} m and {humidity_pct:g} %."
        )
    air = atmosphere or Atmosphere()
    with np.errstate(all="ignore"):
        saturated = np.exp(
            ((6.8455e-7 * temp_air - 2.7816e-4) * temp_air + 0.06939) * temp_air + 1.5587
        )
        water, path = np.sqrt(humidity_pct / 100 * saturated), np.sqrt(distance_m)
        first = np.exp(-path * (air.alpha1 + air.beta1 * water))
        second = np.exp(-path * (air.alpha2 + air.beta2 * water))
        return float(air.x * first + (1 - air.x) * second)
