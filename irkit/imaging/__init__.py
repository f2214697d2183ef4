"""Pictures in, pictures and shapes out: enlarging, cleaning, boundaries and detection."""

from irkit.imaging.averaging import temporal_mean
from irkit.imaging.boundary import Boundary, find_boundary
from irkit.imaging.histogram import Histogram, temperature_histogram
from irkit.imaging.upscaling import kantorovich

__all__ = [
    "Boundary",
    "Histogram",
    "find_boundary",
    "kantorovich",
    "temperature_histogram",
    "temporal_mean",
]
