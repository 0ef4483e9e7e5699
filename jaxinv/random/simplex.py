"""Samplers that share a whole among classes."""

from typing import Unpack

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jax.typing import ArrayLike, DTypeLike

from jaxinv._core.checks import one_column, take_weights
from jaxinv._core.parameters import (
    NON_NEGATIVE,
    TRIALS,
    Domain,
    Relation,
    check,
    check_rounded,
    is_concrete,
    require,
)
from jaxinv._core.pytree import marked
from jaxinv._core.sampling import ShapeLike, as_shape, float_type, full_shape, requested
from jaxinv._numerics import accurate
from jaxinv._numerics.intake import NEEDS_X64, as_real, has_x64, keep_digits
from jaxinv._numerics.integers import saturate
from jaxinv._numerics.precision import kernel, result_dtype, working_dtype
from jaxinv._numerics.sharding import sharded
from jaxinv._tables.weights import Weights
from jaxinv.discrete.binomial import Binomial
from jaxinv.random._draw import Wires, frozen_where, sample
from jaxinv.random._signatures import Options, published
from jaxinv.random.gamma_family import loggamma
from jaxinv.sources.independent import typed_key
from jaxinv.sources.uniforms import Shape

__all__ = ["dirichlet", "multinomial"]

_COUNTABLE = Domain(f"below 2^32 for integer counts, unless you {NEEDS_X64}", high=2.0**32)


@published
def dirichlet(
    key: Array,
    alpha: ArrayLike,
    shape: ShapeLike | None = None,
    dtype: DTypeLike | None = None,
    **options: Unpack[Options],
) -> Array:
    """Draw points of the simplex, with density proportional to `Π xᵢ^(alphaᵢ - 1)`.

    A point takes one uniform for each class. Its gamma variates are drawn as logarithms, so it sums to 1
    even if all of them would underflow.

    Args:
        alpha: concentrations of shape `(..., n)`, non-negative, with a positive one in each row. A class of
            concentration 0 gets exactly 0.
        shape: the leading shape of the result, to which that of `alpha` must broadcast.

    Returns:
        Draws of shape `shape + (n,)`. A concrete parameter outside its domain raises `ValueError`. A traced
        one gives NaN in its own row.

    Example:
        >>> jaxinv.random.dirichlet(jax.random.key(0), jnp.array([1.0, 2.0, 3.0]))
        Array([0.27, 0.54, 0.19], dtype=float32)
    """
    alpha = as_real(one_column(alpha), "dirichlet: alpha")
    if np.ndim(alpha) < 1:
        raise ValueError(f"dirichlet: alpha must have shape (..., n), got {np.shape(alpha)}")
    check("dirichlet", "alpha", alpha, NON_NEGATIVE)
    if is_concrete(alpha):
        rule = "alpha must have a positive entry in each row"
        check_rounded(
            lambda seen: require("dirichlet", Relation(seen["alpha"].any(-1), rule, seen)), {"alpha": alpha}
        )
    shape = full_shape(shape, np.shape(alpha)[:-1]) + np.shape(alpha)[-1:]
    return _dirichlet(
        typed_key(key), alpha, shape, float_type("dirichlet", requested(dtype)), Wires.of(**options)
    )


@kernel("shape", "dtype", "wires")
def _dirichlet(key: Array, alpha: Array, shape: Shape, dtype: DTypeLike, wires: Wires) -> Array:
    def normalised(key: Array, alpha: Array) -> Array:
        # The slope of such a logarithm overflows, and that of its weight, 0 or 1, is 0.
        logs = loggamma(
            key, frozen_where(alpha < 1e-15, alpha), shape, working_dtype(dtype), source=wires.source
        )
        weights = accurate.exp(logs - lax.stop_gradient(logs.max(-1, keepdims=True)))
        return (weights / weights.sum(-1, keepdims=True)).astype(dtype)

    like = lambda: jnp.broadcast_to(alpha, shape)  # noqa: E731
    return sharded(normalised, key, alpha, like=like, out_sharding=wires.out_sharding)


@published
def multinomial(
    key: Array,
    n: ArrayLike,
    p: ArrayLike,
    *,
    shape: ShapeLike | None = None,
    dtype: DTypeLike | None = None,
    unroll: int | bool = 1,
    **options: Unpack[Options],
) -> Array:
    """Share `n` trials among classes: the counts `k` have mass `n! Π pᵢ^kᵢ / kᵢ!`.

    Each count is a binomial draw from the trials that remain, and takes one uniform.

    Args:
        n: a whole number, 0 or more. With x64 off, integer counts need it below 2^32.
        p: non-negative weights on the last axis, which need not sum to 1. Masked ones are 0.
        shape: the leading shape of the result, to which those of `n` and `p` must broadcast.
        dtype: by default JAX's float type, as in `jax.random`. An integer type serves too.
        unroll: passed to `lax.scan`, which runs over the classes.

    Returns:
        Counts of shape `shape + (classes,)`. A concrete parameter outside its domain raises `ValueError`. A
        traced one gives NaN, or -1 for integers, in its own row.

    Example:
        >>> jaxinv.random.multinomial(jax.random.key(0), 100, jnp.array([0.2, 0.3, 0.5]))
        Array([24., 18., 58.], dtype=float32)
    """
    n, p = as_real(keep_digits(n, "multinomial: n")), take_weights("multinomial", "p", p)
    check("multinomial", "n", n, TRIALS)
    dtype = jax.dtypes.canonicalize_dtype(float if dtype is None else requested(dtype))
    if jnp.issubdtype(dtype, jnp.integer) and not has_x64():
        check("multinomial", "n", n, _COUNTABLE)
    return _multinomial(
        typed_key(key), n, p, None if shape is None else as_shape(shape), dtype, unroll, Wires.of(**options)
    )


@kernel("shape", "dtype", "unroll", "wires")
def _multinomial(
    key: Array, n: Array, p: Array, shape: Shape | None, dtype: np.dtype, unroll: int, wires: Wires
) -> Array:
    n, p = jnp.asarray(n), jnp.asarray(p)
    shape = full_shape(shape, jnp.broadcast_shapes(n.shape, p.shape[:-1]))
    integral = jnp.issubdtype(dtype, jnp.integer)

    def share_out(key: Array, n: Array, p: Array) -> Array:
        weights = Weights.of(p.astype(result_dtype(n, p)))
        valid = weights.valid & TRIALS.contains(n.astype(weights.linear.dtype))
        own = jnp.moveaxis(weights.linear, -1, 0)
        later = jnp.concatenate([lax.cumsum(own, 0, reverse=True)[1:], jnp.zeros_like(own[:1])])
        # Draw for the lighter of a class and all those after it, whose share does not round to 1.
        is_lighter = (own <= later) & (later > 0)
        shares = jnp.where(is_lighter, own, later) / jnp.where(own + later > 0, own + later, 1)

        def step(left: Array, inputs: tuple[Array, Array, Array]) -> tuple[Array, Array]:
            key, share, is_lighter = inputs
            lighter = sample(Binomial(left, share), key, shape, left.dtype, source=wires.source)
            count = jnp.where(is_lighter, lighter, left - lighter)
            return left - count, count

        if not jnp.issubdtype(n.dtype, jnp.integer):
            fits_integers = integral and own.dtype == np.float32 and dtype.itemsize >= 4
            # The trials may be more than `dtype` holds, though every count fits.
            unsigned = jax.dtypes.canonicalize_dtype(np.uint64)
            valid &= not fits_integers or n < 2.0 ** (8 * unsigned.itemsize)
            n = saturate(n, unsigned) if fits_integers else n.astype(own.dtype)
        keys = jax.random.split(key, own.shape[0])
        # Under `shard_map` a carry must vary from the start with all that it comes to depend on.
        n = jnp.broadcast_to(jnp.where(valid & (jax.random.key_data(keys)[0, 0] == 0), n, n), shape)
        _, counts = lax.scan(step, n, (keys, shares, is_lighter), unroll=unroll)
        return marked(saturate(jnp.moveaxis(counts, 0, -1), dtype), valid[..., None], dtype)

    like = lambda: jnp.broadcast_to(n[..., None] + p, shape + p.shape[-1:])  # noqa: E731
    return sharded(share_out, key, lax.stop_gradient(n), p, like=like, out_sharding=wires.out_sharding)
