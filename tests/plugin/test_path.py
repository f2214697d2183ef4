"""The whole way from a dropped file to the report, in a real viewer, and how many clicks it is."""

import json
import shutil
import tomllib
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
import tifffile
import tomlkit

from irkit.report.blocks import expanded
from irkit.simulate import Camera, outdoor_campaign
from irkit.study import load_results, load_study
from tests.study import planted

pytestmark = pytest.mark.filterwarnings("ignore::irkit.core.IrkitWarning")


def by_command_line(cli, study, folder):
    # The report is slow, and is not compared.
    no_report = {"compose": lambda _: None, "as_html": lambda _: "", "as_pdf": lambda _: b""}
    with patch.multiple("irkit.report.folder", **no_report):
        outcome = cli("run", study, "-o", folder)
    assert outcome.code == 0, outcome.err
    return load_results(folder)


def stored(folder):
    return json.loads((folder / "results.json").read_text("utf-8"))


def test_a_folder_of_pictures_gives_a_buildings_pdf(user, cli, shared_data, tmp_path):
    (house := tmp_path / "house").mkdir()
    for name in ("b360_room_air_leak", "e60_floor_heating", "b60_tower_balconies"):
        shutil.copy(shared_data / "cameras" / "flir_jpeg" / f"{name}.jpg", house)
    user.drop(house)
    user.type(user.turn_to("Sensors").constants["air_in"], 20, "32 F")
    listing = user.turn_to("Pictures").list
    lines = dict(listing.item(n).text().split("\n") for n in range(listing.count()))
    user.press(user.turn_to("Save").report, house, house / "study.toml")
    assert user.clicks <= 15

    assert (house / "results" / "report.pdf").read_bytes().startswith(b"%PDF")
    pictures = by_command_line(cli, house, tmp_path / "out").pictures
    assert stored(house / "results") == stored(tmp_path / "out")
    assert lines.pop("b60_tower_balconies").startswith("outdoors")
    for name, line in lines.items():
        coldest = pictures[name].coldest
        assert line.startswith(f"{coldest.verdict}: f_Rsi {expanded(coldest.f_Rsi)}")
        assert pictures[name].conditions["Outdoor air"].value == 0


def test_one_picture_gives_psi(user, cli, shared_data, tmp_path):
    source = shared_data / "cameras" / "flir_jpeg" / "b360_room_air_leak.jpg"
    user.drop(shutil.copy(source, tmp_path))
    views = user.turn_to("Correct", "Views").views
    user.press(views.measure)
    user.drag((35, 100), (285, 100))
    user.type(views.ruler.length, "1,0")
    user.type(user.turn_to("Sensors", "Readings").constants["air_in"], 18.5, 0)
    step = user.turn_to("Zones", "Bridges")
    user.drag((0.48, 0.2), (0.8, 0.4))
    user.press(step.tools["add_rectangle"])
    user.drag((0.48, 0.44), (0.8, 0.7))
    assert user.clicks <= 12

    assert user.session.document.get("views", 0, "pixel_m") == pytest.approx(0.004, rel=0.005)
    assert "the indoor air, the outdoor temperature. To narrow it, add" in step.grounds.text()
    assert user.save(tmp_path / "study.toml")
    psi = by_command_line(cli, tmp_path, tmp_path / "out").zones["bridge 1"].psi
    assert step.headline.text() == f"ψ = {expanded(psi)}"


def test_the_bare_files_of_a_heating_give_its_fit(user, cli, shared_data, tmp_path):
    source, site = shared_data / "campaigns" / "chamber-active", tmp_path / "site"
    shutil.copytree(source, site, ignore=shutil.ignore_patterns("study.toml", "truth.json"))
    # The markers and the lens are those of the same chamber in its steady study.
    given = tomllib.loads((source.with_name("chamber-steady") / "study.toml").read_text())
    (lens := tmp_path / "lens.toml").write_text(tomlkit.dumps({"camera": given["camera"]}))

    user.drop(site)
    assert "heating from 08:00" in user.messages
    step = user.turn_to("Correct", "Surface")
    user.type(step.emissivity, 0.94)
    user.press(user.turn_to("Correct", "Lens").load, lens)
    views = user.turn_to("Correct", "Views").views
    user.type(views.size_m, "3.3 2")
    user.press(views.points.click)
    for number, view in enumerate(given["views"]):
        if number:
            user.choose(views.which, number)
        assert user.stage.frame == number
        pixels, metres = (np.array(view[key])[[0, 1, 4, 5]] for key in ("points_px", "points_m"))
        for point in pixels:
            user.click(point)
        user.type_in_cell(views.points.table, 0, 3, *metres.ravel())
    with user.session.editing() as document:  # only to save time: they are no part of the fit
        document.set(
            "active", value={"map_bins": 100, "durations": False, "flux_map_interval_s": 0}
        )
    step = user.turn_to("Zones", "Bridges")
    user.press(step.detect)
    assert "the layer behind the insulation under Sensors" in user.messages
    live = {name: result for name, kind, result in user.rows(step.table) if kind == "linear"}
    step = user.turn_to("Results")
    user.press(step.series)
    assert user.plot_titles() == ["Bridges minus the sound wall", "Heat flux"]
    user.press(step.fit)
    assert user.clicks <= 40

    assert user.plot_titles() == ["Fit", "Residuals"]
    assert user.save(site / "study.toml")
    results, rows = by_command_line(cli, site, tmp_path / "out"), user.rows(step.table)
    assert ["wall", "R", expanded(results.wall.R)] in rows
    for name, shown in live.items():
        assert shown == expanded(results.zones[name].psi)
        assert [name, "ψ", shown] in rows
    truth = json.loads((source / "truth.json").read_text())["zones"].values()
    found = sorted(results.zones[name].psi.value for name in live)
    assert found == pytest.approx([each["psi"] for each in truth], rel=0.1)
    assert load_study(site).mirror.rect_m == pytest.approx([1.77, 0.92, 1.93, 1.08], abs=0.035)

    user.turn_to("Maps")
    user.choose_map("U")
    assert user.stage.picture.name == "Transmittance U [W/(m² K)]"
    user.press(user.turn_to("Save").series, tmp_path / "series.csv")
    assert "flux_sound_fitted" in pd.read_csv(tmp_path / "series.csv")


def test_maps_and_exports_are_those_of_the_command_line(user, cli, tmp_path, quick_report):
    user.open(planted.write_study(tmp_path / "site"))
    step = user.turn_to("Zones", "Bridges")
    user.type_in_cell(step.table, 1, 0, "Ständer $1")
    live = user.rows(step.table)[1][2]
    step = user.turn_to("Results")
    user.press(step.calculate)
    assert ["Ständer $1", "ψ", live] in user.rows(step.table)
    assert user.plot_titles() == ["Ständer \\$1: profile", "What limits ψ"]

    user.turn_to("Maps")
    for name in ("upscaled", "boundaries", "flux"):
        user.choose_map(name)
        assert user.stage.maps[name] in user.viewer.layers
        if name == "boundaries":
            assert user.plot_titles()
    extents = [user.stage.maps[name].extent.world.mean(axis=0) for name in ("upscaled", "flux")]
    np.testing.assert_allclose(*extents, atol=1e-6)
    assert str(user.stage.picture.units[0]) == "meter"
    assert user.viewer.canvas.overlays.scale_bar.visible

    step, study = user.turn_to("Save"), tmp_path / "office" / "wall.toml"
    study.parent.mkdir()
    user.press(step.series, tmp_path / "series.csv")
    user.press(step.layer, tmp_path / "flux.tif")
    user.press(step.save_as, study)
    user.press(step.report, tmp_path / "office")
    by_command_line(cli, study, batch := tmp_path / "batch")
    assert stored(tmp_path / "office" / "results") == stored(batch)
    assert (tmp_path / "series.csv").read_bytes() == (batch / "series.csv").read_bytes()
    np.testing.assert_array_equal(
        tifffile.imread(tmp_path / "flux.tif"), tifffile.imread(batch / "maps" / "flux.tif")
    )


def test_an_outdoor_study_follows_the_wind(user, cli, tmp_path):
    study = outdoor_campaign(camera=Camera(shape=(64, 80))).save(tmp_path / "site")
    user.open(study)
    before = user.panel.zones.headline.text()
    user.type(user.turn_to("Sensors", section=0).constants["wind"], "3")
    step = user.turn_to("Zones")
    assert user.panel.save()
    zone = by_command_line(cli, study, tmp_path / "out").zones[load_study(study).zones[1].name]
    assert before != step.headline.text() == f"ψ = {expanded(zone.psi)}"
    assert expanded(zone.psi_standard) in step.details.text()
