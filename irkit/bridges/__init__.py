"""The incidence factor, ψ and χ of thermal bridges, and their adjustment for wind."""

from irkit.bridges.incidence import (
    incidence_factor,
    incidence_factor_from_meters,
    linear_transmittance,
    point_transmittance,
    transmittance_from_heat_flow,
)
from irkit.bridges.scan import BridgeScan, scan_bridge

__all__ = [
    "BridgeScan",
    "incidence_factor",
    "incidence_factor_from_meters",
    "linear_transmittance",
    "point_transmittance",
    "scan_bridge",
    "transmittance_from_heat_flow",
]
