import numpy as np
import pytest

from irkit.core import DataError
from irkit.geometry import (
    Grid,
    Lens,
    Pose,
    Rectifier,
    Region,
    View,
    find_direction,
    fit_shading,
    stitch,
    straighten,
)

SHAPE = (120, 160)
GRID = Grid((100, 165), 0.02)
LENS = Lens("brown", (175, 175), (79.5, 59.5), (-0.22, 0.06))
VIEWS = [View(LENS, Pose.from_angles([1.65, 1, 3], yaw)) for yaw in (-15, 0, 15)]


def wall(points):
    return 18 + np.sin(2 * points[..., 0]) + 0.5 * points[..., 1]


def film(view):
    return wall(view.to_wall(Grid.of_pixels(SHAPE).points())).astype(np.float32)


def test_rectifying_recovers_the_wall():
    flat = Rectifier(VIEWS[0], GRID, SHAPE)(film(VIEWS[0]))
    assert np.nanquantile(abs(flat - wall(GRID.points())), 0.97) < 1e-3
    assert np.isnan(flat[:, -1]).all()


def test_zone_series_equal_the_mean_of_rectified_frames():
    rectifier = Rectifier(VIEWS[0], GRID, SHAPE)
    frames = np.random.default_rng(0).normal(20, 1, (40, *SHAPE)).astype(np.float32)
    regions = [
        Region([[0.31, 0.4], [1.2, 0.53], [0.7, 1.5]]),
        Region.line([0.2, 1, 1.4, 1.2], 0.02),
    ]
    expected = [[region.mean(flat, GRID) for region in regions] for flat in rectifier(frames)]
    np.testing.assert_allclose(rectifier.zone_series(frames, regions), expected, atol=1e-5)


def test_a_dead_pixel_does_not_grow():
    frame = np.ones((20, 20), np.float32)
    frame[10, 10] = np.nan
    flat = Rectifier(View.square_on(1), Grid((40, 40), 0.5), frame.shape)(frame)
    assert np.isnan(flat).sum() == 4


def test_views_with_different_offsets_join_with_no_seam():
    maps = [
        Rectifier(view, GRID, SHAPE)(film(view) + offset)
        for view, offset in zip(VIEWS, (0.7, -0.2, -0.5), strict=True)
    ]
    error = (stitch(maps) - wall(GRID.points()))[15:-15]
    assert np.abs(error).max() < 0.005
    assert np.abs(np.diff(error)).max() < 0.002


@pytest.mark.parametrize("corner", [0.0, -0.3])
def test_corner_shading_is_measured_in_the_overlap(corner):
    radius = np.linalg.norm(Grid.of_pixels(SHAPE).points() - LENS.centre_px, axis=-1)
    shading = corner * (radius / radius.max()) ** 2
    noise = np.random.default_rng(3).normal(0, 0.02, (2, *SHAPE))
    frames = [film(view) + shading + each for view, each in zip(VIEWS[::2], noise, strict=True)]
    found = fit_shading(frames, [Rectifier(view, GRID, SHAPE) for view in VIEWS[::2]])
    np.testing.assert_allclose(found, shading, atol=0.01)


def test_any_polygon_covers_exactly_its_area_and_centroid():
    random = np.random.default_rng(4)
    for _ in range(50):
        angles = (np.arange(7) + random.uniform(0, 0.9, 7)) * 2 * np.pi / 7
        spokes = random.uniform(0.2, 0.8, (7, 1)) * np.column_stack(
            [np.cos(angles), np.sin(angles)]
        )
        (x, y), region = spokes.T, Region(spokes[:: random.choice([1, -1])] + np.array([1.5, 1.0]))
        area = (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2
        assert region.weights(GRID).sum() * GRID.step**2 == pytest.approx(area, rel=1e-5)
        assert region.mean(GRID.points()[..., 0], GRID) == pytest.approx(region.centre[0], abs=2e-4)


def test_a_shape_half_off_the_map_says_so():
    assert Region.rectangle([-0.5, 0.2, 0.5, 1]).share_seen(
        np.ones(GRID.shape), GRID
    ) == pytest.approx(0.5)


@pytest.mark.parametrize("corners", [[[0, 0], [1, 1], [2, 2]], [[0, 0], [2, 1], [2, 0], [0, 0.5]]])
def test_flat_and_crossed_polygons_are_refused(corners):
    with pytest.raises(DataError, match="in order"):
        Region(corners).weights(GRID)


@pytest.mark.parametrize("angle", [0, 20, 65, 90, 140])
def test_a_ridge_is_found_and_straightened_at_any_angle(angle):
    normal = np.array([-np.sin(np.radians(angle)), np.cos(np.radians(angle))])
    image = np.exp(-(((GRID.points() - [1.6, 1]) @ normal / 0.1) ** 2))
    region = Region.rectangle([1.1, 0.5, 2.1, 1.5])
    sloped = image + 0.3 * GRID.points()[..., 0]
    assert abs((find_direction(sloped, GRID, region) - angle + 90) % 180 - 90) < 1
    strip = straighten(image, GRID, region, angle)
    area = np.trapezoid(strip.profile, strip.across)
    assert area == pytest.approx(0.1 * np.sqrt(np.pi), rel=2e-3)


@pytest.mark.parametrize(
    "function",
    [lambda counts: 1400 / np.log(1e6 / counts + 1), lambda counts: abs(counts - 14500.0)],
)
def test_a_function_of_the_counts_is_applied_exactly(function):
    counts = np.random.default_rng(5).integers(12000, 17000, (2, *SHAPE)).astype(np.uint16)
    rectifier = Rectifier(VIEWS[0], GRID, SHAPE)
    expected = function(rectifier(counts.astype(float)).astype(float))
    np.testing.assert_allclose(rectifier(counts, then=function), expected, atol=1e-4)


@pytest.mark.parametrize("shape", [(1, 1), (1, 5), (5, 1), (2, 2)])
def test_the_smallest_frames_pass_through(shape):
    frame = np.arange(np.prod(shape), dtype=np.float32).reshape(shape)
    rectifier = Rectifier(View.square_on(1), Grid(shape, 1), shape)
    np.testing.assert_array_equal(rectifier(frame), frame)
    assert rectifier.pixel_weights(np.ones(shape)).mean(frame) == pytest.approx(frame.mean())
