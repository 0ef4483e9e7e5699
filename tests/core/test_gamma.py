"""The incomplete gamma function, its inverse and the gamma law, beyond the sweep of test_accuracy.py."""

import jax
import jax.numpy as jnp
import mpmath as mp
import numpy as np
import pytest
from scipy import special

import jaxinv as ji
from tools.accuracy import families_gamma
from tools.accuracy.families_gamma import gamma_tail
from tools.accuracy.scoring import SLOPE_BUDGET, describe_worst, score

KEY = jax.random.key(3)


def test_both_tails_and_the_shape_derivative_across_the_seams(dtype):
    rng = np.random.default_rng(0)
    a = families_gamma.shapes(rng, 150)[0].astype(dtype)
    x = families_gamma.seams(rng, a).astype(dtype)

    @jax.jit
    def evaluate(a, x):
        return *jax.jvp(lambda a: ji.special.gammainc(a, x), (a,), (jnp.ones_like(a),)), ji.special.gammaincc(
            a, x
        )

    info = np.finfo(dtype)
    with mp.workdps(80):
        for shape, point, lower, slope, upper in np.array([a, x, *evaluate(a, x)], float).T.tolist():
            shape, point = mp.mpf(shape), mp.mpf(point)
            is_upper = upper < lower
            p = gamma_tail(point, is_upper, shape)
            if p < info.tiny / info.eps:
                assert min(lower, upper) < 2 * info.tiny / info.eps
                continue
            # Roundings in log p, and in x.
            density = mp.exp(shape * mp.log(point) - point - mp.loggamma(shape))
            allowed = 8 * float(info.eps) * (max(1, -mp.log(p)) + density / p)
            assert abs(min(lower, upper) / p - 1) < allowed, (shape, point)
            assert abs(lower + upper - 1) <= info.eps
            wanted = -abs(gamma_tail(point, is_upper, shape * (1 + mp.mpf(1e-25))) - p) / (shape * 1e-25)
            assert abs(slope / wanted - 1) < allowed + SLOPE_BUDGET[dtype.name], (shape, point)


def test_quantiles_and_their_slopes(dtype):
    scores = score(families_gamma.FAMILIES[0], "isf", dtype, n=150, with_slopes=True)
    assert scores.errors.max() < 8, describe_worst("isf", scores, scores.errors)
    assert scores.slope_errors.max() < SLOPE_BUDGET[dtype.name]


def test_edges_agree_with_scipy(x64):
    a, x = np.meshgrid([0, 1, np.inf, -1, np.nan], [0, 0.5, 1, np.inf, -1, np.nan])
    defined = ~((a == np.inf) & (x == np.inf)) & ~np.isnan(a)
    np.testing.assert_allclose(
        np.asarray(ji.special.gammainc(a, x))[defined], special.gammainc(a, x)[defined], rtol=1e-15
    )
    a, y = np.array([(2, 0), (2, 1), (2, -0.1), (2, 1.1), (2, np.nan), (-1, 0.5), (np.nan, 0.5), (1, 0.5)]).T
    np.testing.assert_allclose(ji.special.gammainccinv(a, y), special.gammainccinv(a, y), rtol=1e-15)


def test_quantiles_that_other_libraries_have_missed(x64):
    """And shapes far outside the promised range, where the limits are known."""
    a, u, wanted = np.array(
        [
            (0.5, 0.01, special.erfinv(0.01) ** 2),
            (1, 1e-20, 1e-20),
            (1, 1e-300, 1e-300),
            (1e6 + 1, 1 - 0.5002659615, 1e6),
            (1e30, 0.999, 1e30 + 1e15 * special.ndtri(0.999)),
            (1e34, 1e-300, 1e34 + 1e17 * special.ndtri(1e-300)),
            (1e300, 1e-200, 1e300),
            (1e-300, 0.999, 0),
            (2.0**-40, 1 - 2.0**-40, 0.2647370104514),  # E₁(x) = 1
        ]
    ).T
    np.testing.assert_allclose(ji.special.gammaincinv(a, u), wanted, rtol=1e-11)
    np.testing.assert_allclose(ji.Chi2(2).icdf(1e-20), 2e-20, rtol=1e-14)


@pytest.mark.slow
def test_gradient_and_hessian_of_draws_agree_with_differences(x64):
    draws = jax.jit(lambda a: ji.random.gamma(KEY, a, (50, 2)).sum(0))
    a, step = np.array([1.0, 1.3]), 1e-4
    gradient = jax.grad(lambda a: draws(a).sum())
    slope, curvature = jax.jit(lambda a: jax.jvp(gradient, (a,), (jnp.ones(2),)))(a)
    np.testing.assert_allclose(slope, (draws(a + step) - draws(a - step)) / (2 * step), rtol=1e-8)
    np.testing.assert_allclose(
        curvature, (draws(a + step) - 2 * draws(a) + draws(a - step)) / step**2, atol=1e-4
    )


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


def test_the_sampler_needs_little_scratch():
    a = jnp.ones(2**16)
    compiled = jax.jit(ji.random.gamma).lower(KEY, a).compile()
    assert compiled.memory_analysis().temp_size_in_bytes <= 8 * a.nbytes


def test_von_mises_from_flat_to_sharp():
    kappa = np.array([0, 1e-3, 2, 1e6], np.float32)
    x, slope = jax.jvp(lambda k: ji.VonMises(0, k).icdf(0.75), (kappa,), (np.ones_like(kappa),))
    z = special.ndtri(0.75)
    np.testing.assert_allclose(x[::3], [np.pi / 2, z / 1e3], rtol=1e-6)
    np.testing.assert_allclose(slope[::3], [-1, -z / 2e9], rtol=1e-4)
