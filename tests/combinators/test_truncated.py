import itertools

import jax
import jax.numpy as jnp
import mpmath
import numpy as np
import pytest
from scipy import stats

import jaxinv as ji
from tests.interpreter import interpret
from tests.marks import slow_in_float64

KEY = jax.random.key(0)
# loc, scale, low, high, u, the quantile at 60 digits, and the unit of its error.
HARD_NORMALS = {
    "float32": [
        (0, 1, 5.5, 1e6, 0.5, 5.620963290125458, 8.81),
        (1.1, 0.005, -1, 1, 0.5, 0.9998272916660284, 1.05),
        (0, 1, -1.5, 2, 0.3, -0.4126268526325342, 1.41),
    ],
    "float64": [
        (0, 1, 9, 10, 0.9, 9.24935337636521, 14.1),
        (0, 1, 100, 101, 0.25, 100.00287649176595, 150.0),
    ],
}
BOUNDS = [-np.inf, -1e3, -20, 0, 1, 3, 50, 1e3, np.inf]
WINDOWS = [(low, high) for low, high in itertools.combinations(BOUNDS, 2) if high > 0]
LOW, HIGH = np.resize(WINDOWS, (64, 2)).T
INNER = {
    "Normal": lambda theta: ji.Normal(theta),
    "Exponential": lambda theta: ji.Exponential(theta),
    "Poisson": lambda theta: ji.Poisson(theta),
}


@slow_in_float64
def test_windows_on_which_other_libraries_fail(dtype):
    *inputs, wanted, unit = np.array(HARD_NORMALS[dtype.name]).T
    loc, scale, low, high, u = (column.astype(dtype) for column in inputs)
    x = ji.Truncated(ji.Normal(loc, scale), low, high).icdf(u)
    assert np.all(np.abs(x - wanted) <= 4 * np.finfo(dtype).eps * unit)


def test_a_far_window_of_a_gamma():
    x = ji.Truncated(ji.Gamma(2.0), 30.0, 40.0).icdf(0.5)
    assert abs(x - 30.715918653370736) <= 4 * np.finfo(np.float32).eps * 58.8


@pytest.mark.parametrize("size", [4096, 2**16], ids=["direct", "table"])
def test_draws_beyond_five_and_a_half_have_the_right_mean(size):
    draws, exact = ji.Truncated(ji.Normal(), 5.5, 1e6).sample(KEY, size), stats.truncnorm(5.5, 1e6)
    assert draws.min() >= 5.5
    assert abs(draws.mean() - exact.mean()) < 4 * exact.std() / size**0.5


@pytest.mark.slow
def test_a_narrow_window_of_a_wide_law_is_resolved():
    u = np.linspace(0.01, 0.99, 8, dtype=np.float32)
    law = ji.Truncated(ji.Normal(0.0, 1e8), 0.0, 1.0)
    np.testing.assert_allclose([law.icdf(u), law.cdf(u), u * law.prob(u)], [u] * 3, rtol=2e-5)


@pytest.mark.slow
def test_tails_keep_relative_accuracy_next_to_a_bound(x64):
    law = ji.Truncated(ji.Normal(), np.array([0.0, 50.0]), np.array([1.0, 60.0]))
    with mpmath.workdps(60):
        tail = lambda x: mpmath.ncdf(-mpmath.mpf(x))  # noqa: E731
        near = (tail(0) - tail(1e-20)) / (tail(0) - tail(1))
        far = mpmath.log((tail(59) - tail(60)) / (tail(50) - tail(60)))
    x = np.array([1e-20, 59.0])
    np.testing.assert_allclose([law.cdf(x)[0], law.logsf(x)[1]], [float(near), float(far)], rtol=1e-13)


@pytest.mark.slow
def test_gradients_in_far_and_infinite_bounds(x64):
    low, high = np.array([40.0, -np.inf]), np.array([np.inf, -3.0])
    by_low, by_high = jax.grad(lambda *ends: ji.Truncated(ji.Normal(), *ends).icdf(0.25).sum(), (0, 1))(
        low, high
    )
    x = stats.truncnorm(low, high).ppf(0.25)
    np.testing.assert_allclose(by_low, 0.75 * np.exp((x**2 - low**2) / 2), rtol=1e-10)
    np.testing.assert_allclose(by_high, 0.25 * np.exp((x**2 - high**2) / 2), rtol=1e-10)


@pytest.mark.slow
def test_both_ends_of_a_count_law_are_kept():
    k = np.arange(64.0)
    positive = ji.Truncated(ji.Poisson(2.0), 1)
    np.testing.assert_allclose(
        positive.prob(k), (k > 0) * stats.poisson.pmf(k, 2) / -np.expm1(-2), 1e-4, 1e-37
    )
    assert float(positive.prob(k).sum()) == pytest.approx(1, abs=1e-6)
    draws = ji.Truncated(ji.Poisson(0.1), 0, 10).sample(KEY, 64)
    assert draws.dtype == np.int32 and draws.min() == 0 and np.mean(draws == 0) > 0.75


@pytest.mark.slow
def test_steps_of_a_narrow_window_round_trip():
    law, k = ji.Truncated(ji.Poisson(1000.0), 967.5, 1031.5), np.arange(968.0, 1032.0)
    assert law.support == (968, 1031)
    np.testing.assert_array_equal(law.icdf(law.cdf(k)), k)
    np.testing.assert_array_equal(law.isf(law.sf(k)), k)


@pytest.mark.slow
def test_a_bound_in_a_gap_moves_to_the_mass():
    table = ji.Truncated(ji.Discrete([1, 4, 6, 9], [1, 0, 1, 1]), 2, 8)
    blocks = ji.Truncated(ji.Mixture([1, 1], [ji.Uniform(0, 1), ji.Uniform(2, 3)]), 1.5, 5)
    assert table.support == (6, 6) and blocks.support == (2, 3)
    assert blocks.icdf(1e-30) == 2


@pytest.mark.parametrize(
    ("law", "low", "high", "message"),
    [
        (ji.Exponential(), -2.0, -1.0, r"must have mass in \[low, high\], got low=-2.0, high=-1.0"),
        (ji.Exponential(), 1.0, 1.0, "must have mass"),
        (ji.Bernoulli(0.5), 0.25, 0.75, "must have mass"),
        (ji.Exponential(), 2.0, 1.0, "low must not be above high"),
        (ji.Exponential(), np.nan, 1.0, "low must be a number"),
    ],
)
def test_an_interval_with_no_mass_is_refused(law, low, high, message):
    with pytest.raises(ValueError, match=message):
        ji.Truncated(law, low, high)


def test_a_traced_interval_with_no_mass_spoils_its_own_element():
    median = jax.jit(lambda high: ji.Truncated(ji.Exponential(), -2.0, high).icdf(0.5))
    np.testing.assert_allclose(median(np.array([-1.0, np.inf])), [np.nan, np.log(2)], rtol=1e-6)


@pytest.mark.parametrize("method", ["log_prob", "logcdf", "icdf"])
@pytest.mark.parametrize("inner", ["Normal", "Exponential", "Poisson"])
@pytest.mark.slow
def test_every_kind_of_window_has_the_gradient_of_its_differences(inner, method, x64):
    def law(theta):
        return ji.Truncated(INNER[inner](theta), LOW, HIGH)

    theta, levels = np.full(64, 1.7), np.full(64, 0.4)
    x = levels if method == "icdf" else interpret(lambda theta: law(theta).icdf(levels), theta)

    def values(theta):
        return getattr(law(theta), method)(x)

    slopes = interpret(jax.grad(lambda theta: jnp.sum(values(theta))), theta)
    above, below = (np.asarray(interpret(values, theta + step)) for step in (1e-4, -1e-4))
    np.testing.assert_allclose(slopes, (above - below) / 2e-4, rtol=1e-4, atol=1e-5)


@pytest.mark.slow
def test_the_zero_truncated_poisson_score_under_debug_nans():
    with jax.debug_nans(True), jax.numpy_dtype_promotion("strict"):
        slope = jax.grad(lambda rate: ji.Truncated(ji.Poisson(rate), 1.0).log_prob(3.0))(2.0)
    np.testing.assert_allclose(slope, 3 / 2 - 1 / -np.expm1(-2), rtol=1e-5)


@pytest.mark.slow
def test_a_narrow_window_beside_a_pole(x64):
    law = ji.Truncated(ji.Gamma(0.11416451713286806), 0.018257677652704186, 0.01901832412489979)
    assert abs(law.isf(0.5469372578411666) - 0.018598820922805518) <= 4 * np.finfo(float).eps * 0.11


def test_an_interval_that_float32_destroys_is_refused():
    with pytest.raises(ValueError, match=r"must differ in float32.* x64"):
        ji.Truncated(ji.Normal(1.7e9, 10), 1.7e9, 1.7e9 + 60)
