"""A wall from its layers: ISO 6946's U, and the storage factors of ISO 9869-1.

Equation numbers are those of Bienvenido-Huertas et al. (2019), Renewable and Sustainable
Energy Reviews 102, 356–371.
"""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike

from irkit.core import DataError, Estimate, propagate
from irkit.surface.checks import positive, within
from irkit.surface.correlations import HeatFlow, standard_resistances
from irkit.walls.result import R_UNIT, U_UNIT, Array, Check, MethodResult


@dataclass(frozen=True)
class Layer:
    """One homogeneous layer of a wall. Walls list their layers from the inside.

    Attributes
    ----------
    thickness : float
        Of the layer, at most 3. [m]
    conductivity : float, optional
        For an air gap, its thickness over its resistance. [W/(m K)]
    heat_capacity : float, optional
        By volume, ρc; needed for the storage correction. [J/(m³ K)]
    conductivity_range : (float, float), optional
        The lowest and highest conductivity, which take the place of `conductivity`. [W/(m K)]
    temperature_factor, moisture_factor : float
        The conductivity is multiplied by both (Eqs 4–5). [-]
    conductivity_error : float
        Relative standard uncertainty where there is no range; 3 % suits a material that has
        been seen. [-]
    thickness_error : float
        Relative standard uncertainty. [-]
    name : str
        What reports call it.

    References
    ----------
    .. [1] Bienvenido-Huertas, Moyano, Marín and Fresco-Contreras (2019), "Review of in situ methods
       for assessing the thermal transmittance of walls", Renewable and Sustainable Energy Reviews
       102, 356–371, Eqs 4 and 5.
    """

    thickness: float
    conductivity: float | None = None
    heat_capacity: float | None = None
    _: KW_ONLY
    conductivity_range: tuple[float, float] | None = None
    temperature_factor: float = 1.0
    moisture_factor: float = 1.0
    conductivity_error: float = 0.03
    thickness_error: float = 0.01
    name: str = ""

    def __post_init__(self) -> None:
        positive("A layer's thickness", self.thickness, "it in metres")
        within("A layer's thickness", self.thickness, 0, 3, "m")
        positive("temperature_factor", self.temperature_factor, "a factor near 1")
        positive("moisture_factor", self.moisture_factor, "a factor near 1")
        within("A layer's relative error", (self.conductivity_error, self.thickness_error), 0, 1)
        for limit in self.conductivity_range or (self.conductivity,):
            positive("A layer's conductivity", limit, "it or its range in W/(m K)")
        if self.conductivity_range and self.conductivity is not None:
            within("A layer's conductivity", self.conductivity, *self.limits_given, "W/(m K)")
        if self.heat_capacity:  # air has 1200; less is a specific heat, or is in kJ
            within("A layer's heat_capacity (ρc)", self.heat_capacity, 1100, 1e7, "J/(m³ K)")

    @property
    def limits_given(self) -> tuple[float, float]:
        """The lowest and highest conductivity, before correction. [W/(m K)]"""
        limits = self.conductivity_range or (self.conductivity or math.nan,)
        return min(limits), max(limits)

    @property
    def resistance_range(self) -> tuple[float, float]:
        """The lowest and highest resistance, with the correction factors. [m² K/W]"""
        low, high = self.limits_given
        thickness = self.thickness / (self.temperature_factor * self.moisture_factor)
        return thickness / high, thickness / low

    @property
    def resistance(self) -> float:
        """At the middle of the conductivity's range, with the correction factors. [m² K/W]"""
        return 2 / sum(1 / each for each in self.resistance_range)


@dataclass(frozen=True)
class StorageFactors:
    """The thermal mass factors of ISO 9869-1, between the two temperature probes.

    Attributes
    ----------
    inner, outer : float
        F_i and F_e. [J/(m² K)]
    capacity : float
        The whole wall's. [J/(m² K)]
    source : str
        Where they come from, such as ``"the given layers"``.
    error : float
        Their relative standard uncertainty. [-]
    fitted : bool
        Whether they come from a fit, which knows little of the mass far from its flux meter.
    """

    inner: float
    outer: float
    capacity: float
    source: str
    error: float = 0.2
    fitted: bool = False

    @classmethod
    def of_slabs(
        cls, resistances: ArrayLike, capacities: ArrayLike, source: str
    ) -> "StorageFactors":
        """Apply Eqs 9 and 10 to slabs listed from the inside; a point mass has no resistance."""
        share = np.asarray(resistances) / np.sum(resistances)
        capacity = np.asarray(capacities)
        outside = 1 - np.cumsum(share)
        inside = 1 - outside - share
        inner = capacity @ (outside + share**2 / 3 - inside * outside)
        outer = capacity @ (share * (1 / 6 + (inside + outside) / 3) + inside * outside)
        return cls(float(inner), float(outer), float(capacity.sum()), source)

    def at_face(self, flux: str) -> Array:
        """Return the extra heat through a meter for 1 K more inside, and outside. [J/(m² K)]"""
        if flux == "flux_in":
            return np.array([self.inner, self.outer])
        return -np.array([self.outer, self.capacity - self.inner - 2 * self.outer])


def storage_factors(
    layers: Sequence[Layer], *, surface_resistances: tuple[float, float] = (0.0, 0.0)
) -> StorageFactors:
    """The thermal mass factors of a layered wall (Eqs 9–10).

    Parameters
    ----------
    layers : sequence of Layer
        From the inside, each with its heat capacity.
    surface_resistances : (float, float)
        Inside and outside, for a probe that is in the air; zero for one on the wall. [m² K/W]

    Returns
    -------
    StorageFactors
        F_i and F_e, for :func:`storage`.

    Notes
    -----
    With r_i and r_e the resistances from a depth x to the inner and the outer probe, and R their
    sum, the published sums equal::

        F_i = ∫ ρc (r_e / R)² dx,   F_e = ∫ ρc r_i r_e / R² dx

    References
    ----------
    .. [1] Bienvenido-Huertas, Moyano, Marín and Fresco-Contreras (2019), "Review of in situ methods
       for assessing the thermal transmittance of walls", Renewable and Sustainable Energy Reviews
       102, 356–371, Eqs 9 and 10.

    Examples
    --------
    >>> factors = storage_factors([Layer(0.2, 0.8, 1.5e6)])
    >>> round(factors.inner), round(factors.outer)
    (100000, 50000)
    """
    if not layers or any(layer.heat_capacity is None for layer in layers):
        raise DataError("The storage factors need layers that each have a heat_capacity.")
    inner, outer = surface_resistances
    resistances = [inner, *(layer.resistance for layer in layers), outer]
    capacities = [0, *(layer.thickness * (layer.heat_capacity or 0) for layer in layers), 0]
    return StorageFactors.of_slabs(resistances, capacities, "the given layers")


def calculated(layers: Sequence[Layer], *, heat_flow: HeatFlow = "horizontal") -> MethodResult:
    """U and R of a layered wall by ISO 6946 (Eqs 1–5).

    Where conductivities have ranges, U is the mean of its two extremes (Eq 2), and each range is
    a rectangular distribution (Eq 3).

    Parameters
    ----------
    layers : sequence of Layer
        The wall's homogeneous layers.
    heat_flow : {"horizontal", "upward", "downward"}
        The direction of the heat flow, which chooses ISO 6946's inner surface resistance.

    Returns
    -------
    MethodResult
        R = Σ d / λ and U = 1 / (R_si + R + R_se), with a line of the budget for each thickness d
        and conductivity λ.

    References
    ----------
    .. [1] Bienvenido-Huertas, Moyano, Marín and Fresco-Contreras (2019), "Review of in situ methods
       for assessing the thermal transmittance of walls", Renewable and Sustainable Energy Reviews
       102, 356–371, Eqs 1–5.

    Examples
    --------
    >>> print(calculated([Layer(0.2, 0.8), Layer(0.1, conductivity_range=(0.032, 0.04))]).U)
    0.312 ± 0.035 W/(m² K) (k = 2)
    """
    if not layers:
        raise DataError("A calculated U-value needs at least one layer.")
    surfaces = sum(standard_resistances(heat_flow))
    highest, lowest = 1 / (surfaces + np.sum([layer.resistance_range for layer in layers], axis=0))
    budget = {}
    for number, layer in enumerate(layers, 1):
        low, high = layer.limits_given
        error = (high - low) / math.sqrt(3) / (high + low) or layer.conductivity_error
        budget[f"conductivity of layer {number}"] = -error * layer.resistance
        budget[f"thickness of layer {number}"] = layer.thickness_error * layer.resistance
    R = Estimate(float(2 / (lowest + highest) - surfaces), R_UNIT, budget)
    return MethodResult(
        "calculated",
        propagate(lambda r: 1 / (r + surfaces), R, unit=U_UNIT),
        R,
        basis=f"{len(layers)} given layer{'s' * (len(layers) > 1)}",
        parameters={"U_min": float(lowest), "U_max": float(highest)},
    )


def agreement(measured: Estimate | float, calculated: Estimate | float) -> Check:
    """ISO 9869-1's comparison of a measured U with a calculated one: within 20 % (Eq 6).

    Parameters
    ----------
    measured, calculated : Estimate or float
        The two U-values. [W/(m² K)]

    Returns
    -------
    Check
        It passes if `measured` / `calculated` lies from 0.8 to 1.2, whatever their uncertainties.

    References
    ----------
    .. [1] Bienvenido-Huertas, Moyano, Marín and Fresco-Contreras (2019), "Review of in situ methods
       for assessing the thermal transmittance of walls", Renewable and Sustainable Energy Reviews
       102, 356–371, Eq 6.

    Examples
    --------
    >>> agreement(0.39, 0.30).detail
    'the measured U is 30.0 % above the calculated one (limit 20 %)'
    """
    share = float(measured) / positive("The calculated U", float(calculated), "it") - 1
    what = f"the measured U is {{}} {'above' if share > 0 else 'below'} the calculated one"
    return Check.within("agreement", what, share, 0.2)
