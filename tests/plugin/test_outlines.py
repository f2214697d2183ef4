import numpy as np
import pytest
from napari_irkit.outlines import outline_of, shape_keys

from irkit.study.scene.layout import Layout
from tests.study import planted

LAYOUT = Layout(planted.study(), 1, planted.SURFACE.shape)


@pytest.mark.parametrize(
    ("entry", "shape_type"),
    [
        ({"rect_m": [0.25, 0.2, 0.55, 0.6]}, "rectangle"),
        ({"rect_px": [10.5, 20, 30, 44.25]}, "rectangle"),
        ({"polygon_m": [[0.4, 0.1], [0.8, 0.4], [0.65, 0.6], [0.25, 0.3]]}, "rectangle"),
        ({"polygon_m": [[0.1, 0.1], [0.5, 0.1], [0.6, 0.4], [0.2, 0.4]]}, "polygon"),
        ({"line_px": [[3, 4], [50, 9]]}, "line"),
    ],
)
def test_a_shape_comes_back_from_the_canvas_as_it_went(entry, shape_type):
    outline = outline_of(entry, LAYOUT)
    assert outline[1] == shape_type
    assert {key: each for key, each in shape_keys(outline, LAYOUT, entry).items() if each} == entry


def test_an_ellipse_becomes_a_polygon_of_its_area():
    box = np.array([[10, 10], [10, 50], [30, 50], [30, 10]], float)
    x, y = np.transpose(shape_keys((box, "ellipse"), LAYOUT, {})["polygon_px"])
    area = abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2
    assert area == pytest.approx(np.pi * 20 * 10, rel=0.02)
