"""When a room's heating starts and stops."""

import numpy as np
from numpy.typing import ArrayLike

from irkit.walls.result import Array

# A thermostat's usual band is 0.5 to 1 K, and a probe's noise far less. [K]
_LEAST_SWING = 0.3


def heating_switches(
    time: ArrayLike, temp_in: ArrayLike, *, heating: ArrayLike | None = None
) -> Array:
    """Return the times at which the heating starts or stops.

    The flux into a wall peaks then, and Bienvenido-Huertas et al. (2019, §3.3) list these cycles
    among the things to filter a log by. They give no rule, so this one is irkit's.

    Parameters
    ----------
    time : array_like
        Of each reading. [s]
    temp_in : array_like
        The room. Without `heating`, a switch is where it begins a rise or a fall of 0.3 K or more:
        where it has finally left its turning point by a third of that. [°C]
    heating : array_like, optional
        A state, a power or a radiator's temperature, in any unit. It is on in the upper half of its
        range.

    Returns
    -------
    ndarray
        The time of each switch. [s]

    References
    ----------
    .. [1] Bienvenido-Huertas, Moyano, Marín and Fresco-Contreras (2019), "Review of in situ methods
       for assessing the thermal transmittance of walls", Renewable and Sustainable Energy Reviews
       102, 356–371, section 3.3.

    Examples
    --------
    >>> heating_switches([0, 1, 2, 3, 4, 5, 6], [19, 18, 18, 20, 21, 20, 19])
    array([3., 5.])
    """
    from scipy.signal import find_peaks

    series = np.asarray(temp_in if heating is None else heating, float)
    times, series = np.asarray(time, float)[np.isfinite(series)], series[np.isfinite(series)]
    if heating is not None:
        is_on = series > np.quantile(series, [0.01, 0.99]).mean()
        return times[1:][is_on[1:] != is_on[:-1]]
    rows = [
        turn + _leaving(each[turn] - each[turn:])
        for each in (series, -series)
        # The first turn counts although the log missed the swing before it.
        for turn in find_peaks(np.append(-np.inf, each), prominence=_LEAST_SWING)[0] - 1
        if turn
    ]
    return times[np.unique(rows).astype(int)]


def _leaving(fall: Array) -> int:
    """Return the row after the last one near the top, which noise on a plateau does not move."""
    before_swing = fall[: np.argmax(fall >= _LEAST_SWING) + 1]
    return int(np.flatnonzero(before_swing < _LEAST_SWING / 3)[-1]) + 1
