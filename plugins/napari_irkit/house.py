"""A building's pictures, surveyed one at a time so that an edit repeats only what it changes."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from matplotlib import colormaps
from numpy.typing import NDArray

from irkit.core import IrkitError, report_progress, watching_progress
from irkit.study import Results, Study, run
from napari_irkit.jobs import Jobs
from napari_irkit.looks import contrast_limits

LANE = "house"
_TASK = "Surveying the pictures"
_THUMBNAIL = 96
_NO_PART_IN_THE_NUMBERS = {"name": "picture", "remark": "", "spots": [], "boxes": []}


@dataclass(frozen=True, eq=False)
class Surveyed:
    """What is kept of a picture: little enough for a thousand of them."""

    results: Results | None = None
    problem: str = ""
    thumbnail: NDArray | None = None
    _left_out: tuple[NDArray, tuple[int, int]] | None = None

    @property
    def left_out(self) -> NDArray | None:
        """Where the picture shows no envelope."""
        if self._left_out is None:
            return None
        bits, (rows, columns) = self._left_out
        return np.unpackbits(bits, count=rows * columns).reshape(rows, columns).astype(bool)


class House:
    """Keeps each picture's results, as a run of the whole building gives them."""

    def __init__(self, jobs: Jobs) -> None:
        self._jobs = jobs
        self._studies: list[Study] = []
        self._keys: list[str] = []
        self._done: dict[str, Surveyed] = {}
        self._latest: dict[str, Surveyed] = {}  # by file, to show until the next is ready
        self._under_way = ""

    def follow(self, building: Study | None) -> None:
        """Take up a building as it now stands. While it is not valid, no result holds."""
        if building is None:
            self._studies, self._keys = [], []
            return
        shared = building.model_copy(
            update={"title": "", "parts": [], "report": type(building.report)()}
        )
        self._studies = [
            shared.model_copy(
                update={"pictures": [table.model_copy(update=_NO_PART_IN_THE_NUMBERS)]}
            )
            for table in building.pictures
        ]
        self._keys = [study.model_dump_json(warnings=False) for study in self._studies]
        self._done = {key: self._done[key] for key in self._keys if key in self._done}

    def is_done(self, number: int) -> bool:
        """Tell whether a picture's results are those of the building as it now stands."""
        return number < len(self._keys) and self._keys[number] in self._done

    def surveyed(self, number: int) -> Surveyed | None:
        """Return a picture's latest results, if it has had any."""
        if number >= len(self._keys):
            return None
        return self._done.get(self._keys[number]) or self._latest.get(
            _source(self._studies[number])
        )

    def go_on(self, first: int) -> None:
        """Start on the next picture that needs it, from the number `first` round."""
        count = len(self._keys)
        waiting = [n % count for n in range(first, first + count) if not self.is_done(n % count)]
        if not waiting or (LANE in self._jobs.running and self._under_way in self._keys):
            return
        study, self._under_way = self._studies[waiting[0]], self._keys[waiting[0]]
        work = partial(_survey, study, count - len(waiting), count)
        self._jobs.start(LANE, _TASK, work, partial(self._keep, self._under_way, _source(study)))

    def _keep(self, key: str, source: str, surveyed: Surveyed) -> None:
        self._done[key] = self._latest[source] = surveyed


def _source(study: Study) -> str:
    return study.pictures[0].file or study.pictures[0].study or ""


def _survey(study: Study, done: int, total: int) -> Surveyed:
    report_progress(_TASK, done, total)
    try:
        with watching_progress(lambda *_: None):
            (results,) = run(study).pictures.values()
    except IrkitError as error:
        return Surveyed(problem=str(error).rpartition("none gave a result. 'picture': ")[2])
    light = replace(results, maps={}, details={})
    if "temperature" not in results.maps:
        return Surveyed(light)
    temps, (low, high) = results.maps["temperature"].values, contrast_limits(results.shown_wall())
    step = max(1, max(temps.shape) // _THUMBNAIL)
    shades = (temps[::step, ::step] - low) / (high - low)
    left_out = np.isfinite(temps) & np.isnan(results.shown_wall())
    thumbnail = colormaps["inferno"](shades, bytes=True)
    return Surveyed(light, "", thumbnail, (np.packbits(left_out), temps.shape))
