from dataclasses import dataclass
from pathlib import Path

import matplotlib
import pytest

from irkit.cli import main

matplotlib.use("agg")


@pytest.fixture(scope="session")
def shared_data():
    """Real files and campaigns with known answers, which are not distributed with irkit."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the reference data in ../shared/data are absent")
    return folder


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
    monkeypatch.setattr("irkit.report.folder.report_html", lambda results: "")
