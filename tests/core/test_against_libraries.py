"""Short algorithms that irkit writes out, beside libraries too heavy to depend on."""

import mpmath
import numpy as np
import pytest
import scipy.constants
from arviz_stats.base import array_stats
from scipy.signal import lfilter
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.stattools import levinson_durbin

from irkit.core import constants
from irkit.core.ranks import quantile
from irkit.core.residuals import effective_sample_size, whiteness
from irkit.core.sampling import _split_r_hat
from irkit.inverse import invert_laplace

SERIES = lfilter([1], [1, -0.9, 0.3], np.random.default_rng(0).normal(size=900))


def test_ljung_box():
    series = np.random.default_rng(1).normal(size=300)
    ours, theirs = whiteness(series, lags=12), acorr_ljungbox(series, lags=[12]).iloc[0]
    assert (ours.statistic, ours.p_value) == pytest.approx((theirs.lb_stat, theirs.lb_pvalue))


def test_durbin_levinson():
    innovation, weights, *_ = levinson_durbin(SERIES, nlags=2)
    expected = SERIES.size * SERIES.var() * (1 - weights.sum()) ** 2 / innovation
    assert effective_sample_size(SERIES) == pytest.approx(expected)


def test_split_r_hat():
    chains = SERIES.reshape(4, 225)[:, :224] + np.arange(4)[:, None] / 2
    theirs = array_stats.rhat(chains, method="split")
    assert _split_r_hat(chains.T[..., None])[0] == pytest.approx(theirs)
    assert theirs > 1.03


def test_de_hoog():
    times = [0.1, 1.0, 30.0]

    def slab(p, tanh=np.tanh):
        return tanh(p**0.5) / p**1.5

    theirs = [
        mpmath.invertlaplace(lambda p: slab(p, mpmath.tanh), t, method="dehoog") for t in times
    ]
    assert invert_laplace(slab, times, method="de_hoog") == pytest.approx(
        np.float64(theirs), rel=1e-6
    )


def test_the_constants_are_scipys():
    for name in ("zero_Celsius", "micro", "c", "h", "k", "sigma"):
        expected = getattr(scipy.constants, name)
        assert getattr(constants, name) == pytest.approx(expected, rel=1e-14, abs=0)


@pytest.mark.parametrize("count", [1, 2, 7, 1000])
def test_quantiles_are_numpys(count):
    values = np.random.default_rng(count).normal(size=count).round(1)
    for share in (0, 0.002, 0.25, 0.5, 0.998, 1):
        assert quantile(values.copy(), share) == pytest.approx(np.quantile(values, share))
