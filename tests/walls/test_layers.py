import numpy as np
import pytest

from irkit import walls
from irkit.core import DataError
from irkit.walls import Layer

LINED = [
    Layer(0.015, 0.5, 1.3e6),
    Layer(0.2, 0.7, 1.5e6),
    Layer(0.08, 0.04, 0.03e6),
    Layer(0.01, 0.9, 1.6e6),
]


def test_calculated_U_adds_the_resistances():
    layers = [Layer(0.2, 0.8), Layer(0.1, 0.04)]
    assert walls.calculated(layers).U.value == pytest.approx(1 / 2.92)
    assert walls.calculated(layers, heat_flow="upward").U.value == pytest.approx(1 / 2.89)


def test_a_range_gives_the_mean_of_the_extremes_and_a_rectangular_uncertainty():
    result = walls.calculated([Layer(0.1, conductivity_range=(0.032, 0.04), thickness_error=0)])
    assert result.U.value == pytest.approx((1 / 3.295 + 1 / 2.67) / 2)
    draws = 1 / (0.17 + 0.1 / np.random.default_rng(0).uniform(0.032, 0.04, 20000))
    assert result.U.u == pytest.approx(draws.std(), rel=0.02)


def test_correction_factors_multiply_the_conductivity():
    layer = Layer(0.1, 0.04, temperature_factor=1.05, moisture_factor=1.2)
    assert layer.resistance == pytest.approx(0.1 / 0.0504)


@pytest.mark.parametrize(("measured", "passed"), [(0.59, True), (0.61, False), (0.39, False)])
def test_agreement_is_within_a_fifth_of_the_calculated_value(measured, passed):
    assert walls.agreement(measured, 0.5).passed is passed


def test_storage_factors_equal_their_integrals():
    resistance = np.repeat([each.resistance / 2000 for each in LINED], 2000)
    capacity = np.repeat([each.thickness * each.heat_capacity / 2000 for each in LINED], 2000)
    inside = (0.13 + resistance.cumsum() - resistance / 2) / (0.17 + resistance.sum())
    factors = walls.storage_factors(LINED, surface_resistances=(0.13, 0.04))
    inner, outer, far = (
        capacity @ w for w in ((1 - inside) ** 2, inside * (1 - inside), inside**2)
    )
    assert factors.at_face("flux_in") == pytest.approx([inner, outer], rel=1e-5)
    assert factors.at_face("flux_out") == pytest.approx([-outer, -far], rel=1e-5)


@pytest.mark.parametrize(
    ("arguments", "word"),
    [((200, 0.8), "thickness"), ((0.2,), "conductivity"), ((0.2, 0.8, 840), "heat_capacity")],
)
def test_layers_in_the_wrong_unit_are_refused(arguments, word):
    with pytest.raises(DataError, match=word):
        Layer(*arguments)
