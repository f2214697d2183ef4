"""What a mirror, contact probes and tape say about the camera and the surface."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.core import DataError
from irkit.core.per_pixel import per_pixel
from irkit.radiometry.curves import Curve
from irkit.radiometry.optics import Optics, recorrect

MIRROR_MARGIN = 1.5
"""A foil is larger than the shape marked on it, and blurs into the wall, by this factor."""

# A gain from probes that differ by less than this would mostly be their own error. [K]
_MIN_PROBE_SPREAD = 1.0
# Emissivity shows only where a surface differs from what it reflects. [K]
_MIN_CONTRAST = 1.0


@per_pixel("degC", plain="irkit.compensate")
def reflected_temperature(
    temp_apparent: ArrayLike,
    curve: Curve,
    *,
    mirror_emissivity: float = 0.0,
    temp_mirror: ArrayLike | None = None,
) -> NDArray:
    """Return T_env, the temperature of the surroundings that a crumpled foil reflects.

    Parameters
    ----------
    temp_apparent : array_like
        What the camera reads on the foil with emissivity set to 1. [°C]
    curve : Curve
        How the camera's signal depends on a black body's temperature.
    mirror_emissivity : float
        The foil's own emissivity ε_m, which is under 0.1 for aluminium. [-]
    temp_mirror : array_like, optional
        The foil's own temperature; without it the foil counts as a perfect mirror. [°C]

    Returns
    -------
    ndarray or float
        The T_env that solves B(T_apparent) = ε_m B(T_mirror) + (1 − ε_m) B(T_env), where B is the
        `curve`. [°C]

    Notes
    -----
    A camera's offset does not cancel between the two readings. With a contact probe on the wall,
    use :func:`fit_correction`.

    References
    ----------
    .. [1] François, Ibos, Feuillet and Meulemans (2021), "In situ measurement method for the
       quantification of the thermal transmittance of a non-homogeneous wall or a thermal bridge
       using an inverse technique and active infrared thermography", Energy and Buildings 233,
       110633, doi:10.1016/j.enbuild.2020.110633, section 3.3.2.

    Examples
    --------
    >>> from irkit.radiometry import FourthPowerCurve
    >>> foil = dict(mirror_emissivity=0.1, temp_mirror=18.0)
    >>> print(f"{reflected_temperature(20.0, FourthPowerCurve(), **foil):.2f}")
    20.22
    """
    if temp_mirror is None:
        return np.asarray(temp_apparent, dtype=float)
    # Emission and reflection swap roles.
    return recorrect(temp_apparent, curve, Optics(), Optics(1 - mirror_emissivity, temp_mirror))


@dataclass(frozen=True, eq=False)
class Correction:
    """A camera's error and the surroundings, frame by frame.

    The camera reads ``pivot + gain * (true - pivot) + offset`` for a true apparent temperature.

    Attributes
    ----------
    offset, pivot, temp_reflected : ndarray
        One for each frame. [K], [°C], [°C]
    gain : float
        The camera's contrasts over the true ones, the same in all frames. [-]
    """

    offset: NDArray
    gain: float
    pivot: NDArray
    temp_reflected: NDArray

    def apparent(self, readings: ArrayLike, frames: ArrayLike | slice = slice(None)) -> NDArray:
        """Return true apparent temperatures for `readings` taken in `frames` [°C].

        A DataArray gives a plain array. For a labelled one, use :func:`irkit.compensate`.
        """
        chosen = frames if isinstance(frames, slice) else np.asarray(frames)
        return _true(readings, self.offset[chosen], self.gain, self.pivot[chosen])


@per_pixel("degC", plain=True)
def _true(readings: ArrayLike, offset: NDArray, gain: float, pivot: NDArray) -> NDArray:
    return pivot + (np.asarray(readings) - offset - pivot) / gain


def fit_correction(
    probe_readings: ArrayLike,
    temp_probes: ArrayLike,
    curve: Curve,
    *,
    emissivity: float,
    temp_reflected: ArrayLike | None = None,
    mirror_readings: ArrayLike | None = None,
    mirror_emissivity: float = 0.0,
    temp_mirror: ArrayLike | None = None,
    fit_gain: bool = False,
) -> Correction:
    """Solve for a camera's offset, or offset and gain, together with T_env.

    Parameters
    ----------
    probe_readings, temp_probes : array_like, (frames, probes)
        The camera's apparent temperature at each contact probe, and the probe's own reading. With
        no probes (no columns), the camera is taken at its word. [°C]
    curve : Curve
        How the camera's signal depends on a black body's temperature.
    emissivity : float
        Of the wall at the probes. It must exceed the mirror's by 0.2 or more. [-]
    temp_reflected : array_like, optional
        T_env in each frame, where there is no mirror. [°C]
    mirror_readings, mirror_emissivity, temp_mirror : optional
        As for :func:`reflected_temperature`, one for each frame.
    fit_gain : bool
        Fit one gain for all frames, from the differences between probes within a frame. That needs
        two probes 1 K apart.

    Returns
    -------
    Correction
        The offset and T_env in each frame, and the gain.

    Notes
    -----
    The least-squares match to probes is that of Baldinelli et al. (2018), section 5, and the
    mirror is that of François et al. (2021), section 3.3.2. Each needs the other's result, so
    the two are iterated until they agree.

    References
    ----------
    .. [1] Baldinelli et al. (2018), "A model for the improvement of thermal bridges quantitative
       assessment by infrared thermography", Applied Energy 211, 854–864, section 5.
    .. [2] François, Ibos, Feuillet and Meulemans (2021), "In situ measurement method for the
       quantification of the thermal transmittance of a non-homogeneous wall or a thermal bridge
       using an inverse technique and active infrared thermography", Energy and Buildings 233,
       110633, doi:10.1016/j.enbuild.2020.110633, section 3.3.2.

    Examples
    --------
    >>> from irkit.radiometry import FourthPowerCurve
    >>> curve = FourthPowerCurve()
    >>> fit_correction([[19.5]], [[18.0]], curve, emissivity=1, temp_reflected=20).offset
    array([1.5])
    """
    readings, probes = np.atleast_2d(probe_readings), np.atleast_2d(temp_probes)
    frames = len(readings)
    if (mirror_readings is None) == (temp_reflected is None):
        raise DataError("Give either mirror_readings or temp_reflected.")
    if mirror_readings is not None and emissivity < mirror_emissivity + 0.2:
        raise DataError(
            f"The wall (emissivity {emissivity:g}) reflects almost like the mirror "
            f"({mirror_emissivity:g}). Check both, or measure on matt tape."
        )
    if fit_gain and (probes.shape[1] < 2 or np.ptp(probes, axis=1).max() < _MIN_PROBE_SPREAD):
        raise DataError(
            f"A gain needs two or more probes at least {_MIN_PROBE_SPREAD:g} K apart. "
            "Add one on a bridge, or fit the offset alone."
        )

    def with_surroundings(offset: NDArray, gain: float, pivot: NDArray) -> Correction:
        found = temp_reflected
        if mirror_readings is not None:
            apparent = Correction(offset, gain, pivot, pivot).apparent(mirror_readings)
            found = reflected_temperature(
                apparent, curve, mirror_emissivity=mirror_emissivity, temp_mirror=temp_mirror
            )
        return Correction(offset, gain, pivot, np.broadcast_to(np.asarray(found, float), frames))

    correction = with_surroundings(np.zeros(frames), 1.0, np.zeros(frames))
    for _ in range(500 if probes.size else 0):
        optics = Optics(emissivity, correction.temp_reflected[:, None])
        expected = recorrect(probes, curve, optics, Optics())
        pivot = expected.mean(axis=1)
        spread = expected - pivot[:, None]
        gain = float(np.nansum(spread * readings) / np.nansum(spread**2)) if fit_gain else 1.0
        previous = correction.temp_reflected
        correction = with_surroundings(readings.mean(axis=1) - pivot, gain, pivot)
        if not np.any(np.abs(correction.temp_reflected - previous) > 1e-10):
            break
    return correction


@per_pixel("1", plain=True)
def emissivity_from_contact(
    temp_apparent: ArrayLike, temp_surface: ArrayLike, temp_reflected: ArrayLike, curve: Curve
) -> NDArray:
    """Return the emissivity at which the camera agrees with a contact reading.

    Parameters
    ----------
    temp_apparent : array_like
        What the camera reads on the surface with its emissivity set to 1. [°C]
    temp_surface : array_like
        The contact reading. It must lie 1 K or more from `temp_reflected`, and 10 K is better. [°C]
    temp_reflected : array_like
        The apparent temperature of what the surface reflects, T_env. [°C]
    curve : Curve
        How the camera's signal depends on a black body's temperature.

    Returns
    -------
    ndarray or float
        ε = (B(T_apparent) − B(T_env)) / (B(T_surface) − B(T_env)), where B is the `curve`. It holds
        in the camera's band and direction. [-]

    Examples
    --------
    >>> from irkit.radiometry import FourthPowerCurve
    >>> print(f"{emissivity_from_contact(38.2, 40.0, 20.0, FourthPowerCurve()):.2f}")
    0.90
    """
    if np.any(np.abs(np.subtract(temp_surface, temp_reflected)) < _MIN_CONTRAST):
        raise DataError(
            f"The surface is within {_MIN_CONTRAST:g} K of what it reflects, so its emissivity "
            "cannot be seen. Warm it by 10 K or more."
        )
    reflected = curve.signal(temp_reflected)
    return (curve.signal(temp_apparent) - reflected) / (curve.signal(temp_surface) - reflected)


@per_pixel("1", plain=True)
def emissivity_from_tape(
    temp_apparent: ArrayLike,
    temp_apparent_tape: ArrayLike,
    temp_reflected: ArrayLike,
    curve: Curve,
    *,
    tape_emissivity: float = 0.95,
) -> NDArray:
    """Return a surface's emissivity from tape on it at the same temperature.

    Parameters
    ----------
    temp_apparent, temp_apparent_tape : array_like
        What the camera reads on the surface and on the tape, with its emissivity set to 1. [°C]
    temp_reflected : array_like
        The apparent temperature of what the surface reflects, T_env. [°C]
    curve : Curve
        How the camera's signal depends on a black body's temperature.
    tape_emissivity : float
        The default is the usual figure for matt electrical tape. [-]

    Returns
    -------
    ndarray or float
        The emissivity by :func:`emissivity_from_contact`, with the tape as the thermometer. [-]

    Examples
    --------
    >>> from irkit.radiometry import FourthPowerCurve
    >>> print(f"{emissivity_from_tape(38.2, 39.1, 20.0, FourthPowerCurve()):.2f}")
    0.90
    """
    tape = Optics(tape_emissivity, temp_reflected)
    temp_surface = recorrect(temp_apparent_tape, curve, Optics(), tape)
    return emissivity_from_contact(temp_apparent, temp_surface, temp_reflected, curve)
