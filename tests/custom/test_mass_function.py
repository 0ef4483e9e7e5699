import jax
import jax.numpy as jnp
import numpy as np
import pytest
from jax.scipy.special import gammaln
from scipy import stats

import jaxinv as ji


@pytest.mark.slow
def test_masses_far_from_zero_under_jit_with_their_gradient(x64):
    def log_mass(rate):
        law = ji.from_pmf(lambda k: jnp.exp(k * jnp.log(rate) - rate - gammaln(k + 1)), max_size=2048)
        return law.log_prob(5050.0)

    wanted = stats.poisson.logpmf(5050, 5000), 0.01
    np.testing.assert_allclose(jax.jit(jax.value_and_grad(log_mass))(5000.0), wanted, rtol=1e-9)


@pytest.mark.parametrize(
    ("pmf", "support", "message"),
    [
        (lambda k: np.subtract(3, k), (0, 5), "non-negative and finite, got -1.0 at k = 4"),
        (np.zeros_like, (0, 5), "zero at every integer"),
        (np.reciprocal, (1, np.inf), "tolerance .* was not met"),
        (np.ones_like, (0.5, 5), "whole numbers"),
    ],
)
def test_bad_masses_are_refused(pmf, support, message):
    with pytest.raises(ValueError, match=message):
        ji.from_pmf(pmf, support)
