"""A wall's own U and R: calculated, averaged, dynamic, thermometric and infrared."""

from irkit.walls.layers import Layer, StorageFactors, agreement, calculated, storage_factors
from irkit.walls.result import Check, Fit, WallResult

__all__ = [
    "Check",
    "Fit",
    "Layer",
    "StorageFactors",
    "WallResult",
    "agreement",
    "calculated",
    "storage_factors",
]
