"""Running a study by its method."""

import hashlib
import os
import warnings
from importlib import import_module
from pathlib import Path

from irkit.core import DataError, IrkitWarning
from irkit.study.file import load_study
from irkit.study.results import Results
from irkit.study.schema import Study


def run(study: str | os.PathLike[str] | Study) -> Results:
    """Run a study, given as its file or as a :class:`Study`. Nothing is written.

    Returns
    -------
    Results
        Call ``.save(folder)`` for the report, tables and maps.

    Raises
    ------
    IrkitError
        If the input is bad, or cannot give a meaningful result.
    """
    if not isinstance(study, Study):
        study = load_study(study)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", IrkitWarning)  # they travel with the results instead
        try:
            results: Results = import_module(f"irkit.study.{study.method}").run(study)
        except DataError as error:
            raise DataError(f"{study.path}: {error}") from None
    return complete(results, study)


def complete(results: Results, study: Study) -> Results:
    """Gather the estimates' warnings into `results`, and record what went in."""
    headline = [
        each for keys, each in results.estimates().items() if keys[:2] != ("wall", "methods")
    ]
    carried = [caveat for estimate in headline for caveat in estimate.warnings]
    results.warnings = list(dict.fromkeys([*results.warnings, *carried]))
    own = [study.path] if study.path.is_file() else []
    results.files = list(dict.fromkeys([*own, *results.files]))
    results.inputs = {_name(file, study): _sha256(file) for file in results.files}
    return results


def _name(file: Path, study: Study) -> str:
    try:
        return Path(os.path.relpath(file, study.path.parent)).as_posix()
    except ValueError:  # on another drive
        return file.as_posix()


def _sha256(path: Path) -> str:
    digest = hashlib.sha256()
    for file in sorted(path.rglob("*")) if path.is_dir() else [path]:  # Zarr is a folder
        if file.is_file():
            with file.open("rb") as stream:
                while block := stream.read(1 << 20):
                    digest.update(block)
    return digest.hexdigest()
