"""The one way in which irkit compiles a loop."""

from collections.abc import Callable
from typing import Any

import numba

# Fused multiply-add and reordered sums let loops vectorise; NaN keeps its meaning.
_SAFE_FAST_MATH = {"contract", "reassoc", "arcp", "nsz"}


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile `function`, cached on disk and free of the GIL so that threads can share frames."""
    return numba.njit(cache=True, nogil=True, fastmath=_SAFE_FAST_MATH, error_model="numpy")(
        function
    )
