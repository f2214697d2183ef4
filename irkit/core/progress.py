"""Long work says how far it is; whoever runs it may watch, and cancel by raising."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

Progress = Callable[[str, int, int], None]
"""Receives the name of a task, the steps done and the steps in all."""

_watcher: ContextVar[Progress | None] = ContextVar("watcher", default=None)


def report_progress(task: str, done: int, total: int) -> None:
    """Tell the current watcher, if there is one, how far `task` is."""
    if watcher := _watcher.get():
        watcher(task, done, total)


@contextmanager
def watching_progress(watcher: Progress) -> Iterator[None]:
    """Send this thread's progress to `watcher`. An exception that it raises stops the work."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def dask_progress(task: str) -> list[tuple[Any, ...]]:
    """Return the `callbacks` with which Dask's local schedulers report their progress as `task`."""

    def report(key: Any, result: Any, graph: Any, state: dict[str, Any], worker: Any) -> None:
        done = len(state["finished"])
        left = sum(len(state[name]) for name in ("ready", "waiting", "running"))
        report_progress(task, done, done + left)

    return [(None, None, None, report, None)]
