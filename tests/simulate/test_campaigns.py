import json
from dataclasses import replace

import numpy as np
import pytest

import irkit
from irkit.core import DataError, Estimate, FileError, Uncertainty
from irkit.simulate import (
    Bridge,
    Camera,
    Weather,
    active_campaign,
    make_demo,
    materials,
    outdoor_campaign,
    passive_campaign,
    pillar_campaign,
    samples,
    steady_campaign,
)
from irkit.simulate.campaigns.demo import MAKERS
from irkit.simulate.campaigns.face import conduct
from irkit.study import load_study

SMALL = Camera(shape=(48, 60))
ONE_STUD = replace(samples.LINED_BLOCK, bridges=samples.LINED_BLOCK.bridges[1:2])


@pytest.fixture(scope="module")
def active():
    return active_campaign(ONE_STUD, h_in=11, camera=SMALL, hours=2, frame_s=300)


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def test_steady_log_obeys_the_walls_resistance():
    log = steady_campaign(samples.TIMBER_FRAME, h_in=10, camera=SMALL).log.mean()
    assert (log.T_si - log.T_se) / log.q_si == pytest.approx(samples.TIMBER_FRAME.R, rel=0.01)
    assert log.q_si / (log.T_air_in - log.T_si) == pytest.approx(10, rel=0.01)


def test_active_meter_swings_in_the_ratio_h(active):
    log = active.log
    wave = np.sin(2 * np.pi * (log.index - log.index[0]).total_seconds() / 300)
    ratio = ((log.q_meter - log.q_si) @ wave) / ((log.T_meter - log.T_si) @ wave)
    assert -ratio == pytest.approx(active.truth["h"], rel=0.02)


def test_active_campaign_is_saved_as_it_was_made(active, tmp_path):
    study = load_study(active.save(tmp_path / "wärme test"))
    folder = study.path.parent
    assert study.active.outer_layer.resistance == pytest.approx(0.2 / 0.77, rel=1e-4)
    assert json.loads((folder / "truth.json").read_text()) == active.truth
    frames = irkit.read(folder / "frames.tif", scale=0.01, unit="K")
    np.testing.assert_allclose(frames, active.frames, atol=0.0051)
    log = irkit.read_log(folder / "logger.csv")
    np.testing.assert_allclose(log, active.log)
    assert log.index[0] < active.frame_times[0] < study.active.heating_start


def test_heated_wall_settles_at_its_psi():
    time = np.arange(0, 8 * 86400, 3600.0)
    air = np.minimum(time / 3600, 1)
    face = conduct(ONE_STUD, time, air, 0 * air, time[::8], h_in=8, h_out=25)["inside"]
    x = np.arange(0.0005, 3.2, 0.001)
    line = face.sampler(np.stack([x, 0 * x], axis=-1)[:, None])(time[-1])
    psi = 8 * (face.plain[-1] - line).sum() * 0.001
    assert psi == pytest.approx(ONE_STUD.transmittance(ONE_STUD.bridges[0], h_in=8), rel=0.01)


def test_pillar_maps_hold_their_psi_and_chi():
    campaign = pillar_campaign(camera=Camera(shape=(120, 160), distortion=(), noise=0))
    zones, per_kelvin = campaign.truth["zones"], 1 / 0.13 / 27
    excess = (22 - campaign.frames[0].astype(float)) * per_kelvin - campaign.truth["wall"]["U"]
    assert excess[0].sum() * 0.01 == pytest.approx(zones["pillar"]["psi"], rel=0.005)
    assert (excess - excess[0]).sum() * 0.01**2 == pytest.approx(zones["bolt"]["chi"], rel=0.015)


def test_outdoor_maps_follow_the_wind():
    campaign = outdoor_campaign(weather=Weather(wind=1), camera=Camera(distortion=()))
    flux = (5.7 + 3.8) * campaign.frames.mean(axis=(0, 1))
    post, U = campaign.truth["zones"]["post"], campaign.truth["wall"]["U"]
    assert (flux / 20 - U).sum() * 0.005 == pytest.approx(post["psi"], rel=0.01)
    assert post["psi"] < post["psi_standard"]


def test_weather_has_its_stated_spread():
    time = np.arange(0, 1000 * 86400, 7000.0)
    assert Weather(spells=3).airs(time)[1].std() == pytest.approx(3, rel=0.05)
    assert Weather(swing=5).airs(np.array([3, 15]) * 3600.0)[1] == pytest.approx([-5, 5])


def test_sensor_errors_are_drawn_from_the_stated_uncertainties():
    stated, drawn = Uncertainty(air_probe=0.5), []
    for seed in range(60):
        exact, wrong = (passive_campaign(days=0.2, errors=e, seed=seed) for e in (None, stated))
        offsets = (wrong.log - exact.log).mean()
        drawn.append([offsets.T_air_in, offsets.T_si, offsets.q_si / exact.log.q_si.mean()])
    np.testing.assert_allclose(np.std(drawn, axis=0), [0.5, 0.1, 0.03], rtol=0.25)
    assert wrong.tables["uncertainty"] == {"air_probe": 0.5}


def test_comparison_shows_what_was_not_estimated():
    compared = passive_campaign(days=1).compare({("wall", "R"): Estimate(2, "m2 K/W", {"a": 0.1})})
    assert compared.loc["wall", "R"].tolist() == [samples.CAVITY_WALL.R, 2, 0.1, "m2 K/W"]
    assert np.isnan(compared.value["wall", "U"])


def test_saving_twice_changes_nothing(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    study = make_demo(tmp_path, "passive")
    before = contents(tmp_path)
    assert make_demo(tmp_path, "passive") == study
    assert contents(tmp_path) == before


@pytest.mark.parametrize("name", ["study.toml", "logger.csv", "truth.json"])
def test_users_file_is_never_overwritten(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(FileError, match=f"{name}: would be overwritten"):
        make_demo(tmp_path, "passive")
    assert contents(tmp_path) == {tmp_path / name: b"mine"}


def test_demo_prints_the_truth_and_keeps_earlier_results(cli, tmp_path):
    (tmp_path / "results").mkdir()
    (tmp_path / "results" / "report.html").write_text("mine")
    outcome = cli("demo", tmp_path, "--kind", "pillar")
    truth = json.loads((tmp_path / "truth.json").read_text())["zones"]["pillar"]["psi"]
    row = next(line.split() for line in outcome.out.splitlines() if "ψ" in line)
    assert [float(row[2]), float(row[4])] == pytest.approx([truth, truth], rel=0.03)
    assert (tmp_path / "results" / "report.html").read_text() == "mine"
    assert str(tmp_path / "results-2" / "report.html") in outcome.out


def test_default_demo_finds_its_truth(tmp_path):
    campaign = active_campaign()
    campaign.tables["active"] |= {"map_bins": 0, "durations": False, "flux_map_interval_s": 0}
    found = campaign.compare(irkit.run(campaign.save(tmp_path)).estimates())
    assert found.value.tolist() == pytest.approx(found.truth.tolist(), rel=0.05)


def test_demo_offers_every_kind(cli):
    assert "|".join(MAKERS) in cli("demo", "--help").out


def with_stud(name, x_m):
    stud = Bridge(name, x_m, 0.05, materials.TIMBER)
    return replace(samples.TIMBER_FRAME, bridges=(*samples.TIMBER_FRAME.bridges, stud))


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: make_demo("unused", "summer"), "Choose from"),
        (lambda: pillar_campaign(with_stud("close", 0.76)), "no room"),
        (lambda: pillar_campaign(with_stud("sound", 1.5)), "Rename"),
        (lambda: steady_campaign(samples.CAVITY_WALL, camera=Camera(focal_px=900)), "too narrow"),
        (lambda: active_campaign(hours=0), "hours"),
        (lambda: passive_campaign(days=0), "two rows"),
    ],
)
def test_impossible_campaign_is_refused(attempt, message):
    with pytest.raises(DataError, match=message):
        attempt()
