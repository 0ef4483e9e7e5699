import numpy as np
from scipy import stats

import jaxinv as ji
from tests.draws import KEY, assert_are_quantiles, rows, uniforms


def test_long_negative_binomial_draws_have_all_their_digits():
    n, p = rows(1e8, 1e8, 3, 300), rows(0.3, 0.7, 1e-8, 1e-6)
    draws = np.asarray(ji.NegativeBinomial(n, p).sample(KEY))
    peer = stats.nbinom(n.astype(float), p.astype(float))
    assert_are_quantiles(draws, peer, uniforms(draws.shape, "f"), np.where(n == 1e8, 3e-7, 3e-6))
    np.testing.assert_allclose((draws % 2).mean(1), 0.5, atol=0.04)
