"""Quantitative building thermography: ψ, χ, U and heat-flux maps, with their uncertainty."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from irkit.core import Caveat, Estimate, IrkitError, IrkitWarning
    from irkit.imaging import kantorovich
    from irkit.io import read, read_log
    from irkit.study import run

__version__ = "0.1.0"
__all__ = [
    "Caveat",
    "Estimate",
    "IrkitError",
    "IrkitWarning",
    "kantorovich",
    "read",
    "read_log",
    "run",
]

# Loaded on first use: the scientific stack takes seconds to import.
_HOMES = {
    "core": ("Caveat", "Estimate", "IrkitError", "IrkitWarning"),
    "io": ("read", "read_log"),
    "radiometry": (),
    "geometry": (),
    "imaging": ("kantorovich",),
    "surface": (),
    "bridges": (),
    "walls": (),
    "inverse": (),
    "simulate": (),
    "study": ("run",),
    "report": (),
    "batch": (),
}


def __getattr__(name: str) -> Any:
    for package, names in _HOMES.items():
        if name == package or name in names:
            module = import_module(f"irkit.{package}")
            return module if name == package else getattr(module, name)
    raise AttributeError(f"module 'irkit' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *_HOMES, "__version__"]
