"""Summaries and divergences as NumPyro sees them."""

import jax
import numpy as np
import numpyro
import numpyro.distributions as dist
import pytest
from numpyro.infer import TraceMeanField_ELBO
from scipy import special, stats

import jaxinv
from jaxinv.interop import to_numpyro


def test_summaries_have_the_batch_shape():
    law, frozen = to_numpyro(jaxinv.InverseGaussian(2.0, [1.0, 4.0])), stats.invgauss([2, 0.5], scale=[1, 4])
    assert law.mean.shape == (2,)
    np.testing.assert_allclose([law.mean, law.variance], frozen.stats(), rtol=1e-5)
    np.testing.assert_allclose(
        to_numpyro(jaxinv.Normal(0.0, 2.0)).entropy(), stats.norm(0, 2).entropy(), rtol=1e-5
    )


def test_mean_field_elbo_takes_the_divergence_and_no_draw():
    def site(scale):
        def program():
            with numpyro.plate("copies", 3):
                numpyro.sample("z", to_numpyro(jaxinv.Normal(scale, scale)))

        return program

    loss = jax.jit(lambda key: TraceMeanField_ELBO().loss(key, {}, site(1.0), site(2.0)))(jax.random.key(0))
    np.testing.assert_allclose(loss, 3 * (2 - np.log(2)), rtol=1e-5)


@pytest.mark.slow
def test_von_mises_laws_are_compared_on_the_circle():
    p, q = to_numpyro(jaxinv.VonMises(4.0, 2.0)), to_numpyro(jaxinv.VonMises(1.0, 3.0))
    length = special.i1(2) / special.i0(2)
    divergence = np.log(special.i0(3) / special.i0(2)) + length * (2 - 3 * np.cos(3))
    got = [p.mean, p.variance, dist.kl_divergence(p, q)]
    np.testing.assert_allclose(got, [4 - 2 * np.pi, 1 - length, divergence], rtol=1e-5)
