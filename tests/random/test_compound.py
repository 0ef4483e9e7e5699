import jax
import mpmath as mp
import numpy as np
import pytest

import jaxinv as ji
from jaxinv.sources import Uniforms
from tests.interpreter import N, interpret

KEY = jax.random.key(3)
RNG = np.random.default_rng(0)
DISTANCES = np.exp2(RNG.uniform(0, 31, (N, 2))).astype(np.uint32) - 1
BITS = np.where(RNG.random((N, 2)) < 0.5, DISTANCES, ~DISTANCES)


def listed(key, shape, width):
    return Uniforms(jax.numpy.asarray(BITS))


def textbook_stable(alpha, beta, u, v):
    """Chambers, Mallows and Stuck's formula, less its drift. It has a removable pole at `alpha = 1`."""
    alpha = alpha + mp.mpf(10) ** -50 * (alpha == 1)
    angle, drift = mp.pi * (u - 0.5), beta * mp.tan(mp.pi * alpha / 2)
    turned = alpha * angle + mp.atan(drift)
    x = (1 + drift**2) ** (0.5 / alpha) * mp.sin(turned) / mp.cos(angle) ** (1 / alpha)
    return x * (mp.cos(angle - turned) / -mp.log(1 - v)) ** (1 / alpha - 1) - drift


def test_stable_draws_and_slopes_match_the_textbook_in_the_tails_and_through_alpha_one(dtype):
    alpha = np.resize([0.5, 0.9, 1 - 1e-6, 1, 1 + 1e-6, 1.3, 1.999, 2], N).astype(dtype)
    beta = np.resize([-1, -0.4, 0, 0.9, 1], N).astype(dtype)

    def draws(alpha):
        return ji.random.stable(KEY, alpha, beta, dtype=dtype, source=listed)

    got, slopes = interpret(lambda alpha: jax.jvp(draws, (alpha,), (np.ones(N, dtype),)), alpha)
    with mp.workdps(150):
        rows = [[mp.mpf(float(x)) for x in row] for row in zip(alpha, beta, *((BITS.T + 0.5) / 2**32))]
        wanted, moved = (
            np.array([textbook_stable(a - step, *rest) for a, *rest in rows])
            for step in (0, mp.mpf(2) ** -120)
        )
        wanted_slopes, wanted = ((wanted - moved) * 2**120).astype(float), wanted.astype(float)
    size = (1 + np.abs(wanted)) * (1 + np.log1p(np.abs(wanted)))
    assert np.max(np.abs(got - wanted) / size) <= 16 * np.finfo(dtype).eps
    # At alpha = 2 the slope is the difference of two terms as large as 1 / u.
    unit = size * (1 + (alpha == 2) * 2.0**26 / (DISTANCES[:, 0] + 0.5)) + np.abs(wanted_slopes)
    assert np.max(np.abs(slopes - wanted_slopes) / unit) <= 1e3 * np.finfo(dtype).eps


def test_tweedie_has_its_zeros_mean_and_variance():
    mean, dispersion, power = 2.0, 1.5, 1.3
    x = np.asarray(ji.random.tweedie(KEY, mean, dispersion, power, (4096,), source=ji.sources.sobol))
    zeros = np.exp(-(mean ** (2 - power)) / (dispersion * (2 - power)))
    np.testing.assert_allclose([np.mean(x == 0), x.mean()], [zeros, mean], rtol=3e-3)
    np.testing.assert_allclose(x.var(), dispersion * mean**power, rtol=0.02)


@pytest.mark.parametrize(
    ("sampler", "good", "bad"),
    [(ji.random.stable, (1.5, 0.0), (2.5, 0.0)), (ji.random.tweedie, (1.0, 1.0, 1.5), (1.0, 1.0, 2.0))],
)
def test_a_bad_parameter_raises_or_spoils_its_own_element(sampler, good, bad):
    with pytest.raises(ValueError, match="must be in"):
        sampler(KEY, *bad)
    columns = np.array([bad] + [good] * (N - 1), np.float32).T
    x = interpret(lambda *parameters: sampler(KEY, *parameters), *columns)
    assert np.isnan(x[0]) and np.isfinite(x[1:]).all()


@pytest.mark.slow
def test_unbiased_sees_the_count_within_a_tweedie_draw():
    slope = jax.grad(ji.unbiased(lambda key, mean: ji.random.tweedie(key, mean, 1.0, 1.5)), 1)
    slopes = jax.jit(jax.vmap(slope, (0, None)))(jax.random.split(KEY, 2000), 2.0)
    assert abs(slopes.mean() - 1) < 0.05  # With the count held fixed it would be ½.
