"""The uniforms behind integer draws, and parameters in a shape that tests share."""

import jax
import numpy as np
from scipy import stats

import jaxinv as ji

KEY = jax.random.key(11)
ROWS, COLUMNS = 8, 4096  # Cases share one shape, and so one compilation.
PEERS = {ji.Poisson: stats.poisson, ji.Binomial: stats.binom, ji.NegativeBinomial: stats.nbinom}


def uniforms(shape, dtype):
    bits = np.asarray(jax.random.bits(KEY, shape, f"uint{8 * np.dtype(dtype).itemsize}"))
    return (bits + 0.5) / 2.0 ** (8 * bits.itemsize)


def rows(*values):
    """One row of equal parameters for each value."""
    return np.resize(np.array(values, np.float32), ROWS)[:, None].repeat(COLUMNS, 1)


def assert_are_quantiles(draws, peer, u, slack):
    draws = np.asarray(draws)
    assert np.all(peer.cdf(draws - 1) < u + slack) and np.all(peer.cdf(draws) >= u - slack)
