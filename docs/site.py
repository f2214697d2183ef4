"""Build the full API reference from the docstrings: ``python -m docs.site FOLDER``."""

import sys
from pathlib import Path

import pdoc

from docs.generate import public_objects

if __name__ == "__main__":
    packages = []
    for package, name, found in public_objects():
        setattr(sys.modules[package], name, found)  # pdoc cannot see what loads lazily
        packages.append(package)
    pdoc.render.configure(docformat="numpy")
    pdoc.pdoc(*dict.fromkeys(packages), output_directory=Path(sys.argv[1]))
