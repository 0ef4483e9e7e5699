"""The logarithm of `xᵃ yᵇ / B(a, b)`, free of cancellation at large shapes and at tiny ones.

Stirling's formula at `1 + a`, `1 + b` and `1 + c`, with `c = a + b`, gives

    xᵃ yᵇ Γ(1 + c) / (Γ(1 + a) Γ(1 + b)) = (x (1 + c) / (1 + a))ᵃ (y (1 + c) / (1 + b))ᵇ exp(log_remainder),

in which both bases are near 1 wherever the law has its mass.
"""

import math

import jax
import jax.numpy as jnp
from jax import Array

from jaxinv._numerics.elementary import divide, log, log1p, log_minus_excess, swap
from jaxinv._numerics.polynomials import divided_difference
from jaxinv._numerics.precision import by_precision
from jaxinv.special import _beta_coefficients as fits
from jaxinv.special.proportion import Proportion


def _stirling_difference(start: Array | float, step: Array) -> Array:
    """Stirling's error at `start + step` less that at `start ≥ 1`, by a divided difference."""
    near, far = divide(1, jnp.asarray(1 + start, step.dtype)), divide(1, 1 + start + step)
    _, slope = divided_difference(near, far, by_precision(step, fits.STIRLING_32, fits.STIRLING_64))
    return -step * far * near * slope


@jax.jit
def log_remainder(a: Array, b: Array) -> Array:
    """The last factor above. It vanishes with either shape, and keeps its relative accuracy as it does."""
    small, large = swap(a > b, a, b)
    stirling = _stirling_difference(1 + large, small) - _stirling_difference(1.0, small)
    return stirling - 0.5 * log1p(small * divide(large, 1 + a + b))


def log_base(a: Array, b: Array, x: Array, surplus: Array) -> tuple[Array, Array]:
    """The logarithm of the first base, as its curved and linear parts. `surplus = x (1 + c) - (1 + a)`."""
    reciprocal = divide(1, 1 + a)
    base, excess = x * ((1 + a + b) * reciprocal), surplus * reciprocal
    return log_minus_excess(base, excess), excess


def within_reach(a: Array, b: Array, point: Proportion, reach: float) -> tuple[Array, Array, Array]:
    """`x` and `y` once the logit is clipped to `±reach`, and what was cut off it.

    So near an end, everything is a pure power of `x` or of `y`. The cut is NaN if a huge shape spoils that.
    """
    floor = math.exp(-reach)
    x, y = (jnp.where(share < floor, floor, share) for share in (point.x, point.y))
    beyond = (point.x < floor) | (point.y < floor)
    cut = point.logit - jnp.where(point.x < floor, -reach, reach)
    pure = jnp.where(point.x < floor, b, a) < 16 * float(jnp.finfo(x.dtype).eps) / floor
    return x, y, jnp.where(beyond, jnp.where(pure, cut, jnp.nan), 0)


def _log_powers(a: Array, b: Array, point: Proportion, less_a: int, less_b: int) -> Array:
    """The logarithm of the right side above, with `less_a` and `less_b` taken off the two exponents."""
    x, y, cut = within_reach(a, b, point, by_precision(a, 80.0, 700.0))
    deficit = a * y - b * x
    curved_x, linear_x = log_base(a, b, x, -deficit - y)
    curved_y, linear_y = log_base(b, a, y, deficit - x)
    # The linear parts, which are large, sum exactly: (1 + a) linear_x + (1 + b) linear_y = -1.
    linear = -1 - (1 + less_a) * linear_x - (1 + less_b) * linear_y
    exponent = jnp.where(cut < 0, a - less_a, less_b - b)
    at_end = jnp.isinf(cut)
    beyond = jnp.where(
        at_end & (exponent != 0), jnp.sign(exponent) * cut, exponent * jnp.where(at_end, 0, cut)
    )
    return (a - less_a) * curved_x + (b - less_b) * curved_y + linear + beyond + log_remainder(a, b)


def _log_reduced_shape(a: Array, b: Array) -> Array:
    small, large = swap(a > b, a, b)
    return log(small * divide(large, a + b))


@jax.jit
def binomial_log_kernel(a: Array, b: Array, x: Array, y: Array) -> Array:
    """`log(xᵃ yᵇ Γ(1 + a + b) / (Γ(1 + a) Γ(1 + b)))` for `a, b ≥ 0`: the log mass of `a` successes."""
    return _log_powers(a, b, Proportion.of(x, y), 0, 0)


def beta_log_density(a: Array, b: Array, point: Proportion, of_odds: bool = False) -> Array:
    """The log density of `x`, or that of `x / y`."""
    less_b = -1 if of_odds else 1
    scales = log1p(divide(b, 1 + a)) + less_b * log1p(divide(a, 1 + b))
    return _log_powers(a, b, point, 1, less_b) + scales + _log_reduced_shape(a, b)
