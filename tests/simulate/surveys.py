"""Steady surveys of random walls; the tests and the benchmark share them."""

import numpy as np

from irkit.simulate import Bridge, Camera, MaterialLayer, Wall, Weather, materials, steady_campaign


def lined_masonry(uniform):
    layers = (
        MaterialLayer(uniform(0.01, 0.025), materials.PLASTERBOARD),
        MaterialLayer(uniform(0.05, 0.14), materials.MINERAL_WOOL),
        MaterialLayer(uniform(0.1, 0.3), materials.BRICK),
    )
    bridges = (
        Bridge("timber", uniform(0.4, 0.9), uniform(0.04, 0.1), materials.TIMBER),
        Bridge("steel", uniform(2.2, 2.6), uniform(0.03, 0.06), materials.STEEL, profile="channel"),
    )
    return layers, bridges


def timber_frame(uniform):
    layers = (
        MaterialLayer(uniform(0.01, 0.025), materials.PLASTERBOARD),
        MaterialLayer(uniform(0.09, 0.2), materials.MINERAL_WOOL),
        MaterialLayer(uniform(0.012, 0.03), materials.WOOD_BOARD),
    )
    bridges = (
        Bridge("stud", uniform(0.4, 0.9), uniform(0.035, 0.06), materials.TIMBER),
        Bridge("post", uniform(2.2, 2.6), uniform(0.1, 0.2), materials.TIMBER),
    )
    return layers, bridges


def steel_panel(uniform):
    board = MaterialLayer(uniform(0.01, 0.02), materials.WOOD_BOARD)
    width, sheet = uniform(0.06, 0.12), uniform(0.002, 0.005)
    bridges = (
        Bridge("post", uniform(0.4, 0.9), width, materials.STEEL, profile="box", sheet_m=sheet),
        Bridge("bolt", uniform(2.2, 2.6), uniform(0.012, 0.024), materials.STEEL, y_m=1.0),
    )
    return (board, MaterialLayer(uniform(0.06, 0.14), materials.POLYSTYRENE), board), bridges


def concrete_frame(uniform):
    plaster = MaterialLayer(uniform(0.01, 0.02), materials.PLASTER)
    column = Bridge("column", uniform(0.6, 0.9), uniform(0.15, 0.3), materials.CONCRETE)
    return (plaster, MaterialLayer(uniform(0.2, 0.36), materials.AERATED_BLOCK), plaster), (column,)


def clad_masonry(uniform):
    """The masonry is indoors of the insulation, and spreads the bridge's mark widely."""
    layers = (
        MaterialLayer(uniform(0.1, 0.2), materials.BRICK),
        MaterialLayer(uniform(0.06, 0.14), materials.POLYSTYRENE),
        MaterialLayer(0.01, materials.PLASTER),
    )
    return layers, (Bridge("rib", uniform(0.8, 0.9), uniform(0.03, 0.1), materials.CONCRETE),)


FAMILIES = lined_masonry, timber_frame, steel_panel, concrete_frame, clad_masonry


def random_survey(family, seed, *, lens, offset, shape=(256, 320), **options):
    uniform = np.random.default_rng([FAMILIES.index(family), seed]).uniform
    return steady_campaign(
        Wall(*family(uniform), emissivity=uniform(0.88, 0.95)),
        h_in=uniform(6.5, 9.5),
        h_out=uniform(15, 30),
        weather=Weather(temp_air_in=uniform(18, 23), temp_air_out=uniform(-8, 3)),
        camera=Camera(shape, lens, offset=offset),
        seed=seed,
        **options,
    )
