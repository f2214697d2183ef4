"""How the speed benchmarks take and print their figures."""

import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np

SHAPE = (480, 640)
RACE_HEADER = ("work", "irkit, ms", "beside", "ms", "ratio", "target", "copy, ms", "differ by")
# A process's ru_maxrss starts at its parent's; Linux's own high-water mark does not.
_MEASURED = """
import atexit, sys
atexit.register(lambda: print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]))
"""
_COMMAND = "from irkit.cli import main; main(sys.argv[1:])"


def best_ms(*functions: Callable[[], object], rounds: int = 15) -> list[float]:
    """Return each function's least time. They take turns, so that all meet the same noise."""
    times = np.empty((rounds, len(functions)))
    for row in times:
        for column, function in enumerate(functions):
            start = time.perf_counter()
            function()
            row[column] = time.perf_counter() - start
    return list(1e3 * times.min(axis=0))


def race(
    work: str,
    ours: Callable[[], object],
    peer: str,
    theirs: Callable[[], object],
    *,
    target: float,
    tolerance: float,
    frames: int = 1,
    rounds: int = 15,
) -> None:
    """Check that two functions agree, and print their times for a frame."""
    first, second = np.asarray(ours()), np.asarray(theirs())
    difference = np.nanmax(np.abs(first - second))
    if not difference <= tolerance or np.isnan(first).sum() > np.isnan(second).sum():
        raise SystemExit(f"{work}: irkit and {peer} differ by {difference:.3g}.")
    own, other = np.divide(best_ms(ours, theirs, rounds=rounds), frames)
    frame, spare = np.ones((2, *SHAPE), np.float32)
    (copy,) = best_ms(lambda: np.copyto(spare, frame))
    verdict = f"{target:g}×" + ("" if other / own >= target else ", **missed**")
    ratio = f"{other / own:.1f}×"
    row(
        work, f"{own:.2g}", peer, f"{other:.3g}", ratio, verdict, f"{copy:.2f}", f"{difference:.1g}"
    )


def command(*arguments: str | Path, script: str = _COMMAND) -> tuple[float, float]:
    """Run a command, or a script, in a new process; return its seconds and peak MB (Linux)."""
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-c", _MEASURED + script, *arguments], capture_output=True
    )
    if done.returncode:
        raise SystemExit(done.stderr.decode())
    return time.perf_counter() - start, int(done.stdout.split()[-1]) / 1024


def header(titles: Iterable[str]) -> None:
    print()
    row(*(titles := list(titles)))
    row(*["---"] * len(titles))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
