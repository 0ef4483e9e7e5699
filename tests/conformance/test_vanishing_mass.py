"""Where a weight or a parameter at the edge of its domain makes a mass 0, the mass still has its slope."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest

import jaxinv as ji
from tests.interpreter import interpret


@pytest.mark.parametrize(
    ("function", "at", "wanted"),
    [
        (lambda p: ji.Categorical(p).prob(1), [0.5, 0, 0.5], [0, 1, 0]),
        (lambda p: ji.Categorical(p).prob(0), [0, 0.5, 0.5], [1, 0, 0]),
        (lambda p: ji.Categorical(p).cdf(0), [0, 0.5, 0.5], [1, 0, 0]),
        (lambda p: ji.Categorical(p).sf(1), [0.5, 0.5, 0], [0, 0, 1]),
        (lambda p: ji.Discrete([3, 1, 2], p).prob(1), [0.5, 0, 0.5], [0, 1, 0]),
        (lambda p: ji.Empirical([3.0, 1.0, 2.0], p).prob(1), [1, 0, 1], [0, 0.5, 0]),
        (lambda p: ji.Histogram(p, [0, 1, 3, 4]).prob(2), [0.5, 0, 0.5], [0, 0.5, 0]),
        (lambda p: ji.PiecewiseLinear([0, 1, 2], p).prob(0.25), [0, 0, 2], [0.75, 0.25, 0]),
        (lambda p: ji.Mixture(p, ji.Uniform([0, 2], [1, 6])).prob(3), [1, 0], [0, 0.25]),
        (lambda p: ji.Bernoulli(p).prob([1, 0]).sum(), [0, 1], [1, -1]),
        (lambda p: ji.Binomial(5, p).prob([1, 4, 2]).sum(), [0, 1, 0], [5, -5, 0]),
        (lambda p: ji.Poisson(p).prob([0, 1, 2]).sum(), [0, 0, 0], [-1, 1, 0]),
        (lambda p: ji.Geometric(p).prob([2, 3]).sum(), [1, 1], [-1, 0]),
        (lambda p: ji.NegativeBinomial(2.5, p).prob([1, 2]).sum(), [1, 1], [-2.5, 0]),
    ],
)
def test_a_mass_of_zero_has_its_one_sided_slope(function, at, wanted):
    np.testing.assert_allclose(interpret(jax.grad(function), jnp.array(at, float)), wanted, atol=1e-6)
