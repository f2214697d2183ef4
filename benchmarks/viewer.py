"""Time the viewer: the first picture, a dragged zone's numbers, and how long actions hold it.

It needs a screen: ``xvfb-run -a -s "-screen 0 1600x1000x24" python -m benchmarks.viewer``.
"""

import gc
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

import cv2
import napari
import numpy as np
import tifffile
from napari_irkit import dialogs
from qtpy.QtCore import QTimer
from qtpy.QtWidgets import QApplication

from irkit.io import stack, write_tiff
from tests.imaging.scenes import furnished_room
from tests.plugin.user import User

FRAMES, SHAPE, MOVES, PICTURES = 500, (480, 640), 40, 20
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


class Watched(User):
    """Notes the longest time for which the window took no events."""

    def __init__(self, viewer) -> None:
        super().__init__(viewer)
        self._timer = QTimer(interval=5)
        self._timer.timeout.connect(self._beat)
        self._timer.start()
        self._last, self._longest = clocks(), np.zeros(2)

    def _is_idle(self) -> bool:
        is_drawn = self.stage.listed.is_settled and not self.panel.plots._redraw.isActive()
        return is_drawn and not self.session.jobs.running

    def _beat(self) -> None:
        self._longest, self._last = np.maximum(self._longest, clocks() - self._last), clocks()

    @contextmanager
    def doing(self, what: str):
        self._last, self._longest = clocks(), np.zeros(2)
        yield
        self.wait()
        self._beat()
        report(f"Longest hold: {what}", self._longest)


def holds_on_a_wall(user: Watched, study: Path) -> None:
    with user.doing("opening a study"):
        user.drop(study)
    with user.doing("between Frames and Wall"):
        for view in (user.panel.camera, user.panel.wall):
            user.press(view)
    with user.doing("an ellipse, and Detect"):
        user.stage.use(user.stage.zones.layer, "add_ellipse")
        user.drag((2.0, 1.3), (2.3, 1.6))
        user.press(user.panel.zones.detect)
    with user.doing("an alarm, °F and a spot"):
        user.press(user.panel.looks)
        user.choose(user.panel.look.alarm, "f_Rsi")
        user.choose(user.panel.look.unit, True)
        user.press(user.turn_to("Zones", "Spots").spots.tools["add"])
        user.click((1.5, 0.4))
    with user.doing("every tab"):
        for title in ("Open", "Correct", "Sensors", "Zones", "Results"):
            user.turn_to(title)
    with user.doing("calculating, and a map"):
        user.press(user.panel.results.calculate)
        user.turn_to("Maps")
        user.choose_map("flux")
    user.session.close()


def holds_in_a_building(user: Watched, folder: Path) -> None:
    for number in range(PICTURES):
        room = cv2.resize(furnished_room(number, 1 + number / 4), SHAPE[::-1])
        write_tiff(folder / f"IR_{number}.tif", np.roll(room, 97 * number, axis=1))
    with user.doing(f"opening {PICTURES} pictures"):
        user.drop(folder)
    with user.doing("new conditions for all"):
        user.type(user.turn_to("Sensors", "Readings").constants["air_in"], 20, 0)
    with user.doing("stepping through five"):
        step = user.turn_to("Pictures")
        for number in range(1, 6):
            user.click_item(step.list, number)
    with user.doing("the building's report"):
        user.save(folder / "study.toml")
        user.press(user.turn_to("Save").report, folder)


def main() -> None:
    viewer = napari.Viewer()
    viewer.window.resize(1366, 768)
    user = Watched(viewer)
    user.wait()
    gc.freeze()  # as `irkit view` does
    answering = dict.fromkeys(("folder", "new_file"), user.answer)
    with tempfile.TemporaryDirectory() as folder, patch.multiple(dialogs, **answering):
        write_stack(Path(folder, "frames.tif"))
        Path(folder, "study.toml").write_text(STUDY)
        print("| | ms | GUI thread's CPU, ms |\n| --- | --- | --- |")
        first_picture(user, Path(folder, "study.toml"))
        drag(user)
        user.session.save()
        holds_on_a_wall(user, Path(folder, "study.toml"))
        Path(folder, "house").mkdir()
        holds_in_a_building(user, Path(folder, "house"))
        viewer.close()


if __name__ == "__main__":
    main()
