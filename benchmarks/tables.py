"""Time `read_log` at two lengths, and `read` on a matrix, beside plain pandas and NumPy."""

import re
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import irkit
from benchmarks.measure import RACE_HEADER, SHAPE, header, race

_FOR_PANDAS = [
    {"index_col": 0, "parse_dates": True},
    {"index_col": [0, 1], "sep": ";", "decimal": ","},  # which leaves the times as text
]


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
    header(RACE_HEADER)
    with tempfile.TemporaryDirectory() as folder:
        path, book = Path(folder, "table.csv"), Path(folder, "table.xlsx")
        beside = partial(race, target=None, tolerance=1e-5, rounds=3)
        np.savetxt(path, np.random.default_rng(0).normal(20, 3, SHAPE), "%.3f", ",")
        by_numpy = partial(np.loadtxt, path, delimiter=",")
        beside("CSV matrix", partial(irkit.read, path), "`numpy.loadtxt`", by_numpy)
        for rows in (100_000, 1_000_000):
            for (name, text), options in zip(logs(rows).items(), _FOR_PANDAS, strict=True):
                path.write_text(text)
                work = f"{rows:,} rows, {name}".replace(",000", " 000")
                by_pandas = partial(pd.read_csv, path, **options)
                beside(work, partial(irkit.read_log, path), "`pandas.read_csv`", by_pandas)
        path.write_text(logs(20_000)["ISO times"])
        irkit.read_log(path).to_excel(book)
        ours = partial(irkit.read_log, book)
        beside(
            "20 000 rows, XLSX",
            ours,
            "`pandas.read_excel`",
            partial(pd.read_excel, book, index_col=0),
        )
        beside("the same", ours, "irkit on its CSV", partial(irkit.read_log, path))


if __name__ == "__main__":
    main()
