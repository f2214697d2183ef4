"""The gain from a second core, in wall time. It needs a machine that does nothing else."""

import os
import shutil
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import cv2
import dask
import numpy as np
import pandas as pd
import tifffile

from benchmarks import inputs
from benchmarks.measure import agreement, command, header, judged, median_ms, row
from benchmarks.pixels import flux_by_irkit, write_stack
from irkit.study import Scene, load_study

PICTURES, TARGET = 100, 1.7


def compare(name: str, work: Callable[[int], object], opened: Callable, rounds: int) -> None:
    """Time `work` on one core and on two, and check that what it gives is the same."""
    outputs = {}
    turns = [lambda count=count: outputs.update({count: work(count)}) for count in (1, 2)]
    one, two = np.divide(median_ms(*turns, rounds=rounds, clock=time.perf_counter), 1e3)
    difference = agreement(name, opened(outputs[1]), opened(outputs[2]), 1e-9)
    verdict = judged(f"{TARGET}×", one / two >= TARGET)
    row(name, f"{one:.1f}", f"{two:.1f}", f"{one / two:.2f}×", verdict, difference)


def on_threads(work: Callable[[], object], count: int) -> object:
    with dask.config.set(num_workers=count):
        return work()


def main() -> None:
    cv2.setNumThreads(1)
    print(f"\nThe machine's load is {os.getloadavg()[0]:.1f}.")
    header(["work", "one core, s", "two, s", "ratio", "target", "differ by"])
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for kind, frames, packing in [("SEQ", 2000, "bare"), ("CSQ", 500, "jpegls")]:
            study = load_study(inputs.write_study(folder / kind, frames, packing=packing))
            work = partial(on_threads, partial(Scene, study))
            work(2)  # compiles what has not run before
            compare(f"a study's pass through a long {kind}", work, lambda s: s.temperature, 5)
            shutil.rmtree(folder / kind)

        def chain(count: int) -> Path:
            return on_threads(partial(flux_by_irkit, stack, folder / f"{count}.tif"), count)

        stack = write_stack(folder / "stack.tif", 400)
        compare("the per-pixel chain, file to file", chain, partial(tifffile.imread, key=-1), 5)

        def batch(count: int) -> Path:
            shutil.rmtree(out := folder / f"surveys-{count}", ignore_errors=True)
            command("batch", estate, "-o", out, cores=count)
            return out / "zones.csv"

        estate = inputs.write_estate(folder / "estate", PICTURES)
        command("batch", estate / "0.irb", estate / "1.irb", "-o", folder / "first")
        compare(f"`batch` of {PICTURES} pictures", batch, lambda f: pd.read_csv(f).contrast, 1)


if __name__ == "__main__":
    main()
