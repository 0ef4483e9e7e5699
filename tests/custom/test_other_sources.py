import jax
import jax.numpy as jnp
import numpy as np
import pytest
from jax.scipy.special import gammaln
from scipy import special, stats

import jaxinv as ji

U = np.linspace(0.003, 0.997, 64)


def test_a_quantile_function_alone_never_sees_1():
    law = ji.from_icdf(lambda u: -jnp.log1p(-u))
    assert law.support == (0, np.inf)
    assert np.isfinite(law.isf(np.full(64, 2.0**-33))).all()
    np.testing.assert_allclose(law.cdf(U), -np.expm1(-U), rtol=1e-6)


def test_a_jump_in_a_quantile_function_is_a_gap():
    law = ji.from_icdf(lambda u: 2 * u + (u > 0.25))
    np.testing.assert_allclose(law.prob(3 * U), np.where(abs(3 * U - 1) < 0.5, 0, 0.5), rtol=1e-6)


def test_a_numpy_quantile_function_is_tabulated(x64):
    np.testing.assert_allclose(special.ndtr(ji.from_icdf(special.ndtri).icdf(U)), U, rtol=0, atol=1e-10)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"icdf": lambda u: -u}, "falls after u"),
        ({"icdf": lambda u: np.sqrt(u - 0.5)}, "NaN at u"),
        ({"icdf": lambda u: u, "isf": lambda q: q}, "is not icdf"),
    ],
)
def test_a_bad_quantile_function_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        ji.from_icdf(**options)


@pytest.mark.slow
def test_masses_far_from_zero_under_jit_with_their_gradient(x64):
    def log_mass(rate):
        law = ji.from_pmf(lambda k: jnp.exp(k * jnp.log(rate) - rate - gammaln(k + 1)), max_size=2048)
        return law.log_prob(5050.0)

    wanted = stats.poisson.logpmf(5050, 5000), 0.01
    np.testing.assert_allclose(jax.jit(jax.value_and_grad(log_mass))(5000.0), wanted, rtol=1e-9)


@pytest.mark.parametrize(
    ("pmf", "support", "message"),
    [
        (lambda k: np.subtract(3, k), (0, 5), "non-negative and finite, got -1.0 at k = 4"),
        (np.zeros_like, (0, 5), "zero at every integer"),
        (np.reciprocal, (1, np.inf), "tolerance .* was not met"),
        (np.ones_like, (0.5, 5), "whole numbers"),
    ],
)
def test_bad_masses_are_refused(pmf, support, message):
    with pytest.raises(ValueError, match=message):
        ji.from_pmf(pmf, support)


@pytest.mark.parametrize(
    "frozen", [stats.gamma(0.5, 3, 1e-3), stats.norm(1e6, 2), stats.Normal(mu=2.0, sigma=3.0)]
)
def test_continuous_scipy_laws(frozen, x64):
    np.testing.assert_allclose(frozen.cdf(np.asarray(ji.from_scipy(frozen).icdf(U))), U, rtol=0, atol=1e-10)


@pytest.mark.parametrize(
    "frozen", [stats.skellam(3, 5), stats.rv_discrete(values=([1, 7], [0.25, 0.75]))(loc=2)]
)
def test_discrete_scipy_laws(frozen):
    np.testing.assert_array_equal(ji.from_scipy(frozen).icdf(U), frozen.ppf(U))


def test_what_is_not_one_sound_scipy_law_is_refused():
    class Doubled(stats.rv_continuous):
        def _pdf(self, x):
            return np.full_like(x, 2)

        def _ppf(self, u):
            return u

    for frozen, message in (
        (stats.gamma(-1), "valid"),
        (stats.norm([0, 1]), "single"),
        (Doubled(a=0, b=1)(), "off 1"),
    ):
        with pytest.raises(ValueError, match=message):
            ji.from_scipy(frozen)
    with pytest.raises(TypeError, match="frozen"):
        ji.from_scipy("norm")
