"""Keeping draws off an end that their interval leaves out."""

import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jax.typing import ArrayLike


def next_above(end: Array, limit: Array, dtype: np.dtype) -> Array:
    """The first number of type `dtype` above `end`, or `limit` if there is none short of it."""
    # An 8-bit float may have no infinity.
    largest = np.inf if np.isinf(np.array(np.inf).astype(dtype)) else float(jnp.finfo(dtype).max)
    end, limit = (jnp.clip(lax.stop_gradient(x), -largest, largest).astype(dtype) for x in (end, limit))
    following = jnp.nextafter(end, jnp.full_like(end, largest))
    return jnp.where(end < limit, following, limit)


def kept_within(x: Array, low: ArrayLike, high: ArrayLike) -> Array:
    """Undo a rounding onto an open end, and keep the draw's gradient."""
    fixed = lax.stop_gradient(x)
    return jnp.clip(fixed, jnp.asarray(low, x.dtype), jnp.asarray(high, x.dtype)) + (x - fixed)
