import numpy as np
import scipy.special

from jaxinv import special


def test_inverse_agrees_with_scipy(dtype):
    rng = np.random.default_rng(1)
    a, b = np.exp(rng.uniform(np.log(0.5), np.log(1e3), (2, 2000))).astype(dtype)
    y = np.concatenate([rng.random(1000), 10 ** rng.uniform(-8, 0, 1000)]).astype(dtype)
    wanted = scipy.special.betaincinv(*(value.astype(float) for value in (a, b, y)))
    np.testing.assert_allclose(
        special.betaincinv(a, b, y), wanted, rtol=1e-5 if dtype == np.float32 else 1e-13
    )
