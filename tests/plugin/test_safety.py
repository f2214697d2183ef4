"""Ways to lose work or to get a wrong number, tried with real keys and the mouse."""

import shutil

import numpy as np
import pytest
import xarray as xr
from PIL import Image

from irkit.io import write_tiff
from irkit.simulate import passive_campaign
from irkit.study import load_study
from tests.imaging.scenes import texture
from tests.study import planted

pytestmark = pytest.mark.filterwarnings("ignore:Passed over")


@pytest.fixture
def study(tmp_path):
    return planted.write_study(tmp_path)


def names(user):
    return [zone["name"] for zone in user.session.entries("zones")]


def test_typing_over_a_zones_name_deletes_nothing_and_the_keys_undo_redo_and_save(user, study):
    user.open(study)
    user.click_cell(user.panel.zones.table, 1, 0)
    user.keys(*"3rd stud", "Return")
    assert names(user) == ["sound", "3rd stud", "bolt"]
    user.focus(user.canvas)
    user.keys("Ctrl+Z")
    assert names(user)[1] == "stud"
    user.keys("Ctrl+Shift+Z", "Ctrl+S")
    assert load_study(study).zones[1].name == "3rd stud"

    user.focus(user.turn_to("Open").name)
    user.keys("Ctrl+A", *"Hall", "Return", "Ctrl+Z")
    assert not user.session.unsaved
    user.keys("Ctrl+A", *"Attic", "Ctrl+S")
    assert load_study(study).title == "Attic"
    assert not user.panel.redo.isEnabled()


def test_points_are_typed_over_on_a_frame_that_can_be_seen(user, tmp_path):
    frames = [planted.SURFACE, planted.SURFACE + 20]
    write_tiff(tmp_path / "heated.tif", xr.DataArray(frames, dims=("time", "y", "x")))
    user.drop(tmp_path / "heated.tif")
    views = user.turn_to("Correct", section=2).views
    user.press(views.add)
    user.press(views.points.click)
    assert user.stage.camera.contrast_limits[1] < 25
    for point in [(20, 20), (140, 20), (140, 60), (20, 60)]:
        user.click(point)
    user.click_cell(views.points.table, 0, 3)
    user.keys(*"1.3", "Return")
    assert [row[3] for row in user.rows(views.points.table)] == ["1.3", "", "", ""]


def test_the_layers_cannot_be_moved_off_what_is_measured(user, study):
    user.open(study)
    layer = user.stage.zones.layer
    user.focus(user.canvas)
    user.keys("7")
    user.drag((0.7, 0.4), (0.9, 0.5))
    np.testing.assert_array_equal(layer.affine.affine_matrix, np.eye(3))
    assert "stay in place" in user.messages
    user.press(user.panel.zones.tools["select"])
    user.viewer.layers.selection.active = user.stage.wall
    assert not user.panel.zones.tools["select"].isChecked()


def test_different_pictures_are_not_taken_for_one_wall_in_silence(user, tmp_path):
    for seed in range(4):
        write_tiff(tmp_path / f"IR_{seed}.tif", texture(seed, (60, 80)))
    user.drop(tmp_path)
    assert (user.session.method, user.session.folder) == ("building", tmp_path)
    assert user.session.document.get("title") == tmp_path.name
    user.choose(user.turn_to("Open").method, "steady")
    user.turn_to("Zones")
    assert "another scene" in user.messages


def test_a_study_with_no_layers_is_not_closed_unasked(user, tmp_path):
    user.open(passive_campaign(days=1, step_s=3600).save(tmp_path))
    user.focus(user.turn_to("Open").name)
    user.keys("End", "!")  # and no Return
    user.answers += [None, None]
    assert not user.panel.window().close()
    user.panel.parent().destroyOnClose()
    user.until(user.panel.isVisible)
    assert user.session.document.get("title").endswith("!")


def test_other_pictures_never_take_over_the_saved_study(user, study, quick_report):
    before, other = study.read_bytes(), study.with_name("next.npy")
    np.save(other, np.float32(planted.SURFACE))
    user.open(study)
    user.press(user.turn_to("Open").swap, [other])
    report = user.turn_to("Save").report
    user.press(report, None)
    user.press(report, study.parent, study.with_name("next.toml"))
    assert study.read_bytes() == before
    assert load_study(study.with_name("next.toml")).thermograms.files == "next.npy"


def test_scales_and_the_mirror_are_checked_when_views_change(user, tmp_path):
    frames = xr.DataArray([planted.SURFACE] * 2, dims=("time", "y", "x"))
    write_tiff(tmp_path / "wall.tif", frames)
    user.drop(tmp_path / "wall.tif")
    step = user.turn_to("Correct", section=0)
    user.press(step.mark)
    user.drag((80, 10), (100, 30))
    views = user.turn_to("Correct", section=2).views
    user.press(views.add)
    user.choose(views.pose, "pixel")
    user.type(views.pixel, 4)
    assert "640 m wide" in user.messages
    user.type(views.pixel, 0.01)
    user.type(views.size_m, "1.2 0.6")
    assert user.stage.wall.data.shape == (60, 120)
    user.press(views.add)
    assert not user.session.entries("mirror")
    assert "Mark the mirror again" in user.messages


def test_files_that_are_no_temperatures_are_explained_in_the_panels_words(user, tmp_path):
    Image.new("RGB", (40, 30), "red").save(tmp_path / "photo.jpg")
    user.drop(tmp_path / "photo.jpg", opens=False)
    assert "not a thermogram" in user.messages
    assert not user.viewer.layers
    (folder := tmp_path / "site").mkdir()
    np.save(folder / "counts.npy", np.uint16(100 * (planted.SURFACE + 273.15)))
    (folder / "log.csv").write_text("time,ch1\n2026-01-01 00:00,20\n2026-01-01 00:10,21\n")
    user.drop(folder)
    assert "“Multiply them by”" in user.messages
    assert "=" not in user.messages
    user.choose(user.panel.opening.unit, "K")
    user.type(user.panel.opening.scale, 0.01)
    assert user.session.frames
    assert user.turn_to("Sensors", section=0).choose.text() == "log.csv"
    assert "Passed over" not in user.messages


def test_unsaved_changes_are_recovered_after_a_crash(user, study):
    from napari_irkit.recovery import abandoned

    user.open(study)
    user.type(user.turn_to("Open").name, "Nearly lost")
    assert abandoned() is None  # its viewer is still running
    draft = user.panel.recovery._file
    shutil.copy(draft, draft.with_stem("of a viewer that died"))
    user.session.close()
    assert not draft.exists()
    step = user.turn_to("Open")
    step.offer_recovery()
    user.press(step.recover)
    assert abandoned() is None
    assert load_study(study).title != "Nearly lost"
    assert user.panel.save()
    assert load_study(study).title == "Nearly lost"
