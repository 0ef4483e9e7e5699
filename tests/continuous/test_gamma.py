"""The gamma law, beyond the sweep of test_accuracy.py."""

import jax
import jax.numpy as jnp
import mpmath as mp
import numpy as np

import jaxinv as ji
from tests.marks import slow_in_float64
from tests.slopes import slopes
from tools.accuracy import families_gamma
from tools.accuracy.families_gamma import gamma_tail
from tools.accuracy.scoring import SLOPE_BUDGET, describe_worst, score

KEY = jax.random.key(3)


@slow_in_float64
def test_quantiles_and_their_slopes(dtype):
    scores = score(families_gamma.FAMILIES[0], "isf", dtype, n=150, with_slopes=True)
    assert scores.errors.max() < 8, describe_worst("isf", scores, scores.errors)
    assert scores.slope_errors.max() < SLOPE_BUDGET[dtype.name]


def test_underflowed_draws_have_gradients_and_logarithms():
    a = jnp.full(64, 1e-4)

    def both(a):
        return ji.Gamma(a).sample(KEY), ji.LogGamma(a).sample(KEY)

    (x, log_x), (slope, log_slope) = jax.jit(lambda a: jax.jvp(both, (a,), (jnp.ones_like(a),)))(a)
    u = (np.asarray(jax.random.bits(KEY, (64,))) + 0.5) / 2**32
    gone = u < 0.98  # There P = x^a / Γ(1 + a) exactly.
    assert np.all(x[gone] == 0) and np.all(slope[gone] == 0) and np.isfinite(slope).all()
    np.testing.assert_allclose(log_x[gone], np.log(u[gone]) / 1e-4 - np.euler_gamma, rtol=1e-5)
    np.testing.assert_allclose(log_slope[gone], -np.log(u[gone]) / 1e-8, rtol=1e-4)


def test_the_density_at_zero():
    np.testing.assert_allclose(ji.Gamma([0.5, 1, 2], 3).prob(0), [np.inf, 3, 0], rtol=1e-6)
    np.testing.assert_allclose(ji.Chi(1).prob(0), np.sqrt(2 / np.pi), rtol=1e-6)


def test_the_shape_slope_of_a_gamma_law_far_above_its_mode(dtype):
    a, x = (grid.ravel().astype(dtype) for grid in np.meshgrid([0.3, 2.5, 400], [1e4, 1e8, 1e15, 1e30]))
    of_tail = slopes(lambda a, x: ji.Gamma(a).logsf(x), a, x)[0]
    of_density = slopes(lambda a, x: ji.Gamma(a).log_prob(x), a, x)[0]
    with mp.workdps(120):
        for shape, point, tail, density in np.array([a, x, of_tail, of_density], float).T.tolist():
            step, shape, point = mp.mpf(1e-30), mp.mpf(shape), mp.mpf(point)
            wanted = mp.log(gamma_tail(point, True, shape + step) / gamma_tail(point, True, shape)) / step
            assert abs(tail / wanted - 1) < 64 * np.finfo(dtype).eps, (shape, point)
            assert abs(density / (mp.log(point) - mp.digamma(shape)) - 1) < 64 * np.finfo(dtype).eps
