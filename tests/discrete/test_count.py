"""The count laws against SciPy's CDFs and exact arithmetic."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats

import jaxinv as ji
from tests.draws import COLUMNS, KEY, PEERS, ROWS, assert_are_quantiles, rows, uniforms
from tests.interpreter import interpret_elementwise
from tests.marks import slow, slow_if, slow_in_float64


def varied(family, dtype):
    rng = np.random.default_rng(0)
    size, p = np.exp(rng.uniform(np.log(1e-3), np.log(1e6), (ROWS, COLUMNS))), rng.uniform(0.01, 1, COLUMNS)
    parameters = {ji.Poisson: [size], ji.Binomial: [np.ceil(size), p], ji.NegativeBinomial: [size, p]}[family]
    return [np.broadcast_to(x, size.shape).astype(dtype) for x in parameters]


@pytest.mark.parametrize(
    ("dtype", "family"),
    [
        slow_if(family is ji.NegativeBinomial or (dtype, family) == ("float64", ji.Binomial), dtype, family)
        for dtype in ("float32", "float64")
        for family in PEERS
    ],
    indirect=["dtype"],
)
def test_each_draw_is_the_quantile_of_its_uniform(family, dtype):
    parameters = varied(family, dtype)
    draws = family(*parameters).sample(KEY)
    assert draws.dtype == jnp.asarray(0).dtype
    peer = PEERS[family](*(p.astype(float) for p in parameters))
    assert_are_quantiles(draws, peer, uniforms(draws.shape, dtype), 0 if dtype == np.float64 else 2e-5)


@pytest.mark.parametrize(("family", "parameters"), [(ji.Poisson, [1e8]), (ji.Binomial, [1e8, 0.3])])
def test_float32_draws_are_exact_beyond_its_whole_numbers(family, parameters):
    draws = np.asarray(family(*map(rows, parameters)).sample(KEY))
    peer = PEERS[family](*np.float32(parameters).astype(float))
    assert draws.var() == pytest.approx(peer.var(), rel=0.03)
    assert (draws % 2).mean() == pytest.approx(0.5, abs=0.01)
    assert_are_quantiles(draws, peer, uniforms(draws.shape, "f"), 3e-7)


def test_certain_counts():
    draws = ji.Binomial(rows(50, 50, 0, 0), rows(1, 0, 0.3, 1)).sample(KEY)
    np.testing.assert_array_equal(draws, rows(50, 0, 0, 0))
    np.testing.assert_array_equal(ji.Poisson(rows(0)).sample(KEY), 0)
    np.testing.assert_array_equal(ji.NegativeBinomial(rows(0.5, 50), rows(1)).sample(KEY), 0)


@pytest.mark.parametrize("family", PEERS)
def test_draws_are_monotone_in_the_parameters(family):
    first, *rest = varied(family, np.float32)
    larger = first + 1 if family is ji.Binomial else first * np.float32(1.01)
    assert np.all(family(first, *rest).sample(KEY) <= family(larger, *rest).sample(KEY))


@pytest.mark.parametrize(
    ("family", "parameters"),
    [
        (ji.Poisson, [[2, 0.01, 30]]),
        (ji.Binomial, [[20, 60, 50], [0.3, 0.9, 1]]),
        slow(ji.NegativeBinomial, [[5, 0.3, 40], [0.5, 0.1, 0.6]]),
        (ji.Geometric, [[0.5, 0.1, 1e-3]]),
        (ji.DiscreteUniform, [[0, -7, 3], [9, 41, 1000]]),
        (ji.Bernoulli, [[0.3, 0.9, 0.1]]),
    ],
)
@slow_in_float64
def test_the_quantile_of_a_cdf_is_its_count(family, parameters, dtype):
    law, k = family(*np.array(parameters, dtype)), np.arange(-1, 80, dtype=dtype)[:, None]
    cdf = np.asarray(law.cdf(k))
    quantiles = np.asarray(law.icdf(np.concatenate([cdf[1:], np.full((1, 3), 0.49, dtype)])))
    distinct = (cdf[1:] > cdf[:-1]) & (cdf[1:] < 1)
    assert distinct.any(0)[:2].all()
    np.testing.assert_array_equal(np.where(distinct, quantiles[:-1], k[1:]), k[1:].repeat(3, 1))
    if family is ji.Binomial:
        assert quantiles[-1, 2] == 50


def test_masses_and_their_gradients(x64):
    k, n, p = np.array([0.0, 3, 20, 20, 0, 2.5]), 20.0, np.array([0.0, 0.3, 0.999, 1, 1e-12, 0.3])
    values, slopes = interpret_elementwise(
        lambda k, p: jax.jvp(lambda p: ji.Binomial(n, p).log_prob(k), (p,), (jnp.ones_like(p),)), k, p
    )
    (poisson_slope,) = interpret_elementwise(jax.grad(lambda rate: ji.Poisson(rate).cdf(3.5).sum()), [2.0])
    np.testing.assert_allclose(values, stats.binom.logpmf(k, n, p), rtol=1e-12)
    np.testing.assert_allclose(slopes[:5], [-20, 3 / 0.3 - 17 / 0.7, 20 / 0.999, 20, -20], rtol=1e-10)
    assert poisson_slope == pytest.approx(-stats.poisson.pmf(3, 2), rel=1e-12)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: ji.Poisson(np.inf), "rate must be non-negative and finite, got rate=inf"),
        (lambda: ji.Binomial(2.5, 0.5), "n must be a whole number"),
        (lambda: ji.Binomial(-(2**30), 0.5), "n must be a whole number"),
        (lambda: ji.NegativeBinomial(2, 0), r"p must be in \(0, 1\]"),
        (lambda: ji.DiscreteUniform(2**24 + 1, 2**24), "low must be at most high"),
    ],
)
def test_bad_parameters_raise(build, message):
    with pytest.raises(ValueError, match=message):
        build()
