import numpy as np
import pytest

from irkit.core import DataError
from irkit.geometry import Grid, Region, axes_of
from irkit.imaging import find_boundary, kantorovich, temperature_histogram
from tests.imaging.scenes import bolt, plain_wall, stud

SHAPE = (120, 160)


def level_wall(seed=0):
    return plain_wall(seed, SHAPE, slope=0, shading=0)


@pytest.mark.parametrize("contrast", [-2.0, 3.0])
@pytest.mark.parametrize(("along", "width"), [(90, 20), (0, 41.5), (62, 30), (90, 100)])
def test_edges_of_a_planted_strip(contrast, along, width):
    found = find_boundary(level_wall() + contrast * stud(SHAPE, (77.3, 61), along, width))
    middle = axes_of(along)[1] @ (77.3, 61)
    assert found.edges == pytest.approx((middle - width / 2, middle + width / 2), abs=0.8)
    assert found.cold == (contrast < 0)
    assert found.mask[61, 77]
    assert len(found.contours) == 2
    assert not found.warnings


def test_metres_a_region_holes_and_a_slope_along_the_bridge():
    image = level_wall() - stud(SHAPE, (49.5, 0), 90, 30) - 5 * stud(SHAPE, (140, 0), 90, 10)
    image += np.linspace(0, 3, SHAPE[0])[:, None]
    image[40:50, 30:45] = np.nan
    found = find_boundary(image, Grid(SHAPE, 0.004), Region.rectangle([0.02, 0.04, 0.4, 0.44]))
    assert found.edges == pytest.approx((0.14, 0.26), abs=0.004)
    assert found.width == pytest.approx(0.12, abs=0.006)
    assert found.mask.sum() == pytest.approx(30 * 100 - 100, rel=0.05)


def test_the_contour_of_a_disc_is_finer_than_a_pixel():
    y, x = np.indices(SHAPE)
    image = level_wall() + 2 * np.tanh((np.hypot(x - 70.4, y - 55.7) - 20.3) / 3)
    found = find_boundary(image, linear=False)
    (contour,) = found.contours
    np.testing.assert_allclose(np.hypot(*(contour - (70.4, 55.7)).T), 20.3, atol=0.5)
    assert found.edges is None


@pytest.mark.parametrize("seed", range(6))
def test_one_peak_gives_no_threshold(seed):
    quiet = plain_wall(seed, SHAPE, noise=0.03, slope=0, shading=0) + seed / 60
    pictures = [
        level_wall(seed),
        plain_wall(seed, SHAPE),
        kantorovich(quiet.round(1)),
        level_wall(seed) - 3 * bolt(SHAPE, (80, 60)),
        np.full(SHAPE, 20.0),
    ]
    for picture in pictures:
        found = find_boundary(picture)
        assert found.histogram.threshold is None
        assert found.edges is None
        assert not found.mask.any()
        assert [caveat.code for caveat in found.warnings] == ["one_peak"]


def test_a_step_has_no_edges_and_a_thin_stud_warns():
    step = find_boundary(level_wall() - 2 * stud(SHAPE, (0, 0), 90, 60))
    assert [caveat.code for caveat in step.warnings] == ["no_edges"]
    thin = find_boundary(level_wall() - 9 * stud(SHAPE, (80, 0), 90, 6, decay=8))
    assert [caveat.code for caveat in thin.warnings] == ["narrow_bridge"]


def test_the_threshold_of_two_normal_peaks_is_their_densities_minimum():
    rng = np.random.default_rng(0)
    values = np.sort(np.r_[rng.normal(18, 0.5, 40_000), rng.normal(20, 0.5, 40_000)])
    found = temperature_histogram(values.reshape(200, 400))
    assert found.peaks == pytest.approx((18, 20), abs=0.1)
    assert found.threshold == pytest.approx(19, abs=0.15)


def test_nothing_known_is_an_error():
    with pytest.raises(DataError, match="pixels"):
        find_boundary(np.full((20, 20), np.nan))


@pytest.mark.parametrize("heights", [(0.1, 0.1), (0.1013, 0.1013), (0.05, 0.2)])
def test_a_line_across_a_bridge_gives_its_edges_wherever_it_lies(heights):
    grid = Grid((50, 200), step=0.005)
    wall = 19 + np.tanh((abs(grid.x - 0.45) - 0.06) / 0.02) * np.ones((50, 1))
    line = Region.line(np.column_stack([(0.2, 0.7), heights]), grid.step)
    edges = find_boundary(wall, grid, line, along_deg=90).edges
    assert edges == pytest.approx((0.39, 0.51), abs=0.01)
