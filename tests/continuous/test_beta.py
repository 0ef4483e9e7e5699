"""Beta, BetaPrime and F on inputs that are known to go wrong."""

import jax
import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import jaxinv as ji
from tests.marks import slow_in_float64
from tests.references import assert_quantiles


def test_hard_beta_quantiles(x64):
    rows = [(0.5, 5, 5), (0.9999999999997369, 75, 66334470), (1e-21, 1, 1), (0.995, 1e11, 1e13)]
    assert_quantiles("Beta", "icdf", rows, np.float64)


@slow_in_float64
def test_odds_keep_their_digits_where_one_minus_x_has_none(dtype):
    rows = [
        (np.log1p(-0.9978811466052919), 0.05, 0.1),
        (-1e4, 2, 200),
        (-87, 3, 1),
        (-5, 1e9, 0.1),
        (-1e-30, 0.5, 1e6),
    ]
    assert_quantiles("BetaPrime", "ilogsf", rows, dtype)


def test_f_is_finite_where_its_odds_overflow():
    law, level = ji.F(1e6, 2.0), -80.0
    x = law.ilogsf(level)
    np.testing.assert_allclose(x, np.exp(80), rtol=2e-5)  # For two degrees of freedom below, sf(x) → 1 / x.
    np.testing.assert_allclose(law.logsf(x), level, rtol=1e-6)
    np.testing.assert_allclose(law.log_prob(x), 2 * level, rtol=1e-6)


def test_extreme_parameters_give_ordered_quantiles():
    shapes = [1e-18, 1e-10, 1e-3, 0.5, 1, 3, 1e3, 1e9, 1e18]
    levels = [-3e38, -1e30, -1e15, -1e5, -30, -2, -0.1, -1e-5, -1e-30]
    a, b, level = (grid.astype(np.float32) for grid in np.meshgrid(shapes, shapes, levels))
    x = np.asarray(ji.Beta(a, b).ilogcdf(level))
    assert np.all((x >= 0) & (x <= 1))
    assert np.all(x[..., 1:] >= x[..., :-1] * (1 - 1e-5))


def test_shapes_past_the_limits_give_nan():
    a, b = np.array([(1e20, 3e38), (1e37, 3), (1e-37, 1e3), (1e15, 1e-30), (1e37, 1e30)], np.float32).T
    assert np.isnan(ji.BetaPrime(a, b).ilogsf(np.full(5, -2, np.float32))).all()


@pytest.mark.slow
def test_tiny_shapes_draw_the_two_ends_with_finite_gradients():
    def total(a, b):
        x = ji.Beta(a, b).sample(jax.random.key(0), (20_000,))
        return x.sum(), x

    slopes, x = jax.jit(jax.grad(total, (0, 1), has_aux=True))(1e-10, 1e-9)
    assert set(np.unique(x)) == {0, 1}
    assert stats.binomtest(int(x.sum()), x.size, 1 / 11).pvalue > 1e-3
    np.testing.assert_array_equal(slopes, 0)


def test_density_at_the_ends_and_at_large_shapes(dtype):
    a, b = np.array([(1, 3), (3, 1), (0.5, 2), (2, 0.5), (1, 1)], dtype).T
    ends = np.array([[0], [1]], dtype)
    wanted = [[3, 0, np.inf, 0, 1], [0, 3, 0, np.inf, 1]]
    np.testing.assert_allclose(ji.Beta(a, b).prob(ends), wanted, rtol=8 * np.finfo(dtype).eps)

    shape = np.array(2**30, dtype)
    with mp.workdps(50):
        peak = float((2**31 - 2) * mp.log(0.5) - mp.log(mp.beta(2**30, 2**30)))
    np.testing.assert_allclose(ji.Beta(shape, shape).log_prob(0.5), peak, rtol=4 * np.finfo(dtype).eps)


def test_the_density_does_not_cancel_at_large_shapes(dtype):
    # The powers of two make a y - b x exact, so all that is left is the method's own error.
    a, b, x = np.array([(2**30, 2**30, 0.5 + 2**-16), (3, 2**30, 2**-29), (0.25, 0.5, 0.75)], dtype).T
    with mp.workdps(50):
        wanted = [
            float((i - 1) * mp.log(p) + (j - 1) * mp.log1p(-p) - mp.log(mp.beta(i, j)))
            for i, j, p in zip(a.tolist(), b.tolist(), x.tolist())
        ]
    tolerance = 8 * np.finfo(dtype).eps
    np.testing.assert_allclose(ji.Beta(a, b).log_prob(x), wanted, rtol=tolerance, atol=tolerance)
