"""A building's heat loss from the transmittances of its parts."""

from collections.abc import Iterable

from irkit.core import DataError, Estimate, propagate

_KWH_PER_WATT_DAY = 24 / 1000


def heat_loss_coefficient(parts: Iterable[tuple[Estimate | float, Estimate | float]]) -> Estimate:
    """Return H = ΣUA + ΣψL + Σχ, the heat that passes through an envelope for each kelvin.

    It leaves out ventilation. Areas and lengths must be taken by the same dimensions, internal or
    external, as the ψ values are.

    Parameters
    ----------
    parts : iterable of (transmittance, amount)
        U [W/(m² K)] with an area [m²], ψ [W/(m K)] with a length [m], or χ [W/K] with a count.
        Estimates that name the same source of error are correlated through it.

    Returns
    -------
    Estimate
        The heat loss coefficient H. [W/K]

    Examples
    --------
    >>> wall = Estimate(0.3, "W/(m2 K)", {"flux meter": 0.01})
    >>> studs = Estimate(0.05, "W/(m K)", {"flux meter": 0.002})
    >>> print(heat_loss_coefficient([(wall, 100), (studs, 200)]))
    40.0 ± 2.8 W/K (k = 2)
    """
    total = Estimate(0.0, "W/K")
    for transmittance, amount in parts:
        total = propagate(lambda H, k, size: H + k * size, total, transmittance, amount, unit="W/K")
    return total


def annual_heat_loss(H: Estimate | float, degree_days: Estimate | float) -> Estimate:
    """Return the heat that passes through an envelope in a year: Q = 0.024 H D.

    Parameters
    ----------
    H : Estimate or float
        The heat loss coefficient. [W/K]
    degree_days : Estimate or float
        D, the year's sum of each day's shortfall below the base temperature. [K d]

    Returns
    -------
    Estimate
        The heat lost by transmission. [kWh]

    Examples
    --------
    >>> annual_heat_loss(100, 3000).value
    7200.0
    """
    if not float(degree_days) >= 0:
        raise DataError(f"degree_days is {float(degree_days):g}; give a sum of 0 or more.")
    return propagate(lambda H, days: H * days * _KWH_PER_WATT_DAY, H, degree_days, unit="kWh")
