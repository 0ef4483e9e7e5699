import jax
import numpy as np
import pytest
from scipy import special

import jaxinv as ji
from tests.references import assert_float32_quantiles_meet_the_float64_tails


def test_von_mises_from_flat_to_sharp():
    kappa = np.array([0, 1e-3, 2, 1e6], np.float32)
    x, slope = jax.jvp(lambda k: ji.VonMises(0, k).icdf(0.75), (kappa,), (np.ones_like(kappa),))
    z = special.ndtri(0.75)
    np.testing.assert_allclose(x[::3], [np.pi / 2, z / 1e3], rtol=1e-6)
    np.testing.assert_allclose(slope[::3], [-1, -z / 2e9], rtol=1e-4)


@pytest.mark.slow
def test_float32_quantiles_meet_the_float64_tails_everywhere():
    assert_float32_quantiles_meet_the_float64_tails(lambda shape: ji.VonMises(0.0, shape))
