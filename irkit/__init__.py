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

PACKAGES = (
    "core",
    "io",
    "radiometry",
    "geometry",
    "imaging",
    "surface",
    "bridges",
    "walls",
    "inverse",
    "simulate",
    "study",
    "report",
    "batch",
)
_HOMES = {"kantorovich": "imaging", "read": "io", "read_log": "io", "run": "study"}


def __getattr__(name: str) -> Any:
    """Load a package on first use: the scientific stack takes seconds to import."""
    if name in PACKAGES:
        return import_module(f"irkit.{name}")
    if name in __all__:
        return getattr(import_module(f"irkit.{_HOMES.get(name, 'core')}"), name)
    raise AttributeError(f"module 'irkit' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *PACKAGES, "__version__"]
