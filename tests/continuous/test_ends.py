"""Densities at the ends of a support, and draws at the ends of a parameter's domain."""

import jax
import jax.numpy as jnp
import mpmath as mp
import numpy as np
import pytest
from scipy import special, stats

import jaxinv as ji
from tests.interpreter import N, interpret, interpret_elementwise
from tests.marks import slow, slow_in_float64
from tests.slopes import slopes

KEY = jax.random.key(0)

# A law, an end of its support, and its log density as a function that is smooth through that end.
FINITE_ENDS = [
    (ji.Beta(1, 8), 0, lambda x: mp.log(8) + 7 * mp.log(1 - x)),
    (ji.Beta(3, 1), 1, lambda x: mp.log(3 * x * x)),
    (ji.BetaPrime(1, 3), 0, lambda x: mp.log(3) - 4 * mp.log(1 + x)),
    (ji.F(2, 6), 0, lambda x: -4 * mp.log(1 + x / 3)),
    (ji.Gamma(1, 2), 0, lambda x: mp.log(2) - 2 * x),
    (ji.Chi2(2), 0, lambda x: -mp.log(2) - x / 2),
    (ji.Chi(1), 0, lambda x: mp.log(2 * mp.npdf(x))),
    (ji.Nakagami(0.5, 4), 0, lambda x: mp.log(2 * mp.npdf(x, 0, 2))),
    (ji.Weibull(2, 1), 0, lambda x: -mp.log(2) - x / 2),
    (ji.Gompertz(3, 2), 0, lambda x: mp.log(6) + 2 * x - 3 * mp.expm1(2 * x)),
    (ji.HalfCauchy(2), 0, lambda x: -mp.log(mp.pi * (1 + x * x / 4))),
    (ji.Kumaraswamy(1, 8), 0, lambda x: mp.log(8) + 7 * mp.log(1 - x)),
    (ji.Kumaraswamy(3, 1), 1, lambda x: mp.log(3 * x * x)),
    (ji.PowerLaw(0, 0, 2), 0, lambda x: -mp.log(2)),
    (ji.PowerLaw(2, 0, 3), 3, lambda x: mp.log(x * x / 9)),
    (ji.Pareto(2, 3), 2, lambda x: mp.log(24 / x**4)),
    (ji.Triangular(0, 0, 2), 0, lambda x: mp.log(1 - x / 2)),
    (ji.Triangular(0, 2, 2), 2, lambda x: mp.log(x / 2)),
    (ji.GeneralizedPareto(0.5), 0, lambda x: -3 * mp.log(1 + x / 2)),
    (ji.GeneralizedPareto(-1, 0, 2), 2, lambda x: -mp.log(2)),
    (ji.GeneralizedExtremeValue(-1, 0, 2), 2, lambda x: x / 2 - 1 - mp.log(2)),
    (ji.GeneralizedNormal(2), 0, lambda x: -x * x - mp.log(mp.pi) / 2),
]


@slow_in_float64
@pytest.mark.parametrize(("law", "end", "exact"), FINITE_ENDS, ids=[repr(law) for law, _, _ in FINITE_ENDS])
def test_a_log_density_has_its_one_sided_slopes_at_an_end(law, end, exact, dtype):
    def derivatives(x):
        return law.log_prob(x), *jax.jvp(jax.vmap(jax.grad(law.log_prob)), (x,), (jnp.ones_like(x),))

    got = np.ravel(interpret_elementwise(derivatives, np.array([end], dtype)))
    with mp.workdps(40):
        wanted = [float(term) for term in mp.diffs(exact, end, 2)]
    tolerance = 32 * np.finfo(dtype).eps
    np.testing.assert_allclose(got, wanted, rtol=tolerance, atol=tolerance)


@pytest.mark.parametrize("family", [ji.Gamma, ji.Beta, ji.BetaPrime, ji.Weibull, ji.Kumaraswamy, ji.Nakagami])
def test_a_density_that_is_zero_at_zero_stays_so_as_its_parameters_move(family):
    shape = np.float32([3.0])
    np.testing.assert_array_equal(slopes(lambda a, b: family(a, b).prob(0.0), shape, shape), 0)


def test_a_mass_has_its_one_sided_slope_at_the_edge_of_its_domain():
    zero, one = np.float32([0]), np.float32([1])
    assert slopes(lambda rate: ji.Poisson(rate).log_prob(0), zero)[0] == -1
    assert slopes(lambda p: ji.Geometric(p).log_prob(1), one)[0] == 1
    assert slopes(lambda p: ji.Binomial(5, p).log_prob(0), zero)[0] == -5
    assert slopes(lambda p: ji.Binomial(5, p).log_prob(5), one)[0] == 5
    assert slopes(lambda p: ji.NegativeBinomial(3, p).log_prob(0), one)[0] == 3


TINY_SHAPES = {
    "gamma": ji.random.gamma,
    "chisquare": ji.random.chisquare,
    "chi": ji.random.chi,
    "dirichlet": lambda key, a: ji.random.dirichlet(key, a.reshape(-1, 2))[:, 0],
    "t": ji.random.t,
    "beta": lambda key, a: ji.random.beta(key, a, 2.0),
    "beta of both": lambda key, a: ji.random.beta(key, a, a),
}


@pytest.mark.parametrize("name", ["gamma", "chisquare", *map(slow, list(TINY_SHAPES)[2:])])
def test_draws_that_a_tiny_shape_pins_to_an_end_have_no_slope(name):
    a = np.repeat(np.float32([1e-15, 1e-20, 1e-25, 1e-30]), N // 4)
    np.testing.assert_array_equal(interpret(jax.grad(lambda a: TINY_SHAPES[name](KEY, a).sum()), a), 0)


def test_student_t_with_infinite_df_is_normal(dtype):
    x, df = np.array([-9, -0.5, 0, 2], dtype), np.full(4, np.inf, dtype)
    q = stats.norm.cdf(x).astype(dtype)

    def evaluate(df, x, q):
        law = ji.StudentT(df)
        return law.log_prob(x), law.logcdf(x), law.icdf(q)

    wanted = stats.norm.logpdf(x), stats.norm.logcdf(x), special.ndtri(q.astype(float))
    got = interpret_elementwise(evaluate, df, x, q)
    np.testing.assert_allclose(got, wanted, rtol=8 * np.finfo(dtype).eps)
    assert ji.StudentT(np.inf).df == np.inf
