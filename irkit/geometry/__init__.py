"""Lenses, poses, rectifying, stitching, zones and profiles."""

from irkit.geometry.calibration import LensFit, calibrate_lens
from irkit.geometry.faces import Face
from irkit.geometry.grid import Grid
from irkit.geometry.lens import Lens
from irkit.geometry.profile import Strip, axes_of, find_direction, straighten
from irkit.geometry.rectify import PixelWeights, Rectifier
from irkit.geometry.region import Region
from irkit.geometry.resection import Edge, view_from_edges, view_from_points
from irkit.geometry.scale import focal_length, pixel_size
from irkit.geometry.shading import Shading, find_shading
from irkit.geometry.stitching import fit_shading, overlap_levels, stitch
from irkit.geometry.view import Pose, View

__all__ = [
    "Edge",
    "Face",
    "Grid",
    "Lens",
    "LensFit",
    "PixelWeights",
    "Pose",
    "Rectifier",
    "Region",
    "Shading",
    "Strip",
    "View",
    "axes_of",
    "calibrate_lens",
    "find_direction",
    "find_shading",
    "fit_shading",
    "focal_length",
    "overlap_levels",
    "pixel_size",
    "stitch",
    "straighten",
    "view_from_edges",
    "view_from_points",
]
