import jax
import jax.numpy as jnp
import numpy as np

import jaxinv as ji

KEY = jax.random.key(0)


def test_repr():
    assert repr(ji.Gamma(2, [1, 3])) == "Gamma(concentration=2.0, rate=[1., 3.])"
    assert repr(ji.Normal(jnp.zeros((3, 4)))) == "Normal(loc=float32[3, 4], scale=1.0)"


def test_a_law_is_a_scan_carry_and_a_gradient():
    def halve(law, key):
        return jax.tree.map(lambda rate: rate / 2, law), law.sample(key)

    law, draws = jax.lax.scan(halve, ji.Exponential(8.0), jnp.stack([KEY] * 3))
    np.testing.assert_allclose(draws / draws[0], [1, 2, 4])
    np.testing.assert_allclose(jax.grad(lambda law: law.isf(np.exp(-3)))(law).rate, -3, rtol=1e-6)
