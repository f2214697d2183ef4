"""How the speed benchmarks take and print their figures."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

SHAPE = (480, 640)
RACE_HEADER = ("work", "irkit, ms", "beside", "ms", "ratio", "target", "differ by")
# A process's ru_maxrss starts at its parent's; Linux's own high-water mark does not.
_MEASURED = """
import atexit, sys
atexit.register(lambda: print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]))
"""
_COMMAND = "from irkit.cli import main; main()"


class Cost(NamedTuple):
    """What a process took, in seconds and MB, and what it printed. `cpu` counts its workers too."""

    seconds: float
    memory: float
    cpu: float
    printed: str


def median_ms(
    *functions: Callable[[], object],
    rounds: int = 15,
    clock: Callable[[], float] = time.process_time,
) -> list[float]:
    """Return each function's median CPU time. They take turns, so that all meet the same noise."""
    times = np.empty((rounds, len(functions)))
    for row in times:
        for column, function in enumerate(functions):
            start = clock()
            function()
            row[column] = clock() - start
    return list(1e3 * np.median(times, axis=0))


def agreement(work: str, ours: ArrayLike, theirs: ArrayLike, tolerance: float) -> str:
    """Return the largest difference between two outputs, or stop if they disagree."""
    ours, theirs = np.asarray(ours), np.asarray(theirs)
    difference = np.nanmax(np.abs(ours - theirs))
    if not difference <= tolerance or np.isnan(ours).sum() > np.isnan(theirs).sum():
        raise SystemExit(f"{work}: the outputs differ by {difference:.3g}.")
    return f"{difference:.1g}"


def judged(target: str, met: bool) -> str:
    return target if met else f"{target}, **missed**"


def _short(number: float) -> str:
    return f"{float(f'{number:.3g}'):g}"


def race(
    work: str,
    ours: Callable[[], object],
    peer: str,
    theirs: Callable[[], object],
    *,
    target: float | None,
    tolerance: float,
    frames: int = 1,
    rounds: int = 15,
    opened: Callable[[object], ArrayLike] = np.asarray,
) -> None:
    """Check that two functions' outputs agree once `opened`, and print their times for a frame."""
    difference = agreement(work, opened(ours()), opened(theirs()), tolerance)
    own, other = np.divide(median_ms(ours, theirs, rounds=rounds), frames)
    verdict = judged(f"{target:g}×", other / own >= target) if target else ""
    row(work, _short(own), peer, _short(other), f"{_short(other / own)}×", verdict, difference)


def command(*arguments: str | Path, script: str = _COMMAND, cores: int | None = None) -> Cost:
    """Run a command, or a script, in a new process, perhaps on so many `cores` alone (Linux)."""
    allowed = sorted(os.sched_getaffinity(0))[:cores]
    start, before = time.perf_counter(), os.times()
    done = subprocess.run(
        [sys.executable, "-c", _MEASURED + script, *arguments],
        capture_output=True,
        text=True,
        preexec_fn=lambda: os.sched_setaffinity(0, allowed),
    )
    seconds, cpu = time.perf_counter() - start, sum(os.times()[2:4]) - sum(before[2:4])
    if done.returncode:
        raise SystemExit(done.stderr)
    printed, _, kilobytes = done.stdout.rstrip().rpartition("\n")
    return Cost(seconds, int(kilobytes) / 1024, cpu, printed)


def header(titles: Iterable[str]) -> None:
    print()
    row(*(titles := list(titles)))
    row(*["---"] * len(titles))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
