"""The points that a source gives for many keys, computed once."""

import functools

import jax
import numpy as np

KEYS = 2000


@functools.cache
def words(source, shape, width=64, keys=KEYS):
    """The fixed-point numbers that many keys give, as 64-bit integers."""
    keys = jax.random.split(jax.random.key(0), keys)
    high, low = jax.jit(jax.vmap(lambda key: source(key, shape, width)))(keys)
    assert high.shape[1:] == shape and (low is None) == (width == 32)
    return np.asarray(high, np.uint64) << np.uint64(32) | np.asarray(0 if low is None else low, np.uint64)


def points(source, shape=(64, 3), **options):
    return words(source, shape, **options) / 2.0**64
