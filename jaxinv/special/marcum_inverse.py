"""The inverse of Marcum's Q function in `y`: a start, and a fixed number of Halley steps in `log y`."""

import math
from functools import partial

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from jaxinv._numerics.derivatives import implicit_root
from jaxinv._numerics.elementary import divide, exp, expm1, log, log1p, softplus, sqrt
from jaxinv._numerics.fusion import stored
from jaxinv._numerics.platforms import fold
from jaxinv._numerics.precision import by_precision
from jaxinv._numerics.tail import Tail
from jaxinv.special.log_gamma import log_gamma_1p
from jaxinv.special.marcum import ROUGH, Effort, evaluate, full_effort, marcum_tail, tilted_variance
from jaxinv.special.normal import normal_quantile

ROUGH_STEPS = 4


def floor_of(y: Array) -> float:
    """Below this, the lower tail is a pure power of `y`."""
    return by_precision(y, 2.0**-90, 2.0**-300)


@jax.jit
def marcum_quantile_parts(mu: Array, x: Array, tail: Tail) -> tuple[Array, Array]:
    """The quantile as `anchor · exp(offset)`. The offset is 0 unless `y` is tiny, and has the gradient."""
    anchor, offset = _solve(*lax.stop_gradient((mu, x, tail)))
    return anchor, implicit_root(offset, _residual, anchor, mu, x, tail)


def _residual(offset: Array, anchor: Array, mu: Array, x: Array, tail: Tail) -> Array:
    on_line = anchor <= floor_of(anchor)
    side = tail.upper & ~on_line
    found = marcum_tail(mu, x, anchor * exp(jnp.where(on_line, 0, offset)))
    return found.log_probability(side) + jnp.where(on_line, mu * offset, 0) - tail.log_probability(side)


def _solve(mu: Array, x: Array, tail: Tail) -> tuple[Array, Array]:
    tail, floor = tail.stored(), floor_of(mu)
    mu, x, logcdf, logsf = jnp.broadcast_arrays(mu, x, stored(tail.logcdf), stored(tail.logsf))
    log_power = stored(divide(logcdf + x + log_gamma_1p(mu), mu))  # log y, were the tail its leading power.

    def step(effort: Effort, y: Array, _: Array) -> Array:
        change = _step(mu, x, y, logcdf, logsf, effort)
        return jnp.maximum(y + y * expm1(jnp.clip(change, -12, 12)), floor)

    y = stored(jnp.maximum(_start(mu, x, log_power, tail), floor))
    y = fold(partial(step, ROUGH), y, np.arange(ROUGH_STEPS))
    y = fold(partial(step, full_effort(y)), y, np.arange(by_precision(y, 1, 2)))
    on_line = log_power < math.log(floor)
    return jnp.where(on_line, floor, y), jnp.where(on_line, log_power - math.log(floor), 0)


def _start(mu: Array, x: Array, log_power: Array, tail: Tail) -> Array:
    """The larger of two guesses that both tend to fall short, or the second where it is all but exact."""
    mean = x + mu
    variance = 0.25 + 0.25 * divide(x, mean)
    by_root = jnp.maximum(sqrt(jnp.maximum(mean - variance, 0)) + normal_quantile(tail) * sqrt(variance), 0)
    # Near 0 the CDF is its leading power times exp(μ bend y), which Lambert's W inverts.
    bend = jnp.clip(divide(x - mu, mu * (1 + mu)), 1e-9, 1e30)
    size = softplus(jnp.minimum(log_power + log(bend), 1e30))
    by_power = size * (1 - log1p(size) / (2 + size)) / bend
    by_power = jnp.where(size < 1e-6, exp(jnp.minimum(log_power, 80)), by_power)
    is_near_zero = (by_power * (1 + x) < 0.05) & (log_power < 1e30)
    return jnp.where(is_near_zero, by_power, jnp.maximum(by_root * by_root, by_power))


def _step(mu: Array, x: Array, y: Array, logcdf: Array, logsf: Array, effort: Effort) -> Array:
    log_tail, log_density, upper = evaluate(mu, x, y, effort)
    slope = jnp.where(upper, -1, 1) * exp(log_density - log_tail)
    newton = divide(jnp.where(upper, logsf, logcdf) - log_tail, slope)
    # The log density's slope holds a ratio of Bessel functions, for which Amos's bound is near enough.
    drift = mu - y + 2 * x * divide(y, (mu - 0.5) + tilted_variance(mu + 0.5, x, y))
    # Far out `drift - slope` is all rounding, and the saddle point gives its limit.
    far_bend = divide(x * divide(y, tilted_variance(mu, x, y)) - y, slope)
    bend = jnp.where(log_tail < -30, far_bend, drift - slope)
    return divide(newton, jnp.maximum(1 + 0.5 * bend * newton, 0.4))
