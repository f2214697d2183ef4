import numpy as np
import pytest

from irkit.study import Scene, load_study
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
