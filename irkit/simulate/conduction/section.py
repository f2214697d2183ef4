"""A cross-section, drawn as rectangles of material and of air."""

import math
from dataclasses import dataclass, replace
from typing import Literal, get_args

from irkit.core import DataError
from irkit.core.limits import check_count, check_numbers, check_size

Rect = tuple[float, float, float, float]
Side = Literal["top", "bottom", "left", "right"]

INSIDE, OUTSIDE = "inside", "outside"
R_SI, R_SE = 0.13, 0.04  # ISO 6946, for horizontal heat flow [m² K/W]
MOST_RECTANGLES = 5000


@dataclass(frozen=True)
class Material:
    """A solid, or a cavity by its equivalent conductivity.

    Attributes
    ----------
    conductivity : float
        [W/(m K)]
    capacity : float
        Density times specific heat; only transient conduction needs it. [J/(m³ K)]
    name : str
    """

    conductivity: float
    capacity: float = 0.0
    name: str = ""

    def __post_init__(self) -> None:
        if not (0 < self.conductivity < math.inf and 0 <= self.capacity < math.inf):
            raise DataError(
                f"A conductivity must be above 0 and a capacity not below 0, "
                f"not {self.conductivity:g} and {self.capacity:g}."
            )
        check_size("A conductivity", self.conductivity)
        check_numbers("A capacity", self.capacity)


@dataclass(frozen=True)
class Block:
    """A rectangle ``(x0, y0, x1, y1)`` [m] of one material; y points down."""

    rect_m: Rect
    material: Material

    def __post_init__(self) -> None:
        object.__setattr__(self, "rect_m", _checked(self.rect_m))


@dataclass(frozen=True)
class Environment:
    """An environment, which exchanges heat with every face of the section that it touches.

    Attributes
    ----------
    name : str
        Airs of one name share one temperature. ψ and f_Rsi need "inside" and "outside".
    resistance : float
        The surface resistance, 1/h; 0 holds the surface at the air's temperature. [m² K/W]
    where : str or (x0, y0, x1, y1)
        A side of the section's bounding box ("top", "bottom", "left" or "right"), or a rectangle
        that the air fills wherever no block does. [m]
    """

    name: str
    resistance: float
    where: Side | Rect

    def __post_init__(self) -> None:
        if not 0 <= self.resistance < math.inf:
            raise DataError(f"A surface resistance must be 0 or more, not {self.resistance:g}.")
        if not isinstance(self.where, str):
            object.__setattr__(self, "where", _checked(self.where))
        elif self.where not in get_args(Side):
            raise DataError(f"A side is one of {', '.join(get_args(Side))}, not {self.where!r}.")

    def rect_m(self, bounds_m: Rect) -> Rect:
        """Return the rectangle that this air fills around a section with those bounds."""
        if not isinstance(self.where, str):
            return self.where
        x0, y0, x1, y1 = bounds_m
        return {
            "top": (x0, -math.inf, x1, y0),
            "bottom": (x0, y1, x1, math.inf),
            "left": (-math.inf, y0, x0, y1),
            "right": (x1, y0, math.inf, y1),
        }[self.where]


@dataclass(frozen=True)
class Section:
    """A cut through a construction. Faces that touch no air are adiabatic.

    Attributes
    ----------
    blocks : tuple of Block
        Painted in order, so a later block replaces what it covers.
    airs : tuple of Environment
        Painted in order too, beneath the blocks.
    axisymmetric : bool
        Whether the section turns about the line x = 0, as for a bolt, or runs straight on.
    """

    blocks: tuple[Block, ...]
    airs: tuple[Environment, ...] = (
        Environment(INSIDE, R_SI, "top"),
        Environment(OUTSIDE, R_SE, "bottom"),
    )
    axisymmetric: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "blocks", tuple(self.blocks))
        object.__setattr__(self, "airs", tuple(self.airs))
        if not self.blocks or not self.airs:
            raise DataError("A section needs at least one block and one air.")
        check_count(
            len(self.blocks) + len(self.airs), MOST_RECTANGLES, "blocks and airs", "Merge some."
        )
        if self.axisymmetric and self.bounds_m[0] < 0:
            raise DataError("In an axisymmetric section x is the radius, so it cannot be negative.")

    @property
    def bounds_m(self) -> Rect:
        """The smallest rectangle around the blocks. [m]"""
        x0, y0, x1, y1 = zip(*(block.rect_m for block in self.blocks), strict=True)
        return min(x0), min(y0), max(x1), max(y1)


def with_inner_resistance(section: Section, resistance: float) -> Section:
    """Return `section` with one surface `resistance` for all its inside airs. [m² K/W]"""
    airs = (replace(a, resistance=resistance) if a.name == INSIDE else a for a in section.airs)
    return replace(section, airs=tuple(airs))


def _checked(rect: Rect) -> Rect:
    # Rounded to a nanometre, so that 0.1 + 0.2 meets 0.3.
    x0, y0, x1, y1 = (round(float(value), 9) for value in rect)
    if not (-math.inf < x0 < x1 < math.inf and -math.inf < y0 < y1 < math.inf):
        raise DataError(
            f"A rectangle is [x0, y0, x1, y1] with x0 < x1 and y0 < y1, not {list(rect)}."
        )
    check_numbers("A rectangle's x and y", x0, y0, x1, y1)
    return x0, y0, x1, y1
