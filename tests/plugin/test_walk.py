import pytest

from irkit.study import StudyDocument
from tests.facade.walking import CONTROLS, write_site


def test_a_walk_is_placed_by_clicked_marks_and_zones_are_drawn_on_it(user, tmp_path):
    write_site(tmp_path)
    given = StudyDocument.open(tmp_path)
    marks = {mark["name"]: mark for mark in given.get("marks")}
    given.set("marks", value=[marks[name] for name in "ABE"])
    given.save()
    user.open(tmp_path)
    views = user.turn_to("Correct", "Views").views
    assert views.pose.currentData() == "walk"
    user.press(views.marks.click)
    for seen in marks["D"]["seen"]:
        user.viewer.dims.set_current_step(0, int(seen["file"][3]))
        assert seen["file"] in user.viewer.canvas.overlays.text.text
        user.click(seen["at_px"])
    user.type_in_cell(views.marks.table, 3, 1, *CONTROLS["D"])
    clicked = user.session.entries("marks")[3]
    assert [each["file"] for each in clicked["seen"]] == [e["file"] for e in marks["D"]["seen"]]

    assert "E lies at x = 3.4" in user.turn_to("Correct", "Alignment").aligned.summary.text()
    assert user.plot_titles() == ["Where each picture was taken"]
    user.turn_to("Zones", "Bridges")
    scene = user.session.preview.scene
    user.drag((5.0, 0.5), (6.5, 2.0))
    drawn = user.session.document.get("zones", 0, "rect_m")
    assert drawn == pytest.approx([5.0, 0.5, 6.5, 2.0], abs=0.03)
    assert user.session.preview.scene.walk.facade is scene.walk.facade  # it is not joined again
