"""h from two neighbouring surfaces that share their surroundings: Δφ = h ΔT.

In the operative-temperature methods the second surface is one through which no heat flows.

References
----------
François, Ibos, Feuillet and Meulemans (2020), Energy and Buildings 219, 110004, §3.2–3.5.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from irkit.core import Caveat, DataError, Uncertainty
from irkit.core.residuals import noise_covariance
from irkit.surface.checks import positive, within
from irkit.surface.measured import (
    MIN_SAMPLES,
    CoefficientHistory,
    Floats,
    FluxLine,
    MeasuredCoefficient,
    checked_coefficient,
    complete_rows,
)

_MIN_DIFFERENCE = 0.2  # K
_MAX_HEATING = {"dm1": 3.0, "ot1": 10.0}  # K
_TRANSIENT_RATE = 0.5  # K/h
_DENSITY_BINS = 20


def h_dm1(
    time: ArrayLike,
    temp_surface: ArrayLike,
    flux: ArrayLike,
    temp_reference: ArrayLike,
    flux_reference: ArrayLike,
    *,
    window_s: float = 300.0,
    u_difference: float | None = None,
    uncertainty: Uncertainty | None = None,
) -> MeasuredCoefficient:
    """Measure h with a meter heated about 1 K above a meter on the bare wall (DM1).

    h is the ratio of the mean differences (François et al. 2020, Eq 9). It is for steady
    conditions: while the room is being heated it reads low.

    Parameters
    ----------
    time : array_like
        May be uneven and have gaps. [s]
    temp_surface, flux : array_like
        Of the heated meter. NaN is skipped. [°C], [W/m²]
    temp_reference, flux_reference : array_like
        Of the meter on the wall, with the same sign of flux. [°C], [W/m²]
    window_s : float
        The averaging time for h against time; at least ten readings are taken. [s]
    u_difference : float, optional
        Standard uncertainty of the temperature difference: 0.03 for a differential thermocouple.
        By default, that of two separate surface probes. [K]
    uncertainty : Uncertainty, optional
        Its `flux_meter` applies to each meter independently.

    Returns
    -------
    MeasuredCoefficient
        h with its budget, and its course over time.

    Notes
    -----
    The two temperatures must differ by over 0.2 K. Over 3 K, or with surroundings that change by
    over 0.5 K/h, the result has a warning.

    References
    ----------
    .. [1] François, Ibos, Feuillet and Meulemans (2020), "Novel in situ measurement methods of the
       total heat transfer coefficient on building walls", Energy and Buildings 219, 110004,
       doi:10.1016/j.enbuild.2020.110004, Eq 9.

    Examples
    --------
    >>> time, steady = np.arange(0, 3600, 15.0), np.ones(240)
    >>> print(h_dm1(time, 20 * steady, -2 * steady, 19 * steady, 6 * steady, u_difference=0.03).h)
    8.00 ± 0.61 W/(m² K) (k = 2)
    """
    rows = complete_rows(time, temp_surface, flux, temp_reference, flux_reference)
    return _compare("dm1", rows, window_s, u_difference, uncertainty)


def h_dm2(
    time: ArrayLike,
    temp_surface: ArrayLike,
    flux: ArrayLike,
    temp_reference: ArrayLike,
    flux_reference: ArrayLike,
    *,
    window_s: float = 300.0,
    u_difference: float | None = None,
    uncertainty: Uncertainty | None = None,
) -> MeasuredCoefficient:
    """Measure h with a meter on a piece of insulation and one on the bare wall (DM2).

    h is the slope of the flux difference against the temperature difference (François et al. 2020,
    Eq 10), each point weighted by the inverse of the density of points around it. The room must be
    warming or cooling, by 0.5 K/h or more.

    Parameters
    ----------
    time : array_like
        Of each reading. It may be uneven and have gaps. [s]
    temp_surface, flux : array_like
        Of the meter on the insulation. NaN is skipped. [°C], [W/m²]
    temp_reference, flux_reference : array_like
        Of the meter on the wall, with the same sign of flux. [°C], [W/m²]
    window_s : float
        The averaging time for h against time; at least ten readings are taken. [s]
    u_difference : float, optional
        Standard uncertainty of the temperature difference: 0.03 for a differential thermocouple. By
        default, that of two separate surface probes. [K]
    uncertainty : Uncertainty, optional
        The instruments' standard uncertainties; by default those of
        :class:`irkit.core.Uncertainty`.

    Returns
    -------
    MeasuredCoefficient
        h with its budget, its course over time, and the fitted line.

    Notes
    -----
    Noise in the temperature difference flattens a plain regression, so the mean of each
    reading's neighbours serves as an instrumental variable. For white noise and even weights
    the uncertainty is that of Eq 20, divided by the standard deviation of X where the variance
    is printed; here the noise may also be autocorrelated and uneven.

    References
    ----------
    .. [1] François, Ibos, Feuillet and Meulemans (2020), "Novel in situ measurement methods of the
       total heat transfer coefficient on building walls", Energy and Buildings 219, 110004,
       doi:10.1016/j.enbuild.2020.110004, Eqs 10, 19 and 20.

    Examples
    --------
    >>> time, hours = np.arange(0, 3600, 15.0), np.arange(240) / 240
    >>> found = h_dm2(time, 19 + 3 * hours, 8 + 8 * hours, 19 + hours, 8 + 24 * hours)
    >>> print(f"{found.h.value:.1f}")
    8.0
    """
    rows = complete_rows(time, temp_surface, flux, temp_reference, flux_reference)
    return _compare("dm2", rows, window_s, u_difference, uncertainty)


def h_ot1(
    time: ArrayLike,
    temp_surface: ArrayLike,
    flux: ArrayLike,
    temp_operative: ArrayLike,
    *,
    window_s: float = 300.0,
    u_difference: float | None = None,
    uncertainty: Uncertainty | None = None,
) -> MeasuredCoefficient:
    """Measure h with a heated meter and an insulated plate, as in ISO 9869-2 (OT1).

    h is the meter's flux over its temperature difference from the plate (François et al. 2020,
    Eq 12). It is for steady conditions only, as the plate lags.

    Parameters
    ----------
    time : array_like
        Of each reading. It may be uneven and have gaps. [s]
    temp_surface, flux : array_like
        Of the heated meter, at most 10 K above the plate. NaN is skipped. [°C], [W/m²]
    temp_operative : array_like
        The plate's temperature. [°C]
    window_s : float
        The averaging time for h against time; at least ten readings are taken. [s]
    u_difference : float, optional
        Standard uncertainty of the temperature difference: 0.03 for a differential thermocouple. By
        default, that of two separate surface probes. [K]
    uncertainty : Uncertainty, optional
        The instruments' standard uncertainties; by default those of
        :class:`irkit.core.Uncertainty`.

    Returns
    -------
    MeasuredCoefficient
        h with its budget, and its course over time.

    References
    ----------
    .. [1] François, Ibos, Feuillet and Meulemans (2020), "Novel in situ measurement methods of the
       total heat transfer coefficient on building walls", Energy and Buildings 219, 110004,
       doi:10.1016/j.enbuild.2020.110004, Eqs 11 and 12.

    Examples
    --------
    >>> time, steady = np.arange(0, 3600, 15.0), np.ones(240)
    >>> print(f"{h_ot1(time, 23 * steady, -24 * steady, 20 * steady).h.value:.1f}")
    8.0
    """
    rows = complete_rows(time, temp_surface, flux, temp_operative, np.zeros(np.shape(time)))
    return _compare("ot1", rows, window_s, u_difference, uncertainty)


def h_ot2(
    time: ArrayLike,
    temp_surface: ArrayLike,
    flux: ArrayLike,
    temp_operative: ArrayLike,
    flux_residual: ArrayLike | None = None,
    *,
    window_s: float = 300.0,
    u_difference: float | None = None,
    uncertainty: Uncertainty | None = None,
) -> MeasuredCoefficient:
    """Measure h with a meter and a plate that Peltier modules hold at zero flux (OT2).

    The plate is at the operative temperature (François et al. 2020, Eq 13). In a transient, h comes
    from the regression of :func:`h_dm2`, and in steady conditions from Eq 12.

    Parameters
    ----------
    time : array_like
        Of each reading. It may be uneven and have gaps. [s]
    temp_surface, flux : array_like
        Of the meter on the wall. NaN is skipped. [°C], [W/m²]
    temp_operative : array_like
        The plate's temperature. [°C]
    flux_residual : array_like, optional
        The plate's own flux, which corrects for imperfect control. [W/m²]
    window_s : float
        The averaging time for h against time; at least ten readings are taken. [s]
    u_difference : float, optional
        Standard uncertainty of the temperature difference: 0.03 for a differential thermocouple. By
        default, that of two separate surface probes. [K]
    uncertainty : Uncertainty, optional
        The instruments' standard uncertainties; by default those of
        :class:`irkit.core.Uncertainty`.

    Returns
    -------
    MeasuredCoefficient
        h with its budget, and its course over time.

    References
    ----------
    .. [1] François, Ibos, Feuillet and Meulemans (2020), "Novel in situ measurement methods of the
       total heat transfer coefficient on building walls", Energy and Buildings 219, 110004,
       doi:10.1016/j.enbuild.2020.110004, Eqs 12 and 13.

    Examples
    --------
    >>> time, steady = np.arange(0, 3600, 15.0), np.ones(240)
    >>> print(f"{h_ot2(time, 18 * steady, 16 * steady, 20 * steady).h.value:.1f}")
    8.0
    """
    residual = np.zeros(np.shape(time)) if flux_residual is None else flux_residual
    rows = complete_rows(time, temp_surface, flux, temp_operative, residual)
    return _compare("ot2", rows, window_s, u_difference, uncertainty)


def zero_flux_voltage(
    voltage: float, flux: float, *, step: float, threshold: float = 0.01, limit: float = 3.0
) -> float:
    """The next command to the Peltier modules of OT2's plate (François et al. 2020, Eq 14).

    Parameters
    ----------
    voltage : float
        The last command; a negative one warms the plate's face. [V]
    flux : float
        Entering the face. A missing reading (NaN) leaves the command as it is. [W/m²]
    step : float
        The change of the command for each reading. [V]
    threshold : float
        Fluxes up to this count as zero. [W/m²]
    limit : float
        The command stays within ± this. [V]

    Returns
    -------
    float
        The last command, moved by one `step` against the flux. [V]

    References
    ----------
    .. [1] François, Ibos, Feuillet and Meulemans (2020), "Novel in situ measurement methods of the
       total heat transfer coefficient on building walls", Energy and Buildings 219, 110004,
       doi:10.1016/j.enbuild.2020.110004, Eq 14.

    Examples
    --------
    >>> zero_flux_voltage(0.0, 0.4, step=0.01), zero_flux_voltage(0.2, 0.005, step=0.01)
    (-0.01, 0.2)
    """
    positive("step", step, "the change of voltage for each reading")
    if abs(flux) > threshold:
        voltage -= math.copysign(step, flux)
    return min(max(voltage, -limit), limit)


def _compare(
    method: str,
    rows: list[Floats],
    window_s: float,
    u_difference: float | None,
    uncertainty: Uncertainty | None,
) -> MeasuredCoefficient:
    time, temp, flux, temp_reference, flux_reference = rows
    stated = uncertainty or Uncertainty()
    if u_difference is None:
        u_difference = math.sqrt(2) * stated.surface_probe
    within("u_difference", u_difference, 0, 5, "K")
    x, y = temp - temp_reference, flux - flux_reference

    # Both estimators are linear in the fluxes, h = gain @ y, which gives every sensitivity.
    gain, regression = _choose_gain(x, prefer_regression=method in ("dm2", "ot2"))
    sign = math.copysign(1, gain @ y)
    y = sign * y
    value = float(gain @ y)
    intercept = float(np.mean(y - value * x)) if regression else 0.0
    line = FluxLine(x, y, intercept, regression)
    scores = gain * (y - intercept - value * x)
    noise = math.sqrt(noise_covariance(np.ones(x.size), scores, fitted=1 + regression).item())
    type_b = {
        "h meter": stated.flux_meter * sign * float(gain @ flux),
        "reference meter": -stated.flux_meter * sign * float(gain @ flux_reference),
        "h probes": 0.0 if regression else -value * u_difference * float(gain.sum()),
    }
    temp_operative = temp_reference - sign * flux_reference / (value or math.nan)
    positive("window_s", window_s, "an averaging time in seconds")
    history = _history(time, line, temp_operative, window_s)
    h = checked_coefficient(value, noise, {k: u for k, u in type_b.items() if u}, history)
    caveats = _regime(method, _fastest_rate(time, temp_operative), line)
    h = h.with_warnings(*caveats)
    return MeasuredCoefficient(method, h, history, time, temp_operative, line)


def _choose_gain(x: Floats, *, prefer_regression: bool) -> tuple[Floats, bool]:
    """Return the weights of the fluxes in h, and whether they are those of a regression."""
    neighbours = np.convolve(np.pad(x, 1, mode="reflect"), [0.5, 0, 0.5], "valid")
    noise = np.median(np.abs(x - neighbours)) * 1.21  # the standard deviation, if white
    spread = np.ptp(np.percentile(neighbours, [1, 99]))
    can_regress = spread > max(_MIN_DIFFERENCE, 8 * noise)
    can_divide = abs(x.mean()) > max(_MIN_DIFFERENCE, x.std())
    if can_regress and (prefer_regression or not can_divide):
        counts, edges = np.histogram(neighbours, _DENSITY_BINS)
        weights = 1 / counts[np.digitize(neighbours, edges[1:-1])]
        lever = weights * (neighbours - np.average(neighbours, weights=weights))
        return lever / (lever @ x), True
    if can_divide:
        return np.full(x.size, 1 / x.sum()), False
    raise DataError(
        f"The two temperatures stay within about {max(abs(x.mean()), spread):.2f} K of each "
        "other, too close to give h. Heat one surface by 1 K, or the room, and check the columns."
    )


def _history(
    time: Floats, line: FluxLine, temp_operative: Floats, window_s: float
) -> CoefficientHistory:
    length = max(window_s, MIN_SAMPLES * np.median(np.diff(time)))
    boundaries = np.flatnonzero(np.diff((time - time[0]) // length)) + 1
    points = []
    for rows in np.split(np.arange(time.size), boundaries):
        x, y = line.temp_difference[rows], line.flux_difference[rows] - line.intercept
        if rows.size >= MIN_SAMPLES / 2 and abs(x.mean()) > _MIN_DIFFERENCE:
            h = y.sum() / x.sum()
            variance = noise_covariance(np.ones(x.size) / x.sum(), y - h * x, fitted=1).item()
            points.append((time[rows].mean(), h, math.sqrt(variance), temp_operative[rows].mean()))
    return CoefficientHistory(*np.reshape(points, (-1, 4)).T)


def _fastest_rate(time: Floats, temp: Floats) -> float:
    """Return the largest change between successive half-hourly means, in K/h."""
    blocks = np.array_split(np.arange(time.size), min(max(int(np.ptp(time) / 1800), 2), time.size))
    hours, means = np.transpose([(time[rows].mean() / 3600, temp[rows].mean()) for rows in blocks])
    return float(np.max(np.abs(np.diff(means) / np.diff(hours))))


def _regime(method: str, rate: float, line: FluxLine) -> list[Caveat]:
    """Warn of use outside Table 2 of François et al. (2020), and of a poor contrast."""
    found = []
    if method in _MAX_HEATING and rate > _TRANSIENT_RATE:
        effect = "reads low" if method == "dm1" else "is unreliable, as its plate lags"
        message = (
            f"The surroundings change by up to {rate:.1f} K/h, and in a transient "
            f"{method.upper()} {effect}. Use a steady period, or DM2, OT2 or the harmonic method."
        )
        found.append(Caveat("h_regime", message))
    if method == "dm2" and (rate < _TRANSIENT_RATE or not line.regression):
        message = (
            "DM2 needs the room to warm or cool, and this record is steady, so h rests on a "
            "small difference. Heat the room, or use DM1, OT1, OT2 or the harmonic method."
        )
        found.append(Caveat("h_regime", message))
    contrast = abs(line.temp_difference.mean())
    if contrast > _MAX_HEATING.get(method, math.inf):
        message = (
            f"The heated meter is {contrast:.1f} K from its reference, enough to stir its own "
            "convection, so h may read high. Aim for 1 K."
        )
        found.append(Caveat("h_excitation", message))
    return found
