"""The amplitudes of an oscillation by the Fourier transform, as published.

Equation numbers are those of François, Ibos, Feuillet and Meulemans (2020), Energy and Buildings
219, 110004.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from irkit.core import DataError


def fourier_amplitude(series: ArrayLike, periods: int) -> tuple[complex, float]:
    """Return the complex amplitude of an oscillation, and the standard uncertainty of its size.

    Parameters
    ----------
    series : array_like
        Even samples of a whole number of periods, in any unit.
    periods : int
        That number, which is the index k_f of the excitation's harmonic.

    Returns
    -------
    amplitude : complex
        2 FT(k_f), by Eqs 25–27, in the unit of `series`. Eq 22 lacks the factor 2.
    u : float
        From the variance of the other harmonics (Eq 23), doubled so that it is Eq 31's 2u²/N for
        white noise. It has the same unit.

    Notes
    -----
    A warming room would leak into every harmonic. So the line through the means of the periods,
    which the oscillation does not move, is taken out first. The paper does not do that.

    References
    ----------
    .. [1] François, Ibos, Feuillet and Meulemans (2020), "Novel in situ measurement methods of the
       total heat transfer coefficient on building walls", Energy and Buildings 219, 110004,
       doi:10.1016/j.enbuild.2020.110004, Eqs 22–31.

    Examples
    --------
    >>> phase = np.linspace(0, 12 * np.pi, 120, endpoint=False)
    >>> amplitude, u = fourier_amplitude(20 + 0.1 * phase + 0.3 * np.cos(phase), 6)
    >>> print(f"{abs(amplitude):.3f} {u:.3f}")
    0.300 0.000
    """
    values = np.asarray(series, float)
    if values.ndim != 1 or not np.isfinite(values).all() or not 2 <= periods < values.size / 2:
        raise DataError("Give one series with no gaps, of 2 or more periods of over 2 samples.")
    samples = np.arange(values.size)
    middles, means = (
        [part.mean() for part in np.array_split(x, periods)] for x in (samples, values)
    )
    transform = (
        np.fft.fft(values - np.polyval(np.polyfit(middles, means, 1), samples)) / values.size
    )
    others = np.delete(transform, [0, periods, -periods])
    return complex(2 * transform[periods]), math.sqrt(2 * np.var(others))


def fourier_coefficient(
    temp: tuple[complex, float], flux: tuple[complex, float]
) -> tuple[float, float]:
    """Return h and its type A uncertainty from two results of :func:`fourier_amplitude`.

    Parameters
    ----------
    temp, flux : (complex, float)
        Of the meter's temperature, and of the flux that leaves it. [K], [W/m²]

    Returns
    -------
    h, u : float
        The real part of their ratio (Eq 17), and √(u_φ² + (A_φ/A_T)² u_T²) / A_T (Eq 21).
        [W/(m² K)]

    References
    ----------
    .. [1] François, Ibos, Feuillet and Meulemans (2020), "Novel in situ measurement methods of the
       total heat transfer coefficient on building walls", Energy and Buildings 219, 110004,
       doi:10.1016/j.enbuild.2020.110004, Eqs 17 and 21.

    Examples
    --------
    >>> print("{:.2f} ± {:.2f}".format(*fourier_coefficient((0.3, 0.001), (2.4, 0.006))))
    8.00 ± 0.03
    """
    (temp_wave, u_temp), (flux_wave, u_flux) = temp, flux
    if not temp_wave:
        raise DataError("The temperature does not oscillate, so there is no h.")
    ratio = flux_wave / temp_wave
    return ratio.real, math.hypot(u_flux, abs(ratio) * u_temp) / abs(temp_wave)
