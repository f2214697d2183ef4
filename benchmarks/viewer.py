"""Time the viewer on 500 frames of 640 × 480: the first picture, and a dragged zone's numbers.

It needs a screen: ``xvfb-run -a -s "-screen 0 1600x1000x24" python -m benchmarks.viewer``.
"""

import gc
import tempfile
import time
from pathlib import Path
from unittest.mock import patch

import napari
import numpy as np
import tifffile
from qtpy.QtWidgets import QApplication

from irkit.io import stack
from tests.plugin.user import User

FRAMES, SHAPE, MOVES = 500, (480, 640), 40
STUDY = """\
method = "steady"
thermograms = { files = "frames.tif", scale = 0.01, unit = "K", quantity = "surface" }
wall = { U = 0.5 }
views = [{ pixel_m = 0.004 }]
conditions = { air_in = 20.0, air_out = 0.0 }
"""
ZONES = [
    {"name": "sound", "kind": "sound", "rect_m": [1.8, 0.6, 2.2, 1.2]},
    {"name": "stud", "kind": "linear", "rect_m": [0.6, 0.5, 1.0, 1.3]},
]


def write_stack(path: Path) -> None:
    wall = 291.85 - 2 * np.exp(-0.5 * ((np.arange(SHAPE[1]) - 200) / 10) ** 2)
    noisy = (100 * np.random.default_rng(0).normal(wall, 0.05, (10, *SHAPE))).astype(np.uint16)
    frames = (noisy[number % 10] for number in range(FRAMES))
    tifffile.imwrite(path, frames, shape=(FRAMES, *SHAPE), dtype="u2", photometric="minisblack")


def clocks() -> np.ndarray:
    """Return the time on the wall's clock, and the CPU time of the GUI thread."""
    return 1e3 * np.array([time.perf_counter(), time.thread_time()])


def report(what: str, spent: np.ndarray) -> None:
    print(f"| {what} | {spent[0]:.0f} | {spent[1]:.0f} |")


def first_picture(user: User, study: Path) -> None:
    with patch.object(stack, "read_frame", wraps=stack.read_frame) as reads:
        began = clocks()
        user.viewer.open(study, plugin="irkit")
        user.canvas.repaint()
        spent = clocks() - began
        user.until(lambda: user.stage.camera is not None)
    report(f"First picture, with {reads.call_count} of {FRAMES} frames read", spent)


def drag(user: User) -> None:
    with user.session.editing() as document:
        for zone in ZONES:
            document.append("zones", zone)
    began = clocks()
    user.turn_to("Zones")
    report("The corrected wall, from all frames", clocks() - began)
    user.plot_titles()

    shown, delays, cycles = [], [], []
    user.session.followed.connect(lambda *_: shown.append(clocks()))
    user.mouse("ButtonPress", (0.8, 0.9))
    for number in range(1, MOVES + 1):
        time.sleep(0.02)
        began = clocks()
        user.mouse("Move", (0.8 + 0.02 * (number % 5), 0.9 + 0.01 * number), pause=0)
        user.until(lambda number=number: len(shown) >= number)
        delays.append(shown[number - 1] - began)
        user.plot_titles()
        QApplication.processEvents()
        cycles.append(clocks() - began)
    report("From a mouse move to the new ψ, median", np.median(delays, axis=0))
    report("The same, at worst", np.max(delays, axis=0))
    report("With the canvas and both plots redrawn too, median", np.median(cycles, axis=0))
    began = clocks()
    for _ in range(10):
        user.panel.plots._draw_plots()
    report("The plots alone, which the next move may wait for", (clocks() - began) / 10)
    user.mouse("ButtonRelease", (0.8, 0.9))
    user.wait()


def main() -> None:
    viewer = napari.Viewer()
    viewer.window.resize(1366, 768)
    user = User(viewer)
    user.wait()
    gc.freeze()  # as `irkit view` does
    with tempfile.TemporaryDirectory() as folder:
        write_stack(Path(folder, "frames.tif"))
        Path(folder, "study.toml").write_text(STUDY)
        print("| | ms | GUI thread's CPU, ms |\n| --- | --- | --- |")
        first_picture(user, Path(folder, "study.toml"))
        drag(user)
        viewer.close()


if __name__ == "__main__":
    main()
