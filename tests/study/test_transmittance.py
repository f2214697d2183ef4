from copy import deepcopy

import numpy as np
import pandas as pd
import pytest

import irkit
from irkit import simulate
from irkit.core import StudyError
from irkit.report.passive import methods_section
from irkit.study import Scene, load_study
from irkit.study.methods.shared.sound_wall import sound_wall
from tests.walls.rig import trial


@pytest.fixture(scope="module")
def chamber():
    return simulate.steady_campaign(camera=simulate.Camera(shape=(64, 80)))


@pytest.fixture
def campaign(chamber):
    return deepcopy(chamber)


def wall_of(campaign, folder, **keys):
    campaign.tables["wall"] |= keys
    return sound_wall(Scene(load_study(campaign.save(folder))))


def log_from(campaign, test):
    """Put a test's series in the place of the campaign's own, from the same start."""
    times = campaign.log.index[0] + pd.to_timedelta(test.time, unit="s")
    log = campaign.log.reindex(times.rename(campaign.log.index.name), method="nearest")
    for role in ("surface_in", "surface_out", "flux_in"):
        log[campaign.tables["log"][role]] = test.channels.get(
            role, test.channels.get(f"temp_{role}")
        )
    campaign.log = log


def test_a_steady_log_gives_its_average_with_no_warning(campaign, tmp_path):
    wall = wall_of(campaign, tmp_path)
    assert wall.R.value == pytest.approx(campaign.truth["wall"]["R"], rel=0.01)
    assert wall.U.warnings == ()
    assert wall.U.u < 0.04 * wall.U.value


def test_a_short_log_that_drifts_is_warned_of_and_its_error_covered(campaign, tmp_path):
    test = trial("solid brick", days=0.1, step=60)
    log_from(campaign, test)
    U = wall_of(campaign, tmp_path).U
    assert "not_steady" in [caveat.code for caveat in U.warnings]
    assert 0.05 * test.U < abs(U.value - test.U) < 2 * U.u


def test_a_long_log_is_fitted(campaign, tmp_path):
    test = trial("insulated outside", days=3.4)
    log_from(campaign, test)
    wall = wall_of(campaign, tmp_path)
    assert wall.facts["recommended"] in ("layered", "dynamic")
    assert wall.R.value == pytest.approx(test.R, rel=0.02)


def test_layers_serve_where_asked_or_where_there_is_no_flux(campaign, tmp_path):
    layers = [{"thickness_m": 0.1, "conductivity": 0.1}]
    measured = wall_of(campaign, tmp_path / "a", layers=layers)
    assert [caveat.code for caveat in measured.U.warnings] == ["unlike_calculated"]
    del campaign.tables["log"]["flux_in"]
    assert wall_of(campaign, tmp_path / "b").U.value == pytest.approx(1 / 1.17)


def test_infrared_gives_the_sound_wall_and_maps(campaign, tmp_path):
    campaign.tables["wall"] |= {"U_method": "madding", "U_maps": ["madding", "tejedor"]}
    results = irkit.run(campaign.save(tmp_path))
    assert results.wall.U.value == pytest.approx(campaign.truth["wall"]["U"], rel=0.1)
    for name in ("madding", "tejedor"):
        shown, U = results.maps[f"U_{name}"], results.wall.methods[name]["U"].value
        assert results.scene.sound_level(shown.values) == pytest.approx(U, rel=0.01)
        assert np.nanmax(shown.values) > 1.5 * U
    assert [row[0] for row in methods_section(results).blocks[0].rows] == ["Madding", "Tejedor"]


@pytest.mark.parametrize(
    ("method", "words"),
    [("tanner", "from outside"), ("calculated", "wall.layers"), ("dynamic", "at least a day")],
)
def test_a_method_that_the_study_cannot_feed_is_refused(campaign, tmp_path, method, words):
    with pytest.raises(StudyError, match=f"U_method.*{words}"):
        wall_of(campaign, tmp_path, U_method=method)


@pytest.mark.parametrize(("keys", "h"), [({}, 1 / 0.13), ({"heat_flow": "upward"}, 10), ({}, 12)])
def test_the_thermometric_U_from_pictures_follows_h(campaign, tmp_path, keys, h):
    if h == 12:
        campaign.tables["h"] = {"value": h, "u": 0.3}
    columns = map(campaign.tables["log"].get, ("surface_in", "air_in", "air_out"))
    surface, air_in, air_out = campaign.log[list(columns)].mean()
    del campaign.tables["log"]["surface_in"]
    campaign.tables["conditions"] = {"surface_in": surface}
    U = wall_of(campaign, tmp_path, U_method="thermometric", **keys).U
    assert U.value == pytest.approx(h * (air_in - surface) / (air_in - air_out), rel=0.02)
    doubt = U.budget.get("given h") or U.budget["surface coefficient"]
    assert doubt / U.value == pytest.approx(0.025 if h == 12 else 0.2, rel=0.01)
