"""How a camera's signal depends on the temperature of a black body."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import lru_cache
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.core import DataError, constants
from irkit.core.per_pixel import per_pixel

_KELVIN = constants.zero_Celsius


@dataclass(frozen=True)
class Curve(ABC):
    """A signal that is linear in radiance, as a rising function of temperature."""

    kind: ClassVar[str]

    @abstractmethod
    def signal(self, temperature: ArrayLike) -> NDArray:
        """Return the signal of a black body at `temperature` [°C]."""

    @abstractmethod
    def temperature(self, signal: ArrayLike) -> NDArray:
        """Return the apparent temperature [°C]; NaN where no black body gives `signal`."""

    def to_dict(self) -> dict[str, Any]:
        """Return plain values that :func:`curve_from_dict` turns back into this curve."""
        return {"kind": self.kind, **asdict(self)}


@dataclass(frozen=True)
class CameraCurve(Curve):
    """A camera's own calibration: counts = r1 / (r2 (exp(b / T) − f)) − o, with T in kelvin.

    Attributes
    ----------
    r1, r2 : float
        The two constants whose ratio scales radiance to counts. [counts], [-]
    b : float
        The second radiation constant over the camera's effective wavelength. [K]
    f : float
        It is 1 for Planck's law, and the maker may fit another value. [-]
    o : float
        What is added to the counts to make them proportional to radiance. [counts]

    Examples
    --------
    >>> curve = CameraCurve(r1=16000.0, r2=0.04, b=1430.0, f=1.0, o=-300.0)
    >>> print(f"{curve.temperature(curve.signal(20.0)):.2f}")
    20.00
    """

    kind = "camera"
    r1: float
    r2: float
    b: float
    f: float
    o: float

    @per_pixel("", plain=True)
    def signal(self, temperature: ArrayLike) -> NDArray:
        with np.errstate(all="ignore"):
            return self.r1 / (self.r2 * (np.exp(self.b / _kelvin(temperature)) - self.f)) - self.o

    @per_pixel("degC", plain=True)
    def temperature(self, signal: ArrayLike) -> NDArray:
        with np.errstate(all="ignore"):
            radiance = np.asarray(signal, dtype=float) + self.o
            argument = self.r1 / (self.r2 * radiance) + self.f
            possible = (radiance > 0) & (argument > 1)
            return self.b / np.log(np.where(possible, argument, np.nan)) - _KELVIN


@dataclass(frozen=True)
class FourthPowerCurve(Curve):
    """Radiance over all wavelengths, σT⁴/π [W/(m² sr)], as in François et al. (2021), Eq 8.

    Notes
    -----
    A camera sees only a band, in which radiance rises a little faster than T⁴. Prefer
    :class:`BandCurve` where the band is known.

    References
    ----------
    .. [1] François, Ibos, Feuillet and Meulemans (2021), "In situ measurement method for the
       quantification of the thermal transmittance of a non-homogeneous wall or a thermal bridge
       using an inverse technique and active infrared thermography", Energy and Buildings 233,
       110633, doi:10.1016/j.enbuild.2020.110633, Eq 8.

    Examples
    --------
    >>> print(f"{FourthPowerCurve().signal(20.0):.1f}")
    133.3
    """

    kind = "fourth_power"

    @per_pixel("", plain=True)
    def signal(self, temperature: ArrayLike) -> NDArray:
        return constants.sigma / np.pi * _kelvin(temperature) ** 4

    @per_pixel("degC", plain=True)
    def temperature(self, signal: ArrayLike) -> NDArray:
        return (_positive(signal) * np.pi / constants.sigma) ** 0.25 - _KELVIN


@dataclass(frozen=True)
class BandCurve(Curve):
    """Planck's radiance over a camera's band [W/(m² sr)], from 100 K to 3500 K.

    Attributes
    ----------
    band_um : (float, float)
        The shortest and longest wavelength; the response between them is flat. [µm]

    Examples
    --------
    >>> curve = BandCurve((8.0, 14.0))
    >>> print(f"{curve.signal(20.0):.1f} {curve.temperature(curve.signal(20.0)):.3f}")
    49.4 20.000
    """

    kind = "band"
    band_um: tuple[float, float] = (7.5, 14.0)

    def __post_init__(self) -> None:
        band = tuple(map(float, self.band_um))
        if len(band) != 2 or not 0.4 <= band[0] < band[1] <= 1000:
            raise DataError(
                f"band_um must be two rising wavelengths in µm, like [7.5, 14], not {list(band)}."
            )
        object.__setattr__(self, "band_um", band)

    @per_pixel("", plain=True)
    def signal(self, temperature: ArrayLike) -> NDArray:
        coldness, log_radiance = _band_table(self.band_um)
        return np.exp(np.interp(-1 / _kelvin(temperature), coldness, log_radiance, np.nan, np.nan))

    @per_pixel("degC", plain=True)
    def temperature(self, signal: ArrayLike) -> NDArray:
        coldness, log_radiance = _band_table(self.band_um)
        found = np.interp(np.log(_positive(signal)), log_radiance, coldness, np.nan, np.nan)
        return -1 / found - _KELVIN


@dataclass(frozen=True)
class TableCurve(Curve):
    """A calibration given as points [°C], joined by straight lines; NaN beyond them.

    Attributes
    ----------
    temperatures : tuple of float
        Two or more, rising. [°C]
    signals : tuple of float
        The signal at each, rising too, in the camera's own unit.

    Examples
    --------
    >>> print(TableCurve((0, 40), (1000, 3000)).temperature(1500))
    10.0
    """

    kind = "table"
    temperatures: tuple[float, ...]
    signals: tuple[float, ...]

    def __post_init__(self) -> None:
        for name in ("temperatures", "signals"):
            values = tuple(map(float, getattr(self, name)))
            if len(values) < 2 or not np.all(np.diff(values) > 0):
                raise DataError(f"A calibration table needs two or more rising {name}.")
            object.__setattr__(self, name, values)
        if len(self.temperatures) != len(self.signals):
            raise DataError("A calibration table needs one signal for each temperature.")

    @per_pixel("", plain=True)
    def signal(self, temperature: ArrayLike) -> NDArray:
        values = np.asarray(temperature, dtype=float)
        return np.interp(values, self.temperatures, self.signals, np.nan, np.nan)

    @per_pixel("degC", plain=True)
    def temperature(self, signal: ArrayLike) -> NDArray:
        values = np.asarray(signal, dtype=float)
        return np.interp(values, self.signals, self.temperatures, np.nan, np.nan)


def curve_from_dict(stored: Mapping[str, Any]) -> Curve:
    """Return the curve described by ``curve.to_dict()``, as in a thermogram's ``attrs``.

    Parameters
    ----------
    stored : mapping
        The curve's ``kind`` and its constants.

    Returns
    -------
    Curve
        One that equals the curve that was stored.

    Examples
    --------
    >>> curve_from_dict({"kind": "band", "band_um": [8, 14]})
    BandCurve(band_um=(8.0, 14.0))
    """
    kinds: dict[str, Any] = {each.kind: each for each in Curve.__subclasses__()}
    fields = dict(stored)
    return kinds[fields.pop("kind")](**fields)


def _positive(values: ArrayLike) -> NDArray:
    array = np.asarray(values, dtype=float)
    return np.where(array > 0, array, np.nan)


def _kelvin(temperature: ArrayLike) -> NDArray:
    return _positive(np.asarray(temperature, dtype=float) + _KELVIN)


@lru_cache(maxsize=16)
def _band_table(band_um: tuple[float, float]) -> tuple[NDArray, NDArray]:
    """Tabulate log radiance against −1/T, in which it is nearly a straight line (Wien)."""
    coldness = np.linspace(-1 / 100, -1 / 3500, 2048)
    nodes, weights = np.polynomial.legendre.leggauss(96)
    low, high = np.log(band_um) + np.log(constants.micro)
    wavelength = np.exp(low + (high - low) * (nodes + 1) / 2)
    exponent = np.outer(-coldness, constants.h * constants.c / (constants.k * wavelength))
    per_log_wavelength = 2 * constants.h * constants.c**2 / wavelength**4 / np.expm1(exponent)
    return coldness, np.log(per_log_wavelength @ weights * (high - low) / 2)
