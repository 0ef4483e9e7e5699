import jax
import jax.numpy as jnp
import numpy as np

import jaxinv as ji

KEY = jax.random.key(0)


def test_python_numbers_leave_the_precision_to_other_inputs(x64):
    assert ji.Normal(1, 2).dtype == np.float64
    assert ji.Normal(1, 2).icdf(np.float32(0.3)).dtype == np.float32
    assert ji.Normal(np.float32(1), 2).sample(KEY).dtype == np.float32
    assert ji.Normal(np.float32(1), 2).cdf(np.float64(0)).dtype == np.float64
    assert ji.Normal(jnp.bfloat16(1)).cdf(0).dtype == jnp.bfloat16


def test_strict_settings_and_debug_nans():
    def loss(a, rate):
        law = ji.Gamma(a, rate)
        return law.log_prob(law.sample(KEY, 4)).sum()

    with jax.numpy_dtype_promotion("strict"), jax.debug_nans(True):
        slopes = jax.grad(loss, (0, 1))(jnp.array([0.5, 30.0]), jnp.ones((3, 1)))
    np.testing.assert_allclose(slopes[1], 8, rtol=1e-3)  # log_prob is log(rate) plus a constant.


def test_a_likelihood_of_many_data_has_the_derivatives_of_its_formula():
    x = np.linspace(0.1, 9, 4096, dtype=np.float32)
    x[:2] = -1, np.inf

    @jax.jit
    def derivatives(rate):
        def total(rate):
            return ji.Exponential(rate).log_prob(x).sum()

        return ji.Exponential(rate).log_prob(x), jax.grad(total)(rate), jax.hessian(total)(rate)

    values, slope, bend = derivatives(2.0)
    np.testing.assert_allclose(values, [-np.inf, -np.inf, *(np.log(2) - 2 * x[2:])], atol=1e-5)
    np.testing.assert_allclose([slope, bend], [(0.5 - x[2:].astype(float)).sum(), -4094 / 4], rtol=1e-5)
    assert all(np.isnan(each).all() for each in derivatives(-1.0))
