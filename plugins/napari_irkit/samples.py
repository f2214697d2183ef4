"""File > Open Sample: the demo campaigns, simulated on first use."""

from pathlib import Path

from irkit import __version__
from napari_irkit.reader import LayerData, read


def demo_study(kind: str) -> Path:
    """Return the study of a demo campaign in the user's cache, making it if need be."""
    from irkit.simulate import make_demo

    study = _cache() / "irkit" / __version__ / f"{kind}-demo" / "study.toml"
    return study if study.is_file() else make_demo(study.parent, kind)


def _cache() -> Path:
    from qtpy.QtCore import QStandardPaths

    place = QStandardPaths.StandardLocation.GenericCacheLocation
    return Path(QStandardPaths.writableLocation(place))


def _sample(kind: str) -> list[LayerData]:
    import napari

    if (viewer := napari.current_viewer()) is None:
        return read(str(demo_study(kind)))
    from napari_irkit.window import panel_of

    # napari wants the layers as this call's result, so wait with the window alive.
    jobs = panel_of(viewer).session.jobs
    return read(str(jobs.wait_for("Simulating the demo", lambda: demo_study(kind))))


def steady() -> list[LayerData]:
    """Two slanted views of a stud wall, with a mirror and a log."""
    return _sample("steady")


def active() -> list[LayerData]:
    """The same wall while the room is heated."""
    return _sample("active")


def outdoor() -> list[LayerData]:
    """A steel post seen from outdoors."""
    return _sample("outdoor")


def pillar() -> list[LayerData]:
    """A pillar behind plaster."""
    return _sample("pillar")
