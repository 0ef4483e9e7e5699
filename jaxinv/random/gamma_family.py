"""Samplers of the gamma law and its kin."""

from typing import Unpack

import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.typing import ArrayLike, DTypeLike

from jaxinv import continuous
from jaxinv._core.distribution import Distribution
from jaxinv._core.parameters import NON_NEGATIVE, REAL
from jaxinv._core.pytree import cast
from jaxinv._core.sampling import ShapeLike, as_shape
from jaxinv._core.tabulation import drawn_quantile
from jaxinv._numerics.tail import Tail
from jaxinv.random._draw import (
    Bound,
    check_method,
    frozen_where,
    of_uniforms,
    promoted,
    sample,
    unchecked_draws,
)
from jaxinv.random._signatures import Options, published, sampler, sampler_of
from jaxinv.sources import Uniforms

__all__ = [
    "chi",
    "chisquare",
    "double_sided_maxwell",
    "gamma",
    "generalized_normal",
    "inverse_gamma",
    "loggamma",
    "maxwell",
    "nakagami",
]


@sampler
def gamma(a: ArrayLike, *, method: str = "exact") -> Bound:
    """Draw from `Gamma(a)`, of rate 1."""
    check_method(method)
    return _gamma(a)


@of_uniforms(a=NON_NEGATIVE)
def _gamma(uniforms: Uniforms, dtype: np.dtype, a: Array) -> Array:
    return _standard(continuous.Gamma, uniforms, dtype, a, at_zero=0)


def _standard(
    family: type[Distribution], uniforms: Uniforms, dtype: np.dtype, a: Array, at_zero: float
) -> Array:
    x = unchecked_draws(family, uniforms, dtype, concentration=frozen_where(a == 0, a), rate=1.0)
    return jnp.where(a == 0, at_zero, x)


@sampler
def loggamma(a: ArrayLike, *, method: str = "exact") -> Bound:
    """Draw logarithms of gamma variates, exact where the variates would underflow."""
    check_method(method)
    return _loggamma(a)


@of_uniforms(a=NON_NEGATIVE)
def _loggamma(uniforms: Uniforms, dtype: np.dtype, a: Array) -> Array:
    return _standard(continuous.LogGamma, uniforms, dtype, a, at_zero=-np.inf)


@sampler
def chisquare(df: ArrayLike, *, method: str = "exact") -> Bound:
    """Draw from `Chi2(df)`."""
    check_method(method)
    return _chisquare(df)


@of_uniforms(df=NON_NEGATIVE)
def _chisquare(uniforms: Uniforms, dtype: np.dtype, df: Array) -> Array:
    return 2 * _standard(continuous.Gamma, uniforms, dtype, df / 2, at_zero=0)


@sampler
def maxwell() -> Distribution:
    """Draw from `Maxwell()`, the length of a standard normal vector in three dimensions."""
    return continuous.Maxwell()


@published
def double_sided_maxwell(
    key: Array,
    loc: ArrayLike,
    scale: ArrayLike,
    shape: ShapeLike = (),
    dtype: DTypeLike | None = None,
    **options: Unpack[Options],
) -> Array:
    """Draw `loc + scale X` for a Maxwell variate `X` with a random sign.

    As in `jax.random` the result has shape `shape + batch`, and an empty `shape` stands for `batch`.
    """
    law = _double_sided_maxwell(loc, scale)
    shape = (as_shape(shape) or law.arguments.batch_shape) + law.arguments.batch_shape
    return sample(law, key, shape, promoted("double_sided_maxwell", dtype, loc, scale), **options)


@of_uniforms(loc=REAL, scale=NON_NEGATIVE)
def _double_sided_maxwell(uniforms: Uniforms, dtype: np.dtype, loc: Array, scale: Array) -> Array:
    tail = uniforms.tail(loc.dtype)
    doubled = Tail.of(2 * tail.p, upper=True)
    median = doubled.vanishes  # A uniform next to ½ rounds onto it.
    doubled = doubled._replace(p=jnp.where(median, 0.25, doubled.p))
    speed = drawn_quantile(cast(continuous.Maxwell(), loc.dtype), doubled, uniforms.width)
    return loc + scale * tail.sign * jnp.where(median, 0, speed)


@published
def generalized_normal(
    key: Array,
    p: ArrayLike,
    shape: ShapeLike = (),
    dtype: DTypeLike | None = None,
    **options: Unpack[Options],
) -> Array:
    """Draw from the law with density proportional to `exp(-|x|^p)`."""
    return sample(
        continuous.GeneralizedNormal(p), key, shape, promoted("generalized_normal", dtype, p), **options
    )


chi = sampler_of(continuous.Chi, "chi", "3.0")
inverse_gamma = sampler_of(continuous.InverseGamma, "inverse_gamma", "3.0")
nakagami = sampler_of(continuous.Nakagami, "nakagami", "1.5")
