import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import integrate, stats

import jaxinv as ji
from tests.estimators.checks import assert_unbiased, difference, estimates
from tests.interpreter import compiled
from tests.marks import slow, slow_in_float64

KEY = jax.random.key(0)
CORRELATION = np.array([[1, 0.6], [0.6, 1]])
MARGINS, PEERS = [ji.Exponential(), ji.Logistic(1.0, 2.0)], [stats.expon(), stats.logistic(1, 2)]


def dependence(df, correlation=CORRELATION):
    matrix = correlation * np.outer([2, 0.5], [2, 0.5])
    return (
        ji.MultivariateNormal([5, -1], matrix) if df is None else ji.MultivariateStudentT(df, [5, -1], matrix)
    )


@slow_in_float64
@pytest.mark.parametrize("df", [None, slow(4.0)])
def test_the_density_is_sklars_in_the_far_tails_too(df, dtype):
    x = np.array([[0.5, 2], [40, 70], [1e-9, -50], [-1, 0]])
    rank = stats.norm() if df is None else stats.t(df)
    ranks = (
        stats.multivariate_normal(cov=CORRELATION)
        if df is None
        else stats.multivariate_t(None, CORRELATION, df)
    )
    z = np.transpose(
        [np.where(p.sf(v) < 0.5, rank.isf(p.sf(v)), rank.ppf(p.cdf(v))) for p, v in zip(PEERS, x[:3].T)]
    )
    exact = ranks.logpdf(z) - rank.logpdf(z).sum(1) + sum(p.logpdf(v) for p, v in zip(PEERS, x[:3].T))
    ours = compiled(ji.Copula(dependence(df), MARGINS).log_prob, x)
    np.testing.assert_allclose(ours, [*exact, -np.inf], rtol=max(1e-11, 30 * np.finfo(dtype).eps))


def test_a_far_upper_tail_does_not_round_to_one():
    x = ji.Copula(dependence(None), MARGINS).from_uniform([1 - 2.0**-50] * 2)
    z = stats.norm.isf(2.0**-50) * np.array([1, 0.6 + 0.8])
    np.testing.assert_allclose(x, [p.isf(stats.norm.sf(v)) for p, v in zip(PEERS, z)], rtol=2e-6)


@pytest.mark.slow
def test_many_draws_have_the_margins_and_kendalls_tau():
    law = ji.Copula(dependence(3.0), [ji.Gamma(2.0), ji.Poisson(1000.0)])
    size, count = np.asarray(law.sample(KEY, 2**16)).T
    assert stats.kstest(size, stats.gamma(2).cdf).pvalue > 1e-3
    assert np.all(count % 1 == 0) and abs(count.var() / 1000 - 1) < 0.02
    assert abs(stats.kendalltau(size, count).statistic - 2 / np.pi * np.arcsin(0.6)) < 0.01


@pytest.mark.slow
def test_counts_alone_are_integers_with_every_digit():
    x = ji.Copula(dependence(None), [ji.Bernoulli(0.5), ji.Discrete([20240101, 20240103])]).sample(KEY, 64)
    assert x.dtype == np.int32 and set(np.asarray(x[:, 1])) == {20240101, 20240103}


@pytest.mark.slow
@pytest.mark.parametrize("df", [None, 4.0])
def test_unbiased_moves_a_count_that_depends_on_the_other_margins(df):
    def product(key, theta):
        rho, p = theta
        law = ji.Copula(dependence(df, rho + (1 - rho) * jnp.eye(2)), [ji.Logistic(), ji.Bernoulli(p)])
        return law.sample(key).prod()

    def mean(rho, p):
        rank = stats.norm() if df is None else stats.t(df)

        def integrand(z):
            spread = np.sqrt((1 - rho**2) * (1 if df is None else (df + z * z) / (df + 1)))
            given = stats.norm(rho * z, spread) if df is None else stats.t(df + 1, rho * z, spread)
            return (rank.logcdf(z) - rank.logsf(z)) * rank.pdf(z) * given.sf(rank.isf(p))

        return integrate.fixed_quad(lambda t: integrand(np.sinh(t)) * np.cosh(t), -5, 5, n=200)[0]

    exact = [difference(lambda rho: mean(rho, 0.2), 0.6), difference(lambda p: mean(0.6, p), 0.2)]
    assert_unbiased(estimates(product, np.float32([0.6, 0.2]), keys=50_000), np.array(exact))


def test_what_cannot_be_right_is_refused():
    with pytest.raises(ValueError, match="log_prob needs margins with no atoms, but margin 1 is Poisson"):
        ji.Copula(dependence(None), [ji.Normal(), ji.Poisson(3.0)]).log_prob([0.0, 1.0])
    with pytest.raises(ValueError, match="margins must be 2 laws"):
        ji.Copula(dependence(None), MARGINS[:1])
    with pytest.raises(TypeError, match="dependence must be a MultivariateNormal"):
        ji.Copula(CORRELATION, MARGINS)
