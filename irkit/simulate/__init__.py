"""Conduction through a section, a camera that films it, and campaigns with known answers."""

from irkit import _released
from irkit.simulate.campaigns import samples
from irkit.simulate.campaigns.camera import Camera, CameraPose
from irkit.simulate.campaigns.campaign import Campaign
from irkit.simulate.campaigns.demo import make_demo
from irkit.simulate.campaigns.details import JunctionDetail
from irkit.simulate.campaigns.heated_room import HeatedRoom
from irkit.simulate.campaigns.lived_in import lived_in_campaign
from irkit.simulate.campaigns.logged import active_campaign, passive_campaign, steady_campaign
from irkit.simulate.campaigns.room_edge import RoomEdge, junction_campaign
from irkit.simulate.campaigns.square_on import outdoor_campaign, pillar_campaign
from irkit.simulate.campaigns.visit import LivedInRoom
from irkit.simulate.campaigns.wall import Bridge, MaterialLayer, Wall, WallResponse
from irkit.simulate.campaigns.weather import Weather
from irkit.simulate.conduction import materials
from irkit.simulate.conduction.mesh import MeshRefinement
from irkit.simulate.conduction.rating import Flank, Iso10211Result, rate_section
from irkit.simulate.conduction.section import Block, Environment, Material, Section
from irkit.simulate.conduction.solver import Solution, Surface, solve_steady, solve_transient

__all__ = [
    "Block",
    "Bridge",
    "Camera",
    "CameraPose",
    "Campaign",
    "Environment",
    "Flank",
    "HeatedRoom",
    "Iso10211Result",
    "JunctionDetail",
    "LivedInRoom",
    "Material",
    "MaterialLayer",
    "MeshRefinement",
    "RoomEdge",
    "Section",
    "Solution",
    "Surface",
    "Wall",
    "WallResponse",
    "Weather",
    "active_campaign",
    "junction_campaign",
    "lived_in_campaign",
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
__getattr__ = _released.names(__name__, __all__)
