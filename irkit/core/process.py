"""Settings for a process that is irkit's own: a command or a worker, never a user's script."""

import atexit
import ctypes
import gc
import os
import sys
from contextlib import suppress

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3
_MEGABYTE = 1 << 20


def tune_process() -> None:
    """Spare the process work that gains it nothing. Call this before NumPy is imported."""
    # Imports make a million objects that live to the end, and each collection would walk them all.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    # Idle threads of the linear algebra would otherwise spin for a tenth of a second at a time.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "16")
    if sys.platform == "linux":
        # glibc gives each freed picture back to the system, which must clear the next one's pages.
        with suppress(OSError, AttributeError):
            libc = ctypes.CDLL(None)
            libc.mallopt(_M_MMAP_THRESHOLD, 32 * _MEGABYTE)
            libc.mallopt(_M_TRIM_THRESHOLD, 128 * _MEGABYTE)
