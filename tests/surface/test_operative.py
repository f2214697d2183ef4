import pytest

from irkit.core import Estimate
from irkit.surface.reference import convective_share, operative_weighting

H_RADIATIVE, DROP = 5.0, Estimate(0.7, "K", {"mirror": 0.02})


def weighed(read_gap, flux):
    meter = Estimate(flux, "W/m2", {"flux meter": 0.03 * flux})
    return operative_weighting(
        DROP, Estimate(read_gap, "K", {"air probe": 0.22}), meter, H_RADIATIVE
    )


@pytest.mark.parametrize("h", [1.5, 2.5, 4.0])
def test_the_meter_gives_convections_share(h):
    gap, share = weighed(1.5, H_RADIATIVE * 0.7 + h * 2.2)
    assert gap.value == pytest.approx(1.5, abs=0.07)
    assert share.value == pytest.approx(h / (h + H_RADIATIVE), abs=0.01)
    assert share.u < convective_share("horizontal").u / 2


def test_the_meter_contradicts_an_air_probe_that_reads_low():
    gap, _ = weighed(-0.5, (H_RADIATIVE + 2.5) * 0.7)
    assert abs(gap.value) < 2 * gap.u


def test_convection_against_the_gradient_is_not_believed():
    assert weighed(1.0, 3.0)[1] == convective_share("horizontal")
