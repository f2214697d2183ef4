"""One module for each file format, found automatically and chosen by a file's content.

A format module has two functions, and imports slow libraries only inside them:

``recognise(path: Path, head: bytes) -> bool``
    Whether the file is of this format. `head` is its first 4096 bytes, or empty for a folder.
``load(path: Path) -> Recording``
    Index the file, leaving the pixels to each frame's ``load``. Check the header against
    `irkit.io.limits`. Any exception that is not an IrkitError is reported as a damaged file,
    so raise `recording.unreadable` for a sound file whose layout is not known.

Its ``SUFFIXES`` say which of a folder's files are worth opening. Modules are asked in the order
of their ``RANK``, 1 by default.
"""

import pkgutil
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType

from irkit.io.metadata import check_temperatures
from irkit.io.recording import DamagedError, NotThermogramError, Recording, reading


def open_recording(path: Path, *, any_unit: bool = False) -> Recording:
    """Return the index of a file in any format; with `any_unit`, also of a map of flux or so."""
    with reading(path):
        head = b""
        if not path.is_dir():
            with path.open("rb") as file:
                head = file.read(4096)
            if not head:
                raise DamagedError(f"{path}: is empty. Copy it from the camera or export it again.")
        for module in _modules():
            if module.recognise(path, head):
                # Frames are read later, perhaps by a process in another working folder.
                recording = module.load(path.absolute())
                if not any_unit:
                    check_temperatures(recording)
                return recording
    raise NotThermogramError(
        f"{path}: is not a thermogram in a format that irkit knows, or its start is damaged. "
        "Export the temperatures from the maker's software as CSV or float TIFF."
    )


def suffixes() -> set[str]:
    """Return the extensions that thermograms usually have, in lower case."""
    return {suffix for module in _modules() for suffix in getattr(module, "SUFFIXES", ())}


@cache
def _modules() -> list[ModuleType]:
    names = [found.name for found in pkgutil.iter_modules(__path__)]
    names = [name for name in names if not name.startswith("matrix_")]  # helpers, which load pandas
    modules = [import_module(f"{__name__}.{name}") for name in names]
    formats = [module for module in modules if hasattr(module, "recognise")]
    return sorted(formats, key=lambda module: getattr(module, "RANK", 1))
