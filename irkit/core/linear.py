"""The law of :func:`irkit.core.propagate` for many quantities at once, with known derivatives."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from irkit.core.estimate import Estimate

Errors = dict[str, NDArray[np.float64]]
"""For each source, (quantity, component): the effect of each of its independent components."""


def combined(*parts: Mapping[str, NDArray]) -> Errors:
    """Return the sum of errors in the same quantities."""
    total: Errors = {}
    for part in parts:
        for source, effect in part.items():
            total[source] = total.get(source, 0) + effect
    return total


def mapped(matrix: NDArray, errors: Mapping[str, NDArray]) -> Errors:
    """Return the errors of ``matrix @ quantities``."""
    return {source: matrix @ effect for source, effect in errors.items()}


def as_estimate(value: float, unit: str, errors: Mapping[str, NDArray]) -> Estimate:
    """Return one quantity with a line for each source, signed as its largest component."""
    budget = {
        source: float(np.copysign(np.linalg.norm(effect), effect.flat[np.abs(effect).argmax()]))
        for source, effect in errors.items()
        if effect.any()
    }
    return Estimate(float(value), unit, budget)


def relative_errors(quantity: Estimate) -> Errors:
    """Return a budget as the errors of the quantity's logarithm."""
    return {source: np.array([[term / quantity.value]]) for source, term in quantity.budget.items()}
