"""Time `read_log` at two lengths, and `read` on a matrix, beside plain pandas and NumPy."""

import re
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import irkit


def cpu_seconds(work: Callable[[], object], repeats: int = 1) -> float:
    def once() -> float:
        start = time.process_time()
        work()
        return time.process_time() - start

    return min(once() for _ in range(repeats))


def logs(rows: int) -> dict[str, str]:
    times = pd.date_range("2026-01-14", periods=rows, freq="10s", name="time")
    values = np.random.default_rng(0).normal(20, 3, (rows, 5)).round(3)
    plain = pd.DataFrame(values, times, ["T1", "T2", "T3", "T4", "q"]).to_csv(lineterminator="\n")
    local = plain.replace(",", ";").replace(".", ",").replace("time", "date;time")
    return {
        "ISO times": plain,
        "day first, decimal commas": re.sub(r"(?m)^(\d+)-(\d+)-(\d+) ", r"\3/\2/\1;", local),
    }


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        np.savetxt(path, np.random.default_rng(0).normal(20, 3, (480, 640)), "%.3f", ",")
        ours = cpu_seconds(partial(irkit.read, path), 5)
        plain = cpu_seconds(partial(np.loadtxt, path, delimiter=","), 5)
        print(f"640 x 480 matrix: {1e3 * ours:.0f} ms; numpy.loadtxt {1e3 * plain:.0f} ms")
        for rows in (100_000, 1_000_000):
            for name, text in logs(rows).items():
                path.write_text(text)
                print(f"{rows:,} rows, {name}: {cpu_seconds(partial(irkit.read_log, path)):.2f} s")
                if name == "ISO times":
                    plain = cpu_seconds(partial(pd.read_csv, path, index_col=0, parse_dates=True))
                    print(f"{rows:,} rows, pandas.read_csv: {plain:.2f} s")


if __name__ == "__main__":
    main()
