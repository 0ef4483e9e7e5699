import jax
import jax.numpy as jnp
import numpy as np
import numpyro
import pytest
from numpyro.contrib.control_flow import scan
from numpyro.distributions import kl_divergence, transforms
from numpyro.infer import MCMC, NUTS

import jaxinv as ji
from jaxinv.interop import to_numpyro
from tests.interpreter import compiled
from tests.multivariate.laws import BATCHES

KEY = jax.random.key(0)


@pytest.fixture(autouse=True)
def _as_numpyro_broadcasts():
    with jax.numpy_rank_promotion("allow"):
        yield


@pytest.mark.slow
@pytest.mark.parametrize("name", BATCHES)
def test_a_vector_law_keeps_its_draws_density_and_support(name):
    def results(t):
        law, theirs = BATCHES[name](t), to_numpyro(BATCHES[name](t))
        assert (theirs.batch_shape, theirs.event_shape) == (law.batch_shape, law.event_shape)
        assert theirs.expand((5, 2)).sample(KEY).shape == (5, *theirs.variance.shape)
        x = theirs.sample(KEY, (4,))
        inside = theirs.support(x).all()
        if name not in ("Multinomial", "VonMisesFisher"):
            onto = transforms.biject_to(theirs.support)
            inside &= jnp.isfinite(theirs.log_prob(onto(jnp.ones(onto.inverse_shape(x.shape))))).all()
        return inside, (x, theirs.log_prob(x), theirs.mean), (law.sample(KEY, 4), law.log_prob(x), law.mean)

    inside, theirs, ours = compiled(results, np.float32(0.5))
    assert inside
    jax.tree.map(np.testing.assert_allclose, theirs, ours)


@pytest.mark.slow
def test_nuts_finds_a_conjugate_posterior_through_a_scan():
    counts = jnp.array([[3, 1, 6], [2, 2, 6]])

    def model():
        p = numpyro.sample("p", to_numpyro(ji.Dirichlet([1.0, 1.0, 1.0])))
        scan(
            lambda _, row: (None, numpyro.sample("k", to_numpyro(ji.Multinomial(10, p)), obs=row)),
            None,
            counts,
        )

    mcmc = MCMC(NUTS(model), num_warmup=200, num_samples=1000, progress_bar=False)
    mcmc.run(KEY)
    np.testing.assert_allclose(mcmc.get_samples()["p"].mean(0), np.array([6, 4, 13]) / 23, atol=0.02)


def test_what_numpyro_cannot_have():
    with pytest.raises(TypeError, match="draws are dicts"):
        to_numpyro(ji.Joint({"a": ji.Normal()}))
    with pytest.raises(NotImplementedError):
        kl_divergence(*[to_numpyro(ji.Dirichlet([1, 2]))] * 2)
