"""What bare files tell, and what is proposed on their wall."""

import re

import numpy as np
import pandas as pd
import pytest
import tifffile

from irkit.core import DataError
from irkit.geometry import Grid, Lens, Pose, View, focal_length, pixel_size
from irkit.imaging.foil import find_foil
from irkit.imaging.overlaps import count_views
from irkit.study import Scene, draft_study, load_study, propose_zones
from tests.imaging.scenes import furnished_room, painted, plain_wall, stud, texture

SECONDS = np.arange(0, 4 * 3600, 20.0)


def write_site(folder, *, rise=0.0, per_kelvin=25, views=2):
    """The meter's flux comes first in the log, where a name alone would make it the wall's."""
    warming = 1 - np.exp(-np.maximum(SECONDS - 3600, 0) / 1200)
    swing = 0.3 * np.sin(2 * np.pi * SECONDS / 240)
    noise = np.random.default_rng(0).normal(0, 0.01, (5, len(SECONDS)))
    columns = {
        "q_plate": 8 * (1 - swing),
        "T plate": 19 + rise * warming + swing,
        "T_air_in": 20 + rise * warming,
        "T_si": 19 + rise * warming,
        "q_si": 5 + 2 * rise * warming,
    }
    start = pd.Timestamp("2026-02-03 09:00")
    log = pd.DataFrame(columns, pd.Index(start + pd.to_timedelta(SECONDS, "s"), name="time"))
    (log + noise.T).to_csv(folder / "log.csv")
    frames = [texture(n % views, (48, 64)) for n in range(12)]
    frames = [each - each.mean() + 19 + 273.15 for each in frames]
    tifffile.imwrite(folder / "film.tif", np.uint16(per_kelvin * np.array(frames)))
    log.index[::60].to_series().to_csv(folder / "times.csv", index=False)


def test_a_heating_its_meter_its_views_and_its_numbers_are_found(tmp_path):
    write_site(tmp_path, rise=8, views=3)
    document, notes = draft_study([tmp_path])
    assert document.get("method") == "active"
    pictures = {"files": "film.tif", "scale": 0.04, "unit": "K", "times": "times.csv"}
    assert document.get("thermograms") == pictures
    assert [view["frames"] for view in document.get("views")] == ["0::3", "1::3", "2::3"]
    assert document.get("log", "flux_in") == "q_si"
    assert document.get("h") == {"method": "harmonic", "temperature": "T plate", "flux": "q_plate"}
    assert re.search("from (09:59|10:00)", " ".join(notes))  # the log is read by the minute
    assert "every 240 s" in " ".join(notes)


def test_what_the_files_do_not_tell_is_left_open(tmp_path):
    write_site(tmp_path, per_kelvin=64, views=1)  # no usual scale puts these near the log
    document, _ = draft_study([tmp_path])
    assert (document.get("method"), document.get("views")) == ("steady", None)
    assert document.get("thermograms").keys() == {"files", "times"}


def test_rooms_in_folders_of_their_own_are_one_building(tmp_path):
    for seed, name in enumerate(["hall/a.npy", "attic/a.npy", "results/map.npy"]):
        (tmp_path / name).parent.mkdir()
        np.save(tmp_path / name, texture(seed, (48, 64)))
    (tmp_path / "results" / "results.json").touch()
    pictures = draft_study([tmp_path])[0].study().pictures
    assert [each.name for each in pictures] == ["attic/a.npy", "hall/a.npy"]


def test_a_shaking_camera_has_one_view():
    scene = furnished_room()
    assert count_views([np.roll(scene, 14 * (n % 2), 1) for n in range(8)]) == 1


@pytest.mark.parametrize("seed", range(5))
def test_foil_is_told_from_markers_studs_and_windows(seed):
    random = np.random.default_rng(seed)
    x, y, side = random.integers(90, 120), random.integers(20, 130), random.integers(14, 30)
    wall = plain_wall(seed, noise=0) - 2 * stud((180, 240), (50, 0), 90, 12)
    wall = painted(painted(wall, (170, 30, 230, 120), 9), (10, 10, 14, 14), 25)
    noise, grid = random.normal(0, 0.03, wall.shape), Grid.of_pixels(wall.shape)
    assert find_foil(wall + noise, grid) is None
    foiled = painted(wall, (x, y, x + side, y + side), wall[y, x] + random.choice([-1, 1.5]))
    left, top, right, bottom = find_foil(foiled + noise, grid).bounds
    assert x < left < right < x + side - 1
    assert y < top < bottom < y + side - 1


def test_the_sound_zone_stays_on_a_wall_of_unknown_size(shared_data):
    study = load_study(shared_data / "campaigns" / "chamber-steady")
    wall = study.wall.model_copy(update={"size_m": None})
    proposed = propose_zones(Scene(study.model_copy(update={"zones": [], "wall": wall})))
    left, top, right, bottom = next(each.rect_m for each in proposed if each.kind == "sound")
    assert 0 < left < right < 3.3
    assert 0 < top < bottom < 2


def test_a_length_and_a_distance_give_the_same_scale_through_a_bent_lens():
    lens = Lens("brown", (focal := focal_length(45, 320),) * 2, (159.5, 119.5), (-0.3, 0.1))
    ends = View(lens, Pose.from_angles([0, 0, 3])).to_pixels([[-1, -0.6], [0.6, 0.6]])
    assert focal == pytest.approx(160 * (1 + np.sqrt(2)))
    assert pixel_size(ends, 2.0, lens) == pytest.approx(3 / focal, rel=1e-4)
    with pytest.raises(DataError, match="two different points"):
        pixel_size([[1, 1], [1, 1]], 2.0)
    with pytest.raises(DataError, match="across the picture's width"):
        focal_length(180, 320)
