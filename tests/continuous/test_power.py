import numpy as np
import pytest

import jaxinv as ji
from tests.marks import slow_in_float64
from tests.slopes import value_and_slopes

U = np.array([1e-6, 0.2, 0.5, 0.9])


@slow_in_float64
@pytest.mark.slow
def test_the_power_law_is_smooth_at_exponent_minus_one(dtype):
    x, slope, _ = value_and_slopes(lambda k: ji.PowerLaw(k, 1, 8).icdf(U.astype(dtype)), dtype.type(-1))
    eps = np.finfo(dtype).eps
    np.testing.assert_allclose(x, 8**U, rtol=4 * eps)
    np.testing.assert_allclose(slope, 8**U * np.log(8) ** 2 * U * (1 - U) / 2, rtol=64 * eps)
