"""Files to arrays and back: thermograms, logger files and maps."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from irkit.io.csv_out import write_csv
    from irkit.io.logs import column_in_si, find_column, read_log, read_times
    from irkit.io.reader import read, read_photo
    from irkit.io.recording import NotThermogramError
    from irkit.io.sources import find_files
    from irkit.io.text import read_text
    from irkit.io.writers import write_tiff, write_zarr

__all__ = [
    "NotThermogramError",
    "column_in_si",
    "find_column",
    "find_files",
    "read",
    "read_log",
    "read_photo",
    "read_text",
    "read_times",
    "write_csv",
    "write_tiff",
    "write_zarr",
]

# Loaded on first use, so that reading a picture does not pay for the logger readers.
_HOMES = {
    "NotThermogramError": "recording",
    "column_in_si": "logs",
    "find_column": "logs",
    "find_files": "sources",
    "read": "reader",
    "read_log": "logs",
    "read_photo": "reader",
    "read_text": "text",
    "read_times": "logs",
    "write_csv": "csv_out",
    "write_tiff": "writers",
    "write_zarr": "writers",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
