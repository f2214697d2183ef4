"""Editing, mistakes and unsaved work, on a wall with a closed-form answer."""

import re
import threading

import numpy as np
import pytest

from irkit.core import report_progress
from irkit.io import write_tiff
from tests.study import planted


@pytest.fixture
def study(tmp_path):
    path = planted.write_study(tmp_path, uncertainty={"scale": 0.02})
    text = path.read_text("utf-8").replace('name = "stud"', 'name = "stud"  # by the door')
    path.write_text(f"# Flat 4\n{text}", "utf-8")
    return path


def psi_shown(user):
    return float(re.match(r"ψ = (\S+)", user.panel.zones.headline.text())[1].replace("−", "-"))


def test_the_numbers_follow_a_zone_while_it_is_dragged(user, study):
    user.open(study)
    assert psi_shown(user) == pytest.approx(planted.PSI, rel=0.01)
    user.drag((0.4, 0.4), (0.55, 0.4), release=False)  # now it holds half of the stud
    assert psi_shown(user) == pytest.approx(planted.PSI / 2, rel=0.15)
    assert not user.session.unsaved
    user.mouse("ButtonRelease", (0.55, 0.4))
    user.wait()
    moved = user.session.document.get("zones", 1, "rect_m")
    assert moved == pytest.approx([0.4, 0.2, 0.7, 0.6], abs=0.005)
    user.press(user.panel.undo)
    assert user.session.document.text == study.read_text("utf-8")
    assert psi_shown(user) == pytest.approx(planted.PSI, rel=0.01)


def test_zones_of_any_shape_are_drawn_changed_and_deleted(user, study):
    user.open(study)
    step = user.panel.zones
    user.press(step.delete)
    user.press(step.tools["add_line"])
    user.drag((0.25, 0.1), (0.55, 0.1))
    assert psi_shown(user) == pytest.approx(planted.PSI, rel=0.02)
    user.press(step.tools["add_polygon"])
    for corner in [(0.25, 0.3), (0.55, 0.3), (0.57, 0.6), (0.22, 0.6)]:
        user.click(corner)
    user.mouse("ButtonDblClick", corner)
    user.mouse("ButtonRelease", corner)
    user.wait()
    assert psi_shown(user) == pytest.approx(planted.PSI, rel=0.02)
    forms = [zone.shape[0] for zone in user.session.document.study().zones]
    assert forms == ["rect", "rect", "line", "polygon"]
    user.choose(step.kind, "point")
    assert step.headline.text().startswith("χ = ")

    user.click((0.85, 0.4))
    assert step.table.selected == 0
    user.stage.zones.layer.remove_selected()
    user.wait()
    assert [row[0] for row in user.rows(step.table)] == ["bolt", "bridge 1", "bridge 2"]


def test_a_zone_off_the_picture_is_explained_and_can_be_dragged_back(user, study):
    study.write_text(
        study.read_text("utf-8").replace("0.25, 0.2, 0.55", "-0.25, 0.2, 0.05"), "utf-8"
    )
    user.open(study)
    assert "Zone 'stud': most of it lies outside the picture" in user.messages
    assert ".toml" not in user.messages
    assert not user.panel.zones.headline.text()
    user.drag((0.02, 0.3), (0.52, 0.3))
    assert "Problem" not in user.messages
    assert psi_shown(user) == pytest.approx(planted.PSI, rel=0.02)


def test_mistakes_in_typing_change_nothing(user, study):
    user.open(study)
    user.type_in_cell(user.panel.zones.table, 1, 0, "bolt")
    assert "a name of its own" in user.messages
    user.press(user.panel.zones.tools["add_rectangle"])
    user.click((0.7, 0.1))
    assert "drag" in user.messages
    step = user.turn_to("Correct", section=0)
    user.type(step.emissivity, "high")
    assert "“high” is not a number" in user.messages
    assert step.emissivity.text() == "0.9"
    assert not user.session.unsaved


def test_an_edit_takes_away_the_results_and_their_maps(user, study):
    user.open(study)
    step = user.turn_to("Maps")
    user.press(step.calculate)
    user.choose_map("mould_risk")
    assert "humidity" in step.note.text()
    user.choose_map("flux")
    user.type(user.turn_to("Sensors", section=0).constants["humidity_in"], 60)
    assert [layer.name for layer in user.viewer.layers] == ["Wall [°C]", "Zones"]
    assert not user.rows(user.turn_to("Results").table)
    formulas = user.turn_to("Sensors", section=1).settings.U_map
    user.choose(formulas, "madding")
    user.press(user.turn_to("Maps").calculate)
    user.choose_map("U_madding")
    assert user.stage.picture.name == "U by Madding [W/(m² K)]"
    user.choose_map("mould_risk")
    assert 60 < np.nanmedian(user.stage.picture.data) < 70


def test_buttons_say_what_they_wait_for(user, tmp_path):
    for title, name in [("Zones", "detect"), ("Results", "calculate"), ("Save", "report")]:
        button = getattr(user.turn_to(title), name)
        assert (button.isEnabled(), button.toolTip()) == (False, "Open the pictures first.")
    user.open(planted.write_study(tmp_path, zones=None))
    step = user.turn_to("Results")
    assert step.needs.text() == "Draw or detect a bridge under Zones."
    assert not step.calculate.isEnabled()


def test_saving_keeps_all_else_and_no_work_is_lost_without_a_question(user, study):
    before = study.read_text("utf-8")
    user.open(study)
    user.type(user.turn_to("Sensors", section=0).U, 0.45)
    user.press(user.turn_to("Save").save)
    assert study.read_text("utf-8") == before.replace("U = 0.5", "U = 0.45")

    user.type(user.turn_to("Open").name, "North wall")
    user.answers += [None, None]
    assert not user.panel.open([study])
    assert not user.panel.window().close()
    assert user.session.document.get("title") == "North wall"

    study.write_text("# edited elsewhere\n")
    user.press(user.turn_to("Save").save, "Save as…", study.with_name("mine.toml"))
    assert "another program" in user.asked[-2]
    assert study.read_text() == "# edited elsewhere\n"
    assert "North wall" in study.with_name("mine.toml").read_text("utf-8")


def test_an_export_never_replaces_an_input(user, tmp_path):
    write_tiff(picture := tmp_path / "wall.tif", planted.SURFACE)
    before = picture.read_bytes()
    user.open(picture)
    user.press(user.turn_to("Save").layer, picture)
    assert "is an input" in user.messages
    assert picture.read_bytes() == before


def test_long_work_shows_progress_and_can_be_cancelled(user):
    stopped, outcomes = threading.Event(), []

    def endless():
        try:
            while not stopped.wait(0.005):
                report_progress("Counting", 3, 10)
        finally:
            stopped.set()

    user.session.run("Working", endless, outcomes.append)
    bar = user.panel.status.bar
    user.until(lambda: (bar.text(), bar.value(), bar.isVisible()) == ("Counting…", 3, True))
    user.press(user.panel.status.cancel)
    user.until(stopped.is_set)
    assert not outcomes
    assert not bar.isVisible()


def test_every_step_fits_a_small_screen_and_plots_follow_the_theme(user, study):
    user.open(study)
    for number in filter(user.panel.tabs.isTabVisible, range(user.panel.tabs.count())):
        step = user.turn_to(user.panel.tabs.tabText(number))
        assert user.viewer.window.geometry()[2:] == (1366, 768)
        assert step.widget().width() <= step.viewport().width(), step.title
        assert not step.verticalScrollBar().maximum(), step.title
    user.turn_to("Zones")
    layers = user.viewer.window._qt_viewer.layers
    assert layers.viewport().height() > 4 * layers.sizeHintForRow(0)
    for theme, is_light in [("light", True), ("dark", False)]:
        user.viewer.theme = theme
        user.plot_titles()
        assert (user.panel.plots.figure.get_facecolor()[0] > 0.5) == is_light


def test_closing_the_panel_tidies_up_and_it_opens_again(user, study):
    user.open(study)
    user.panel.parent().destroyOnClose()
    assert not user.viewer.layers
    assert not user.viewer.window.dock_widgets
    again = type(user)(user.viewer)
    again.open(study)
    assert psi_shown(again) == pytest.approx(planted.PSI, rel=0.01)
    again.session.close()
    again.turn_to("Open")


def test_the_report_replaces_the_users_file_only_when_told_to(user, study, quick_report):
    user.open(study)
    user.turn_to("Save")
    report, results = user.panel.step.report, study.parent / "results"
    results.mkdir()
    (results / "series.csv").write_text("mine")
    user.press(report, study.parent)
    assert (results / "series.csv").read_text() == "mine"
    (edited := study.parent / "results-2" / "zones.csv").write_text("edited")
    user.press(report, study.parent, None)
    assert edited.read_text() == "edited"
    user.press(report, study.parent, "Replace")
    assert "stud" in edited.read_text("utf-8")
