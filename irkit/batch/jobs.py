"""From what a user names to the studies to run."""

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from irkit.batch.store import is_output
from irkit.core import FileError, IrkitError
from irkit.io import find_files
from irkit.study import Study, load_study, parse_study
from irkit.study.file.document import StudyDocument
from irkit.study.file.inputs import side_files


@dataclass(frozen=True)
class Job:
    """One input, and its study or the `problem` that keeps it from having one."""

    source: Path
    study: Study | None = None
    problem: str = ""


def find_jobs(inputs: Iterable[Path], template: Path | None) -> list[Job]:
    """Return a job for each study and thermogram among `inputs`, each once."""
    model = _load_template(template) if template else None
    own = {file.resolve() for file in (model.path, *side_files(model).values())} if model else set()
    jobs: dict[Path, Job] = {}
    for entry in inputs:
        try:
            sources = list(_sources(entry.expanduser(), studies=model is None))
            if not sources:
                raise FileError(f"{entry}: holds no thermograms or studies.")
        except (IrkitError, OSError) as error:
            jobs[entry] = Job(entry.absolute(), problem=str(error))
            continue
        for source in sources:
            if source.resolve() not in own and source.resolve() not in jobs:
                jobs[source.resolve()] = _job(Path(os.path.normpath(source.absolute())), model)
    return list(jobs.values())


def _load_template(path: Path) -> Study:
    document = StudyDocument.open(path)
    document.set("thermograms", "files", value="each input in turn")
    return document.study()


def _job(source: Path, model: Study | None) -> Job:
    # An archive from Windows may unpack to names that no table or page can hold.
    if (shown := Path(str(source).encode(errors="replace").decode())) != source:
        return Job(shown, problem=f"{shown}: its name is not UTF-8. Rename it.")
    if source.suffix.lower() == ".toml":
        try:
            return Job(source, load_study(source))
        except IrkitError as error:
            return Job(source, problem=str(error))
    if model is None or model.thermograms is None:
        tables = {"method": "survey", "title": source.name, "thermograms": {"files": str(source)}}
        return Job(source, parse_study(tables, source))
    title = f"{model.title}: {source.name}" if model.title else source.name
    thermograms = model.thermograms.model_copy(update={"files": str(source)})
    return Job(source, model.model_copy(update={"title": title, "thermograms": thermograms}))


def _sources(entry: Path, *, studies: bool) -> Iterator[Path]:
    """Yield the inputs in and below `entry`. With `studies`, those stand for their folder."""
    if not entry.is_dir() or (entry / "zarr.json").is_file():
        yield from (file for file in find_files(entry) if file == entry or not is_output(file))
        return
    found = sorted(each for each in entry.iterdir() if not each.name.startswith("."))
    if studies and (written := [file for file in found if file.suffix.lower() == ".toml"]):
        yield from written
        return
    with suppress(FileError):  # its thermograms may all be further down
        yield from (file for file in find_files(entry) if not is_output(file))
    for folder in found:
        if folder.is_dir() and not folder.is_symlink():
            yield from _sources(folder, studies=studies)
