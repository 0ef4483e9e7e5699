import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats

import jaxinv as ji
from tests.draws import KEY, PEERS, assert_are_quantiles, uniforms
from tests.marks import slow, slow_in_float64


@pytest.mark.parametrize(
    ("family", "cases"),
    [
        (ji.Poisson, [[(0, 100)], [(1e-3, 5000)], [(2, 1e5)]]),
        slow(ji.Binomial, [[(50, 2e4), (0.3, 0.99)], [(0, 7), (0.3, 1)], [(1e6, 5), (0.5, 0.5)]]),
        slow(ji.NegativeBinomial, [[(0.1, 30), (0.5, 0.2)], [(2, 2), (1e-3, 1)]]),
    ],
)
def test_shared_parameters_give_the_same_draws(family, cases):
    """The last case of each family is too wide for the listed CDF."""
    for parameters in np.array(cases, np.float32):
        draws = family(*parameters).sample(KEY, (2**14,))
        assert_are_quantiles(
            draws, PEERS[family](*parameters.astype(float)), uniforms(draws.shape, "f"), 2e-6
        )


@slow_in_float64
def test_the_listed_cdf_reaches_the_ends_of_the_uniforms(dtype):
    def ends(key, shape, width):
        word = jnp.where(jnp.arange(shape[0]) == 0, np.uint32(0), np.uint32(2**32 - 1))
        return ji.sources.Uniforms(word, word if width == 64 else None)

    least = 2.0 ** -(8 * dtype.itemsize + 1)
    low, high = ji.Poisson(100.0).sample(KEY, (2**14,), source=ends)[:2]
    assert stats.poisson.cdf(low - 1, 100) < least <= stats.poisson.cdf(low, 100)
    assert stats.poisson.sf(high, 100) <= least < stats.poisson.sf(high - 1, 100)
