import jax
import jax.numpy as jnp
import numpy as np
import pandas as pd
import pytest

import jaxinv as ji

KEY = jax.random.key(0)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: ji.Gamma(-1.0), "Gamma: concentration must be positive and finite, got concentration=-1.0"),
        (lambda: ji.Normal(0, np.nan), "scale must be positive and finite, got scale=nan"),
        (lambda: ji.Exponential(jnp.array([[1.0, 0.0]])), r"rate=0.0 at index \(0, 1\)"),
        (lambda: ji.Uniform([0, 3], 2), r"low must be below high, got low=3.0, high=2.0 at index \(1,\)"),
        (lambda: ji.Normal(np.zeros(2), np.ones(3)), "do not broadcast"),
        (lambda: ji.Exponential(1e-50), "rate must be positive"),  # It is 0 in float32.
        (lambda: jax.jit(lambda loc: ji.Normal(loc, -1.0).cdf(0))(0.0), "scale must be positive"),
        (lambda: ji.Normal().sample(KEY, dtype=int), "dtype must be a float type"),
        (lambda: ji.Normal().sample(jax.random.split(KEY)), "single key"),
    ],
)
def test_bad_input_is_named(build, message):
    with pytest.raises(ValueError, match=message):
        build()


@pytest.mark.parametrize("value", ["1.5", None, 1j, [1.0, None]])
def test_a_parameter_that_is_no_real_number_is_refused(value):
    with pytest.raises(TypeError, match="real numbers"):
        ji.Normal(value)


def test_a_traced_bad_parameter_gives_nan_in_its_own_element():
    def everything(scale):
        law = ji.Normal(0, scale)
        slope = jax.grad(lambda scale: ji.Normal(0, scale).icdf(0.9).sum())(scale)
        return law.sample(KEY), law.cdf(-np.inf), law.icdf(0), law.log_prob(1), *law.support, slope

    for result in jax.jit(everything)(jnp.array([1, np.nan, -1, 2])):
        np.testing.assert_array_equal(np.isnan(result), [False, True, True, False])


@pytest.mark.parametrize(
    "rate",
    [
        [1, 2],
        (1.0, 2),
        np.array([1, 2]),
        jnp.array([1, 2]),
        pd.Series([1.0, 2.0]),
        pd.Series([1, 2], dtype="Int64"),
        [jnp.array(1.0), 2],
    ],
    ids=lambda value: type(value).__name__,
)
def test_any_container_of_numbers_is_taken(rate):
    np.testing.assert_allclose(ji.Exponential(rate).sf(rate), np.exp([-1, -4]), rtol=1e-6)


def test_a_wide_integer_does_not_wrap():
    np.testing.assert_allclose(ji.Normal(np.array([2**40])).icdf(0.5), 2.0**40)


def test_a_law_keeps_its_own_copy_of_a_numpy_array():
    rate = np.ones(2)
    law = ji.Exponential(rate)
    rate[:] = -1
    np.testing.assert_allclose(law.sf(1), np.exp(-1), rtol=1e-6)
