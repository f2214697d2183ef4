"""The tables for a room's other faces, and for the edges between them."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from irkit.io.toml_tables import Emissivity, NonNegative, Point, Positive, Table

WALL_NAME = "wall"
_USUAL_REACH = 1.3  # as in bridges.junction, which is too slow to import here


class FaceTable(Table):
    """A face that stands square to the wall, and meets it in an inside edge."""

    name: Annotated[str, Field(min_length=1)]
    """What shapes, edges and junctions call it. `[wall]` is the face named `wall`."""
    kind: Literal["left", "right", "floor", "ceiling"]
    """Where it lies for someone who faces the wall. There is at most one of each kind."""
    at_m: float = 0.0
    """Its x or y on the wall."""
    U: NonNegative | None = None
    """Its transmittance, W/(m² K); 0 if a heated room lies behind."""
    thickness_m: Positive | None = None
    """For ψ by external dimensions."""
    emissivity: Emissivity | None = None
    """The wall's by default."""


class JunctionTable(Table):
    """An edge whose ψ is wanted."""

    name: Annotated[str, Field(min_length=1)]
    """Its name among the zones of the results."""
    faces: tuple[str, str]
    """The two that meet in it."""
    along_m: tuple[float, float] | None = None
    """The stretch to use, in the x, y or z that runs along the edge; by default the middle half of
    what the picture shows."""
    reach_m: tuple[Positive, Positive] | Positive = _USUAL_REACH
    """How far from the edge to use the faces, or each of them. Stop short of windows and
    furniture."""
    section: str | None = None
    """A section file of the detail as drawn, to lay its calculation over the measurement."""

    @model_validator(mode="after")
    def _has_a_length(self) -> Self:
        if self.along_m and self.along_m[0] == self.along_m[1]:
            raise ValueError("along_m is [from, to]. Give two different places")
        return self


class EdgeTable(Table):
    """A straight line of the room, clicked in the view's first frame."""

    line_px: tuple[Point, Point]
    """Two points on it, far apart."""
    faces: list[str] = Field(default_factory=list, max_length=2)
    """The two faces that meet in it, or the one on which it lies."""
    along: Literal["x", "y", "z"] | None = None
    """Its direction, unless two faces say so: y is upright, and z stands out of the wall."""
    length_m: Positive | None = None
    """Between the two points. One line needs it, unless two opposite faces give the scale."""
