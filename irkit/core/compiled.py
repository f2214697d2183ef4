"""The one way in which irkit compiles a loop."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numba

# Fused multiply-add and reordered sums let loops vectorise; NaN keeps its meaning.
_SAFE_FAST_MATH = {"contract", "reassoc", "arcp", "nsz"}


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile `function`, cached on disk and free of the GIL so that threads can share frames."""
    compiled = partial(numba.njit, nogil=True, fastmath=_SAFE_FAST_MATH, error_model="numpy")
    try:
        return compiled(cache=True)(function)
    except RuntimeError:  # neither the install nor the user's home can be written to
        return compiled()(function)
