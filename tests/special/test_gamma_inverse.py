import numpy as np
from scipy import special

import jaxinv as ji


def test_quantiles_that_other_libraries_have_missed(x64):
    """And shapes far outside the promised range, where the limits are known."""
    a, u, wanted = np.array(
        [
            (0.5, 0.01, special.erfinv(0.01) ** 2),
            (1, 1e-20, 1e-20),
            (1, 1e-300, 1e-300),
            (1e6 + 1, 1 - 0.5002659615, 1e6),
            (1e30, 0.999, 1e30 + 1e15 * special.ndtri(0.999)),
            (1e34, 1e-300, 1e34 + 1e17 * special.ndtri(1e-300)),
            (1e300, 1e-200, 1e300),
            (1e-300, 0.999, 0),
            (2.0**-40, 1 - 2.0**-40, 0.2647370104514),  # E₁(x) = 1
        ]
    ).T
    np.testing.assert_allclose(ji.special.gammaincinv(a, u), wanted, rtol=1e-11)
    np.testing.assert_allclose(ji.Chi2(2).icdf(1e-20), 2e-20, rtol=1e-14)
