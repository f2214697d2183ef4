"""Typical materials for simulated walls. They are plausible, not design values."""

from irkit.simulate.conduction.section import Material

AERATED_BLOCK = Material(0.18, 0.6e6, "aerated block")
BRICK = Material(0.77, 1.4e6, "brick")
CONCRETE = Material(2.0, 2.2e6, "concrete")
MINERAL_WOOL = Material(0.037, 0.03e6, "mineral wool")
PLASTER = Material(0.5, 1.3e6, "plaster")
PLASTERBOARD = Material(0.25, 0.8e6, "plasterboard")
POLYSTYRENE = Material(0.035, 0.03e6, "polystyrene")
STEEL = Material(50.0, 3.5e6, "steel")
TIMBER = Material(0.13, 0.8e6, "timber")
WOOD_BOARD = Material(0.13, 1.0e6, "wood board")
