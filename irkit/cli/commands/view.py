"""``irkit view``."""

import gc
import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from irkit.core import IrkitError

_ROOMY = 1366, 768  # in a smaller window, the panel leaves little of the canvas


def view(
    paths: Annotated[
        list[Path] | None, typer.Argument(help="Thermograms, a folder of them, or a study.")
    ] = None,
) -> None:
    """Open thermograms or a study in the viewer."""
    from irkit.io import find_files

    named = [
        each for path in paths or () for each in ([path] if path.exists() else find_files(path))
    ]
    try:
        import napari
        from qtpy.QtWidgets import QApplication
    except ImportError as error:
        cause = str(error).partition("\n")[0]
        raise IrkitError(
            f"The viewer needs napari and Qt, which cannot be loaded ({cause}). "
            'In irkit\'s folder, run: python -m pip install ".[napari]"'
        ) from None
    if sys.platform == "linux" and not (os.getenv("DISPLAY") or os.getenv("WAYLAND_DISPLAY")):
        raise IrkitError("The viewer needs a screen, and there is none. Use `irkit run` here.")

    from napari_irkit.window import panel_of

    viewer = napari.Viewer(title="irkit")
    screen = QApplication.primaryScreen().availableSize()
    sizes = viewer.window.geometry()[2:], _ROOMY, (screen.width(), screen.height())
    viewer.window.resize(
        *(min(max(own, roomy), most) for own, roomy, most in zip(*sizes, strict=True))
    )
    panel = panel_of(viewer)
    gc.freeze()  # napari collects garbage whenever a layer leaves; this makes that instant
    if named:
        panel.open(named)
    napari.run()
