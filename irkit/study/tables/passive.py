"""The passive method's table."""

from irkit.study.tables.base import Moment, Table


class PassiveTable(Table):
    """The wall's U from a log."""

    start: Moment | None = None
    """Use the log from this time."""
    end: Moment | None = None
    """Use the log up to this time."""
