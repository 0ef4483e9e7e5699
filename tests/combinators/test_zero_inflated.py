import jax
import numpy as np
import pytest
from scipy import stats

import jaxinv as ji
from tests.interpreter import interpret, interpret_elementwise

NORMAL = stats.norm(0.5)


def inflated(p=0.3):
    return ji.ZeroInflated(ji.Normal(0.5), p)


def test_quantiles_on_both_sides_of_the_atom_and_far_out(dtype):
    u = np.array([1e-30, 0.1, 0.22, 0.51, 0.52, 0.9], dtype)
    wanted = [*NORMAL.ppf(u[:2] / 0.7), 0, 0, *NORMAL.isf((1 - u[4:]) / 0.7)]
    np.testing.assert_allclose(interpret_elementwise(inflated().icdf, u), wanted, rtol=1e-5, atol=1e-6)
    far = interpret_elementwise(inflated().ilogsf, np.array([-5000], dtype))
    np.testing.assert_allclose(NORMAL.logsf(far) + np.log(0.7), -5000, rtol=1e-6)


def test_the_mass_at_zero_adds_to_a_counts_own_and_has_a_slope_at_p_zero():
    def mass(p, x):
        return ji.ZeroInflated(ji.Poisson(2.0), p).prob(x)

    p, x = np.float32([0, 0.3, 1, 0.3, 1]), np.float32([0, 0, 0, 2, 2])
    own = stats.poisson(2).pmf(x)
    got, slope = interpret_elementwise(lambda p, x: jax.jvp(lambda p: mass(p, x), (p,), (p * 0 + 1,)), p, x)
    np.testing.assert_allclose(got, p * (x == 0) + (1 - p) * own, rtol=1e-5)
    np.testing.assert_allclose(slope[:4], ((x == 0) - own)[:4], rtol=1e-5)


def test_the_ends_of_p():
    got = interpret_elementwise(
        lambda p, u: inflated(p).icdf(u), *np.float32([[0, 1, 1, 1], [0.2, 0, 0.2, 1]])
    )
    np.testing.assert_allclose(got, [NORMAL.ppf(0.2), 0, 0, 0], rtol=1e-5)


def test_an_inflated_law_truncates_and_mixes():
    u, kept = np.float32([0.2, 0.8]), 0.3 + 0.7 * NORMAL.sf(0)
    got = interpret_elementwise(lambda u: ji.Truncated(inflated(), low=0.0).icdf(u), u)
    np.testing.assert_allclose(got, [0, NORMAL.isf(0.2 * kept / 0.7)], rtol=1e-5)
    mixed = interpret_elementwise(
        lambda x: ji.Mixture([1, 1], [inflated(), ji.Normal()]).prob(x), np.float32([0])
    )
    np.testing.assert_allclose(mixed, 0.15, rtol=1e-5)


@pytest.mark.slow
def test_summaries_count_the_atom():
    got = interpret(lambda law: (law.mean, law.variance, law.expect(jax.numpy.cos)), inflated())
    np.testing.assert_allclose(
        got, [0.35, 0.7 * 1.25 - 0.35**2, 0.3 + 0.7 * np.cos(0.5) / np.e**0.5], rtol=1e-5
    )


def test_a_quantile_follows_the_implicit_rule_off_the_atom():
    u = np.float32([0.1, 0.4, 0.9])
    x, slope = interpret_elementwise(
        jax.vmap(lambda u: jax.value_and_grad(lambda p: inflated(p).icdf(u))(0.3)), u
    )
    np.testing.assert_allclose(slope, (x != 0) * (NORMAL.cdf(x) - (x > 0)) / (0.7 * NORMAL.pdf(x)), rtol=1e-5)
