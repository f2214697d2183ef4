"""What thermographers expect of a viewer, and what napari's users expect of a plugin."""

import shutil

import numpy as np
import pytest
from PIL import Image

from irkit.study import run
from tests.plugin.test_panel import psi_shown
from tests.study import planted


@pytest.fixture
def look(user, tmp_path):
    user.press(user.panel.looks)
    yield user.panel.look
    user.stage.choose(palette="inferno", fahrenheit=False, alarm="", threshold=None, photo="")
    user.press(user.panel.looks)


def alarmed(user):
    return np.asarray(user.stage.thermal.overlay.data) == 2


def test_palette_level_span_and_fahrenheit_outlast_views_and_edits(user, look, tmp_path):
    user.open(planted.write_study(tmp_path))
    user.choose(look.colours, "turbo")
    user.type(look.level, 17.5, 3)
    user.type(user.turn_to("Correct", "Surface").emissivity, 0.7)
    user.choose(look.unit, True)
    assert (look.level.text(), look.span.text()) == ("63.5", "5.4")
    for layer in (user.stage.wall, user.stage.camera):
        assert (layer.colormap.name, layer.name[-4:]) == ("turbo", "[°F]")
        assert layer.contrast_limits == pytest.approx([60.8, 66.2])
    assert user.stage.wall.data[40, 85] == pytest.approx(65.66, abs=0.01)
    assert user.rows(user.turn_to("Zones", "Bridges").table)[0][2].endswith("°F")
    user.press(user.turn_to("Save").layer, tmp_path / "wall.tif")
    assert Image.open(tmp_path / "wall.tif").getpixel((85, 40)) == pytest.approx(planted.SOUND)

    user.stage.wall.contrast_limits = 59, 68  # by napari's own slider
    assert user.stage.display.limits == pytest.approx((15, 20))
    user.viewer.layers.remove(user.stage.wall)
    user.press(user.panel.wall)
    assert user.stage.wall in user.viewer.layers
    user.press(look.auto)
    assert user.stage.wall.contrast_limits != [59, 68]


def test_alarms_spots_and_boxes_show_and_go_into_the_picture(user, look, tmp_path):
    user.open(planted.write_study(tmp_path))
    user.choose(look.alarm, "below")
    user.type(look.threshold, 18)
    np.testing.assert_array_equal(alarmed(user), planted.SURFACE < 18)
    user.choose(look.alarm, "mould")
    assert "needs the indoor air and humidity" in look.note.text()
    user.type(user.turn_to("Sensors", "Readings").constants["humidity_in"], 80)
    assert alarmed(user).all()  # any surface below the air is then more than 80 % humid
    user.choose(look.alarm, "dew")
    assert user.stage.legend == "Blue: below the dew point, 16.4 °C"  # as psychrometric tables say
    user.session.set("survey", "f_Rsi_limit", value=0.85)
    user.choose(look.alarm, "f_Rsi")
    np.testing.assert_array_equal(alarmed(user), planted.SURFACE < 17)

    spots = user.turn_to("Zones", "Spots").spots
    user.press(spots.tools["add"])
    user.click((0.65, 0.1))
    user.drag((0.3, 0.65), (0.7, 0.75))
    sound, least = (f"{each:.1f} °C" for each in (planted.SOUND, planted.SURFACE[70].min()))
    spot, box = user.rows(spots.table)
    assert (spot, box[1::2]) == (["spot 1", "", sound, ""], [least, sound])
    reported = run(user.session.document.study()).readings["box 1"]
    assert reported.facts["min_at"][0] == pytest.approx(0.4, abs=0.006)
    assert user.stage.marks.layer.nshapes == 3

    user.press(user.turn_to("Save").picture, tmp_path / "wall.png")
    user.stage.wall.visible = False
    user.wait()
    assert not user.panel.saving.picture.isEnabled()
    pixels = np.asarray(Image.open(tmp_path / "wall.png").convert("RGB"), int)
    assert (pixels[..., 2] - pixels[..., 0] > 150).mean() > 0.02  # the alarm's blue
    assert (pixels[:, -pixels.shape[1] // 9 :, :2] > 240).all(-1).mean() < 0.9  # the colour bar


def test_the_photo_lies_beside_or_under_the_thermogram(user, look, shared_data, tmp_path):
    user.drop(shutil.copy(shared_data / "cameras/flir_jpeg/c2_breaker_panel.jpg", tmp_path))
    user.choose(look.photo, "beside")
    photo, thermogram = (each.extent.world for each in (user.stage.photo, user.stage.camera))
    assert photo[0, 1] > thermogram[1, 1]
    user.choose(look.photo, "under")
    assert list(user.viewer.layers) == [user.stage.photo, user.stage.camera]
    np.testing.assert_allclose(user.stage.photo.extent.world, thermogram, atol=0.5)
    assert user.stage.camera.opacity < 1


def test_the_users_own_layers_become_the_thermogram_and_its_zones(user, tmp_path):
    place = {"scale": (10, 10), "units": "mm", "translate": (500, -300)}
    user.viewer.add_image(planted.SURFACE, name="from a script", **place)
    labels = np.zeros(planted.SURFACE.shape, int)
    labels[20:60, 75:95] = 4
    user.viewer.add_labels(labels, name="plain", **place)
    stud = [[19.5, 24.5], [19.5, 54.5], [59.5, 54.5], [59.5, 24.5]]
    user.viewer.add_shapes([stud], name="drawn", features={"name": ["stud"]}, **place)
    user.wait()
    user.pick(user.turn_to("Open").layer, "from a script", tmp_path / "wall.npy")
    with user.session.editing() as document:
        document.update(
            values={key: planted.TABLES[key] for key in ("wall", "conditions", "steady")}
        )
        document.set("thermograms", "quantity", value="surface")
    step = user.turn_to("Zones", "Bridges")
    user.pick(step.take, "plain")
    user.pick(step.take, "drawn")
    assert user.session.entries("zones") == [
        {"name": "sound wall", "kind": "sound", "rect_px": [74.5, 19.5, 94.5, 59.5]},
        {"name": "stud", "kind": "linear", "rect_px": [24.5, 19.5, 54.5, 59.5]},
    ]
    assert psi_shown(user) == pytest.approx(planted.PSI, rel=0.01)
    user.press(step.tools["add_rectangle"])  # in metres, though the hidden layers are in mm
    user.drag((1.15, 0.25), (1.45, 0.55))
    drawn = user.session.document.get("zones", 2, "rect_px")
    assert drawn == pytest.approx([114.5, 24.5, 144.5, 54.5], abs=0.5)
