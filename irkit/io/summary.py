"""What a camera or logger file holds, as plain values that fit in JSON."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.core import DataError
from irkit.io.opening import open_thermograms
from irkit.io.text import is_text, read_bytes

_SECOND = np.timedelta64(1, "s")


def of_thermogram(path: Path, **options: Any) -> dict[str, Any]:
    """Describe what `read` gives; or the counts, and why, if it can give no temperatures."""
    try:
        opened, refusal = open_thermograms(path, **options), []
    except DataError as error:
        if any(value is not None and value is not False for value in options.values()):
            raise
        try:
            opened = open_thermograms(path, counts=True)
        except DataError:
            raise error from None
        refusal = [{"code": "no_temperatures", "message": str(error)}]
    attrs = dict(opened.attrs)
    del attrs["files"]
    if attrs.get("curve", {}).get("kind") == "table":  # thousands of points
        attrs["curve"] = {"kind": "table"}
    times = opened.coords.get("time")
    return {
        "kind": "thermogram",
        "file": str(path),
        "format": attrs["format"],
        "model": attrs["model"],
        "shape": list(opened.image.shape),
        "frames": len(opened.steps),
        **({} if times is None else _clock(times)),
        "quantity": attrs["quantity"],
        **_statistics([] if opened.start else opened.image),
        **{name: _known(value) for name, value in attrs.items()},
        "warnings": refusal + attrs["warnings"],
    }


def of_log(path: Path, **options: Any) -> dict[str, Any]:
    """Describe what `read_log` gives."""
    import pandas as pd

    from irkit.io.logs import read_log

    log = read_log(path, **options)
    columns = [
        {
            "name": str(name),
            "unit": log.attrs["units"].get(name),
            **_statistics(pd.to_numeric(column, errors="coerce").astype(float)),
            "missing": int(column.isna().sum()),
        }
        for name, column in log.items()
    ]
    stated = [name for name in ("format", "utc_offset_s") if log.attrs.get(name) is not None]
    return {
        "kind": "log",
        "file": str(path),
        **{name: log.attrs[name] for name in stated},
        "rows": len(log),
        **_clock(log.index.to_numpy()),
        "columns": columns,
        "warnings": log.attrs["warnings"],
    }


def may_be_log(path: Path) -> bool:
    """Tell text, workbooks and LabVIEW's TDMS from pictures and folders."""
    if not path.is_file():
        return False
    head = read_bytes(path, 4096)
    return head.startswith((b"PK", b"TDSm")) or is_text(head)


def _clock(times: NDArray) -> dict[str, Any]:
    if times.dtype.kind not in "mM" or not times.size:
        return {}
    facts = {}
    if times.dtype.kind == "M":
        start, end = times[[0, -1]].astype("M8[us]").tolist()
        facts = {"start": start.isoformat(), "end": end.isoformat()}
    if len(times) == 1:
        return {"time": facts["start"]} if facts else {}
    steps = np.diff(times) / _SECOND
    return facts | {
        "duration_s": float((times[-1] - times[0]) / _SECOND),
        "interval_s": float(np.median(steps)),
        "longest_gap_s": float(steps.max()),
    }


def _statistics(values: ArrayLike) -> dict[str, float | None]:
    numbers = np.asarray(values)
    known = numbers[np.isfinite(numbers)].astype(float)
    return {
        name: float(f"{statistic(known):.7g}") if known.size else None
        for name, statistic in (("min", np.min), ("mean", np.mean), ("max", np.max))
    }


def _known(value: Any) -> Any:
    """JSON has no NaN, which a damaged setting may be."""
    return None if isinstance(value, float) and not math.isfinite(value) else value
