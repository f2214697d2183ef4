"""The table for the surface coefficient."""

from irkit.study.tables.base import Positive, Table


class HTable(Table):
    """How the inner surface coefficient h is measured."""

    method: str = "iso6946"
    temperature: str | None = None
    flux: str | None = None
    period_s: Positive | None = None
