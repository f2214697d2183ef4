"""One module for each file format, found automatically and chosen by a file's content.

A format module has two functions, and imports slow libraries only inside them:

``recognise(path: Path, head: bytes) -> bool``
    Whether the file is of this format. `head` is its first 4096 bytes, or empty for a folder.
``load(path: Path) -> Recording``
    Index the file, leaving the pixels to each frame's ``load``. Check the header against
    `irkit.io.limits`. Any exception that is not an IrkitError is reported as a damaged file.

Modules are asked in the order of their ``RANK``, 1 by default; text matrices come last.
"""

import pkgutil
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType

from irkit.core import FileError
from irkit.io.recording import NotThermogramError, Recording, reading


def open_recording(path: Path) -> Recording:
    """Return the index of a file in any format."""
    with reading(path):
        head = b""
        if not path.is_dir():
            with path.open("rb") as file:
                head = file.read(4096)
            if not head:
                raise FileError(f"{path}: is empty. Copy it from the camera or export it again.")
        for module in _modules():
            if module.recognise(path, head):
                return module.load(path)
    raise NotThermogramError(
        f"{path}: is not a thermogram in a format that irkit knows (FLIR JPEG, FFF, SEQ, CSQ; IRB, "
        "PTW, BMT, IS2, IRG; TIFF, NumPy, Zarr; a text matrix). Export the temperatures from the "
        "maker's software as CSV or float TIFF."
    )


@cache
def _modules() -> list[ModuleType]:
    names = [found.name for found in pkgutil.iter_modules(__path__)]
    names.sort(key=lambda name: name.startswith("matrix"))
    modules = [import_module(f"{__name__}.{name}") for name in names]
    formats = [module for module in modules if hasattr(module, "recognise")]
    return sorted(formats, key=lambda module: getattr(module, "RANK", 1))
