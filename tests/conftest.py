import gc
import os
from dataclasses import dataclass
from pathlib import Path

import matplotlib
import pytest

from irkit.cli import main

matplotlib.use("agg")
SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def pytest_collection_finish():
    gc.freeze()  # or every full collection walks through all the tests and their imports


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """A test on the reference data may not skip where they are, or where they are required."""
    report = yield
    expected = SHARED_DATA.is_dir() or os.environ.get("IRKIT_REQUIRE_DATA")
    # Without a screen, the viewer's tests answer to IRKIT_REQUIRE_GUI instead.
    expected = expected and item.path.parent.name != "plugin"
    if report.skipped and expected and "shared_data" in getattr(item, "fixturenames", ()):
        report.outcome, report.longrepr = "failed", f"It must not skip: {report.longrepr[2]}"
    return report


@pytest.fixture(scope="session")
def shared_data():
    """Real files and campaigns with known answers, which are not distributed with irkit."""
    if not SHARED_DATA.is_dir():
        pytest.skip("the reference data in ../shared/data are absent")
    return SHARED_DATA


@dataclass
class Outcome:
    code: int
    out: str
    err: str


@pytest.fixture
def cli(capsys):
    """Run the command line in this process."""

    def invoke(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    return invoke


@pytest.fixture
def quick_report(monkeypatch):
    """Save results without drawing their figures, which takes seconds."""
    monkeypatch.setattr("irkit.report.folder.compose", lambda results: None)
    monkeypatch.setattr("irkit.report.folder.as_html", lambda report: "")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Give each file to one worker. All viewers share one, or they would take each other's keys."""
    for item in items:
        group = "viewer" if item.path.parent.name == "plugin" else item.nodeid.partition("::")[0]
        item.add_marker(pytest.mark.xdist_group(group))
