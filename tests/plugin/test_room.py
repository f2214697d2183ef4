import numpy as np
import pytest

from irkit.report import expanded
from irkit.simulate import Camera, junction_campaign
from irkit.study import Scene, StudyDocument, run


def test_a_room_is_posed_by_its_points_or_its_edges_and_a_junction_is_drawn(user, tmp_path):
    campaign = junction_campaign(camera=Camera((120, 160), distortion=()))
    given = StudyDocument.open(campaign.save(tmp_path))
    true, (face,) = Scene(given.study()).layout.camera(None), given.get("faces")
    given.update(values={"junctions": None, "faces": None})
    given.set("views", 0, "points_m", 0, value=[0.0, 0.8, 0.1])  # to be typed over
    given.save()
    user.open(tmp_path)
    views = user.turn_to("Correct", "Views").views
    assert views.pose.currentData() == "room"
    user.type_in_cell(views.points.table, 0, 3, *campaign.tables["views"][0]["points_m"][0])
    assert user.session.document.get("views") == campaign.tables["views"]
    assert "under Faces" in views.points.advice.text()
    user.type_in_cell(user.turn_to("Correct", "Faces").faces.table, 0, 1, 0, face["U"])

    step = user.turn_to("Zones", "Bridges")
    user.press(step.tools["add_rectangle"])
    user.drag((-0.9, 1.0), (-0.6, 1.5))
    assert user.session.document.get("zones", 1, "face") == "left"
    drawn = user.session.document.get("zones", 1, "rect_m")
    assert drawn == pytest.approx([0.6, 1.0, 0.9, 1.5], abs=0.03)
    user.press(step.delete)
    junctions = user.turn_to("Zones", "Junctions").junctions
    user.press(junctions.tools["add"])
    user.drag((0.04, 1.1), (-0.02, 1.4))
    (entry,) = user.session.entries("junctions")
    assert entry["faces"] == ["wall", "left"]
    assert entry["along_m"] == pytest.approx([1.1, 1.4], abs=0.02)
    psi = run(user.session.document.study()).zones["junction 1"].psi
    assert user.rows(junctions.table) == [["junction 1", "wall, left", expanded(psi)]]
    assert user.plot_titles() == ["junction 1: wall"]

    assert (
        "each frame was laid on the first"
        in user.turn_to("Correct", "Alignment").aligned.summary.text()
    )
    assert user.plot_titles()
    user.press(user.panel.correct.aligned.scroll_through)
    assert user.stage.picture.data.shape == (5, *user.stage.wall.data.shape)

    with user.session.editing() as document:
        document.update(values={"junctions": None, "zones": None, "mirror": None})
    user.choose(user.turn_to("Correct", "Views").views.pose, "edges")
    user.press(views.edges.click)
    lines = {
        "wall left": [(0, 0.6, 0), (0, 1.9, 0)],
        "x": [(0.1, 0.6, 0), (1.0, 0.6, 0)],
        "z": [(0, 1.8, 0.1), (0, 1.8, 0.9)],
    }
    for kind, ends in lines.items():
        user.drag(*true.project(ends))
        if kind == "wall left":
            user.choose(views.edges.what, "wall right")  # a slip, which must leave no face behind
        user.choose(views.edges.what, kind)
    user.type_in_cell(views.edges.table, 0, 2, 1.3)
    found = user.session.preview.scene.layout.camera(None)
    ends = found.to_wall(true.project([(0.8, 1.2, 0), (0, 1.2, 0.7)]))
    np.testing.assert_allclose(ends, [(0.8, 0.6), (-0.7, 0.6)], atol=0.04)
