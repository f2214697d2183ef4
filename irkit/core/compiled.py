"""The one way in which irkit compiles a loop."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import copy_context
from functools import partial
from typing import Any

import numba
from numba.core import event

from irkit.core.progress import report_progress

# Fused multiply-add and reordered sums let loops vectorise; NaN keeps its meaning.
_SAFE_FAST_MATH = {"contract", "reassoc", "arcp", "nsz"}


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile `function`, cached on disk and free of the GIL so that threads can share frames."""
    options = {"fastmath": _SAFE_FAST_MATH, "error_model": "numpy", "no_cfunc_wrapper": True}
    compiled = partial(numba.njit, nogil=True, **options)
    try:
        return compiled(cache=True)(function)
    except RuntimeError:  # neither the install nor the user's home can be written to
        return compiled()(function)


@contextmanager
def reporting_compilation() -> Iterator[None]:
    """Tell the current watcher of each loop that any thread compiles meanwhile."""
    with event.install_listener("numba:compile", _Reporter()):
        yield


class _Reporter(event.Listener):
    """How many loops will be needed is not known, so the total grows with each."""

    def __init__(self) -> None:
        self._context, self._begun, self._done = copy_context(), 0, 0

    def on_start(self, _: event.Event) -> None:
        self._begun += 1
        self._report()

    def on_end(self, _: event.Event) -> None:
        self._done += 1
        self._report()

    def _report(self) -> None:
        task = "Compiling, on first use only"
        self._context.run(report_progress, task, self._done, self._begun)
