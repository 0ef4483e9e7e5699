import numpy as np
import pytest

import jaxinv as ji
from tests.marks import slow_in_float64
from tests.slopes import value_and_slopes

U = np.array([1e-6, 0.2, 0.5, 0.9])


@pytest.mark.parametrize(
    ("family", "straight"),
    [(ji.GeneralizedPareto, -np.log1p(-U)), (ji.GeneralizedExtremeValue, -np.log(-np.log(U)))],
)
@slow_in_float64
def test_extreme_value_laws_are_smooth_at_xi_zero(family, straight, dtype):
    got = value_and_slopes(lambda xi: family(xi).icdf(U.astype(dtype)), dtype.type(0))
    np.testing.assert_allclose(
        got, [straight, straight**2 / 2, straight**3 / 3], rtol=16 * np.finfo(dtype).eps
    )
