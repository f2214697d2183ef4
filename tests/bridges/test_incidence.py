"""The tables of François et al. (2021) and Baldinelli et al. (2018)."""

import pytest

from irkit.bridges import (
    incidence_factor,
    incidence_factor_from_meters,
    linear_transmittance,
    point_transmittance,
    transmittance_from_heat_flow,
)
from irkit.core import DataError


@pytest.mark.parametrize(("factor", "psi"), [(1.31, 0.026), (1.34, 0.030)])
def test_francois_table_3(factor, psi):
    """The printed ψ are ±5 mW/(m K), and follow from the printed I and U to half of that."""
    assert linear_transmittance(factor, 0.27, 0.30) == pytest.approx(psi, abs=0.0025)


def test_francois_table_3_implies_a_wider_zone_for_its_third_bridge():
    assert linear_transmittance(1.90, 0.27, 0.30) == pytest.approx(0.074, abs=0.002)
    assert linear_transmittance(1.90, 0.27, 0.48) == pytest.approx(0.117, abs=0.002)


@pytest.mark.parametrize(
    ("factor", "conductance", "psi"),
    [
        (1.439, 0.11993, 0.05265),
        (1.611, 0.11993, 0.07328),
        (1.585, 0.11993, 0.07016),
        (1.303, 0.12703, 0.03849),
        (1.467, 0.12703, 0.05932),
        (1.462, 0.12703, 0.05868),
    ],
)
def test_baldinelli_table_1(factor, conductance, psi):
    assert linear_transmittance(factor, conductance, 1.0) == pytest.approx(psi, abs=1e-5)


def test_all_routes_agree_on_two_parallel_paths():
    """A 0.1 m strip of U = 1.5 in a 0.4 m zone of U = 0.3, with no lateral flow."""
    fluxes = {"bridge": 1.5 * 20, "sound": 0.3 * 20}
    mean = 0.25 * fluxes["bridge"] + 0.75 * fluxes["sound"]
    factor = incidence_factor(20 - mean / 8, 20 - fluxes["sound"] / 8, 20)
    assert incidence_factor_from_meters([30], [0.25], 6) == pytest.approx(factor)
    assert linear_transmittance(factor, 0.3, 0.4) == pytest.approx(0.1 * 1.2)
    assert point_transmittance(factor, 0.3, 0.4 * 0.5) == pytest.approx(0.05 * 1.2)
    assert transmittance_from_heat_flow(0.4 * (mean - 6), 20, 0) == pytest.approx(0.1 * 1.2)


@pytest.mark.parametrize(
    "call",
    [
        lambda: incidence_factor(17, 20, 20),
        lambda: incidence_factor_from_meters([20, 15], [0.7, 0.7], 10),
        lambda: incidence_factor_from_meters([20], [0.5], 0),
        lambda: transmittance_from_heat_flow(2, 20, 20),
    ],
)
def test_meaningless_ratios_are_refused(call):
    with pytest.raises(DataError):
        call()
