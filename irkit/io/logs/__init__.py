"""Logger files as tables on a time index."""

from irkit.io.logs.columns import column_in_si, find_column
from irkit.io.logs.reader import read_log, read_times

__all__ = ["column_in_si", "find_column", "read_log", "read_times"]
