"""The outdoor method's table."""

from irkit.study.tables.base import Positive, Table


class OutdoorTable(Table):
    """The outdoor method."""

    convection: str = "jurges"
    length_m: Positive | None = None
