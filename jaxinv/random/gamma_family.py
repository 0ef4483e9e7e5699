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
from jaxinv._numerics.derivatives import frozen_where
from jaxinv._numerics.tail import Tail
from jaxinv.random._draw import (
    Bound,
    check_method,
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
    """Draw from the gamma law of rate 1, with density `x^(a-1) exp(-x) / Γ(a)` for `x ≥ 0`.

    Args:
        a: the shape, non-negative. At 0 every draw is 0. At a small shape draws underflow to 0: see
            `loggamma`.

    Example:
        >>> jaxinv.random.gamma(jax.random.key(0), 2.5, (3,))
        Array([5.48, 6.61, 1.60], dtype=float32)
    """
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
    """Draw the logarithms of gamma variates of rate 1, exact where the variates would underflow.

    Args:
        a: the shape, non-negative. At 0 every draw is -inf.

    Example:
        >>> jaxinv.random.loggamma(jax.random.key(0), 2.5, (3,))
        Array([1.70, 1.89, 0.47], dtype=float32)
    """
    check_method(method)
    return _loggamma(a)


@of_uniforms(a=NON_NEGATIVE)
def _loggamma(uniforms: Uniforms, dtype: np.dtype, a: Array) -> Array:
    return _standard(continuous.LogGamma, uniforms, dtype, a, at_zero=-np.inf)


@sampler
def chisquare(df: ArrayLike, *, method: str = "exact") -> Bound:
    """Draw from the chi-squared law, with density proportional to `x^(df/2 - 1) exp(-x / 2)` for `x ≥ 0`.

    Args:
        df: the degrees of freedom, non-negative and not necessarily whole. At 0 every draw is 0.

    Example:
        >>> jaxinv.random.chisquare(jax.random.key(0), 3.0, (3,))
        Array([7.71, 9.69, 1.56], dtype=float32)
    """
    check_method(method)
    return _chisquare(df)


@of_uniforms(df=NON_NEGATIVE)
def _chisquare(uniforms: Uniforms, dtype: np.dtype, df: Array) -> Array:
    return 2 * _standard(continuous.Gamma, uniforms, dtype, df / 2, at_zero=0)


@sampler
def maxwell() -> Distribution:
    """Draw lengths of standard normal vectors in three dimensions: density `√(2/π) x² exp(-x² / 2)`, `x ≥ 0`.

    Example:
        >>> jaxinv.random.maxwell(jax.random.key(0), (3,))
        Array([2.78, 3.11, 1.25], dtype=float32)
    """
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
    """Draw `loc + scale X`, where `X` has density `x² exp(-x² / 2) / √(2π)` on the whole line.

    Args:
        loc: the centre, finite.
        scale: non-negative. At 0 every draw is `loc`.
        shape: goes in front of the parameters' shape. As in `jax.random`, `()` stands for that shape again.
        dtype: a float type, promoted with the parameters' types.

    Returns:
        Draws of `shape` followed by the parameters' shape. A concrete parameter outside its domain raises
        `ValueError`. A traced one gives NaN in its own elements.

    Example:
        >>> jaxinv.random.double_sided_maxwell(jax.random.key(0), 0.0, 2.0, (3,))
        Array([ 4.96,  5.71, -2.51], dtype=float32)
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
    """Draw from the law with density `p exp(-|x|^p) / (2 Γ(1/p))`.

    Args:
        p: the power, in (0, 1e30]. At a small one a draw can overflow.
        shape: the shape of the result, to which `p` must broadcast.
        dtype: a float type, promoted with that of `p`.

    Example:
        >>> jaxinv.random.generalized_normal(jax.random.key(0), 1.5, (3,))
        Array([ 1.40,  1.82, -0.33], dtype=float32)
    """
    return sample(
        continuous.GeneralizedNormal(p), key, shape, promoted("generalized_normal", dtype, p), **options
    )


chi = sampler_of(continuous.Chi, "chi", "3.0")
inverse_gamma = sampler_of(continuous.InverseGamma, "inverse_gamma", "3.0")
nakagami = sampler_of(continuous.Nakagami, "nakagami", "1.5")
