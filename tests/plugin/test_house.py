"""Going through a building's pictures."""

import numpy as np
import pytest

from irkit.io import write_tiff
from irkit.study import load_study, run
from tests.imaging.scenes import furnished_room, house_under_sky


@pytest.fixture
def house(user, tmp_path):
    write_tiff(tmp_path / "bedroom.tif", furnished_room())
    write_tiff(tmp_path / "front.tif", house_under_sky()[::2, ::2])
    user.drop(tmp_path)
    user.type(user.turn_to("Sensors", "Readings").constants["air_in"], 20, 0)
    return user.turn_to("Pictures", "Picture")


def lines(step):
    return [step.list.item(n).text() for n in range(step.list.count())]


def test_each_picture_keeps_its_own_changes_and_all_share_the_conditions(user, house, tmp_path):
    tabs, before = user.panel.tabs, user.session.surveyed
    shown = [tabs.tabText(n) for n in range(tabs.count()) if tabs.isTabVisible(n)]
    assert shown == ["Open", "Sensors", "Pictures", "Save"]
    assert user.stage.thermal.overlay.data[60, 165] == 1  # the window
    user.type(house.name, "Bedroom", "Mould by the bed")
    assert user.session.surveyed is before  # words need no new survey

    user.turn_to("Pictures", "Findings")
    assert len(user.rows(house.findings.table)) == 1
    user.click_cell(house.findings.table, 0, 1)
    user.press(house.findings.strike)
    assert lines(house)[0].endswith("no bridges")
    user.press(house.findings.restore)
    assert lines(house)[0].endswith("1 bridge")

    user.press(user.turn_to("Pictures", "Left out").left_out.tools["back"])
    user.drag((140, 40), (190, 80))
    assert user.stage.thermal.overlay.data[60, 165] == 0
    assert user.session.surveyed.results.coldest.f_Rsi.value < before.results.coldest.f_Rsi.value
    user.press(house.left_out.tools["box"])
    user.drag((5, 5), (25, 25))
    assert user.stage.thermal.overlay.data[15, 15] == 1

    user.press(user.turn_to("Pictures", "Spots").spots.tools["add"])
    user.viewer.scene.camera.zoom /= 4  # a click then spans several pixels
    user.click((100, 150))
    assert user.session.entries("spots")[0]["at_px"] == pytest.approx([100, 150], abs=1)

    user.press(user.turn_to("Pictures", "Left out").left_out.tools["polygon"])
    for corner in [(200, 160), (230, 160), (230, 175), (200, 175)]:  # and no double click
        user.click(corner)
    user.focus(house.list)
    user.keys("Down")
    assert user.stage.wall.data.shape == (90, 120)
    assert not user.stage.zones.layer.nshapes
    assert lines(house)[1].startswith("front\noutdoors")
    user.stage.choose(alarm="f_Rsi")
    assert user.stage.alarm_lack == "This alarm is for pictures from indoors."
    user.stage.choose(alarm="")
    user.type(user.turn_to("Pictures", "Picture").emissivity, 95)
    assert "95 does not fit here" in user.messages
    user.press(user.panel.undo)
    assert (house.list.currentRow(), len(user.session.entries("excluded"))) == (0, 1)
    user.press(user.panel.redo)
    assert user.save(tmp_path / "study.toml")
    bedroom, front = load_study(tmp_path).pictures
    assert (bedroom.name, bedroom.remark) == ("Bedroom", "Mould by the bed")
    assert (len(bedroom.included), len(bedroom.excluded), front.excluded) == (1, 2, [])


def test_a_picture_is_studied_in_full_and_comes_back_as_a_study(user, house, tmp_path):
    user.type(house.air, 21)
    user.press(house.study, tmp_path / "study.toml")
    assert user.session.document.get("conditions") == {"air_in": 21, "air_out": 0}
    views = user.turn_to("Correct", "Views").views
    user.press(views.add)
    user.choose(views.pose, "distance")
    user.type(views.distance.distance, 3, 90)
    assert user.session.document.get("views", 0, "pixel_m") == 0.025  # 6 m over 240 pixels
    user.press(user.turn_to("Zones", "Bridges").detect)
    shown = user.panel.zones.headline.text()
    user.press(user.panel.back, "Save", tmp_path / "study.toml")
    assert "is the building itself" in user.messages
    user.press(user.panel.back, "Save", tmp_path / "bedroom.toml")
    assert "indoor air 21.0 °C" in house.problem.text()
    assert user.session.entries("pictures")[0] == {"name": "bedroom", "study": "bedroom.toml"}
    (psi,) = (z.psi for z in user.session.surveyed.results.zones.values() if z.kind == "linear")
    assert shown == f"ψ = {user.stage.display.stated(psi)}"
    assert not user.panel.back.isVisible()


def test_a_building_can_be_taken_for_one_wall_and_back(user, tmp_path):
    for seed in range(3):
        write_tiff(tmp_path / f"IR_{seed}.tif", np.roll(furnished_room(), 70 * seed, 1)[::3, ::3])
    (tmp_path / "IR_3.tif").write_bytes((tmp_path / "IR_0.tif").read_bytes()[:400])
    user.drop(tmp_path)
    step = user.turn_to("Pictures", "Picture")
    assert lines(step)[3] == "IR_3\nno result"
    user.click_item(step.list, 3)
    assert "IR_3.tif" in user.messages
    user.press(step.remove)
    user.answers.append("Add to it")
    user.drop(tmp_path / "IR_3.tif", opens=False)
    user.until(lambda: step.list.count() == 4)
    user.press(user.panel.undo)
    method = user.turn_to("Open").method
    user.choose(method, "survey")
    assert len(user.session.frames.times) == 3
    user.choose(method, "building")
    assert list(run(user.session.document.study()).pictures) == ["IR_0", "IR_1", "IR_2"]
