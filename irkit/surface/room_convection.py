"""Natural convection in a room, from the correlations that were measured in rooms."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.core import Estimate
from irkit.core.per_pixel import per_pixel
from irkit.surface.checks import one_of
from irkit.surface.correlations import HeatFlow

PIVOT = 2.0
"""The air-to-surface difference at which a :class:`PowerLaw` states its coefficient. [K]"""

# Air is slowed where two boundary layers meet. These two are judgements. ISO 13788's
# R_si = 0.25 m² K/W for corners leaves about half of the convection there.
EDGE_WEAKENING = Estimate(0.55, "1", {"convection at the edge": 0.17})
"""The share of convection that is lost in an inside edge."""

EDGE_REACH = Estimate(0.14, "m", {"reach of the sheltered air": 0.05})
"""The distance over which that loss falls to 1/e: about the thickness of a boundary layer."""

_NEVER_STILL = 0.3  # K; the air of a room moves even where a wall does not drive it

# C and n of h = C ΔT^n, for a room of 4 × 4 × 2.5 m. Alamdari and Hammond's blend of a laminar
# and a turbulent law is matched at the pivot.
_PUBLISHED: dict[str, dict[str, tuple[float, float]]] = {
    "horizontal": {
        "ASHRAE": (1.31, 1 / 3),
        "Alamdari and Hammond": (1.35, 0.30),
        "Fohanno and Polidori": (1.39, 0.316),
        "Awbi and Hatton": (1.67, 0.293),
        "Khalifa, Eq 3": (2.07, 0.23),
        "Khalifa, Eq 6": (2.30, 0.24),
    },
    "upward": {
        "Walton": (1.51, 1 / 3),
        "Alamdari and Hammond": (1.64, 0.33),
        "Awbi and Hatton": (1.96, 0.308),
        "Khalifa, Eq 4": (2.72, 0.13),
        "Khalifa, Eq 7": (3.10, 0.17),
    },
    "downward": {"Walton": (0.76, 1 / 3), "Alamdari and Hammond": (0.34, 0.2)},
}


@dataclass(frozen=True)
class PowerLaw:
    """A convective coefficient that grows with the difference between air and surface.

    Attributes
    ----------
    coefficient : float
        At a difference of 2 K. [W/(m² K)]
    exponent : float
        1/4 in laminar flow, and 1/3 in turbulent flow. [-]

    Notes
    -----
    With C the coefficient, n the exponent and ΔT the difference in kelvin::

        h_c = C ((ΔT² + 0.3²) / (2² + 0.3²))^(n/2)

    The 0.3 K is a judgement. It keeps the air moving where the wall does not drive it.

    Examples
    --------
    >>> print(f"{PowerLaw(2.0, 1 / 3)(16.0):.1f}")
    4.0
    """

    coefficient: float
    exponent: float

    @per_pixel("W/(m2 K)")
    def __call__(self, difference: ArrayLike) -> NDArray[np.floating]:
        """Return the coefficient [W/(m² K)] at a `difference` of either sign [K]."""
        ratio = np.hypot(difference, _NEVER_STILL) / np.hypot(PIVOT, _NEVER_STILL)
        return self.coefficient * ratio**self.exponent


def room_convection(heat_flow: HeatFlow = "horizontal") -> tuple[Estimate, Estimate]:
    """Return the power law of natural convection in a room, with the literature's scatter.

    Parameters
    ----------
    heat_flow : {"horizontal", "upward", "downward"}
        Horizontal at a wall, upward at a cold ceiling, and downward at a cold floor.

    Returns
    -------
    coefficient : Estimate
        The geometric mean of the published laws at 2 K, and their scatter. [W/(m² K)]
    exponent : Estimate
        Their mean exponent. Its uncertainty is twice their scatter, since a draught flattens
        the law in a way that no chamber shows. [-]

    References
    ----------
    .. [1] U.S. Department of Energy, EnergyPlus Engineering Reference, "Inside Heat Balance",
       which collects the laws of Alamdari and Hammond (1983), Walton (1983), Khalifa (1989), Awbi
       and Hatton (1999), and Fohanno and Polidori (2006).

    Examples
    --------
    >>> print(room_convection()[0])
    2.00 ± 0.85 W/(m² K) (k = 2)
    """
    one_of("heat_flow", heat_flow, _PUBLISHED)
    factors, exponents = np.transpose(list(_PUBLISHED[heat_flow].values()))
    logs = np.log(factors * PIVOT**exponents)
    mean = float(np.exp(logs.mean()))
    return (
        Estimate(mean, "W/(m2 K)", {"convection": mean * float(logs.std(ddof=1))}),
        Estimate(float(exponents.mean()), "1", {"law of convection": 2 * exponents.std(ddof=1)}),
    )


@per_pixel("1")
def near_edge(
    distance_m: ArrayLike,
    weakening: float = EDGE_WEAKENING.value,
    reach_m: float = EDGE_REACH.value,
) -> NDArray[np.floating]:
    """Return the share of a face's convection that is left at a distance from an inside edge.

    Parameters
    ----------
    distance_m : array_like
        From the edge, s. [m]
    weakening : float
        The share a that is lost in the edge itself. [-]
    reach_m : float
        The distance l over which that loss falls to 1/e. [m]

    Returns
    -------
    ndarray or float
        1 − a exp(−s / l). [-]

    Notes
    -----
    This law and its defaults are judgements, not measurements. The length is about the thickness of
    a boundary layer, and ISO 13788's R_si = 0.25 m² K/W for corners leaves about half of the
    convection there.

    Examples
    --------
    >>> near_edge([0.0, 0.1, 0.5]).round(2)
    array([0.45, 0.73, 0.98])
    """
    return 1 - weakening * np.exp(-np.asarray(distance_m) / reach_m)
