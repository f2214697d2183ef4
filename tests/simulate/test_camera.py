import numpy as np
import pytest
from scipy.special import ndtr

from irkit.core import DataError
from irkit.geometry import Lens, Pose, View
from irkit.simulate import Camera, CameraPose

PERFECT = {"shape": (30, 40), "drift": 0, "shading": 0, "noise": 0, "blur_px": 0}


def test_turned_camera_looks_where_trigonometry_says():
    camera = Camera()
    ahead = camera.to_wall(camera.centre_px, CameraPose((1, 2, 3), yaw_deg=45))
    above = camera.to_wall(camera.centre_px, CameraPose((1, 2, 3), pitch_deg=45))
    np.testing.assert_allclose([ahead, above], [[4, 2], [1, -1]], atol=1e-9)


def test_ideal_fisheye_is_equidistant():
    camera = Camera(lens="fisheye", focal_px=100, distortion=())
    offset = camera.to_pixels([2, 0], CameraPose((0, 0, 2))) - camera.centre_px
    np.testing.assert_allclose(offset, [25 * np.pi, 0], atol=1e-9)


@pytest.mark.parametrize("lens", ["brown", "fisheye"])
@pytest.mark.parametrize("seed", range(3))
def test_simulator_and_analysis_project_alike(lens, seed):
    random = np.random.default_rng(seed)
    camera, position, angles = Camera(lens=lens), (1.5, 1.0, 2.5), random.uniform(-15, 15, 3)
    station, pixels = CameraPose(position, *angles), random.uniform(0, (319, 255), (50, 2))
    points = camera.to_wall(pixels, station)
    optics = Lens(lens, (camera.focal_length,) * 2, tuple(camera.centre_px), camera.coefficients)
    analysed = View(optics, Pose.from_angles(position, *angles)).to_pixels(points)
    np.testing.assert_allclose(analysed, pixels, atol=1e-3)
    np.testing.assert_allclose(camera.to_pixels(points, station), pixels, atol=1e-3)


def test_reflection_over_the_whole_spectrum_follows_the_fourth_power():
    frame = Camera(band_um=(1, 300), **PERFECT).film(0, emissivity=0.6, temp_reflected=40)
    exact = (0.6 * 273.15**4 + 0.4 * 313.15**4) ** 0.25 - 273.15
    np.testing.assert_allclose(frame, exact, atol=0.02)


def test_each_fault_has_its_stated_size():
    def film(scene=10.0, time=0, **faults):
        return Camera(**PERFECT | faults).film(scene, time=time)

    step = np.where(np.arange(40) < 20, 10.0, 11.0)
    np.testing.assert_allclose(film(offset=-2), 8, atol=1e-4)
    assert np.ptp(film(step, gain=1.1)) == pytest.approx(1.1, abs=1e-4)
    assert film(shading=0.3)[[0, 15], [0, 20]] == pytest.approx([10.3, 10], abs=1e-3)
    assert film(noise=0.05).std() == pytest.approx(0.05, rel=0.06)
    drifting = [film(time=time, drift=0.4).mean() for time in range(0, 7200, 60)]
    assert np.ptp(drifting) == pytest.approx(0.8, abs=0.01)
    edge = 10 + ndtr((np.arange(40) - 19.5) / 2)
    np.testing.assert_allclose(film(step, blur_px=2)[5], edge, atol=0.005)


@pytest.mark.parametrize(
    "wrong",
    [{"lens": "tele"}, {"focal_px": 0}, {"distortion": (0,) * 6}, {"band_um": (14, 8)}],
)
def test_impossible_camera_is_refused(wrong):
    with pytest.raises(DataError, match=next(iter(wrong))):
        Camera(**wrong)
