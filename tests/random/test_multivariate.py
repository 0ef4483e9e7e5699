import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats

import jaxinv as ji
from jaxinv import random
from jaxinv.sources import sobol

KEY = random.key(0)
N = 4000


def test_tiny_concentrations_pick_a_corner():
    x = np.asarray(random.dirichlet(KEY, [8e-5, 1e-5, 2e-5], (20_000,)))
    assert x.dtype == np.float32
    np.testing.assert_allclose(x.sum(-1), 1, rtol=3e-7)
    np.testing.assert_allclose(x.mean(0), np.array([8, 1, 2]) / 11, atol=0.01)


def test_float64_rows_sum_to_one(x64):
    x = np.asarray(random.dirichlet(KEY, [1e-3, 2, 1e6], (100,)))
    np.testing.assert_allclose(x.sum(-1), 1, rtol=1e-15)
    np.testing.assert_allclose(x[:, 1].mean(), 2e-6, rtol=0.25)


def test_margins_are_beta_and_gradients_are_those_of_the_mean():
    def first_mean(alpha):
        x = random.dirichlet(KEY, alpha, (20_000,))
        return x[:, 0].mean(), x

    alpha = np.array([0.5, 2, 0, 5.5], np.float32)
    slopes, x = jax.jit(jax.grad(first_mean, has_aux=True))(alpha)
    np.testing.assert_array_equal(x[:, 2], 0)
    for i in (0, 1, 3):
        assert stats.kstest(x[:, i], stats.beta(alpha[i], 8 - alpha[i]).cdf).pvalue > 1e-3
    np.testing.assert_allclose(slopes, np.array([7.5, -0.5, 0, -0.5]) / 64, rtol=0.04)


@pytest.mark.parametrize("batch, shape", [((), None), ((2,), None), ((2,), (5, 2)), ((1,), (0, 4))])
def test_dirichlet_shapes_and_types_are_those_of_jax(batch, shape):
    def result(library):
        return jax.eval_shape(lambda: library.random.dirichlet(KEY, np.ones((*batch, 3)), shape, "bfloat16"))

    assert result(ji) == result(jax)


@pytest.mark.parametrize(
    "arguments, message",
    [
        (([1, -2],), r"alpha must be non-negative and finite, got alpha=-2.0 at index \(1,\)"),
        (([[1, 2], [0, 0]],), "a positive entry in each row"),
        ((1.0,), "1 or more entries on its last axis"),
        ((np.ones((2, 3)), (5,)), "do not broadcast"),
        (([1, 2], None, int), "float type"),
    ],
)
def test_a_bad_dirichlet_raises(arguments, message):
    with pytest.raises(ValueError, match=message):
        random.dirichlet(KEY, *arguments)


def test_a_bad_traced_concentration_spoils_its_own_row():
    x = jax.jit(random.dirichlet)(KEY, np.array([[1, 2], [1, -2], [0, 0]], np.float32))
    np.testing.assert_array_equal(np.isnan(x), [[False] * 2, [True] * 2, [True] * 2])


def test_multinomial_shares_out_every_trial():
    p = np.float32([[2, 0, 1, 5], [1, 1e-8, 0, 0], [1, -1, 1, 1]])
    n = np.array([40, 10**9 + 1, 5], np.int32)
    counts = np.asarray(jax.jit(lambda p: random.multinomial(KEY, n, p, shape=(2000, 3), dtype=int))(p), int)
    np.testing.assert_array_equal(counts[:, :2].sum(-1), np.broadcast_to(n[:2], (2000, 2)))
    np.testing.assert_allclose(counts.mean(0)[:2], [[10, 0, 5, 25], [1e9, 10, 0, 0]], rtol=0.03)
    np.testing.assert_allclose(np.cov(counts[:, 0, 0], counts[:, 0, 3])[0], [7.5, -6.25], rtol=0.1)
    np.testing.assert_array_equal(counts[:, 2], -1)


@pytest.mark.parametrize(
    ("n", "p", "message"),
    [(-1, [0.5, 0.5], "n must be a whole number"), (1, [0, 0], "p must not all be zero")],
)
def test_a_bad_multinomial_raises(n, p, message):
    with pytest.raises(ValueError, match=message):
        random.multinomial(KEY, n, p)


@pytest.mark.parametrize("method", ["eigh", "svd"])
def test_a_singular_covariance(method):
    cov = np.outer([1, 2, 3], [1, 2, 3])
    x = np.asarray(random.multivariate_normal(KEY, [0, 0, 1], cov, (N,), method=method))
    np.testing.assert_allclose(np.cov(x.T), cov, rtol=0.1)
    np.testing.assert_allclose(x[:, 2], 1 + 3 * x[:, 0], atol=0.02)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: random.multivariate_normal(KEY, [0, 0], np.eye(3)), r"\(\.\.\., n, n\)"),
        (lambda: random.multivariate_normal(KEY, [0, 0], [[1, 1], [1, 1]]), "singular: use method"),
        (lambda: random.multivariate_normal(KEY, [0, 0], [[1, 2], [2, 1]], method="svd"), "semi-definite"),
    ],
)
def test_a_bad_covariance_raises(build, message):
    with pytest.raises(ValueError, match=message):
        build()


@pytest.mark.parametrize("n", [3e9, 3e9 + 1, 3_000_000_001])
def test_trials_beyond_the_type_of_the_counts_are_all_shared_out(n):
    counts = np.asarray(random.multinomial(KEY, n, [0.25] * 4, dtype=int), np.int64)
    assert counts.sum() == n and np.all(np.abs(counts - n / 4) < 1.5e5)


@pytest.mark.parametrize("method", ["eigh", "svd"])
def test_uneven_deviations_keep_their_size_and_their_slopes(method):
    deviations, correlation = np.array([0.01, 1, 1e4]), 0.5 + 0.5 * np.eye(3)

    def whitened(rho):
        cov = np.outer(deviations, deviations).astype("f") * (rho + (1 - rho) * jnp.eye(3))
        x = random.multivariate_normal(KEY, np.zeros(3), cov, (2**16,), method=method, source=sobol)
        return jnp.cov((x / deviations[None]).T)

    value, slope = jax.jit(lambda rho: jax.jvp(whitened, (rho,), (1.0,)))(0.5)
    np.testing.assert_allclose(value, correlation, atol=1e-3)
    np.testing.assert_allclose(slope, 1 - np.eye(3), atol=1e-3)


@pytest.mark.parametrize("cov", [[[1e4, 150], [150, 1]], [[1e3, 35], [35, 1]], [[1e8, 0], [0, -1e-4]]])
def test_an_indefinite_matrix_is_seen_at_any_scale(cov):
    def draw(cov):
        return random.multivariate_normal(KEY, np.zeros(2), cov, method="eigh")

    with pytest.raises(ValueError, match="semi-definite"):
        draw(cov)
    assert np.isnan(jax.jit(draw)(np.float32(cov))).all()


@pytest.mark.slow
def test_a_tiny_concentration_has_a_gradient_of_zero_among_many_draws():
    slopes = jax.grad(lambda alpha: random.dirichlet(KEY, alpha, (2**15,))[:, 1].mean())(
        np.float32([1e-20, 1, 1])
    )
    np.testing.assert_allclose(slopes, [0, 0.25, -0.25], atol=0.01)
