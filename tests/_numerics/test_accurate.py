import jax
import numpy as np
import pytest

from jaxinv._numerics import accurate


@pytest.mark.parametrize("name", ["exp", "log", "sin", "cos", "tanh"])
def test_a_users_power_root_or_exponential_may_come_before_or_after(name):
    def composed(xp, function, x, y):
        inner = x**y, xp.sqrt(x), 1 / xp.sqrt(x), xp.exp(x)
        return [*map(function, inner), function(x) ** y, y / function(x), xp.sqrt(function(x))]

    got = jax.jit(lambda x, y: composed(jax.numpy, getattr(accurate, name), x, y))(1.25, 1.5)
    np.testing.assert_allclose(got, composed(np, getattr(np, name), 1.25, 1.5), rtol=1e-5)
