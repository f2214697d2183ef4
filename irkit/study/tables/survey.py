"""The survey's table."""

from irkit.study.tables.base import Table


class SurveyTable(Table):
    """Maps and detection alone."""
