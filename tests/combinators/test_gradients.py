"""Gradients of truncated laws, where a bound is infinite or far out."""

import itertools

import jax
import jax.numpy as jnp
import numpy as np
import pytest

import jaxinv as ji
from tests.conformance.interpreter import interpret
from tests.marks import slow

BOUNDS = [-np.inf, -1e3, -20, 0, 1, 3, 50, 1e3, np.inf]
WINDOWS = [(low, high) for low, high in itertools.combinations(BOUNDS, 2) if high > 0]
LOW, HIGH = np.resize(WINDOWS, (64, 2)).T
INNER = {
    "Normal": lambda theta: ji.Normal(theta),
    "Exponential": lambda theta: ji.Exponential(theta),
    "Poisson": lambda theta: ji.Poisson(theta),
}


@pytest.mark.parametrize("method", ["log_prob", slow("logcdf"), slow("icdf")])
@pytest.mark.parametrize("inner", ["Normal", slow("Exponential"), slow("Poisson")])
def test_every_kind_of_window_has_the_gradient_of_its_differences(inner, method, x64):
    def law(theta):
        return ji.Truncated(INNER[inner](theta), LOW, HIGH)

    theta, levels = np.full(64, 1.7), np.full(64, 0.4)
    x = levels if method == "icdf" else interpret(lambda theta: law(theta).icdf(levels), theta)

    def values(theta):
        return getattr(law(theta), method)(x)

    slopes = interpret(jax.grad(lambda theta: jnp.sum(values(theta))), theta)
    above, below = (np.asarray(interpret(values, theta + step)) for step in (1e-4, -1e-4))
    np.testing.assert_allclose(slopes, (above - below) / 2e-4, rtol=1e-4, atol=1e-5)


def test_the_zero_truncated_poisson_score_under_debug_nans():
    with jax.debug_nans(True), jax.numpy_dtype_promotion("strict"):
        slope = jax.grad(lambda rate: ji.Truncated(ji.Poisson(rate), 1.0).log_prob(3.0))(2.0)
    np.testing.assert_allclose(slope, 3 / 2 - 1 / -np.expm1(-2), rtol=1e-5)
