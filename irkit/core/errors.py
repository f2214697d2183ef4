"""Errors, which stop a result, and caveats, which travel with it."""

from dataclasses import dataclass


class IrkitError(Exception):
    """Bad input. The message names the file, the place and the fix."""


class FileError(IrkitError):
    """A file cannot be read or written."""


class StudyError(IrkitError):
    """A study is incomplete or contradicts itself."""


class DataError(IrkitError, ValueError):
    """The data or arguments cannot give a meaningful number."""


class IrkitWarning(UserWarning):
    """The category under which readers announce a file's caveats to scripts."""


@dataclass(frozen=True)
class Caveat:
    """A condition that weakens a result; results hold them in ``warnings``.

    Attributes
    ----------
    code : str
        A stable snake_case name for programs, such as ``small_temperature_difference``.
    message : str
        What happened and what to do about it, for people.
    """

    code: str
    message: str
