"""Running a study by its method."""

import os
import warnings
from importlib import import_module

from irkit.core import DataError, IrkitWarning
from irkit.study.file import load_study
from irkit.study.inputs import relative_name, sha256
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
            # Where a thermogram stands for its study, the reader has named it already.
            place = f"{study.path}: "
            raise DataError(place + str(error).removeprefix(place)) from None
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
    results.inputs = {
        relative_name(file, study.path.parent): sha256(file) for file in results.files
    }
    return results
