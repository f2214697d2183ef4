"""Time `read_log` at two lengths, and `read` on a matrix, beside plain pandas and NumPy."""

import re
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import irkit
from benchmarks.measure import SHAPE, best_ms, header, row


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
    header(["file", "irkit, ms", "beside", "ms"])
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        np.savetxt(path, np.random.default_rng(0).normal(20, 3, SHAPE), "%.3f", ",")
        own, plain = best_ms(partial(irkit.read, path), partial(np.loadtxt, path, delimiter=","))
        row("CSV matrix", f"{own:.0f}", "`numpy.loadtxt`", f"{plain:.0f}")
        for rows in (100_000, 1_000_000):
            for name, text in logs(rows).items():
                path.write_text(text)
                (own,) = best_ms(partial(irkit.read_log, path), rounds=3)
                beside = ["", ""]
                if name == "ISO times":
                    by_pandas = partial(pd.read_csv, path, index_col=0, parse_dates=True)
                    beside = ["`pandas.read_csv`", f"{best_ms(by_pandas, rounds=3)[0]:.0f}"]
                row(f"{rows:,} rows, {name}".replace(",000", " 000"), f"{own:.0f}", *beside)


if __name__ == "__main__":
    main()
