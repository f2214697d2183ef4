import cv2
import numpy as np
import pytest

from irkit.core import DataError
from irkit.geometry import Grid, Lens, Pose, View

BROWN = Lens("brown", (350, 345), (158, 129), (-0.22, 0.06, 0.002, -0.003, 0.01))
FISHEYE = Lens("fisheye", (200, 205), (160, 126), (0.05, -0.02, 0.004, -0.001))
POINTS_M = np.array([[0.2, 0.2], [0.2, 1.8], [1.3, 0.3], [1.4, 1.7], [2.0, 0.2], [2.0, 1.8]])


@pytest.mark.parametrize("lens", [BROWN, FISHEYE])
def test_lenses_project_as_opencv_does_and_invert(lens):
    rays = np.column_stack([np.random.default_rng(0).uniform(-0.5, 0.5, (200, 2)), np.ones(200)])
    (fx, fy), (cx, cy) = lens.focal_px, lens.centre_px
    matrix = np.array([[fx, 0, cx], [0, fy, cy], [0, 0, 1.0]])
    project = cv2.projectPoints if lens.model == "brown" else cv2.fisheye.projectPoints
    expected = project(rays[:, None], np.zeros(3), np.zeros(3), matrix, np.array(lens.distortion))
    pixels = lens.to_pixels(rays)
    np.testing.assert_allclose(pixels, expected[0].reshape(-1, 2), atol=1e-8)
    back = lens.to_rays(pixels)
    np.testing.assert_allclose(back / back[:, 2:], rays, atol=1e-6)


def test_a_lens_does_not_fold_the_far_wall_back_into_the_picture():
    barrel = Lens("brown", (350, 350), (160, 120), (-0.3,))
    assert np.isnan(barrel.to_pixels([[1.8, 0, 1], [0, 0, -1]])).all()


@pytest.mark.parametrize(
    ("angles", "aim"),
    [({}, [1, 1]), ({"yaw_deg": 45}, [4, 1]), ({"pitch_deg": 45}, [1, -2])],
)
def test_angles_turn_the_camera_as_documented(angles, aim):
    view = View(BROWN, Pose.from_angles([1, 1, 3], **angles))
    np.testing.assert_allclose(view.to_wall(BROWN.centre_px), aim, atol=1e-9)


def test_a_clockwise_roll_lifts_the_right_of_the_scene():
    view = View(BROWN, Pose.from_angles([1, 1, 3], roll_deg=10))
    assert view.to_pixels([2, 1])[1] < BROWN.centre_px[1] - 10


@pytest.mark.parametrize("lens", [BROWN, FISHEYE])
def test_points_recover_any_pose(lens):
    random = np.random.default_rng(2)
    for _ in range(8):
        true = View(lens, Pose.from_angles([1.1, 1.0, 3.5], *random.uniform(-15, 15, 3)))
        fitted = View.from_points(true.to_pixels(POINTS_M[:4]), POINTS_M[:4], lens)
        np.testing.assert_allclose(fitted.to_wall(true.to_pixels(POINTS_M)), POINTS_M, atol=1e-5)
        assert fitted.residual_px < 1e-3


def test_a_misplaced_point_shows_in_the_residual():
    pixels = View(BROWN, Pose.from_angles([1, 1, 3], 15)).to_pixels(POINTS_M)
    pixels[2] += 10
    assert View.from_points(pixels, POINTS_M, BROWN).residual_px > 3


@pytest.mark.parametrize(
    ("pixels", "words"),
    [
        ([[0, 0], [0, 90], [90, 0]], "four or more"),
        ([[0, 0], [10, 10], [20, 20], [90, 0]], "one line"),
        ([[10, 10], [10, 90], [90, 90], [90, 10]], "same order"),
    ],
)
def test_points_that_fix_no_pose_are_refused(pixels, words):
    with pytest.raises(DataError, match=words):
        View.from_points(pixels, [[0, 0], [0, 1], [1, 0], [1, 1]])


def test_a_wall_in_millimetres_is_noticed():
    with pytest.raises(DataError, match="in metres"):
        Grid.covering([View.square_on(0.01)], (240, 320), size_m=(3300, 2000))
