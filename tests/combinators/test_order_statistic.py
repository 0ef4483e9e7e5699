import jax
import numpy as np
import pytest
from scipy import stats

import jaxinv as ji

U = np.linspace(0.003, 0.997, 64)


@jax.disable_jit()
def test_extremes_of_a_million_draws(x64):
    least, most = (ji.OrderStatistic(ji.Exponential(), k, 10**6) for k in (1, 10**6))
    np.testing.assert_allclose(least.ilogsf(-1e4 * U), U / 100, rtol=1e-13)
    np.testing.assert_allclose(most.icdf(U), -np.log(-np.expm1(np.log(U) / 1e6)), rtol=1e-13)
    np.testing.assert_allclose(most.logsf(1000 + U), np.log(1e6) - 1000 - U, rtol=1e-13)


@jax.disable_jit()
def test_an_order_statistic_of_dice(x64):
    law, faces = ji.OrderStatistic(ji.DiscreteUniform(1, 64), 2, 3), np.arange(1.0, 65.0)
    cdf = stats.binom.sf(1, 3, faces / 64)
    np.testing.assert_allclose(law.prob(faces), np.diff(cdf, prepend=0), rtol=1e-11)
    np.testing.assert_array_equal(law.icdf(law.cdf(faces)), faces)


@pytest.mark.parametrize(("k", "n", "message"), [(0, 3, "k must be"), (1.5, 3, "whole"), (4, 3, "at most n")])
@jax.disable_jit()
def test_a_bad_rank_is_refused(k, n, message):
    with pytest.raises(ValueError, match=message):
        ji.OrderStatistic(ji.Normal(), k, n)
