"""Time and memory at ten times the size, and start-up."""

import os
import shutil
import tempfile
from pathlib import Path
from unittest.mock import patch

import numpy as np

from benchmarks.inputs import write_study
from benchmarks.measure import Cost, command, header, row
from tests.io.cameras import builders

FRAMES, PICTURES = 200, 100


def show(name: str, what: str, usual: Cost, more: Cost) -> None:
    times = f"{usual.seconds:.1f} → {more.seconds:.1f}", f"{more.seconds / usual.seconds:.1f}×"
    sizes = f"{usual.memory:.0f} → {more.memory:.0f}", f"{more.memory / usual.memory - 1:+.0%}"
    row(f"`{name}`", what, *times, *sizes)


def growth(folder: Path) -> None:
    usual, long = write_study(folder / "usual", FRAMES), write_study(folder / "long", 10 * FRAMES)
    large = write_study(folder / "large", FRAMES, (1518, 2024))
    works = {
        "convert": lambda study: command("convert", study / "wall.seq", "-o", folder / "out.tif"),
        "run": lambda study: command("run", study, "-o", folder / "out"),
        "batch": lambda study: command("batch", study, "-o", folder / "all", "--force"),
    }
    header(["command", "ten times the", "time, s", "ratio", "peak memory, MB", "growth"])
    for name, work in works.items():
        work(usual)  # compiles what has not run before
        before = work(usual)
        for what, study in [("frames", long), ("pixels", large)]:
            show(name, what, before, work(study))


def many_pictures(folder: Path) -> None:
    """The pictures are small, as memory that is not given back grows with their number."""

    def batch(count: int) -> Cost:
        (estate := folder / f"estate-{count}").mkdir()
        for number in range(count):
            np.save(estate / f"{number}.npy", np.float32(builders.wall((60, 80), number)))
        return command("batch", estate, "-o", folder / f"surveys-{count}", "--workers", "1")

    batch(1)
    show("batch", f"pictures, from {PICTURES}", batch(PICTURES), batch(10 * PICTURES))


def start_up(folder: Path) -> None:
    header(["start-up", "CPU time, s", "target"])
    for name, script in {
        "`import irkit`": {"script": "import irkit"},
        "`irkit --help`": {},
    }.items():
        row(name, f"{np.median([command('--help', **script).cpu for _ in range(7)]):.2f}", 0.3)
    with patch.dict(os.environ, NUMBA_CACHE_DIR=str(folder / "compiled")):
        for name in ("the first `irkit demo`", "a later one"):
            row(name, f"{command('demo', folder / 'demo').cpu:.0f}", "")
            shutil.rmtree(folder / "demo")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        growth(Path(folder))
        many_pictures(Path(folder))
        start_up(Path(folder))


if __name__ == "__main__":
    main()
