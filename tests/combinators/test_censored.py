import jax
import numpy as np
import pytest
from scipy import stats

import jaxinv as ji
from tests.interpreter import N, interpret, interpret_elementwise

KEY = jax.random.key(0)
NORMAL = stats.norm()


def test_a_bound_has_the_mass_beyond_it_however_far_out(dtype):
    law = ji.Censored(ji.Normal(), -1.0, 50.0)
    x = np.array([-1.5, -1, 0, 50, 51], dtype)
    wanted = [-np.inf, NORMAL.logcdf(-1), NORMAL.logpdf(0), NORMAL.logsf(50), -np.inf]
    np.testing.assert_allclose(interpret_elementwise(law.log_prob, x), wanted, rtol=1e-6)
    np.testing.assert_allclose(interpret_elementwise(law.cdf, x), [0, NORMAL.cdf(-1), 0.5, 1, 1], rtol=1e-6)


def test_a_bound_that_cuts_nothing_is_no_atom_and_two_equal_bounds_are_one():
    def log_prob(low, high, x):
        return ji.Censored(ji.Exponential(2.0), low, high).log_prob(x)

    rows = np.array([[0, 3, 0], [1, 1, 1], [-3, -2, -2], [-3, -2, -3]], np.float32)
    np.testing.assert_allclose(
        interpret_elementwise(log_prob, *rows.T), [np.log(2), 0, 0, -np.inf], rtol=1e-6
    )


@pytest.mark.parametrize(("low", "kind"), [(2, "i"), (2.5, "f")])
def test_counts_are_clipped_and_take_the_type_that_clip_gives(low, kind):
    inner = ji.Geometric(0.2)
    got, drawn = (
        interpret(lambda law: law.sample(KEY, N), law) for law in (ji.Censored(inner, low, 9), inner)
    )
    assert got.dtype.kind == kind
    np.testing.assert_array_equal(got, np.clip(drawn, low, 9))
    mass = interpret_elementwise(ji.Censored(inner, low, 9).prob, np.float32([low, 3, 9]))
    np.testing.assert_allclose(mass, [1 - 0.8**2, 0.2 * 0.8**2, 0.8**8], rtol=1e-5)


def test_a_censored_law_truncates_and_mixes():
    u = np.float32([0.1, 0.3, 0.9])
    tobit = lambda: ji.Censored(ji.Normal(), low=0.0)  # noqa: E731
    truncated = interpret_elementwise(lambda u: ji.Truncated(tobit(), 0.0, 1.0).icdf(u), u)
    np.testing.assert_allclose(truncated, np.maximum(NORMAL.ppf(u * NORMAL.cdf(1)), 0), rtol=1e-5)
    mixed = interpret_elementwise(
        lambda x: ji.Mixture([1, 1], [tobit(), ji.Normal()]).prob(x), np.float32([0, 1])
    )
    np.testing.assert_allclose(mixed, [0.25, NORMAL.pdf(1)], rtol=1e-5)


@pytest.mark.slow
def test_summaries_count_the_atoms():
    means = interpret(
        lambda: (ji.Censored(ji.Normal(), low=0.0).mean, ji.Censored(ji.Cauchy(), low=0.0).mean)
    )
    np.testing.assert_allclose(means, [NORMAL.pdf(0), np.inf], rtol=1e-5)


def test_a_quantile_moves_with_its_bound_or_with_the_law():
    slopes = jax.vmap(jax.grad(lambda x, u: ji.Censored(ji.Normal(x[0]), x[1], x[2]).icdf(u)), (None, 0))
    got = interpret_elementwise(lambda u: slopes(np.float32([0, -1, 1]), u), np.float32([0.5, 0.1, 0.9]))
    np.testing.assert_array_equal(got, np.eye(3))
