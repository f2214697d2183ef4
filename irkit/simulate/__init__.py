"""Conduction through a section, a camera that films it, and campaigns with known answers."""

from irkit.simulate import materials
from irkit.simulate.conduction import Solution, Surface, solve_steady, solve_transient
from irkit.simulate.mesh import Grading
from irkit.simulate.rating import Flank, Rating, rate_section
from irkit.simulate.section import Air, Block, Material, Section
from irkit.simulate.wall import Bridge, Layer, Wall, WallResponse

__all__ = [
    "Air",
    "Block",
    "Bridge",
    "Flank",
    "Grading",
    "Layer",
    "Material",
    "Rating",
    "Section",
    "Solution",
    "Surface",
    "Wall",
    "WallResponse",
    "materials",
    "rate_section",
    "solve_steady",
    "solve_transient",
]
