import jax.numpy as jnp
import numpy as np

from jaxinv.sources import Uniforms


def test_64_bits_reach_beyond_the_tails_of_32():
    extremes = jnp.array([0, 2**32 - 1], np.uint32)
    tail = Uniforms(extremes, extremes).tail(np.float32)
    assert tail.p.tolist() == [2.0**-65] * 2 and tail.upper.tolist() == [False, True]
