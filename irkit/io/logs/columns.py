"""Columns by name, in SI."""

import pandas as pd

from irkit.core import DataError


def find_column(frame: pd.DataFrame, name: str) -> str:
    """Return the real name of a column."""
    for column in frame.columns:
        if column.casefold().split() == name.casefold().split():
            return str(column)
    raise DataError(f"The log has no column {name!r}. It has: {', '.join(frame.columns)}.")


def column_in_si(frame: pd.DataFrame, name: str) -> pd.Series:
    """Return a column in °C or SI."""
    return frame[find_column(frame, name)].astype(float)
