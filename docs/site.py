"""Build the full API reference from the docstrings: ``python -m docs.site FOLDER``."""

import sys
from pathlib import Path

import pdoc

from docs.generate import public_objects

if __name__ == "__main__":
    packages: dict[str, list[str]] = {}
    for package, name, found in public_objects(old=False):
        setattr(sys.modules[package], name, found)  # pdoc cannot see what loads lazily
        packages.setdefault(package, []).append(name)
    for package, names in packages.items():
        sys.modules[package].__all__ = names
    pdoc.render.configure(docformat="numpy")
    pdoc.pdoc(*packages, output_directory=Path(sys.argv[1]))
