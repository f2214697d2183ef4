import gc
import os
import sys
from importlib import import_module
from importlib.util import find_spec

import pytest

collect_ignore = ["user.py"]  # it needs Qt, and has no doctests


def lacking(reason):
    (pytest.fail if os.getenv("IRKIT_REQUIRE_GUI") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def napari_installed():
    if not find_spec("napari"):
        lacking("napari is not installed")


@pytest.fixture(scope="session")
def viewer(request, napari_installed, tmp_path_factory):
    """One real viewer of a small laptop's size for all tests, since making it takes seconds."""
    if sys.platform == "linux" and not (os.getenv("DISPLAY") or os.getenv("WAYLAND_DISPLAY")):
        lacking("there is no display; run the tests under xvfb-run")
    if not request.config.pluginmanager.hasplugin("pytest-qt"):
        lacking("pytest-qt is not loaded")
    request.getfixturevalue("qapp")
    import napari
    from napari.settings import get_settings

    os.environ["XDG_DATA_HOME"] = str(tmp_path_factory.mktemp("data"))  # for unsaved drafts
    get_settings(path=tmp_path_factory.mktemp("napari") / "settings.yaml")
    viewer = napari.Viewer(show_welcome_screen=False)
    viewer.window.resize(1366, 768)
    import_module("napari_irkit.panel")
    gc.freeze()  # as `irkit view` does
    yield viewer
    gc.unfreeze()
    viewer.close()


@pytest.fixture
def user(viewer, monkeypatch):
    """Someone at the panel, with nothing open."""
    from napari_irkit import dialogs

    from tests.plugin.user import User

    user = User(viewer)
    for name in ("files", "file", "folder", "new_file", "ask"):
        monkeypatch.setattr(dialogs, name, user.answer)
    yield user
    user.panel.session.close()
    user.panel.go_to(user.panel.opening)
    for step in user.panel._steps:
        if hasattr(step, "sections"):
            step.sections.setCurrentIndex(0)
    user.wait()
    if viewer.layers:
        viewer.layers.clear()
    assert not user.answers, "a dialog that was expected never opened"
