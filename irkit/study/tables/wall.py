"""The table that describes the wall."""

from typing import Literal

from irkit.study.tables.base import Emissivity, Positive, Table


class WallTable(Table):
    """The wall."""

    size_m: tuple[Positive, Positive] | None = None
    """Its width and height; all that the views see by default."""
    pixel_m: Positive | None = None
    """The size of a pixel in the maps; about the camera's by default."""
    side: Literal["inside", "outside"] | None = None
    """The face in the pictures: outside for the outdoor method, else inside by default."""
    emissivity: Emissivity | None = None
    """Of that face; the camera file's setting by default."""
    U: Positive | None = None
    """The sound wall's transmittance, W/(m² K); from the log by default."""
