"""Walls, weathers and cameras for demonstrations and tests."""

from irkit.simulate import materials as made_of
from irkit.simulate.camera import Camera
from irkit.simulate.wall import Bridge, Layer, Wall
from irkit.simulate.weather import Weather

WINTER = Weather(temp_air_in=20, temp_air_out=0)
FROST = Weather(temp_air_in=22, temp_air_out=-5)
SPRING = Weather(temp_air_in=16, temp_air_out=8)
CHANGEABLE = Weather(temp_air_in=20, temp_air_out=4, swing=3.5, spells=2.5, swing_in=1.2)

CAMERA = Camera(offset=1.2)
RECTILINEAR_CAMERA = Camera(shape=(240, 320), distortion=())

LINED_BLOCK = Wall(
    (
        Layer(0.0125, made_of.PLASTERBOARD),
        Layer(0.1, made_of.MINERAL_WOOL),
        Layer(0.2, made_of.BRICK),
    ),
    (
        Bridge("timber stud", 0.45, 0.06, made_of.TIMBER),
        Bridge("steel stud", 1.0, 0.045, made_of.STEEL, profile="channel"),
        Bridge("timber post", 2.55, 0.14, made_of.TIMBER),
    ),
    size_m=(3.2, 2.0),
)
"""Masonry with an insulated lining, whose frame crosses the insulation."""

TIMBER_FRAME = Wall(
    (
        Layer(0.015, made_of.PLASTERBOARD),
        Layer(0.14, made_of.MINERAL_WOOL),
        Layer(0.02, made_of.WOOD_BOARD),
    ),
    (
        Bridge("stud", 0.7, 0.045, made_of.TIMBER),
        Bridge("double stud", 2.3, 0.09, made_of.TIMBER),
    ),
)
"""A light wall with weak bridges."""

STEEL_PANEL = Wall(
    (
        Layer(0.012, made_of.WOOD_BOARD),
        Layer(0.12, made_of.POLYSTYRENE),
        Layer(0.012, made_of.WOOD_BOARD),
    ),
    (Bridge("post", 0.9, 0.12, made_of.STEEL, profile="box", sheet_m=0.004),),
    size_m=(1.6, 1.2),
)
"""An insulated panel with a hollow steel post."""

PILLAR_AND_BOLT = Wall(
    (
        Layer(0.01, made_of.PLASTERBOARD),
        Layer(0.06, made_of.POLYSTYRENE),
        Layer(0.012, made_of.WOOD_BOARD),
    ),
    (
        Bridge("pillar", 0.4, 0.14, made_of.TIMBER),
        Bridge("bolt", 1.3, 0.012, made_of.STEEL, y_m=0.6),
    ),
    size_m=(1.6, 1.2),
)
"""A thin panel that hides a timber pillar and a steel bolt."""

CONCRETE_FRAME = Wall(
    (
        Layer(0.015, made_of.PLASTER),
        Layer(0.24, made_of.AERATED_BLOCK),
        Layer(0.02, made_of.PLASTER),
    ),
    (Bridge("column", 0.8, 0.25, made_of.CONCRETE),),
)
"""Aerated blocks between concrete columns: a wide, strong bridge."""

CAVITY_WALL = Wall(
    (
        Layer(0.015, made_of.PLASTER),
        Layer(0.1, made_of.BRICK),
        Layer(0.06, made_of.MINERAL_WOOL),
        Layer(0.1, made_of.BRICK),
    )
)
"""Two leaves of brick with a filled cavity, and no bridges."""
