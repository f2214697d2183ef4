"""A simulated survey: what its surveyor would bring home, and the true answers."""

import json
import math
import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from filecmp import cmp
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import tifffile
import tomlkit
from numpy.typing import NDArray
from scipy.constants import zero_Celsius

from irkit.core import Estimate, FileError
from irkit.io import write_csv
from irkit.io.atomic import staged_inside

LOG_FILE = "logger.csv"
STACK: dict[str, Any] = {
    "files": "frames.tif",
    "times": "frame_times.csv",
    "scale": 0.01,
    "unit": "K",
}
MATRICES = {"files": "frames/IR_*.csv", "unit": "degC", "quantity": "surface"}
_STUDY_FILE = "study.toml"
_HEADING = "# A simulated campaign, made by irkit. The true answers are in truth.json.\n"


@dataclass(eq=False)
class Campaign:
    """A simulated survey, in memory. Change any part of it before saving.

    Attributes
    ----------
    tables : dict
        The content of the study file.
    truth : dict
        The true answers, under the keys of ``results.json``.
    log : pandas.DataFrame or None
        The logger's columns, on a time index. [°C], [W/m²]
    frames : ndarray or None
        The thermograms, (frame, row, column). [°C]
    frame_times : pandas.DatetimeIndex or None
        With times the frames are saved as one TIFF stack, and without as CSV matrices.
    """

    tables: dict[str, Any]
    truth: dict[str, Any]
    log: pd.DataFrame | None = field(default=None, repr=False)
    frames: NDArray | None = field(default=None, repr=False)
    frame_times: pd.DatetimeIndex | None = field(default=None, repr=False)

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Write the study, its data and ``truth.json`` to `folder`, and return the study's path.

        Raises
        ------
        FileError
            If that would change a file that is there already. Nothing is written then.
        """
        folder = Path(folder)
        if folder.exists() and not folder.is_dir():
            raise FileError(f"{folder}: is a file, and a campaign needs a folder. Choose another.")
        writers = self._writers()
        missing = [name for name in writers if not os.path.lexists(folder / name)]
        with staged_inside(folder, missing) as draft:
            for name, write in writers.items():
                ours, there = draft / name, folder / name
                ours.parent.mkdir(exist_ok=True)
                write(ours)
                if name not in missing and not (there.is_file() and cmp(ours, there, False)):
                    raise FileError(f"{there}: would be overwritten. Choose another folder.")
        return folder / _STUDY_FILE

    def compare(self, estimates: Mapping[tuple[str, ...], Estimate]) -> pd.DataFrame:
        """Return each true number beside its estimate, from ``results.estimates()``.

        Returns
        -------
        pandas.DataFrame
            ``truth``, ``value``, ``u`` and ``unit`` by ``where`` (a zone, or "wall") and
            ``quantity``. The value is NaN where there is no estimate.
        """
        rows = []
        for keys, truth in _numbers(self.truth):
            found = estimates.get(keys, Estimate(math.nan, "", {"": math.nan}))
            where = keys[1] if keys[0] == "zones" else "wall"
            rows.append({"where": where, "quantity": keys[-1], "truth": truth, **found.to_dict()})
        return pd.DataFrame(rows).set_index(["where", "quantity"])

    def _writers(self) -> dict[str, Callable[[Path], object]]:
        """Return what writes each file, by its name. The study comes last, when all is there."""
        writers: dict[str, Callable[[Path], object]] = {}
        if self.log is not None:
            writers[LOG_FILE] = partial(write_csv, self.log)
        if self.frames is not None and self.frame_times is not None:
            writers[STACK["files"]] = partial(_write_stack, self.frames)
            writers[STACK["times"]] = partial(write_csv, self.frame_times.to_frame(index=False))
        elif self.frames is not None:
            for number, frame in enumerate(self.frames, 1):
                name = MATRICES["files"].replace("*", f"{number:04}")
                writers[name] = partial(np.savetxt, X=frame, fmt="%.2f", delimiter=",")
        texts = {
            "truth.json": json.dumps(self.truth, indent=2, ensure_ascii=False) + "\n",
            _STUDY_FILE: _HEADING + tomlkit.dumps(self.tables),
        }
        for name, text in texts.items():
            writers[name] = partial(Path.write_text, data=text, encoding="utf-8")
        return writers


def _write_stack(frames: NDArray, path: Path) -> None:
    counts = np.round((frames + zero_Celsius) / STACK["scale"]).astype(np.uint16)
    tifffile.imwrite(
        path, counts, photometric="minisblack", compression="zlib", compressionargs={"level": 1}
    )


def _numbers(tree: Any, keys: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], float]]:
    if isinstance(tree, dict):
        for key, branch in tree.items():
            yield from _numbers(branch, (*keys, key))
    elif isinstance(tree, float | int):
        yield keys, tree
