"""Take the pictures of the viewer's page, from simulated surveys.

It needs a screen: ``xvfb-run -a -s "-screen 0 1600x1000x24" python -m docs.screens``.
"""

import time
from pathlib import Path
from tempfile import TemporaryDirectory

import napari
import numpy as np
from qtpy.QtWidgets import QApplication

from irkit.io import write_tiff
from irkit.simulate import make_demo
from tests.imaging.scenes import furnished_room, house_under_sky
from tests.plugin.user import User

IMAGES = Path(__file__).parent / "images"


def take(user, name):
    for _ in range(25):  # for the plots and the canvas to be drawn
        time.sleep(0.03)
        QApplication.processEvents()
    user.panel.window().grab().save(str(IMAGES / f"plugin-{name}.png"), quality=0)


def steady(user, folder):
    user.drop(make_demo(folder, "steady"))
    user.click_cell(user.panel.zones.table, 2, 1)
    take(user, "zones")
    user.press(user.turn_to("Correct", "Views").views.points.click)
    take(user, "points")
    user.turn_to("Sensors")
    take(user, "sensors")
    user.press(user.turn_to("Maps").calculate)
    user.choose_map("flux")
    take(user, "maps")


def active(user, folder):
    user.drop(make_demo(folder, "active"))
    user.press(user.turn_to("Results").fit)
    take(user, "fit")


def junction(user, folder):
    user.drop(make_demo(folder, "junction"))
    user.click_cell(user.turn_to("Zones", "Junctions").junctions.table, 0, 1)
    take(user, "junction")


def building(user, folder):
    rooms = {"Bedroom": furnished_room(0, 8), "Hall": furnished_room(1, 0.6)[::-1, ::-1]}
    rooms |= {"Kitchen": np.fliplr(furnished_room(2, 3.5)), "North front": house_under_sky()}
    folder.mkdir()
    for name, picture in rooms.items():
        write_tiff(folder / f"{name}.tif", picture)
    user.drop(folder)
    user.type(user.turn_to("Sensors").constants["air_in"], 20, 0, 19, 50)
    step = user.turn_to("Pictures", "Picture")
    user.choose(step.side, "inside")
    user.type(step.emissivity, 0.93)
    user.press(user.turn_to("Pictures", "Spots").spots.tools["add"])
    user.drag((112, 12), (218, 108))
    user.press(user.panel.looks)
    user.choose(user.panel.look.alarm, "mould")
    take(user, "building")


def main():
    viewer = napari.Viewer(show_welcome_screen=False)
    viewer.window.resize(1366, 768)
    user = User(viewer)
    with TemporaryDirectory() as folder:
        for survey in (steady, active, junction, building):
            survey(user, Path(folder, survey.__name__))
            user.session.close()
    viewer.close()


if __name__ == "__main__":
    main()
