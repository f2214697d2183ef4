"""Worker processes that neither outlive their parent nor take other work down with them."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any

from irkit.core.process import tune_process


class Workers(ThreadPoolExecutor):
    """A pool of processes in which a crash fails only the call that was running.

    In the standard pool it fails every waiting call too. So here each thread drives a pool of one.
    """

    def __init__(self, count: int) -> None:
        super().__init__(count)
        self._pools: dict[int, ProcessPoolExecutor] = {}

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future:
        return super().submit(self._call, function, *arguments, **keywords)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        super().shutdown(wait, cancel_futures=cancel_futures)
        for pool in self._pools.values():
            pool.shutdown(wait)

    def _call(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Any:
        thread = threading.get_ident()
        if thread not in self._pools:
            fresh = multiprocessing.get_context("spawn")  # forking beside threads is unsafe
            self._pools[thread] = ProcessPoolExecutor(1, fresh, _start_worker)
        try:
            return self._pools[thread].submit(function, *arguments, **keywords).result()
        except BrokenProcessPool:
            del self._pools[thread]
            raise


def usable_cores() -> int:
    """Return the number of cores on which this process may run."""
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def _start_worker() -> None:
    # Set before NumPy and OpenCV load: each worker has one core.
    limits = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "OPENCV_FOR_THREADS_NUM")
    os.environ.update(dict.fromkeys(limits, "1"))
    tune_process()
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=_leave_with_parent, daemon=True).start()


def _leave_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
