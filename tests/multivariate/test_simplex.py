import jax
import numpy as np
import pytest
from scipy import stats

import jaxinv as ji
from tests.interpreter import compiled
from tests.marks import slow_in_float64

KEY = jax.random.key(0)


@slow_in_float64
def test_dirichlet_is_scipys(dtype):
    alpha, x = np.array([[0.3, 2, 5], [1, 1, 1], [2**18, 2**18, 2**19]]), np.array([0.25, 0.25, 0.5])

    def results(alpha):
        law = ji.Dirichlet(alpha)
        return law.log_prob(x), law.entropy(), law.mean, law.covariance

    exact = zip(
        *((peer.logpdf(x), peer.entropy(), peer.mean(), peer.cov()) for peer in map(stats.dirichlet, alpha))
    )
    for ours, theirs in zip(compiled(results, alpha), exact):  # SciPy's terms cancel at the large shapes.
        np.testing.assert_allclose(ours, theirs, rtol=max(1e-9, 30 * np.finfo(dtype).eps))


def test_dirichlet_off_the_simplex_and_with_an_absent_class():
    x = np.array([[0.25, 0, 0.75], [0.25, 0.25, 0.5], [0.3, 0, 0.3], [1.5, 0, -0.5]])
    expected = [stats.beta(2, 3).logpdf(0.25), -np.inf, -np.inf, -np.inf]
    np.testing.assert_allclose(compiled(ji.Dirichlet([2, 0, 3]).log_prob, x), expected, rtol=1e-5)


@slow_in_float64
def test_multinomial_is_scipys(dtype):
    law, peer = ji.Multinomial(10, [2, 0, 5, 1]), stats.multinomial(10, np.array([2, 0, 5, 1]) / 8)
    x = np.array([[3, 0, 6, 1], [10, 0, 0, 0], [3, 1, 5, 1], [3, 0, 6, 2]])
    ours = compiled(lambda x: (law.log_prob(x), law.mean, law.covariance), x)
    for ours, theirs in zip(ours, (peer.logpmf(x), peer.mean(), peer.cov())):  # noqa: B020
        np.testing.assert_allclose(ours, theirs, rtol=30 * np.finfo(dtype).eps)


@pytest.mark.slow
def test_multinomial_is_a_chain_of_binomial_quantiles_and_has_an_entropy(dtype):
    law, u = ji.Multinomial(40, [0.7, 0.1, 0.2]), np.random.default_rng(0).random((64, 3))
    first = stats.binom.ppf(u[:, 0], 40, 0.7)
    second = stats.binom.ppf(u[:, 1], 40 - first, 1 / 3)
    np.testing.assert_array_equal(law.from_uniform(u).T, [first, second, 40 - first - second])
    exact = stats.multinomial(40, [0.7, 0.1, 0.2]).entropy()
    np.testing.assert_allclose(law.entropy(), exact, rtol=1e-5 if dtype == np.float32 else 1e-9)


@pytest.mark.slow
def test_the_laws_and_the_functions_draw_alike():
    weights = [0.5, 4, 0, 2]
    np.testing.assert_array_equal(
        ji.Dirichlet(weights).sample(KEY, 8), ji.random.dirichlet(KEY, weights, (8,))
    )
    counts = ji.random.multinomial(KEY, 30, weights, shape=(8,))
    np.testing.assert_array_equal(ji.Multinomial(30, weights).sample(KEY, 8), counts)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: ji.Dirichlet([0, 0]), "concentration must have a positive entry"),
        (lambda: ji.Dirichlet(1.0), "concentration must have 1 or more entries"),
        (lambda: ji.Multinomial(2.5, [1, 1]), "n must be a whole number"),
        (lambda: ji.Multinomial(2, [1, -1]), "probs must be non-negative"),
        (lambda: ji.Multinomial([1, 2, 3], np.ones((2, 4))), "do not broadcast"),
    ],
)
def test_a_bad_parameter_is_refused(build, message):
    with pytest.raises(ValueError, match=message):
        build()
