"""napari's reader for thermograms, studies and maps."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from irkit.core import IrkitError, IrkitWarning

LayerData = tuple[Any, ...]


def get_reader(path: str | list[str]) -> Callable[[Any], list[LayerData]] | None:
    """Return the reader, or None for files that are none of irkit's."""
    from napari_irkit.inputs import is_ours, maps_among

    if maps_among(_listed(path)):
        return read_maps
    return read if is_ours(_listed(path)) else None


def read(path: str | list[str]) -> list[LayerData]:
    """Return the frames as a lazy layer in °C, and hand the files to the viewer's panel."""
    import napari

    from irkit.study import open_thermograms
    from napari_irkit.inputs import document_for, frames_part
    from napari_irkit.looks import DROPPED, frames_layer

    paths, viewer = _listed(path), napari.current_viewer()
    if viewer is not None:
        from napari_irkit.window import panel_of

        panel_of(viewer).watch.gather(paths)
        if Path(paths[0]).is_dir():  # it may hold a whole building, which the panel sorts out
            return [(None,)]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", IrkitWarning)  # the panel lists them
            if not (study := frames_part(document_for(paths))):
                return [(None,)]
            data, looks = frames_layer(open_thermograms(study))
    except IrkitError:
        if viewer is None:
            raise
        return [(None,)]  # the panel says why, next to the fields that mend it
    return [(data, looks | {"metadata": looks["metadata"] | {DROPPED: True}}, "image")]


def read_maps(path: str | list[str]) -> list[LayerData]:
    """Return irkit's own maps as layers, each with its scale and unit."""
    from napari_irkit.inputs import maps_among
    from napari_irkit.looks import map_layer

    paths = _listed(path)
    named = zip((Path(each).stem for each in paths), maps_among(paths), strict=True)
    return [(*map_layer(name, each), "image") for name, each in named]


def _listed(path: str | list[str]) -> list[str]:
    return [str(each) for each in ([path] if isinstance(path, str | Path) else path)]
