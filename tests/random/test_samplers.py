"""What the samplers of continuous laws have in common, draw by draw and at their edges."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats

from jaxinv import random
from tests.marks import slow, slow_if

KEY = random.key(0)
N = 4000
FAMILIES = {
    "beta_prime": ((2.0, 3.0), stats.betaprime(2, 3)),
    "chi": ((3.5,), stats.chi(3.5)),
    "generalized_extreme_value": ((0.2, 1.0, 2.0), stats.genextreme(-0.2, 1, 2)),
    "generalized_pareto": ((0.2, 1.0, 2.0), stats.genpareto(0.2, 1, 2)),
    "gompertz": ((0.5, 4.0), stats.gompertz(0.5, scale=0.25)),
    "half_cauchy": ((2.0,), stats.halfcauchy(scale=2)),
    "half_normal": ((2.0,), stats.halfnorm(scale=2)),
    "inverse_gamma": ((3.0, 2.0), stats.invgamma(3, scale=2)),
    "inverse_gaussian": ((2.0, 4.0), stats.invgauss(0.5, scale=4)),
    "kumaraswamy": ((1.0, 3.0), stats.beta(1, 3)),
    "levy": ((1.0, 2.0), stats.levy(1, 2)),
    "log_uniform": ((0.5, 8.0), stats.loguniform(0.5, 8)),
    "nakagami": ((1.5, 4.0), stats.nakagami(1.5, scale=2)),
    "power_law": ((2.0, 0.0, 5.0), stats.powerlaw(3, scale=5)),
    "von_mises": ((0.5, 2.0), stats.vonmises(2, loc=0.5)),
    "chisquare": ((3.0,), stats.chi2(3)),
    "truncated_normal": ((5.5, 1e6), stats.truncnorm(5.5, 1e6)),
}


def uniforms(width=32):
    with jax.enable_x64(True):
        return (np.asarray(jax.random.bits(KEY, (N,), f"uint{width}")) + 0.5) / 2.0**width


@pytest.mark.parametrize("name", [slow_if(name == "beta_prime", name) for name in FAMILIES])
def test_draws_are_the_quantiles_of_the_keys_bits(name):
    parameters, oracle = FAMILIES[name]
    with jax.disable_jit():  # Op by op, the samplers share their compiled code.
        x = getattr(random, name)(KEY, *parameters, (N,))
    np.testing.assert_allclose(oracle.cdf(np.asarray(x, float)), uniforms(), atol=1e-5)


@pytest.mark.parametrize(("name", "oracle"), [("normal", stats.norm), ("gumbel", stats.gumbel_r)])
def test_mode_high_takes_64_bits_with_x64_off(name, oracle):
    with jax.enable_x64(False):
        x = getattr(random, name)(KEY, (N,), mode="high")
    assert x.dtype == np.float32
    np.testing.assert_allclose(x, oracle.ppf(uniforms(64)), atol=1e-5)


@pytest.mark.parametrize("kind", [jnp.bfloat16, np.float16, np.float32])
def test_open_ends_are_never_drawn(kind):
    """Intervals a few floats wide, so that many draws would round onto an end."""
    step = float(jnp.finfo(kind).eps)
    low, high = 1.0, 1 + 4 * step
    assert set(random.uniform(KEY, (N,), kind, low, high).tolist()) == {1 + i * step for i in range(4)}
    with jax.disable_jit():
        inside = random.truncated_normal(KEY, low, high, (N,), kind)
    assert set(inside.tolist()) == {1 + i * step for i in (1, 2, 3)}


@pytest.mark.parametrize(
    ("draw", "limit"),
    [
        (lambda x: random.uniform(KEY, (N,), minval=2.0, maxval=2 + x), 2),
        (lambda x: random.triangular(KEY, 2.0, 2.0, 2 + x, (N,)), 2),
        (lambda x: random.truncated_normal(KEY, 2.0, 2 + x, (N,)), 2),
        (lambda x: random.lognormal(KEY, x, (N,)), 1),
        (lambda x: random.rayleigh(KEY, x, (N,)), 0),
        (lambda x: random.weibull_min(KEY, x, 2.0, (N,)), 0),
        (lambda x: random.double_sided_maxwell(KEY, 2.0, x, (N,)), 2),
        (lambda x: random.gamma(KEY, x, (N,)), 0),
        (lambda x: random.beta(KEY, 2.0, x, (N,)), 1),
        (lambda x: random.chisquare(KEY, x, (N,)), 0),
        (lambda x: random.loggamma(KEY, x, (N,)), -np.inf),
    ],
)
def test_a_limit_that_is_one_point_is_taken_and_what_lies_beyond_is_not(draw, limit):
    with jax.disable_jit():
        assert set(draw(0.0).tolist()) == {limit}
        with pytest.raises(ValueError, match="must"):
            draw(-1.0)


@pytest.mark.parametrize(
    "draw",
    [
        lambda a: random.gamma(KEY, a),
        slow(lambda a: random.beta(KEY, a, 1 + a)),
        lambda a: random.truncated_normal(KEY, 0.0, a),
    ],
    ids=["gamma", "beta", "truncated_normal"],
)
def test_a_limit_that_is_one_point_leaves_the_gradient_finite(draw):
    at_limit, beside = jax.grad(lambda a: draw(a).sum())(jnp.array([0.0, 2.0]))
    assert at_limit == 0 and np.isfinite(beside) and beside != 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: random.pareto(KEY, np.ones(3), (2,)), r"\(3,\) do not broadcast to shape \(2,\)"),
        (lambda: random.pareto(KEY, np.ones(3), (3, 1)), "do not broadcast"),
        (lambda: random.normal(KEY, dtype=int), "must be a float type"),
        (lambda: random.weibull_min(KEY, np.ones(3), 1.0, dtype=int), "must be a float type"),
        (lambda: random.normal(KEY, mode="deep"), "mode must be"),
        (lambda: random.gamma(KEY, 1.0, method="fast"), "method must be"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()
