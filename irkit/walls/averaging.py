"""The heat-flow meter's steady-state methods: ISO 9869-1's averages, and the simple hot box.

Equation numbers are those of Bienvenido-Huertas et al. (2019), Renewable and Sustainable
Energy Reviews 102, 356–371.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from irkit.core import Caveat, DataError, Estimate, propagate
from irkit.surface.checks import positive, within
from irkit.surface.correlations import with_added_resistance
from irkit.walls.clock import span_text
from irkit.walls.layers import Layer, StorageFactors
from irkit.walls.record import SOURCES, SURFACE, Record
from irkit.walls.result import DAY, HOUR, U_UNIT, Check, MethodResult
from irkit.walls.window import LIMIT, Window, last_day

LIGHT_CAPACITY = 20e3  # J/(m² K)
_LIGHT_WALL = replace(StorageFactors.of_slabs([1.0], [LIGHT_CAPACITY], "a light wall"), error=1.0)
# Simulations of a box of the right size were 3.7 % high and 5 % low (section 4.2).
_SIDEWAYS_FLOW = 0.044


def average(
    record: Record, *, factors: StorageFactors | None = None, whole_days: bool = True
) -> MethodResult:
    """The average method of ISO 9869-1 (Eq 7), with its tests of convergence.

    The tests are: at least 72 h; R within 5 % of its value 24 h earlier; R over the first and
    the last two thirds of the days within 5 %; and with `factors`, a change in stored heat of at
    most 5 % of the heat that passed. A record under two days is tested for drift instead.

    Parameters
    ----------
    record : Record
        The logged test, from :func:`make_record`.
    factors : StorageFactors, optional
        They do not change the value, but size its uncertainty from stored heat. Without them,
        0.2 m of masonry does.
    whole_days : bool
        Leave out what follows the last whole day, if there is one.

    Returns
    -------
    MethodResult
        U and R with their budgets, the tests, and U against time.

    Notes
    -----
    The conductance between the two probes is Σq / ΣΔT. If they are in the air that is U, and if
    they are on the wall it is 1/R.

    References
    ----------
    .. [1] Bienvenido-Huertas, Moyano, Marín and Fresco-Contreras (2019), "Review of in situ methods
       for assessing the thermal transmittance of walls", Renewable and Sustainable Energy Reviews
       102, 356–371, Eq 7.

    Examples
    --------
    >>> from irkit.walls import make_record
    >>> hours = np.arange(72)
    >>> record = make_record(3600 * hours, temp_air_in=20, temp_air_out=0, flux_in=10)
    >>> result = average(record)
    >>> print(result.U, result.verdict)
    0.500 ± 0.033 W/(m² K) (k = 2) passes
    """
    window = Window(record, factors, whole_days)
    value, (times, running) = window.conductance(), window.running()
    warnings = record.warnings
    if window.days and abs(window.length - round(window.length / DAY) * DAY) > 2 * HOUR:
        message = f"The average is over {span_text(window.length)}, so the daily cycle biases it."
        warnings += (Caveat("not_whole_days", message),)
    return MethodResult(
        "average",
        *_values(window, value, window.window_terms(value)),
        checks=window.checks(),
        warnings=warnings,
        basis=window.basis,
        parameters={"flux": window.mean(window.flux), "difference": window.mean(window.difference)},
        running=(times, record.transmittance(running)),
    )


def storage(record: Record, factors: StorageFactors, *, taper: bool = False) -> MethodResult:
    """The average over whole days, corrected for the heat that the wall stored (Eq 8).

    Filters do not apply, since heat is stored in every row.

    Parameters
    ----------
    record : Record
        At least two days long.
    factors : StorageFactors
        From :func:`storage_factors` or :func:`fitted_factors`.
    taper : bool
        δT compares the means of the first and the last day, which lie a day closer together than
        the ends of the sums, so 1/days of a drift goes uncorrected. Weighing those two days in
        and out linearly removes that. It is not in the standard.

    Returns
    -------
    MethodResult
        U and R with their budgets, the tests, and U against time.

    Notes
    -----
    With Δt the logging interval, and δT_i and δT_e the rise of each probe's daily mean from the
    first day to the last, the conductance for a meter on the inner face is::

        (Σq − (F_i δT_i + F_e δT_e) / Δt) / ΣΔT

    References
    ----------
    .. [1] Bienvenido-Huertas, Moyano, Marín and Fresco-Contreras (2019), "Review of in situ methods
       for assessing the thermal transmittance of walls", Renewable and Sustainable Energy Reviews
       102, 356–371, Eq 8.
    """
    window = Window(replace(record, kept=np.ones_like(record.kept)), factors, whole_days=True)
    if window.days < 2:
        raise DataError("The storage correction needs at least two whole days.")
    until = window.tapered if taper else window.corrected
    ends = np.linspace(2 * DAY, window.length, min(8 * (window.days - 2), 96) + 1)
    running = np.array([until(end) for end in ends])
    value = float(running[-1])
    settled = [last_day(until(window.length - DAY), value)] if window.days > 2 else []
    return MethodResult(
        "storage_tapered" if taper else "storage",
        *_values(window, value, window.window_terms(value)),
        checks=(window.duration, *settled),
        warnings=record.warnings,
        basis=f"{window.basis}; factors from {factors.source}",
        parameters={"F_in": factors.inner, "F_out": factors.outer},
        running=(np.interp(ends, window.age, record.time), record.transmittance(running)),
    )


def night_average(
    record: Record,
    *,
    sunset: float = 18.0,
    sunrise: float = 6.0,
    factors: StorageFactors | None = None,
) -> MethodResult:
    """The average from an hour after sunset until sunrise, for walls under 20 kJ/(m² K).

    The test is that each of the last three nights lies within 5 % of their mean.

    Parameters
    ----------
    record : Record
        With a `start_hour`.
    sunset, sunrise : float
        On the record's clock. [h]
    factors : StorageFactors, optional
        They size the uncertainty from the wall's cooling each night.

    Returns
    -------
    MethodResult
        U and R from Σq / ΣΔT over the nights, with their budgets and the tests.

    References
    ----------
    .. [1] Bienvenido-Huertas, Moyano, Marín and Fresco-Contreras (2019), "Review of in situ methods
       for assessing the thermal transmittance of walls", Renewable and Sustainable Energy Reviews
       102, 356–371, Eq 7 and section 3.3.1.
    """
    within("The hour of sunset or sunrise", (sunset, sunrise), 0, 24)
    if record.start_hour is None:
        raise DataError("The night-only rule needs the time of day, and the log has no clock.")
    length = (sunrise - sunset - 1) % 24 * HOUR
    window = Window(record, factors, whole_days=False)
    number, since_dusk = np.divmod(record.time + (record.start_hour - sunset - 1) * HOUR, DAY)
    nights = [window.rows & (number == each) & (since_dusk < length) for each in np.unique(number)]
    nights = [rows for rows in nights if record.steps[rows].sum() > length / 2]
    if not nights:
        raise DataError("The record holds less than half of any night.")
    window = Window(replace(record, kept=np.any(nights, axis=0)), factors, whole_days=False)
    value = window.conductance()
    each_night = np.array([window.conductance(*window.age[rows][[0, -1]]) for rows in nights])
    factors = factors or _LIGHT_WALL
    cooling = [sum(np.diff(record[p][rows][[0, -1]])[0] for rows in nights) for p in record.probes]
    withheld = factors.at_face(record.main_flux) @ cooling / record.steps[window.rows].sum()
    window_terms = {
        "stored heat": float(withheld) / window.mean(window.difference),
        "noise": float(np.std(each_night) / math.sqrt(max(len(nights) - 1, 1))),
    }
    scatter = np.abs(each_night[-3:] / each_night[-3:].mean() - 1).max()
    count = f"{len(nights)} night{'s' * (len(nights) > 1)}"
    return MethodResult(
        "night",
        *_values(window, value, window_terms),
        checks=(
            Check("duration", len(nights) >= 3, f"{count} (at least 3)"),
            Check.within("nights", "the last nights lie up to {} from their mean", scatter, LIMIT),
        ),
        warnings=record.warnings,
        basis=f"{count}, from {(sunset + 1) % 24:g} h to {sunrise:g} h",
    )


def hot_box_size(layers: Sequence[Layer]) -> float:
    """The least side of a simple hot box (Eq 17).

    Parameters
    ----------
    layers : sequence of Layer
        The wall's, in any order.

    Returns
    -------
    float
        3 s + 0.2 λ, for the wall's thickness s in m and its equivalent conductivity λ = s / R in
        W/(m K). It is a fit that holds in these units alone. [m]

    References
    ----------
    .. [1] Bienvenido-Huertas, Moyano, Marín and Fresco-Contreras (2019), "Review of in situ methods
       for assessing the thermal transmittance of walls", Renewable and Sustainable Energy Reviews
       102, 356–371, Eq 17.

    Examples
    --------
    >>> round(hot_box_size([Layer(0.24, 0.8)]), 2)
    0.88
    """
    if not layers:
        raise DataError("The size of a hot box needs the wall's layers.")
    thickness = sum(layer.thickness for layer in layers)
    return 3.0 * thickness + 0.2 * thickness / sum(layer.resistance for layer in layers)


def hot_box(
    record: Record,
    *,
    size_m: float | None = None,
    layers: Sequence[Layer] = (),
    h: tuple[float, float] | None = None,
    factors: StorageFactors | None = None,
) -> MethodResult:
    """The simple hot box (Eq 18): the average between surfaces, after a day of warming up.

    Parameters
    ----------
    record : Record
        From when the box was switched on, with both surface temperatures.
    size_m : float, optional
        The box's shorter side, which with `layers` is tested against Eq 17. [m]
    layers : sequence of Layer
        The wall's, from the inside.
    h : (float, float), optional
        The inner and outer surface coefficients for U; ISO 6946's by default. [W/(m² K)]
    factors : StorageFactors, optional
        As for :func:`average`.

    Returns
    -------
    MethodResult
        U = 1 / (1/h_in + R + 1/h_out) with R = ΣΔT / Σq, their budgets, and the tests.

    Notes
    -----
    The box should hold over 20 K across the wall. The budget's line "sideways flow" is 4.4 %, since
    simulated boxes of the right size were 3.7 % high and 5 % low in section 4.2 of [1]_.

    References
    ----------
    .. [1] Bienvenido-Huertas, Moyano, Marín and Fresco-Contreras (2019), "Review of in situ methods
       for assessing the thermal transmittance of walls", Renewable and Sustainable Energy Reviews
       102, 356–371, Eqs 17 and 18.
    """
    record = record.only(*SURFACE, record.main_flux)
    warm = record.time >= record.time[0] + DAY
    if warm.sum() < 2:
        raise DataError("A hot box needs more than the first 24 h, in which it warms up.")
    channels = {name: values[warm] for name, values in record.channels.items()}
    settled = replace(record, time=record.time[warm], channels=channels, kept=record.kept[warm])
    window = Window(settled, factors, whole_days=True)
    value, (times, running) = window.conductance(), window.running()
    U, R = _values(
        window, value, {**window.window_terms(value), "sideways flow": _SIDEWAYS_FLOW * value}
    )
    running = record.transmittance(running)
    if h is not None and R is not None:
        surfaces = sum(1 / positive("h", each, "it in W/(m² K)") for each in h)
        U = propagate(lambda wall: 1 / (wall + surfaces), R, unit=U_UNIT)
        running = with_added_resistance(running, surfaces - record.unmeasured_resistance)
    difference = abs(window.mean(window.difference))
    checks = [
        Window(record, factors, whole_days=True).duration,
        *window.checks()[1:],
        Check("difference", difference > 20, f"{difference:.1f} K across the wall (over 20 K)"),
    ]
    if size_m is not None and layers:
        least = hot_box_size(layers)
        detail = f"the box is {size_m:g} m wide (at least {least:.2f} m)"
        checks.append(Check("size", size_m >= least, detail))
    return MethodResult(
        "hot_box",
        U,
        R,
        checks=tuple(checks),
        warnings=record.warnings,
        basis=f"{window.basis} after the first" + (f"; h = {h[0]:g} and {h[1]:g}" if h else ""),
        running=(times, running),
    )


def _values(
    window: Window, value: float, window_terms: Mapping[str, float]
) -> tuple[Estimate, Estimate | None]:
    """Return U and R from a conductance, with the sensors' errors."""
    record = window.record
    meter = {SOURCES[record.main_flux]: record.uncertainty.flux_meter * value}
    probes = record.offset_terms(-value / window.mean(window.difference))
    return record.wall_values(Estimate(value, U_UNIT, {**meter, **probes, **window_terms}))
