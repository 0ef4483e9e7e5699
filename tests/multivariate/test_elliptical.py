import jax
import numpy as np
import pytest
from scipy import stats

import jaxinv as ji
from tests.interpreter import compiled
from tests.marks import slow_in_float64
from tests.multivariate.laws import CENTRE, COV

KEY = jax.random.key(0)
POINTS = CENTRE + np.array([[0, 0, 0], [1, -2, 0.5], [30, 1, -8]])


def test_the_normal_is_scipys(dtype):
    def results(cov):
        law = ji.MultivariateNormal(CENTRE, cov)
        return law.log_prob(POINTS), law.entropy(), law.from_uniform([0.1, 0.5, 0.99])

    peer, tolerance = stats.multivariate_normal(CENTRE, COV), 30 * np.finfo(dtype).eps
    image = CENTRE + np.linalg.cholesky(COV) @ stats.norm.ppf([0.1, 0.5, 0.99])
    for ours, theirs in zip(
        compiled(results, COV.astype(dtype)), (peer.logpdf(POINTS), peer.entropy(), image)
    ):
        np.testing.assert_allclose(ours, theirs, rtol=tolerance)


@slow_in_float64
def test_students_t_is_scipys_and_ends_in_the_normal(dtype):
    def results(df):
        law = ji.MultivariateStudentT(df, CENTRE, COV)
        return law.log_prob(POINTS[:, None]).T, law.entropy(), law.mean, law.covariance

    log_prob, entropy, mean, covariance = compiled(results, np.array([0.5, 1.5, 7, np.inf], dtype))
    peers = [stats.multivariate_t(CENTRE, COV, df) for df in (0.5, 1.5, 7)]
    peers.append(stats.multivariate_normal(CENTRE, COV))
    tolerance = 100 * np.finfo(dtype).eps
    np.testing.assert_allclose(log_prob, [peer.logpdf(POINTS) for peer in peers], rtol=tolerance)
    np.testing.assert_allclose(entropy, [peer.entropy() for peer in peers], rtol=tolerance)
    np.testing.assert_array_equal(mean, [CENTRE * np.nan, CENTRE, CENTRE, CENTRE])
    unbounded = np.where(np.eye(3), np.inf, np.nan)
    np.testing.assert_allclose(covariance, [COV * np.nan, unbounded, 1.4 * COV, COV], rtol=tolerance)


@pytest.mark.slow
def test_students_draws_have_an_f_radius_and_a_far_point_has_a_density():
    law = ji.MultivariateStudentT([0.7, np.inf], CENTRE, COV)
    z = np.asarray(law.sample(KEY, 4000)) - CENTRE
    squares = np.einsum("...i,ij,...j", z, np.linalg.inv(COV), z)
    assert stats.kstest(squares[:, 0] / 3, stats.f(3, 0.7).cdf).pvalue > 1e-3
    assert stats.kstest(squares[:, 1], stats.chi2(3).cdf).pvalue > 1e-3
    np.testing.assert_array_equal(law.from_uniform([0.5, 0.5, 0.9, 0])[0], [1, -2, np.inf])
    far = np.array([1e30, 0, 0])
    np.testing.assert_allclose(
        law.log_prob(far)[0], stats.multivariate_t(CENTRE, COV, 0.7).logpdf(far), rtol=1e-6
    )


def test_the_law_and_the_function_draw_alike():
    law = ji.MultivariateNormal(CENTRE, COV)
    np.testing.assert_array_equal(law.sample(KEY, 4), ji.random.multivariate_normal(KEY, CENTRE, COV, (4,)))


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ([[1, 2], [2, 1]], "must be positive semi-definite"),
        ([[1, 1], [1, 1]], "must be positive definite, but is singular: (use|drop)"),
        ([[1, 0], [0.5, 1]], r"must be symmetric \(for a factor L"),
        ([[1, 0], [0, np.nan]], "must be finite"),
        ([1, 1], r"\(\.\.\., n, n\)"),
    ],
)
def test_a_matrix_that_is_no_covariance_is_refused(matrix, message):
    with pytest.raises(ValueError, match=f"cov {message}"):
        ji.MultivariateNormal([0, 0], matrix)
    with pytest.raises(ValueError, match=f"scale {message}"):
        ji.MultivariateStudentT(3, [0, 0], matrix)


def test_a_traced_matrix_that_is_no_covariance_gives_nan():
    matrices = np.float32([[[1, 0.5], [0.5, 1]], [[1, 2], [2, 1]], [[1, 0], [0.5, 1]]])
    x = compiled(lambda cov: ji.MultivariateNormal([0, 0], cov).sample(KEY), matrices)
    np.testing.assert_array_equal(np.isnan(x), [[False] * 2, [True] * 2, [True] * 2])
