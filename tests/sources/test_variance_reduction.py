"""Antithetic, stratified, systematic and Sobol points: their structure, and that they are unbiased."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats

import jaxinv
from jaxinv.sources import antithetic, sobol, stratified, systematic
from tests.marks import slow_in_float64
from tests.sources.points import KEYS, points

SOURCES = [antithetic, stratified, systematic, sobol]


@pytest.mark.parametrize("source", SOURCES)
def test_each_point_is_uniform_on_the_cube(source):
    u = points(source)
    for row in 0, 1, 63:
        cells = np.bincount((u[:, row] * 4).astype(int) @ [1, 4, 16], minlength=64)
        assert stats.chisquare(cells).pvalue > 1e-4
        assert stats.kstest(u[:, row, 0] * 2**40 % 1, "uniform").pvalue > 1e-4


@pytest.mark.parametrize("source", SOURCES)
def test_a_monotone_mean_is_unbiased_and_less_noisy(source):
    values = np.exp(points(source).sum(-1) / 2)
    means = values.mean(1)
    assert abs(means.mean() - (2 * np.expm1(0.5)) ** 3) < 4 * means.std() / KEYS**0.5
    assert means.std() < 0.5 * values.std() / 64**0.5


@pytest.mark.parametrize("source", [stratified, systematic, sobol])
def test_two_keys_pair_their_rows_at_random(source):
    """Else a mean over two draws, each with its own key, would not converge."""
    u = points(source)[..., 0] - 0.5
    correlations = 12 * (u[::2] * u[1::2]).mean(1)
    assert correlations.std() < 1.25 / 63**0.5


@pytest.mark.parametrize("source", SOURCES)
@slow_in_float64
def test_gradients_flow_through_every_source(source, dtype):
    def draws(rate):
        return jaxinv.Exponential(rate).sample(jax.random.PRNGKey(1), (8,), source=source)

    rate = jnp.array([0.5, 4.0], dtype)
    x, slopes = jax.jit(lambda rate: (draws(rate), jax.grad(lambda r: draws(r).sum())(rate)))(rate)
    assert (x.shape, x.dtype) == ((8, 2), dtype)
    np.testing.assert_allclose(slopes, -np.sum(np.asarray(x), 0) / np.asarray(rate), rtol=1e-5)


@pytest.mark.parametrize("source", SOURCES)
def test_sources_trace_at_edge_shapes_and_lower_for_accelerators(source):
    def draw(shape):
        return jax.jit(lambda key: jaxinv.Normal().sample(key, shape, source=source))

    key = jax.random.key(0)
    for shape in [(0,), (2, 0)] + ([] if source is antithetic else [(1, 2)]):
        assert jax.eval_shape(draw(shape), key).shape == shape
    assert "while" not in str(jax.make_jaxpr(draw((6, 2)))(key))
    exported = jax.export.export(draw((6, 2)), platforms=["cuda", "rocm", "tpu"])(key)
    assert exported.out_avals[0].shape == (6, 2)


@pytest.mark.parametrize(
    ("source", "shape", "advice"),
    [(source, (), r"ask for \(n,\)") for source in SOURCES]
    + [
        (antithetic, (5, 2), "ask for 4 or 6"),
        (sobol, (4, 30000), "21201"),
        (stratified, (2**31,), "2\\^30"),
    ],
)
def test_a_shape_that_cannot_be_served_says_what_would_work(source, shape, advice):
    with pytest.raises(ValueError, match=advice):
        jaxinv.Normal().sample(jax.random.key(0), shape, source=source)
