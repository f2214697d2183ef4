"""The active method's table."""

from irkit.study.tables.base import Moment, Positive, Table


class OuterLayerTable(Table):
    """The layer behind the insulation."""

    resistance: Positive
    """m² K/W."""
    effusivity: Positive
    """J/(m² K √s)."""


class ActiveTable(Table):
    """The active method."""

    heating_start: Moment | None = None
    """When the heating began, on the logger's clock; found by default."""
    outer_layer: OuterLayerTable | None = None
    """The layer behind the insulation, where it is known."""
