import jax
import numpy as np

import jaxinv as ji
from tests.slopes import slopes, units


def test_the_slope_in_a_rate_of_any_size(dtype):
    rate = units(dtype)
    slope = slopes(lambda rate: ji.Exponential(rate).ilogsf(-jax.lax.stop_gradient(rate)), rate)[0]
    np.testing.assert_allclose(slope * rate, -1, rtol=1e-5)
