import jax
import mpmath as mp
import numpy as np
import pytest

import jaxinv as ji
from tests.marks import slow_in_float64


@slow_in_float64
def test_the_density_ten_thousand_deviations_out(dtype):
    log_prob = jax.value_and_grad(lambda loc: ji.Truncated(ji.Normal(loc, 1e-4), 0, 1).log_prob(1.0))
    with mp.workdps(60):
        exact = lambda loc: mp.log(mp.npdf(1, loc, 1e-4) / mp.ncdf(1, loc, 1e-4))  # noqa: E731
        wanted = float(exact(2)), float(mp.diff(exact, 2))
    np.testing.assert_allclose(jax.jit(log_prob)(2.0), wanted, 8 * np.finfo(dtype).eps)


@pytest.mark.slow
def test_both_methods_of_a_gamma_in_wide_and_narrow_windows():
    dtype = np.float32
    low, high = np.array([[1e4, 1e4, 300], [np.inf, 1e4 + 0.5, 400]], dtype)
    x = low + np.array([[0], [0.25], [0.375]], dtype) * np.array([100, 1, 100], dtype)
    law = ji.Truncated(ji.Gamma(3.0), low, high)

    @np.vectorize
    def exact(x, low, high):
        x, low, high = (mp.mpf(float(each)) for each in (x, low, high))
        whole = mp.gammainc(3, low, high)
        return float(mp.log(x * x / whole) - x), float(mp.log(mp.gammainc(3, x, high) / whole))

    with mp.workdps(60):
        wanted = exact(x, low, high)
    tolerance = 16 * np.finfo(dtype).eps
    np.testing.assert_allclose([law.log_prob(x), law.logsf(x)], wanted, tolerance, tolerance)


@pytest.mark.slow
def test_both_tails_of_a_count_law():
    rate, low, high = np.array([[1e6, 1e6, 2], [0, 1.1e6, 1000], [10, np.inf, np.inf]])
    k = np.array([9, 1.1e6 + 20, 1001])

    @np.vectorize
    def exact(k, rate, low, high):
        mass = lambda j: mp.mpf(rate) ** j / mp.factorial(j)  # noqa: E731
        masses = {j: mass(j) for j in range(int(low), int(min(high, low + 1000)) + 1)}
        whole, above = mp.fsum(masses.values()), mp.fsum(m for j, m in masses.items() if j > k)
        return float(mp.log(masses[k] / whole)), float(mp.log(above / whole))

    law = ji.Truncated(ji.Poisson(rate), low, high)
    with mp.workdps(40):
        np.testing.assert_allclose([law.log_prob(k), law.logsf(k)], exact(k, rate, low, high), 1e-5)
