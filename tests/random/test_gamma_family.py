import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats

import jaxinv as ji
from jaxinv import random

KEY = jax.random.key(3)
N = 4000


@pytest.mark.slow
def test_gradient_and_hessian_of_draws_agree_with_differences(x64):
    draws = jax.jit(lambda a: ji.random.gamma(KEY, a, (50, 2)).sum(0))
    a, step = np.array([1.0, 1.3]), 1e-4
    gradient = jax.grad(lambda a: draws(a).sum())
    slope, curvature = jax.jit(lambda a: jax.jvp(gradient, (a,), (jnp.ones(2),)))(a)
    np.testing.assert_allclose(slope, (draws(a + step) - draws(a - step)) / (2 * step), rtol=1e-8)
    np.testing.assert_allclose(
        curvature, (draws(a + step) - 2 * draws(a) + draws(a - step)) / step**2, atol=1e-4
    )


@pytest.mark.cpu_only
def test_the_sampler_needs_little_scratch():
    a = jnp.ones(2**16)
    compiled = jax.jit(ji.random.gamma).lower(KEY, a).compile()
    assert compiled.memory_analysis().temp_size_in_bytes <= 8 * a.nbytes


@pytest.mark.parametrize("size", [N, 2**16], ids=["solved", "from a table"])
def test_a_double_sided_maxwell_draw_is_a_quantile_too(size):
    z = (np.asarray(random.double_sided_maxwell(KEY, 1.0, 2.0, (size,), np.float32), float) - 1) / 2
    u = (np.asarray(jax.random.bits(KEY, (size,), np.uint32)) + 0.5) / 2**32
    np.testing.assert_array_equal(z > 0, u > 0.5)
    np.testing.assert_allclose(stats.maxwell.sf(abs(z)) / 2, np.minimum(u, 1 - u), rtol=1e-5)


@pytest.mark.slow
def test_the_approximate_method_gives_the_exact_draws():
    with jax.disable_jit():
        assert np.array_equal(*(random.gamma(KEY, 0.5, (N,), method=m) for m in ("exact", "approximate")))
