"""The per-pixel chain on labelled pictures, from a camera's frames to maps and ψ.

Its functions are irkit's top-level ones. They hold no formulas: they read labels, and call the
same science as a study does.
"""

from irkit.chain.active import heating_series
from irkit.chain.compensation import compensate
from irkit.chain.maps import bridge_maps
from irkit.chain.steady import zone_transmittance
from irkit.chain.views import rectify, stitch
from irkit.chain.zones import zone_means

__all__ = [
    "bridge_maps",
    "compensate",
    "heating_series",
    "rectify",
    "stitch",
    "zone_means",
    "zone_transmittance",
]
