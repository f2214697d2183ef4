import numpy as np
import pytest

from irkit.study import Scene, load_study
from tests.io.cameras import builders
from tests.study.planted import SURFACE, X, apparent, write_study


@pytest.mark.parametrize("patch", [0.9, 0.6])
def test_every_frame_is_corrected_with_its_own_surroundings(tmp_path, patch):
    """More frames than one piece holds, and a last one that belongs to no view."""
    warming = np.arange(70)[:, None, None] / 10
    frames = apparent(SURFACE + warming, np.where(X < 0.2, patch, 0.9), 20 + 2 * warming)
    rows = "".join(f"{60 * number},{20 + number / 5}\n" for number in range(70))
    (tmp_path / "log.csv").write_text("time [s],T_env\n" + rows)
    path = write_study(
        tmp_path,
        frames,
        thermograms={"files": "frames", "unit": "degC", "times": "log.csv"},
        log={"file": "log.csv", "reflected": "T_env"},
        camera={"radiance": "fourth_power"},
        views=[{"pixel_m": 0.01, "frames": ":-1"}],
        patches=[{"rect_m": [0, 0, 0.2, 0.8], "emissivity": patch}] if patch != 0.9 else None,
    )
    scene, truth = Scene(load_study(path)), (SURFACE + warming)[:-1]
    np.testing.assert_allclose([frame for _, frame in scene.frames()], truth, atol=2e-4)
    stack = np.asarray(scene.stack())
    np.testing.assert_allclose(stack[:-1], truth, atol=2e-4)
    assert np.isnan(stack[-1]).all()
    np.testing.assert_allclose(scene.series["temp_sound"][:-1], truth[:, 40, 85], atol=2e-4)
    np.testing.assert_allclose(scene.temperature[:, 20:], truth.mean(axis=0)[:, 20:], atol=0.005)


def test_frame_times_in_another_zone_meet_the_logs(tmp_path):
    rows = "".join(f"2026-01-05T{hour}:00:00+01:00,{hour}\n" for hour in range(18, 23))
    (tmp_path / "log.csv").write_text("time,T\n" + rows)
    (tmp_path / "times.csv").write_text("time\n2026-01-05T19:00:00Z\n")
    thermograms = {"files": "frames", "unit": "degC", "times": "times.csv"}
    path = write_study(tmp_path, thermograms=thermograms, log={"file": "log.csv", "air_in": "T"})
    assert Scene(load_study(path)).condition("air_in").value == 20


@pytest.mark.parametrize(("given", "warned"), [({}, True), ({"clock_offset_s": 0}, False)])
def test_a_log_in_utc_beside_a_cameras_clock_is_warned_of(tmp_path, given, warned):
    (tmp_path / "log.csv").write_text("time,T\n2026-01-15T11:00Z,20\n2026-01-15T13:00Z,20\n")
    (tmp_path / "wall.irb").write_bytes(builders.irb(SURFACE))
    thermograms = {"files": "wall.irb", **given}
    path = write_study(tmp_path, thermograms=thermograms, log={"file": "log.csv", "air_in": "T"})
    codes = [each.code for each in Scene(load_study(path)).warnings]
    assert ("clock_zones_differ" in codes) == warned


def warned_of(scene):
    return [each.code for each in scene.warnings]


@pytest.mark.parametrize("count", [1, 3])
def test_stuck_pixels_are_repaired_in_maps_series_and_frames(tmp_path, count):
    frames = np.tile(SURFACE, (count, 1, 1))
    frames[:, 30, 30], frames[:, 40, 85:87] = 80, 0
    scene = Scene(load_study(write_study(tmp_path, frames)))
    assert warned_of(scene) == ["stuck_pixels"]
    np.testing.assert_allclose(scene.temperature, SURFACE, atol=0.005)
    np.testing.assert_allclose(scene.stack()[-1], SURFACE, atol=0.005)
    np.testing.assert_allclose(scene.series["temp_sound"], SURFACE[40, 85], atol=1e-3)


@pytest.mark.parametrize("number", [0, 3])
def test_a_frame_with_someone_in_it_is_left_out(tmp_path, number):
    frames = np.tile(SURFACE, (6, 1, 1))
    frames[number, 10:, 20:35] = 31
    scene = Scene(load_study(write_study(tmp_path, frames)))
    assert warned_of(scene) == ["odd_frames"]
    assert f"left out: {number}," in scene.warnings[0].message
    np.testing.assert_allclose(scene.temperature, SURFACE, atol=1e-3)


def test_a_contrast_that_grows_fast_or_a_blank_frame_is_not_odd(tmp_path):
    growth = np.array([0.1, 1.0, 1.3, np.nan, 1.5, 1.6, 1.7])[:, None, None]
    path = write_study(tmp_path, 20 + growth * (SURFACE - 20))
    assert not {"odd_frames", "views_not_linked"} & {*warned_of(Scene(load_study(path)))}


def test_a_loggers_glitch_is_left_out_but_a_step_is_not(tmp_path):
    rows = "".join(f"{row},{85 if row == 9 else 20},{40 * (row > 24)}\n" for row in range(50))
    (tmp_path / "log.csv").write_text("time [s],T,q\n" + rows)
    path = write_study(tmp_path, log={"file": "log.csv", "air_in": "T", "flux_in": "q"})
    scene = Scene(load_study(path))
    assert warned_of(scene) == ["impossible_readings"]
    assert (scene.condition("air_in").value, scene.condition("flux_in").value) == (20, 20)


@pytest.mark.parametrize(("heading", "warned"), [("T", ["unlikely_temperature"]), ("T [degF]", [])])
def test_a_room_logged_in_fahrenheit_with_no_unit_is_warned_of(tmp_path, heading, warned):
    (tmp_path / "log.csv").write_text(f"time [s],{heading}\n0,68\n60,69\n")
    path = write_study(tmp_path, log={"file": "log.csv", "air_in": heading})
    assert warned_of(Scene(load_study(path))) == warned
