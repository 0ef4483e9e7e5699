import jax.numpy as jnp
import numpy as np
import pytest
from scipy import special

import jaxinv as ji

U = np.linspace(0.003, 0.997, 64)


def test_a_quantile_function_alone_never_sees_1():
    law = ji.from_icdf(lambda u: -jnp.log1p(-u))
    assert law.support == (0, np.inf)
    assert np.isfinite(law.isf(np.full(64, 2.0**-33))).all()
    np.testing.assert_allclose(law.cdf(U), -np.expm1(-U), rtol=1e-6)


def test_a_jump_in_a_quantile_function_is_a_gap():
    law = ji.from_icdf(lambda u: 2 * u + (u > 0.25))
    np.testing.assert_allclose(law.prob(3 * U), np.where(abs(3 * U - 1) < 0.5, 0, 0.5), rtol=1e-6)


def test_a_numpy_quantile_function_is_tabulated(x64):
    np.testing.assert_allclose(special.ndtr(ji.from_icdf(special.ndtri).icdf(U)), U, rtol=0, atol=1e-10)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"icdf": lambda u: -u}, "falls after u"),
        ({"icdf": lambda u: np.sqrt(u - 0.5)}, "NaN at u"),
        ({"icdf": lambda u: u, "isf": lambda q: q}, "is not icdf"),
    ],
)
def test_a_bad_quantile_function_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        ji.from_icdf(**options)
