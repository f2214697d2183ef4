"""What every package shares: errors, warnings, estimates and stated uncertainties."""

from irkit.core.errors import Caveat, DataError, FileError, IrkitError, IrkitWarning, StudyError
from irkit.core.estimate import Estimate, propagate
from irkit.core.progress import report_progress, watching_progress
from irkit.core.uncertainty import Uncertainty
from irkit.core.units import pretty_unit

__all__ = [
    "Caveat",
    "DataError",
    "Estimate",
    "FileError",
    "IrkitError",
    "IrkitWarning",
    "StudyError",
    "Uncertainty",
    "pretty_unit",
    "propagate",
    "report_progress",
    "watching_progress",
]
