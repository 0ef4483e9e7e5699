"""Samplers that share a whole among classes."""

from typing import Unpack

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jax.typing import ArrayLike, DTypeLike

from jaxinv._core.checks import check_weights
from jaxinv._core.parameters import TRIALS, check
from jaxinv._core.sampling import ShapeLike, as_shape, float_type, full_shape
from jaxinv._numerics.integers import keep_digits, saturate
from jaxinv._numerics.precision import as_real, kernel, result_dtype, working_dtype
from jaxinv._numerics.sharding import sharded
from jaxinv._tables.weights import Weights
from jaxinv.discrete.binomial import Binomial
from jaxinv.random._draw import Wires, sample
from jaxinv.random._signatures import Options, published
from jaxinv.random.gamma_family import loggamma
from jaxinv.sources.independent import typed_key
from jaxinv.sources.uniforms import Shape

__all__ = ["dirichlet", "multinomial"]


@published
def dirichlet(
    key: Array,
    alpha: ArrayLike,
    shape: ShapeLike | None = None,
    dtype: DTypeLike | None = None,
    **options: Unpack[Options],
) -> Array:
    """Draw points of the simplex, of shape `shape + (n,)`, with concentrations `alpha` of shape `(..., n)`.

    The gamma variables are drawn as logarithms, so a row sums to 1 even if all of them would underflow.
    A class of concentration 0 gets exactly 0.
    """
    alpha = as_real(alpha)
    check_weights("dirichlet", "alpha", alpha)
    shape = full_shape(shape, np.shape(alpha)[:-1]) + np.shape(alpha)[-1:]
    return _dirichlet(typed_key(key), alpha, shape, float_type("dirichlet", dtype), Wires.of(**options))


@kernel("shape", "dtype", "wires")
def _dirichlet(key: Array, alpha: Array, shape: Shape, dtype: DTypeLike, wires: Wires) -> Array:
    def normalised(key: Array, alpha: Array) -> Array:
        logs = loggamma(key, alpha, shape, working_dtype(dtype), source=wires.source)
        return jax.nn.softmax(logs).astype(dtype)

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
    """Share `n` trials among the classes on the last axis of `p`. The result has `shape + (classes,)`.

    Counts are floats unless `dtype` says not. Each is a binomial draw from the trials that remain.
    """
    n, p = as_real(keep_digits(n)), as_real(p)
    check_weights("multinomial", "p", p)
    check("multinomial", "n", n, TRIALS)
    dtype = jax.dtypes.canonicalize_dtype(float if dtype is None else dtype)
    return _multinomial(
        key, n, p, None if shape is None else as_shape(shape), dtype, unroll, Wires.of(**options)
    )


@kernel("shape", "dtype", "unroll", "wires")
def _multinomial(
    key: Array, n: Array, p: Array, shape: Shape | None, dtype: np.dtype, unroll: int, wires: Wires
) -> Array:
    n, p = jnp.asarray(n), jnp.asarray(p)
    shape = full_shape(shape, np.broadcast_shapes(n.shape, p.shape[:-1]))
    integral = jnp.issubdtype(dtype, jnp.integer)

    def share_out(key: Array, n: Array, p: Array) -> Array:
        weights = Weights.of(p.astype(result_dtype(n, p)))
        valid = weights.valid & TRIALS.contains(n.astype(weights.linear.dtype))
        own = jnp.moveaxis(weights.linear, -1, 0)
        later = jnp.concatenate([lax.cumsum(own, 0, reverse=True)[1:], jnp.zeros_like(own[:1])])
        # Draw for the lighter of a class and all those after it, whose share does not round to 1.
        shares = jnp.where(own + later > 0, jnp.minimum(own, later) / (own + later), 0)

        def step(left: Array, inputs: tuple[Array, Array, Array]) -> tuple[Array, Array]:
            key, share, is_lighter = inputs
            lighter = sample(Binomial(left, share), key, shape, left.dtype, source=wires.source)
            count = jnp.where(is_lighter, lighter, left - lighter)
            return left - count, count

        if not jnp.issubdtype(n.dtype, jnp.integer):
            fits_integers = integral and own.dtype == np.float32 and dtype.itemsize >= 4
            n = saturate(n, dtype) if fits_integers else n.astype(own.dtype)
        keys = jax.random.split(typed_key(key), len(own))
        # Under `shard_map` a carry must vary from the start with all that it comes to depend on.
        n = jnp.broadcast_to(jnp.where(valid & (jax.random.key_data(keys[0])[0] == 0), n, n), shape)
        _, counts = lax.scan(step, n, (keys, shares, own <= later), unroll=unroll)
        bad = np.array(-1 if integral else np.nan).astype(dtype)
        return jnp.where(valid[..., None], saturate(jnp.moveaxis(counts, 0, -1), dtype), bad)

    like = lambda: jnp.broadcast_to(n[..., None] + p, shape + p.shape[-1:])  # noqa: E731
    return sharded(share_out, key, *lax.stop_gradient((n, p)), like=like, out_sharding=wires.out_sharding)
