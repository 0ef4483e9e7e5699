import jax
import jax.numpy as jnp
import numpy as np
import pytest

from jaxinv import random
from jaxinv.sources import Uniforms

KEY = random.key(0)


def test_the_largest_bits_stay_below_one_and_keep_their_gradient():
    def top(high):
        return random.uniform(KEY, maxval=high, source=lambda *_: Uniforms(jnp.uint32(2**32 - 1)))

    assert jax.jit(jax.value_and_grad(top))(1.0) == (1 - 2.0**-24, 1.0)


def test_a_traced_bad_parameter_spoils_its_own_element():
    x = jax.jit(lambda high: random.uniform(KEY, (3,), maxval=high))(jnp.array([1.0, -1.0, 0.0]))
    assert np.isnan(x).tolist() == [False, True, False]


@pytest.mark.parametrize("kind", [jnp.float8_e4m3fn, jnp.float8_e5m2])
def test_8_bit_uniforms_stay_in_the_interval(kind):
    x = random.uniform(KEY, (4000,), kind)
    assert x.dtype == kind
    x = np.asarray(x, float)
    assert x.min() >= 0 and x.max() == 1 - float(jnp.finfo(kind).epsneg) and abs(x.mean() - 0.5) < 0.03
