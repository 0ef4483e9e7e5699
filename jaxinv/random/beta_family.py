"""Samplers of the beta law and its kin."""

import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.typing import ArrayLike

from jaxinv import continuous
from jaxinv._core.distribution import Distribution
from jaxinv._core.parameters import NON_NEGATIVE, Relation
from jaxinv._numerics.derivatives import frozen_where
from jaxinv.random._draw import Bound, check_method, of_uniforms, unchecked_draws
from jaxinv.random._signatures import sampler, sampler_of
from jaxinv.sources import Uniforms

__all__ = ["beta", "beta_prime", "f", "t"]


@sampler
def beta(a: ArrayLike, b: ArrayLike, *, method: str = "exact") -> Bound:
    """Draw from the beta law, with density `x^(a-1) (1-x)^(b-1) / B(a, b)` on [0, 1].

    A draw can round to either end.

    Args:
        a: non-negative. At 0 every draw is 0.
        b: non-negative, and positive if `a` is 0. At 0 every draw is 1.

    Example:
        >>> jaxinv.random.beta(jax.random.key(0), 2.0, 5.0, (3,))
        Array([0.58, 0.65, 0.19], dtype=float32)
    """
    check_method(method)
    return _beta(a, b)


def _not_both_zero(a: Array, b: Array) -> Relation:
    return Relation((a > 0) | (b > 0), "a or b must be positive", {"a": a, "b": b})


@of_uniforms(_not_both_zero, a=NON_NEGATIVE, b=NON_NEGATIVE)
def _beta(uniforms: Uniforms, dtype: np.dtype, a: Array, b: Array) -> Array:
    at_end = (a == 0) | (b == 0)
    x = unchecked_draws(
        continuous.Beta, uniforms, dtype, a=frozen_where(at_end, a), b=frozen_where(at_end, b)
    )
    return jnp.where(a == 0, 0, jnp.where(b == 0, 1, x))


@sampler
def t(df: ArrayLike) -> Distribution:
    """Draw from Student's t law, with density proportional to `(1 + x² / df)^(-(df + 1) / 2)`.

    Args:
        df: the degrees of freedom, positive. At inf the law is the normal. At a small one a draw can
            overflow.

    Example:
        >>> jaxinv.random.t(jax.random.key(0), 4.0, (3,))
        Array([ 2.09,  2.93, -0.47], dtype=float32)
    """
    return continuous.StudentT(df)


@sampler
def f(dfnum: ArrayLike, dfden: ArrayLike) -> Distribution:
    """Draw ratios of two chi-squared variates, each divided by its degrees of freedom.

    The density is proportional to `x^(dfnum/2 - 1) (dfden + dfnum x)^(-(dfnum + dfden) / 2)` for `x ≥ 0`.

    Args:
        dfnum: the numerator's degrees of freedom, positive.
        dfden: the denominator's, positive and within a factor of 1e30 of `dfnum`.

    Example:
        >>> jaxinv.random.f(jax.random.key(0), 3.0, 7.0, (3,))
        Array([4.26, 6.28, 0.54], dtype=float32)
    """
    return continuous.F(dfnum, dfden)


beta_prime = sampler_of(continuous.BetaPrime, "beta_prime", "2.0, 3.0")
