"""Conduction through a section, a camera that films it, and campaigns with known answers."""

from irkit.simulate import materials, samples
from irkit.simulate.camera import Camera, Station
from irkit.simulate.campaign import Campaign
from irkit.simulate.conduction import Solution, Surface, solve_steady, solve_transient
from irkit.simulate.demo import make_demo
from irkit.simulate.logged import active_campaign, passive_campaign, steady_campaign
from irkit.simulate.mesh import Grading
from irkit.simulate.rating import Flank, Rating, rate_section
from irkit.simulate.section import Air, Block, Material, Section
from irkit.simulate.square_on import outdoor_campaign, pillar_campaign
from irkit.simulate.wall import Bridge, Layer, Wall, WallResponse
from irkit.simulate.weather import Weather

__all__ = [
    "Air",
    "Block",
    "Bridge",
    "Camera",
    "Campaign",
    "Flank",
    "Grading",
    "Layer",
    "Material",
    "Rating",
    "Section",
    "Solution",
    "Station",
    "Surface",
    "Wall",
    "WallResponse",
    "Weather",
    "active_campaign",
    "make_demo",
    "materials",
    "outdoor_campaign",
    "passive_campaign",
    "pillar_campaign",
    "rate_section",
    "samples",
    "solve_steady",
    "solve_transient",
    "steady_campaign",
]
