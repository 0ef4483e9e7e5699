"""Samplers whose quantile is an elementary function."""

from functools import partial
from typing import Unpack

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.typing import ArrayLike, DTypeLike

from jaxinv import continuous
from jaxinv._core.distribution import Distribution
from jaxinv._core.parameters import NON_NEGATIVE, POSITIVE, REAL, Relation, in_order
from jaxinv._core.sampling import ShapeLike, as_shape
from jaxinv.random._draw import Bound, of_uniforms, promoted, sample, unchecked_draws
from jaxinv.random._open_ends import kept_within, next_above
from jaxinv.random._signatures import Options, Wiring, published, sampler, sampler_of
from jaxinv.sources import Uniforms

__all__ = [
    "cauchy",
    "exponential",
    "generalized_extreme_value",
    "generalized_pareto",
    "gompertz",
    "gumbel",
    "half_cauchy",
    "kumaraswamy",
    "laplace",
    "log_uniform",
    "logistic",
    "pareto",
    "power_law",
    "rayleigh",
    "triangular",
    "uniform",
    "weibull_min",
]

# Built once, to keep its checks out of every eager call.
_GUMBEL = continuous.Gumbel()


@published
def uniform(
    key: Array,
    shape: ShapeLike = (),
    dtype: DTypeLike | None = None,
    minval: ArrayLike = 0.0,
    maxval: ArrayLike = 1.0,
    **options: Unpack[Options],
) -> Array:
    """Draw uniformly from `[minval, maxval)`, with density `1 / (maxval - minval)`.

    No draw rounds up to `maxval`, in any float type. Equal ends give that point.

    Args:
        minval: the lower end, finite.
        maxval: the upper end, finite and at least `minval`.

    Example:
        >>> jaxinv.random.uniform(jax.random.key(0), (3,), minval=2.0, maxval=3.0)
        Array([2.95, 2.98, 2.33], dtype=float32)
    """
    return sample(_uniform(minval, maxval), key, shape, dtype, **options)


@of_uniforms(
    partial(in_order, "minval must not exceed maxval"), ends=("minval", "maxval"), minval=REAL, maxval=REAL
)
def _uniform(uniforms: Uniforms, dtype: np.dtype, minval: Array, maxval: Array) -> Array:
    x = unchecked_draws(continuous.Uniform, uniforms, dtype, low=minval, high=maxval)
    return kept_within(x, jnp.finfo(dtype).min, -next_above(-maxval, -minval, dtype))


@sampler
def exponential() -> Distribution:
    """Draw exponentials of rate 1, with density `exp(-x)` for `x ≥ 0`. No draw is 0 or infinite.

    Example:
        >>> jaxinv.random.exponential(jax.random.key(0), (3,))
        Array([2.95, 3.84, 0.40], dtype=float32)
    """
    return continuous.Exponential()


@sampler
def cauchy() -> Distribution:
    """Draw from the standard Cauchy law, with density `1 / (π (1 + x²))`. Every float32 draw is finite.

    Example:
        >>> jaxinv.random.cauchy(jax.random.key(0), (3,))
        Array([ 6.03, 14.84, -0.58], dtype=float32)
    """
    return continuous.Cauchy()


@sampler
def laplace() -> Distribution:
    """Draw from the standard Laplace law, with density `exp(-|x|) / 2`. Every draw is finite.

    Example:
        >>> jaxinv.random.laplace(jax.random.key(0), (3,))
        Array([ 2.26,  3.15, -0.41], dtype=float32)
    """
    return continuous.Laplace()


@sampler
def logistic() -> Distribution:
    """Draw from the standard logistic law, with `cdf(x) = 1 / (1 + exp(-x))`. Every draw is finite.

    Example:
        >>> jaxinv.random.logistic(jax.random.key(0), (3,))
        Array([ 2.90,  3.82, -0.70], dtype=float32)
    """
    return continuous.Logistic()


@published
def gumbel(
    key: Array,
    shape: ShapeLike = (),
    dtype: DTypeLike | None = None,
    mode: str | None = None,
    **options: Unpack[Wiring],
) -> Array:
    """Draw from the standard Gumbel law, with `cdf(x) = exp(-exp(-x))`. Every draw is finite.

    If `mode` is None it follows the setting `jax_high_dynamic_range_gumbel`.

    Example:
        >>> jaxinv.random.gumbel(jax.random.key(0), (3,))
        Array([ 2.92,  3.83, -0.10], dtype=float32)
    """
    if mode is None and getattr(jax.config, "jax_high_dynamic_range_gumbel", False):
        mode = "high"
    return sample(_GUMBEL, key, shape, dtype, mode=mode, **options)


@sampler
def pareto(b: ArrayLike) -> Distribution:
    """Draw from the Pareto law with density `b / x^(b+1)` for `x ≥ 1`. At a small `b` a draw can overflow.

    Args:
        b: the tail index, positive.

    Example:
        >>> jaxinv.random.pareto(jax.random.key(0), 3.0, (3,))
        Array([2.67, 3.60, 1.14], dtype=float32)
    """
    return continuous.Pareto(1.0, b)


@sampler
def rayleigh(scale: ArrayLike) -> Bound:
    """Draw from the Rayleigh law, with `sf(x) = exp(-x² / (2 scale²))` for `x ≥ 0`.

    Args:
        scale: non-negative. At 0 every draw is 0.

    Example:
        >>> jaxinv.random.rayleigh(jax.random.key(0), 2.0, (3,))
        Array([4.86, 5.55, 1.80], dtype=float32)
    """
    return _rayleigh(scale)


@of_uniforms(scale=NON_NEGATIVE)
def _rayleigh(uniforms: Uniforms, dtype: np.dtype, scale: Array) -> Array:
    return unchecked_draws(continuous.Rayleigh, uniforms, dtype, scale=scale)


@sampler
def triangular(left: ArrayLike, mode: ArrayLike, right: ArrayLike) -> Bound:
    """Draw from the law whose density rises in a line from `left` to `mode`, and falls in one to `right`.

    Here `mode` is the peak, so ask for 64-bit uniforms with `source=jaxinv.sources.deep`.

    Args:
        left: the lower end, finite.
        mode: the peak, in `[left, right]`.
        right: the upper end, finite. If it is `left`, so is every draw.

    Example:
        >>> jaxinv.random.triangular(jax.random.key(0), 0.0, 1.0, 4.0, (3,))
        Array([3.21, 3.49, 1.17], dtype=float32)
    """
    return _triangular(left, mode, right)


def _mode_between(left: Array, mode: Array, right: Array) -> Relation:
    values = {"left": left, "mode": mode, "right": right}
    return Relation((left <= mode) & (mode <= right), "mode must be in [left, right]", values)


@of_uniforms(_mode_between, ends=("left", "right"), left=REAL, mode=REAL, right=REAL)
def _triangular(uniforms: Uniforms, dtype: np.dtype, left: Array, mode: Array, right: Array) -> Array:
    low, peak, high = (jnp.where(left == right, i, x) for i, x in enumerate((left, mode, right)))
    x = unchecked_draws(continuous.Triangular, uniforms, dtype, low=low, mode=peak, high=high)
    return jnp.where(left == right, mode, x)


@published
def weibull_min(
    key: Array,
    scale: ArrayLike,
    concentration: ArrayLike,
    shape: ShapeLike = (),
    dtype: DTypeLike | None = None,
    **options: Unpack[Options],
) -> Array:
    """Draw from the Weibull law, with `sf(x) = exp(-(x / scale)^concentration)` for `x ≥ 0`.

    Args:
        scale: non-negative. At 0 every draw is 0.
        concentration: the shape, positive.
        shape: broadcast with the parameters' shape, as in `jax.random`, to give the result's.
        dtype: a float type, promoted with the parameters' types.

    Example:
        >>> jaxinv.random.weibull_min(jax.random.key(0), 2.0, 1.5, (3,))
        Array([4.11, 4.91, 1.09], dtype=float32)
    """
    law = _weibull_min(scale, concentration)
    shape = jnp.broadcast_shapes(as_shape(shape), law.arguments.batch_shape)
    return sample(law, key, shape, promoted("weibull_min", dtype, scale, concentration), **options)


@of_uniforms(scale=NON_NEGATIVE, concentration=POSITIVE)
def _weibull_min(uniforms: Uniforms, dtype: np.dtype, scale: Array, concentration: Array) -> Array:
    return unchecked_draws(continuous.Weibull, uniforms, dtype, scale=scale, concentration=concentration)


generalized_extreme_value = sampler_of(continuous.GeneralizedExtremeValue, "generalized_extreme_value", "0.1")
generalized_pareto = sampler_of(continuous.GeneralizedPareto, "generalized_pareto", "0.1")
gompertz = sampler_of(continuous.Gompertz, "gompertz", "0.5")
half_cauchy = sampler_of(continuous.HalfCauchy, "half_cauchy", "2.0")
kumaraswamy = sampler_of(continuous.Kumaraswamy, "kumaraswamy", "2.0, 3.0")
log_uniform = sampler_of(continuous.LogUniform, "log_uniform", "0.01, 100.0")
power_law = sampler_of(continuous.PowerLaw, "power_law", "-2.0, 1.0, 100.0")
