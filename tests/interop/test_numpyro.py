"""Laws under NumPyro's inference."""

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
import pytest
from numpyro.contrib.control_flow import scan
from numpyro.distributions import constraints
from numpyro.infer import MCMC, NUTS, SVI, Trace_ELBO
from numpyro.infer.util import log_density
from scipy import stats

import jaxinv
from jaxinv.interop import to_numpyro

KEY = jax.random.key(0)


@pytest.fixture(autouse=True)
def numpyro_broadcasts_freely():
    with jax.numpy_rank_promotion("allow"), jax.numpy_dtype_promotion("standard"):
        yield


def test_it_is_a_numpyro_distribution():
    law = jaxinv.Exponential(np.array([1.0, 2.0]))
    d = jax.jit(lambda d: d)(to_numpyro(law))
    assert isinstance(d, dist.Distribution) and d.has_rsample and not d.is_discrete
    assert (d.batch_shape, d.event_shape) == ((2,), ())
    assert np.array_equal(d.rsample(KEY, (3,)), law.sample(KEY, (3,)))
    assert d.expand((3, 2)).to_event(2).log_prob(jnp.ones((3, 2))) == pytest.approx(3 * (np.log(2) - 3))
    np.testing.assert_allclose(d.cdf(d.icdf(0.3)), 0.3, rtol=1e-6)
    with pytest.raises(TypeError, match="takes a jaxinv law"):
        to_numpyro(dist.Normal())


def test_known_supports_are_numpyros_own():
    assert to_numpyro(jaxinv.Normal()).support is constraints.real
    assert to_numpyro(jaxinv.Gamma(2.0)).support is constraints.nonnegative
    assert to_numpyro(jaxinv.Kumaraswamy(2, 3)).support is constraints.unit_interval
    assert to_numpyro(jaxinv.Pareto(2, 3)).support == constraints.greater_than_eq(2.0)
    assert to_numpyro(jaxinv.Uniform(2, 3)).support == constraints.interval(2.0, 3.0)


def test_a_traced_support_maps_as_numpyros_own_do():
    x = jnp.array([0.3, -0.7, 1.1, 2.0])
    own = [constraints.real, constraints.greater_than(-2.0), constraints.less_than(2.0)]
    own = [dist.biject_to(c) for c in (*own, constraints.interval(0.0, 2.0))]

    @jax.jit
    def mapped(xi):
        laws = jaxinv.GeneralizedExtremeValue(xi), jaxinv.GeneralizedPareto(xi[2:])
        ours = [(dist.biject_to(to_numpyro(law).support), part) for law, part in zip(laws, (x[:3], x[3:]))]
        theirs = [(t, x[i : i + 1]) for i, t in enumerate(own)]
        return [
            jnp.hstack([jnp.stack([t(v), t.inv(t(v)), t.log_abs_det_jacobian(v, t(v))]) for t, v in maps])
            for maps in (ours, theirs)
        ]

    np.testing.assert_allclose(*mapped(jnp.array([0.0, 0.5, -0.5])), atol=1e-5)


def test_a_discrete_law_can_be_enumerated():
    d = to_numpyro(jaxinv.Categorical([[0.2, 0.3, 0.5], [0.6, 0.2, 0.2]]))
    assert d.is_discrete and d.has_enumerate_support and not d.has_rsample
    np.testing.assert_allclose(np.exp(d.log_prob(d.enumerate_support(False))).sum(0), 1, rtol=1e-6)
    assert not d.support(0.5).any()


@pytest.mark.parametrize("plate", [None, 2])
def test_scan_keeps_parameters_of_unequal_rank_aligned(plate):
    """With as many steps as components a misalignment would be silent."""
    loc, scales = np.array([0.0, 1.0, 2.0]), np.array([1.0, 2.0, 3.0])
    data = np.random.default_rng(0).normal(size=(3, plate, 3) if plate else (3, 3))

    def step(_, inputs):
        d = to_numpyro(jaxinv.Laplace(loc, inputs[0]))
        return None, numpyro.sample("y", d.expand(data.shape[1:]), obs=inputs[1])

    total = jax.jit(lambda: log_density(lambda: scan(step, None, (scales, data)), (), {}, {})[0])()
    expected = sum(stats.laplace(loc, scale).logpdf(y).sum() for scale, y in zip(scales, data))
    assert total == pytest.approx(expected, rel=1e-5)


@pytest.mark.slow
def test_svi_finds_a_conjugate_gamma_posterior():
    waits = np.random.default_rng(0).exponential(0.5, 10)

    def model():
        rate = numpyro.sample("rate", dist.Gamma(2.0, 1.0))
        with numpyro.plate("data", len(waits)):
            numpyro.sample("wait", to_numpyro(jaxinv.Exponential(rate)), obs=waits)

    def guide():
        shape, mean = (
            numpyro.param(name, 3.0, constraint=constraints.positive) for name in ("shape", "mean")
        )
        numpyro.sample("rate", to_numpyro(jaxinv.Gamma(shape, shape / mean)))

    optimiser = numpyro.optim.Adam(lambda step: 0.1 * 0.997**step)
    svi = SVI(model, guide, optimiser, Trace_ELBO(32))
    found = jax.jit(lambda key: svi.run(key, 1500, progress_bar=False).params)(KEY)
    assert found["shape"] == pytest.approx(12, rel=0.1)
    assert found["mean"] == pytest.approx(12 / (1 + waits.sum()), rel=0.02)


@pytest.mark.slow
def test_nuts_samples_a_support_that_depends_on_a_latent():
    def model():
        top = numpyro.sample("top", to_numpyro(jaxinv.Rayleigh(2.0)))
        numpyro.sample("below", to_numpyro(jaxinv.Uniform(0.0, top)))
        numpyro.sample("seen", to_numpyro(jaxinv.Exponential(top**2)), obs=0.25)

    mcmc = MCMC(NUTS(model), num_warmup=300, num_samples=4000, progress_bar=False)
    mcmc.run(KEY)
    top, below = (np.asarray(mcmc.get_samples()[name]) for name in ("top", "below"))
    # top² has an exponential prior of rate 1/8, so its posterior is Gamma(2, rate 1/8 + 1/4).
    assert np.mean(top**2) == pytest.approx(2 / 0.375, rel=0.06)
    assert stats.kstest(below / top, "uniform").statistic < 0.04
