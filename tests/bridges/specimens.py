"""Walls with one bridge each, and their faces as the finite-volume solver finds them."""

import numpy as np

from irkit.simulate import Bridge, Material, MaterialLayer, Wall, materials as m, solve_steady


def wall_with(layers, width_m, material, **shape):
    bridge = Bridge("bridge", 1.0, width_m, material, **shape)
    return Wall([MaterialLayer(*layer) for layer in layers], [bridge], (2.0, 1.0), emissivity=0.93)


def panel(core=0.033, width_m=0.1):
    """Specimen 1 of O'Grady et al. (2017), with the cores of their Table 12."""
    layers = (0.015, m.WOOD_BOARD), (0.1, Material(core)), (0.015, m.WOOD_BOARD)
    return wall_with(layers, width_m, Material(50.2), profile="box", sheet_m=0.005)


_FRAME = (0.013, m.PLASTERBOARD), (0.14, m.MINERAL_WOOL), (0.02, m.WOOD_BOARD)
_INFILL = (0.015, m.PLASTER), (0.24, m.AERATED_BLOCK), (0.02, m.PLASTER)
_CAVITY = (0.1, m.AERATED_BLOCK), (0.06, m.POLYSTYRENE), (0.1, m.BRICK)
WALLS = {
    "steel post in a panel": panel(),
    "steel post in masonry": panel(0.32, 0.15),
    "timber stud": wall_with(_FRAME, 0.09, m.TIMBER),
    "steel stud": wall_with(_FRAME, 0.05, m.STEEL, profile="channel", sheet_m=0.0015),
    "concrete column": wall_with(_INFILL, 0.3, m.CONCRETE),
    "closed cavity": wall_with(_CAVITY, 0.15, m.CONCRETE),
}
BOLTED = wall_with(_FRAME, 0.016, m.STEEL, y_m=0.5)


def face(wall, distance_m, *, side="outside", temp_in=20.0, temp_out=0.0, **h):
    """Return the surface temperature at those distances from the bridge's middle."""
    section = wall.section_around(wall.bridges[0], **h)
    surface = solve_steady(section, {"inside": temp_in, "outside": temp_out}).surfaces[side]
    return np.interp(distance_m, surface.points_m[:, 0], surface.temperature)
