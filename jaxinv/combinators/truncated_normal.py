"""Draws of a truncated normal in one short kernel, for the many users who give each draw its own bounds."""

import math

import jax
import jax.numpy as jnp
from jax import Array

from jaxinv._numerics.elementary import confined, divide, exp, log, swap
from jaxinv._numerics.fusion import anew, stored
from jaxinv._numerics.tail import Tail
from jaxinv.combinators.mass import across_narrow, narrow_width
from jaxinv.continuous import Normal
from jaxinv.special.normal import mills_ratio, score_of_hazard

_FAR = 1e9  # From so many standard deviations out, every draw rounds to the nearer bound.
_MARK = (
    2.0**126
)  # Lifts a tail of 2^-65 above every cumulative hazard, the largest of which is about 2 _FAR².


def normal_has_mass(law: Normal, low: Array, high: Array) -> Array:
    """Whether the interval's probability has a finite logarithm."""
    farthest = math.sqrt(jnp.finfo(law.scale.dtype).max) * law.scale
    return (low < high) & (low - law.loc < farthest) & (law.loc - high < farthest)


def truncated_normal_quantile(law: Normal, low: Array, high: Array, tail: Tail) -> Array:
    """The quantile for a tail of 2^-65 or more."""
    a, b = _standardised(law, low), _standardised(law, high)
    rise, small = (a - b) * (a + b) / 2, narrow_width(a)
    narrow = (b - a < small) & (jnp.abs(rise) < small) & (jnp.abs(a) < _FAR)
    mirrored = a + b < 0
    sign = jnp.where(mirrored, -1, 1)
    hazard = sign * _signed_hazard(*swap(mirrored, sign * a, sign * b), tail.flipped(mirrored))
    # One array crosses the cut. The normal's levels cannot resolve a narrow window,
    # so there it holds the uniform's own.
    level = stored(jnp.where(narrow, tail.sign * tail.p * _MARK, hazard))
    law, low, high = jax.tree.map(anew, (law, low, high))

    a, b, sign = _standardised(law, low), _standardised(law, high), jnp.where(level > 0, 1, -1)
    x = law.loc + law.scale * (sign * score_of_hazard(sign * level, True))
    narrow, tail = sign * level >= _MARK * 2.0**-65, Tail(sign * level * (1 / _MARK), level > 0)
    x = across_narrow(narrow, (a - b) * (a + b) / 2, low, high, tail, otherwise=x)
    return confined(x, low, high)


def _standardised(law: Normal, x: Array) -> Array:
    """A far bound stays out of the quotient, where it would make the scale's gradient NaN."""
    distance = x - law.loc
    within = jnp.abs(distance) < 2 * _FAR * law.scale
    return jnp.where(within, divide(jnp.where(within, distance, 0), law.scale), jnp.sign(distance) * 2 * _FAR)


def _signed_hazard(a: Array, b: Array, tail: Tail) -> Array:
    """`-log 2p` for the normal's smaller tail `p` at the quantile, negated if it is the lower. `|a| ≤ b`."""
    # Tails are in units of the highest density in the interval, so they cannot underflow.
    below_mode = a < 0
    peak, dip = jnp.where(below_mode, 0, a), jnp.where(below_mode, -a, 0)
    beyond_a = mills_ratio(peak + dip) * exp(-0.5 * dip * dip)
    beyond_b = mills_ratio(b) * exp(-0.5 * (b - peak) * (b + peak))
    whole = math.sqrt(2 * math.pi)
    above = tail.sf * jnp.where(below_mode, whole - beyond_a, beyond_a) + tail.cdf * beyond_b
    below = tail.cdf * (whole - beyond_b) + tail.sf * beyond_a
    lower = below_mode & (below < above)
    hazard = 0.5 * peak * peak - log(jnp.where(lower, below, above) * (2 / whole))
    return jnp.where(lower, -hazard, hazard)
