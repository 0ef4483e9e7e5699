import jax
import jax.numpy as jnp
import numpy as np
import pytest

import jaxinv as ji
from tests.marks import slow_in_float64

U = np.linspace(0.003, 0.997, 64)


@jax.disable_jit()
def test_a_mirror_keeps_the_far_tail_and_may_differ_by_element(x64):
    law = ji.Affine(ji.Exponential(), 1.0, np.array([2.0, -2.0]))
    np.testing.assert_array_equal(law.support, [[1, -np.inf], [np.inf, 1]])
    np.testing.assert_allclose(law.ilogcdf(-5000.0), [1, -9999], rtol=1e-15)


@pytest.mark.parametrize("scale", [0.1, -0.1])
@jax.disable_jit()
@slow_in_float64
def test_atoms_survive_the_rounding_of_a_map(scale, dtype):
    law = ji.Affine(ji.DiscreteUniform(0, 63), 0.7, scale)
    points = np.sort(0.7 + scale * np.arange(64))
    np.testing.assert_allclose(law.prob(points), 1 / 64, rtol=1e-6)
    np.testing.assert_array_equal(law.prob(points + 0.03), 0)
    np.testing.assert_allclose(law.cdf(points), np.arange(1, 65) / 64, rtol=1e-6)
    np.testing.assert_allclose(law.icdf(np.arange(1, 65) / 64), points, atol=1e-6)


def test_a_mirrored_gap_still_gives_the_smallest_quantile():
    law = ji.Affine(ji.Mixture([1, 1], [ji.Uniform(0, 1), ji.Uniform(2, 3)]), scale=-1.0)
    np.testing.assert_allclose(law.icdf(np.full(64, 0.5)), -2, rtol=1e-6)


@jax.disable_jit()
def test_a_map_with_a_limit_at_infinity(x64):
    law = ji.Transformed(ji.Exponential(), lambda x: x / (1 + x), lambda y: y / (1 - y))
    assert law.support == (0, 1)
    np.testing.assert_allclose(law.log_prob(U), -U / (1 - U) - 2 * np.log1p(-U), atol=1e-12)


@pytest.mark.slow
def test_gradients_reach_a_closure_through_a_solver(x64):
    def quantiles(power):
        law = ji.Transformed(ji.Exponential(), lambda x: x**power, lambda y: y ** (1 / power))
        return ji.Mixture([1], [law]).icdf(U).sum()

    x = -np.log1p(-U)
    np.testing.assert_allclose(jax.grad(quantiles)(0.5), np.sum(x**0.5 * np.log(x)), rtol=1e-11)


@pytest.mark.parametrize(
    ("forward", "inverse", "message"),
    [
        (jnp.square, jnp.sqrt, "must be monotone"),
        (jnp.exp, jnp.log1p, "must undo"),
        (jnp.log, jnp.exp, "monotone"),
    ],
)
@jax.disable_jit()
def test_a_bad_map_is_refused(forward, inverse, message):
    with pytest.raises(ValueError, match=message):
        ji.Transformed(ji.Logistic(), forward, inverse)


def test_a_flat_map_is_refused_and_one_that_only_saturates_is_not():
    with pytest.raises(ValueError, match="inverse must undo forward"):
        ji.Transformed(ji.Normal(), lambda x: jnp.clip(x, -1, 1), lambda y: y)
    assert ji.Transformed(ji.Normal(0, 3), jnp.tanh, jnp.arctanh).cdf(0.0) == 0.5
