import numpy as np
import pytest
from scipy.special import erfc

from irkit.core import DataError
from irkit.inverse import QuadrupoleLayer, RootSeries, admittances, invert_laplace, surface_fluxes
from tests.inverse.heated import HOUR, WALL, airs, layer

INVERSIONS = pytest.mark.parametrize("method", ["contour", "de_hoog"])


@INVERSIONS
@pytest.mark.parametrize(
    ("transform", "function"),
    [
        (lambda p: 1 / np.sqrt(p), lambda t: 1 / np.sqrt(np.pi * t)),
        (lambda p: np.exp(-np.sqrt(p)) / p, lambda t: erfc(0.5 / np.sqrt(t))),
        (lambda p: 1 / (p * (1 + 50 * p)), lambda t: -np.expm1(-t / 50)),
    ],
)
def test_inverts_tabulated_transforms(method, transform, function):
    time = np.geomspace(0.3, 1e4, 20)
    found = invert_laplace(transform, time, method=method)
    np.testing.assert_allclose(found, function(time), rtol=1e-6)


def test_de_hoog_inverts_an_oscillation():
    time = np.linspace(0.5, 9, 18)
    found = invert_laplace(lambda p: 1 / (p**2 + 1), time, method="de_hoog")
    np.testing.assert_allclose(found, np.sin(time), atol=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_admittances_equal_the_matrix_product(seed):
    random = np.random.default_rng(seed)
    layers = [
        QuadrupoleLayer(random.uniform(0.02, 2), random.uniform(10, 300)) for _ in range(seed + 1)
    ]
    p, matrix = 1e-5 * complex(*random.uniform(0.1, 2, 2)), np.eye(2)
    for each in layers:
        k = each.effusivity * np.sqrt(p)
        cosh, sinh = np.cosh(each.resistance * k), np.sinh(each.resistance * k)
        matrix = matrix @ [[cosh, sinh / k], [sinh * k, cosh]]
    (A, B), (_, D) = matrix
    np.testing.assert_allclose(admittances(layers, p), [D / B, 1 / B, A / B], rtol=1e-9)


def test_thick_layers_do_not_overflow():
    inner, through, outer = admittances(
        [QuadrupoleLayer(5, 2000), QuadrupoleLayer(9, 30)] * 10, 1e4
    )
    np.testing.assert_allclose([inner, through, outer], [2000 * 100, 0, 30 * 100])


def test_perfect_insulation_leaves_the_adiabatic_layer_of_model_d():
    p = 1e-4j
    found = admittances([QuadrupoleLayer(1e9, 0), QuadrupoleLayer(0.28, 703)], p).outer
    assert found == pytest.approx(703 * np.sqrt(p) * np.tanh(0.28 * 703 * np.sqrt(p)))


@INVERSIONS
def test_slab_under_a_ramp_follows_its_fourier_series(method):
    R, b, rate = 0.4, 500.0, 1e-3
    time = np.append(0, np.geomspace(60, 1e5, 40))
    n, slowest = np.arange(1, 4000)[:, None], (R * b / np.pi) ** 2
    modes = 2 * slowest / n**2 * np.exp(-(n**2) * time[1:] / slowest)
    expected_in = rate / R * (time[1:] + (R * b) ** 2 / 3 - modes.sum(0))
    expected_out = rate / R * (time[1:] - (R * b) ** 2 / 6 - ((-1) ** n * modes).sum(0))
    flux_in, flux_out = surface_fluxes([QuadrupoleLayer(R, b)], time, rate * time, inversion=method)
    np.testing.assert_allclose(flux_in[1:], expected_in, rtol=1e-3)
    np.testing.assert_allclose(flux_out[1:], expected_out, rtol=1e-3, atol=1e-4)


def test_agrees_with_finite_volumes_on_both_faces():
    time = np.arange(-6 * HOUR, 7 * HOUR, 60)
    inside, outside = airs(time, swing=7)
    solved = WALL.response(time, inside, outside, h_in=9.6, h_out=25)
    layers = [QuadrupoleLayer(1 / 9.6, 0), *map(layer, WALL.layers), QuadrupoleLayer(1 / 25, 0)]
    found = surface_fluxes(layers, time, inside, outside)
    for flux, expected in zip(found, (solved.flux_in, solved.flux_out), strict=True):
        assert np.abs(flux - expected).max() < 1e-3 * np.abs(expected).max()


def test_root_series_drives_a_wall_as_its_samples_do():
    time = np.append(0, np.geomspace(1e-3, 2e4, 1500))
    roots = RootSeries.fit(time, 0.1 * np.sqrt(time) + 1e-4 * time, order=3)
    np.testing.assert_allclose(roots.coefficients, [1e-4, 0.1, 0], atol=1e-9)
    wall, late = [QuadrupoleLayer(0.05, 420), QuadrupoleLayer(3.12, 21)], time > 600
    by_laplace = invert_laplace(lambda p: admittances(wall, p).inner * roots.laplace(p), time[late])
    np.testing.assert_allclose(surface_fluxes(wall, time, roots(time))[0][late], by_laplace, 2e-3)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: QuadrupoleLayer(-1, 20), "positive resistance"),
        (lambda: admittances([], 1), "at least one layer"),
        (lambda: invert_laplace(np.sqrt, [0, 1]), "positive"),
        (lambda: surface_fluxes([QuadrupoleLayer(1, 1)], [1, 0], 20), "increasing"),
        (lambda: surface_fluxes([QuadrupoleLayer(1, 1)], [0, 1], [1, 2, 3]), "value per time"),
        (lambda: surface_fluxes([QuadrupoleLayer(1, 1)], [0, 1], [1, np.nan]), "missing"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(DataError, match=words):
        call()
