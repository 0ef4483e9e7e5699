import jax
import jax.numpy as jnp
import numpy as np
import pytest

import jaxinv as ji
from tests.marks import slow
from tests.multivariate.one_factor import correlation, log_box

INF = np.inf


def problems(size):
    """Loadings and bounds: common and rare boxes, a narrow one, and one that is open in places."""
    rng = np.random.default_rng(size)
    uneven = rng.normal(size=size)
    bounds = [
        (0, INF),
        (5, INF),
        (-1, 1),
        (3, 4),
        (1, 1 + 2**-12),
        (uneven, uneven + rng.choice([1, INF], size)),
    ]
    loadings = [np.full(size, 0.5**0.5), np.full(size, 0.95**0.5), rng.uniform(-0.95, 0.95, size)]
    return [(a, *np.broadcast_arrays(low, high, a)[:2]) for a in loadings for low, high in bounds]


@pytest.mark.parametrize(("size", "df"), [(4, None), slow(20, None), slow(3, 1.0), slow(20, 5.0)])
def test_the_relative_error_is_a_thousandth(size, df):
    loadings, low, high = map(np.array, zip(*problems(size)))
    scales = 2.0 ** (np.arange(size) % 5 - 2)
    matrices = np.array([correlation(a) * np.outer(scales, scales) for a in loadings])
    centre = np.ones(size)
    law = (
        ji.MultivariateNormal(centre, matrices)
        if df is None
        else ji.MultivariateStudentT(df, centre, matrices)
    )
    exact = [log_box(*problem, df) for problem in problems(size)]
    np.testing.assert_allclose(law.log_box_probability(1 + low * scales, 1 + high * scales), exact, atol=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("df", [None, 2.5])
def test_an_orthant_at_correlation_one_half_and_its_slopes(df, dtype):
    size = 6

    def probability(x, shift, rho):
        matrix, centre = rho + (1 - rho) * jnp.eye(size), jnp.full(size, shift)
        law = (
            ji.MultivariateNormal(centre, matrix)
            if df is None
            else ji.MultivariateStudentT(df, centre, matrix)
        )
        return law.cdf(x)

    def exact(shift, rho):
        return np.exp(log_box(np.full(size, rho**0.5), np.full(size, -INF), np.full(size, -shift), df))

    both = jax.jit(jax.value_and_grad(probability, (0, 1, 2)))
    value, (by_bound, by_shift, by_rho) = both(np.zeros(size), 0.0, 0.5)
    np.testing.assert_allclose(value, 1 / (size + 1), rtol=1e-3)
    np.testing.assert_allclose(by_shift, (exact(1e-4, 0.5) - exact(-1e-4, 0.5)) / 2e-4, rtol=3e-3)
    np.testing.assert_allclose(by_rho, (exact(0, 0.5001) - exact(0, 0.4999)) / 2e-4, rtol=3e-3)
    np.testing.assert_allclose(by_bound, -by_shift / size, rtol=5e-3)
    for bound, expected in [(INF, 1), (-INF, 0)]:
        value, slopes = both(np.full(size, bound), 0.0, 0.5)
        assert abs(value - expected) <= 1e-3 * expected and np.abs(np.hstack(slopes)).max() < 1e-6


@pytest.mark.slow
def test_the_slope_in_the_degrees_of_freedom_and_its_limit():
    loadings, low, high = np.array([0.3, -0.6, 0.8]), np.array([2, -INF, 1]), np.array([INF, -1, 3])

    def log_probability(df):
        return ji.MultivariateStudentT(df, np.zeros(3), correlation(loadings)).log_box_probability(low, high)

    both = jax.jit(jax.value_and_grad(log_probability))
    exact = (log_box(loadings, low, high, 4.001) - log_box(loadings, low, high, 3.999)) / 0.002
    np.testing.assert_allclose(both(4.0)[1], exact, rtol=5e-3)
    for df in (1e7, INF):
        np.testing.assert_allclose(both(df)[0], log_box(loadings, low, high), atol=1e-3)


@pytest.mark.slow
def test_a_far_box_of_a_heavy_tail_and_more_points():
    loadings, low, high = np.full(4, 0.6), np.full(4, 1e4), np.full(4, INF)
    law = ji.MultivariateStudentT(3.0, np.zeros(4), correlation(loadings))
    assert abs(law.logcdf(-low, points=100_000) - log_box(loadings, low, high, 3.0)) < 5e-5


@pytest.mark.slow
def test_a_box_traces_under_shard_map():
    def probability(df):
        return ji.MultivariateStudentT(df, np.zeros(3), np.eye(3)).box_probability(0.0, 1.0)

    mesh = jax.make_mesh((1,), ("i",), (jax.sharding.AxisType.Auto,))
    local = jax.shard_map(probability, mesh=mesh, in_specs=jax.P("i"), out_specs=jax.P("i"))
    assert jax.eval_shape(local, np.float32([2, 3])).shape == (2,)


def test_too_many_dimensions_or_too_few_points_are_refused():
    with pytest.raises(ValueError, match="up to 1000 dimensions, got 1001"):
        ji.MultivariateNormal(np.zeros(1001), np.eye(1001)).cdf(0.0)
    with pytest.raises(ValueError, match="points must be a whole number"):
        ji.MultivariateNormal(np.zeros(3), np.eye(3)).cdf(0.0, points=0)
    with pytest.raises(ValueError, match="high must have 3 entries"):
        ji.MultivariateNormal(np.zeros(3), np.eye(3)).box_probability(0.0, [1, 1])
