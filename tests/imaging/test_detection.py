import numpy as np
import pytest
from scipy.ndimage import gaussian_filter, zoom

from irkit.core import DataError
from irkit.geometry import Grid, Region, axes_of
from irkit.imaging import detect_bridges
from tests.imaging.scenes import bolt, hard_plain_wall, plain_wall, planted_wall, stud

SHAPE = (180, 240)
PIXELS = Grid.of_pixels(SHAPE)


def kinds(detection):
    return sorted(found.kind for found in detection.bridges)


def square(x, y, side):
    """Something stuck on the wall, blurred by the lens alone."""
    return gaussian_filter(Region.rectangle([x, y, x + side, y + side]).weights(PIXELS), 0.8)


@pytest.mark.parametrize("seed", range(12))
def test_a_stud_at_any_angle_and_a_bolt_on_a_sloping_wall(seed):
    contrast = (-1.0, 0.6)[seed % 2]
    wall, point, along_deg, centre = planted_wall(seed, contrast)
    detection = detect_bridges(wall)
    line, spot = sorted(detection.bridges, key=lambda found: found.kind)
    assert detection.cold == (contrast < 0)
    assert (line.along_deg - along_deg + 90) % 180 - 90 == pytest.approx(0, abs=1)
    assert (line.centre - point) @ axes_of(along_deg)[1] == pytest.approx(0, abs=0.5)
    assert spot.centre == pytest.approx(centre, abs=1)
    assert [line.contrast.value, spot.contrast.value] == pytest.approx([contrast] * 2, rel=0.15)
    for found in (line, spot):
        assert found.zone.share_seen(wall, PIXELS) == pytest.approx(1, abs=0.01)
        assert not (found.zone.weights(PIXELS) * detection.sound.weights(PIXELS)).any()


@pytest.mark.parametrize("seed", range(10))
def test_nothing_on_a_plain_wall(seed):
    for wall in (plain_wall(seed), hard_plain_wall(seed), zoom(plain_wall(seed, (60, 80)), 3)):
        detection = detect_bridges(wall)
        assert not detection.bridges
        assert detection.sound is not None


def test_a_constant_wall_a_step_and_a_window_hold_no_bridge():
    step = np.tanh((np.arange(240) - 100) / 3)
    for wall in (
        np.full(SHAPE, 20.0),
        plain_wall(0) + step,
        plain_wall(1) - 5 * square(90, 60, 50),
    ):
        assert not detect_bridges(wall).bridges


@pytest.mark.parametrize("width", [3, 20, 90])
def test_a_zone_holds_the_whole_loss(width):
    wall = plain_wall(0, slope=0, shading=0, noise=0.02) - 2 * stud(SHAPE, (115, 0), 90, width)
    detection = detect_bridges(wall)
    (found,) = detection.bridges
    assert found.along_deg == 90
    drop = detection.sound.mean(wall, PIXELS) - found.zone.mean(wall, PIXELS)
    assert drop * np.ptp(found.zone.vertices[:, 0]) == pytest.approx(2 * width, rel=0.04)


def test_crossing_bridges_are_whole_and_their_zones_keep_clear():
    beam = 2 * stud(SHAPE, (0, 70), 0, 12)
    posts = stud(SHAPE, (60, 0), 90, 8) + stud(SHAPE, (170, 0), 90, 8)
    first, *others = detect_bridges(plain_wall(1) - beam - posts).bridges
    assert [first.along_deg, *(each.along_deg for each in others)] == [0, 90, 90]
    assert min(each.length for each in others) > 170
    assert first.zone.mean(posts, PIXELS) < 0.01
    assert max(each.zone.mean(beam, PIXELS) for each in others) < 0.01


def test_the_gaps_between_close_studs_are_no_bridges():
    places = range(15, 240, 26)
    detection = detect_bridges(plain_wall(4) - sum(stud(SHAPE, (x, 0), 90, 4, 3) for x in places))
    assert sorted(found.centre[0] for found in detection.bridges) == pytest.approx(places, abs=0.5)
    assert sum(found.zone.weights(PIXELS) for found in detection.bridges).max() < 1.5


def test_a_row_of_bolts_is_no_line():
    wall = plain_wall(5) - sum(bolt(SHAPE, (x, 90), 6) for x in range(30, 220, 30))
    assert kinds(detect_bridges(wall)) == ["point"] * 7


def test_markers_and_the_mirror_are_left_out():
    wall = plain_wall(2) - stud(SHAPE, (50, 0), 90, 10) - 2 * bolt(SHAPE, (120, 140), 8)
    wall -= 2 * (square(110, 20, 4) + square(200, 150, 9) + square(170, 50, 24))
    detection = detect_bridges(wall)
    assert kinds(detection) == ["linear", "point"]
    assert len(detection.markers) == 3
    assert len(detect_bridges(wall, sharp_spots=True).bridges) == 5
    assert kinds(detect_bridges(wall, ignore=[Region.rectangle([95, 115, 145, 165])])) == ["linear"]
    assert np.isfinite(wall).all()
    assert kinds(detect_bridges(zoom(wall, 3, order=1), camera_pixel=3)) == ["linear", "point"]


def test_metres_holes_and_a_stack():
    stack = np.array([plain_wall(3) - stud(SHAPE, (99.5, 0), 90, 20)] * 2)
    stack[:, 80:95, 70:130] = stack[:, :, :20] = stack[0, :40] = np.nan
    grid = Grid(SHAPE, 0.005, (1.0, 2.0))
    (found,) = detect_bridges(stack, grid).bridges
    assert found.centre == pytest.approx((1.5, 2.45), abs=0.01)
    assert found.width == pytest.approx(0.1, abs=0.01)
    assert found.zone.share_seen(stack[1], grid) > 0.99


def test_the_sound_zone_is_at_the_bridges_height_in_a_stratified_room():
    wall = plain_wall(0, slope=0, shading=0) + np.linspace(2, 0, 180)[:, None]
    detection = detect_bridges(wall - bolt(SHAPE, (60, 50)))
    assert detection.sound.centre[1] == pytest.approx(50, abs=3)


def test_polarity_and_least_contrast_can_be_set():
    wall = plain_wall(0) - 0.5 * stud(SHAPE, (70, 0), 90, 20) + stud(SHAPE, (170, 0), 90, 20)
    for options, expected in [({}, [70]), ({"cold": False}, [170]), ({"least_contrast": 2}, [])]:
        found = detect_bridges(wall, **options).bridges
        assert [round(each.centre[0]) for each in found] == expected
    assert not detect_bridges(wall - 20).cold


@pytest.mark.parametrize("shape", [(8, 8), (9, 300), (301, 11), (33, 47)])
def test_any_shape_and_any_holes_are_survived(shape):
    rng = np.random.default_rng(shape)
    for holes in (0, 0.3):
        wall = 20 + 5 * gaussian_filter(rng.normal(size=shape), 2)
        wall[(rng.random(shape) < holes) & (wall.size > 64)] = np.nan
        for found in detect_bridges(wall).bridges:
            assert np.isfinite([found.contrast.value, found.contrast.u, *found.centre]).all()


def test_bad_input():
    with pytest.raises(DataError, match="known pixels"):
        detect_bridges(np.full(SHAPE, np.nan))
    with pytest.raises(DataError, match="least_contrast"):
        detect_bridges(plain_wall(0), least_contrast=0)
    with pytest.raises(DataError, match="grid"):
        detect_bridges(plain_wall(0), Grid((10, 10), 0.1))
