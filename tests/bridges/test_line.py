import dask.array
import numpy as np
import pytest
from scipy.ndimage import uniform_filter

from irkit.bridges import ir_line, line_balance, merge_lines
from irkit.core import DataError, Uncertainty
from irkit.surface import BoundaryCondition
from tests.bridges.specimens import face, panel

BREEZE = BoundaryCondition("outside", 0.0, convection="jurges", wind=2.0)
H = 5.7 + 3.8 * 2.0
PIXEL_M = 0.004


@pytest.fixture(scope="module")
def line():
    return face(panel(), (np.arange(300) - 149.5) * PIXEL_M, h_out=H)


def balance(line, exposure=BREEZE, **options):
    return line_balance(line, exposure, **{"pixel_m": PIXEL_M, "temp_behind": 20.0, **options})


def test_the_line_is_the_mean_of_nine_pixels_and_of_the_frames():
    frames = np.random.default_rng(0).normal(size=(4, 9, 30))
    expected = uniform_filter(frames.mean(axis=0), 3)
    np.testing.assert_allclose(ir_line(frames)[1:-1], expected[4, 1:-1])
    lazy = dask.array.from_array(frames, chunks=(1, 9, 30))
    np.testing.assert_allclose(ir_line(lazy, row=2)[1:-1], expected[2, 1:-1])


def test_edges_and_unknown_pixels_leave_a_constant_alone():
    image = np.full((5, 12), 7.0)
    image[0, 2] = image[:, 6:9] = np.nan
    np.testing.assert_allclose(ir_line(image, row=0), [*[7] * 7, np.nan, *[7] * 4])


def test_merging_takes_out_the_drift_between_pictures(line):
    merged = merge_lines([line[180:] - 0.3, line[:120], line[100:200] + 0.4], starts=[180, 0, 100])
    np.testing.assert_allclose(merged, line)


def test_lines_lie_end_to_end_unless_told_and_gaps_are_unknown():
    np.testing.assert_array_equal(merge_lines([[1, 2], [3]]), [1, 2, 3])
    np.testing.assert_array_equal(merge_lines([[1, 2], [3]], [-1, 2]), [1, 2, np.nan, 3])


@pytest.mark.parametrize(
    ("wind", "air", "wall", "flux"),
    [
        (0.47, -7.2, -6.01, 8.54),
        (1.57, -7.2, -6.47, 8.93),
        (4.27, -7.3, -6.88, 9.56),
        (0.58, -7.0, -5.93, 8.29),
        (1.54, -6.5, -5.79, 8.62),
        (4.18, -6.9, -6.49, 9.18),
    ],
)
def test_published_table_15_follows_from_tables_3_and_6(wind, air, wall, flux):
    fans = BoundaryCondition(
        "outside", air, convection="turbulent", wind=wind, length_m=1.5, emissivity=0.93
    )
    # The paper does not state its air properties; Sutherland's give 3 % more convection.
    assert balance(np.full(50, wall), fans).flux_sound.value == pytest.approx(flux, rel=0.03)


def test_psi_and_u_agree_with_the_solver(line):
    found, wall = balance(line), panel()
    assert found.psi.value == pytest.approx(wall.transmittance(*wall.bridges, h_out=H), rel=0.003)
    assert found.U.value == pytest.approx(wall.U(h_out=H), rel=0.003)
    np.testing.assert_allclose(found.flux, H * line)
    assert not found.psi.warnings


def test_a_line_indoors_gives_the_same_psi(line):
    indoors = face(panel(), (np.arange(300) - 149.5) * PIXEL_M, side="inside", h_out=H)
    found = balance(
        indoors, BoundaryCondition("inside", 20.0, convection=1 / 0.13), temp_behind=0.0
    )
    assert found.psi.value == pytest.approx(balance(line).psi.value, rel=0.003)


def test_half_a_line_needs_the_sound_walls_temperature(line):
    half = balance(line[:150], temp_sound=line[0]).psi
    assert (2 * half.value, 2 * half.u) == pytest.approx(
        (balance(line).psi.value, balance(line).psi.u), rel=0.01
    )
    assert [caveat.code for caveat in balance(line[:150]).psi.warnings] == ["no_plateau"]


def test_an_offset_spoils_u_but_not_psi(line):
    true, shifted = balance(line), balance(line + Uncertainty().surface_map)
    assert shifted.psi.value == pytest.approx(true.psi.value)
    assert shifted.U.value - true.U.value == pytest.approx(true.U.budget["surface map"], rel=0.01)


def test_the_noise_term_is_the_scatter_of_repeats(line):
    rng = np.random.default_rng(0)
    found = [balance(ir_line(line + rng.normal(0, 0.1, (3, 300)))).psi for _ in range(60)]
    stated = np.mean([psi.budget["noise"] for psi in found])
    assert stated == pytest.approx(np.std([psi.value for psi in found]), rel=0.25)


def test_unknown_pixels_are_interpolated(line):
    holed = np.where(np.arange(300) % 7 == 3, np.nan, line)
    assert balance(holed).psi.value == pytest.approx(balance(line).psi.value, rel=0.002)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ir_line([1.0, 2.0]), "image or a stack"),
        (lambda: ir_line(np.ones((4, 4)), row=4), "rows are 0 to 3"),
        (lambda: merge_lines([]), "one or more"),
        (lambda: merge_lines([[1], [2]], [0]), "start for each"),
        (lambda: balance(np.ones(5)), "at least 10"),
        (lambda: balance(np.ones(50), pixel_m=4), "in metres"),
        (lambda: balance(np.ones(50), temp_behind=0.0), "equally warm"),
    ],
)
def test_bad_input_is_refused(call, words):
    with pytest.raises(DataError, match=words):
        call()
