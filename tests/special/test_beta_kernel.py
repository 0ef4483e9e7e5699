import jax.numpy as jnp
import mpmath as mp
import numpy as np

from jaxinv.special.beta_kernel import binomial_log_kernel
from tests.references import assert_relative_accuracy


def test_binomial_masses_at_the_ends(dtype):
    k, rest, p = np.array([(0, 5, 0.25), (5, 0, 0.25), (0, 5, 0), (1, 4, 0), (5, 0, 1), (0, 0, 0.5)], dtype).T
    masses = np.exp(binomial_log_kernel(k, rest, p, 1 - p))
    np.testing.assert_allclose(masses, [0.75**5, 0.25**5, 1, 0, 1, 1], rtol=8 * np.finfo(dtype).eps)


def test_the_central_binomial_mass_has_relative_accuracy(dtype):
    """At the mode the large terms are gone, and what is left rests on Stirling's series."""

    def kernel(k):
        half = jnp.full_like(k, 0.5)
        return binomial_log_kernel(k, k, half, half)

    def exact(k):
        return mp.loggamma(2 * k + 1) - 2 * mp.loggamma(k + 1) - 2 * k * mp.log(2)

    assert_relative_accuracy(kernel, exact, np.geomspace(2, 1e9, 200), 3, dtype)
