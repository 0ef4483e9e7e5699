import jax
import numpy as np

import jaxinv as ji
from tests.references import assert_float32_quantiles_meet_the_float64_tails
from tests.slopes import slopes


def test_the_slope_in_the_mean_of_an_inverse_gaussian_far_below_it(dtype):
    mean, x = np.full(3, 2, dtype), np.array([1e-6, 1e-10, 1e-15], dtype)
    for method in "logcdf", "log_prob":
        slope = slopes(lambda m, x, name=method: getattr(ji.InverseGaussian(m, 3.0), name)(x), mean, x)[0]
        np.testing.assert_allclose(slope, -3 / 2**2, rtol=1e-5)


def test_a_long_tangent_scales_the_slope():
    def along(tangent):
        return jax.jvp(lambda mean: ji.InverseGaussian(mean).logsf(3.0), (2.0,), (tangent,))[1]

    np.testing.assert_allclose(along(1e6), 1e6 * along(1.0), rtol=1e-5)


def test_float32_quantiles_meet_the_float64_tails_everywhere():
    assert_float32_quantiles_meet_the_float64_tails(lambda shape: ji.InverseGaussian(1.0, shape))
