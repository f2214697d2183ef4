"""Checks of arguments that the modules of this package share. NaN passes them all."""

from collections.abc import Collection

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.core import DataError


def one_of(name: str, choice: str, choices: Collection[str]) -> None:
    """Refuse a `choice` that is not offered."""
    if choice not in choices:
        raise DataError(f"{name} is {choice!r}; choose one of {', '.join(choices)}.")


def within(name: str, values: ArrayLike, low: float, high: float, unit: str = "") -> NDArray:
    """Return `values` as an array, refusing any outside `low` to `high`."""
    array = np.asarray(values)
    outside = array[(array < low) | (array > high)]
    if outside.size:
        limits = f"{low:g} to {high:g} {unit}".rstrip()
        raise DataError(f"{name} is {outside[0]:g}; give a value from {limits}.")
    return array


def positive(name: str, value: float | None, meaning: str) -> float:
    """Return `value`, which must be given, finite and above zero."""
    if value is None or not 0 < value < np.inf:
        raise DataError(f"{name} is {value}; give {meaning}, above zero.")
    return value
