"""Samplers of the beta law and its kin."""

import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.typing import ArrayLike

from jaxinv import continuous
from jaxinv._core.distribution import Distribution
from jaxinv._core.parameters import NON_NEGATIVE, Relation
from jaxinv.random._draw import Bound, check_method, frozen_where, of_uniforms, unchecked_draws
from jaxinv.random._signatures import sampler, sampler_of
from jaxinv.sources import Uniforms

__all__ = ["beta", "beta_prime", "f", "t"]


@sampler
def beta(a: ArrayLike, b: ArrayLike, *, method: str = "exact") -> Bound:
    """Draw from `Beta(a, b)`."""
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
    """Draw from `StudentT(df)`."""
    return continuous.StudentT(df)


@sampler
def f(dfnum: ArrayLike, dfden: ArrayLike) -> Distribution:
    """Draw from `F(dfnum, dfden)`."""
    return continuous.F(dfnum, dfden)


beta_prime = sampler_of(continuous.BetaPrime, "beta_prime", "2.0, 3.0")
