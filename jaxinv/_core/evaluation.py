"""The compiled kernels behind a law's public methods: precision, broadcasting, sharding and bad input."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.typing import ArrayLike

from jaxinv._core.pytree import cast, is_valid, marked
from jaxinv._core.queries import inverse_at, log_prob_at, support_of, tail_at
from jaxinv._numerics.intake import as_real
from jaxinv._numerics.precision import kernel, result_dtype, working_dtype
from jaxinv._numerics.sharding import batch_like, sharded

if TYPE_CHECKING:
    from jaxinv._core.distribution import Distribution


def evaluate(method: Callable[..., Array], law: Distribution, x: ArrayLike, **options: bool) -> Array:
    """`method(law, x, **options)` for whatever a user may give as `x`."""
    return _compiled(method, law, as_real(x), tuple(options.items()))


def probability(law: Distribution, x: Array, upper: bool, log: bool) -> Array:
    tail = tail_at(law, x)
    return tail.log_probability(upper) if log else tail.probability(upper)


def inverse(law: Distribution, level: Array, upper: bool, log: bool) -> Array:
    in_range = level <= 0 if log else (level >= 0) & (level <= 1)
    x = inverse_at(law, jnp.where(in_range, level, -1 if log else 0.25), upper, log)
    return jnp.where(in_range, x, jnp.nan)


def density(law: Distribution, x: Array, log: bool) -> Array:
    log_prob = log_prob_at(law, x)
    return log_prob if log else jnp.exp(log_prob)


@kernel()
def ends(law: Distribution) -> tuple[Array, Array]:
    law, zeros, dtype = _in_working_precision(law, jnp.asarray(0.0))
    low, high = (marked(zeros + end, is_valid(law), dtype) for end in support_of(law).ends())
    return low, high


@kernel("method", "options")
def _compiled(method: Callable[..., Array], law: Distribution, x: Array, options: tuple[Any, ...]) -> Array:
    def run(law: Distribution, x: Array) -> Array:
        law, x, dtype = _in_working_precision(law, x)
        return marked(method(law, x, **dict(options)), is_valid(law), dtype)

    return sharded(run, law, x, like=lambda: batch_like(law, law.batch_shape, law.batch_shape) | jnp.isnan(x))


def _in_working_precision(law: Distribution, x: Array) -> tuple[Distribution, Array, np.dtype]:
    dtype = result_dtype(law, x)
    precision = working_dtype(dtype)
    shape = np.broadcast_shapes(law.batch_shape, jnp.shape(x))
    return cast(law, precision), jnp.broadcast_to(jnp.asarray(x, precision), shape), dtype
