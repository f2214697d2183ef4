"""Sparing a process the work of its collector and of its memory."""

import atexit
import ctypes
import gc
import mmap
import os
import sys
from typing import Any

_LIBC = ctypes.CDLL(None) if sys.platform == "linux" else None
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _MADV_POPULATE_WRITE = -1, -3, 23
_MEGABYTE = 1 << 20


def tune_process() -> None:
    """Set up a command or a worker, before it imports NumPy. A user's script is left as it is."""
    # Imports make a million objects that live to the end, and each collection would walk them all.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    # Idle threads of the linear algebra would otherwise spin for a tenth of a second at a time.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "16")
    # glibc gives each freed picture back to the system, which must clear the next one's pages.
    if mallopt := getattr(_LIBC, "mallopt", None):
        mallopt(_M_MMAP_THRESHOLD, 32 * _MEGABYTE)
        mallopt(_M_TRIM_THRESHOLD, 128 * _MEGABYTE)


def claim_pages(array: Any) -> None:
    """Ask for a new array's memory at once, which is quicker than a fault for each page.

    It is only a hint, which Linux before 5.14 and other systems go without.
    """
    if _LIBC:
        start = ctypes.c_void_p(array.ctypes.data // mmap.PAGESIZE * mmap.PAGESIZE)
        _LIBC.madvise(start, ctypes.c_size_t(array.nbytes), _MADV_POPULATE_WRITE)
