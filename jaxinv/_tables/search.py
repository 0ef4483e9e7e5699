"""Searching sorted tables along their last axis. A batch of tables is never copied for each query.

`count_up_to` is `jnp.searchsorted`, and the reference for the rest. Each search of our own stands where
`benchmarks/work_searches.py` shows it at least 1.3 times faster, or where the keys are wider than any dtype.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from jaxinv._numerics.branching import when_all
from jaxinv._numerics.precision import is_known

_SHORT_TABLE = 32
_MANY_QUERIES = 512
_QUERIES_TO_REPAY_A_GUIDE = 64  # For each entry.


def count_up_to(table: Array, x: Array) -> Array:
    """How many entries of a sorted table are at most `x`."""
    is_long = is_known(table.shape[-1]) and table.shape[-1] > _SHORT_TABLE
    search = partial(jnp.searchsorted, side="right", method="scan" if is_long else "compare_all")
    return jnp.vectorize(search, signature="(n),()->()")(*lax.stop_gradient((table.astype(x.dtype), x)))


def first_above(table: Array, x: Array) -> Array:
    """The first uint32 index of a sorted table with an entry above `x`, or the last."""
    size, shape = table.shape[-1], jnp.broadcast_shapes(table.shape[:-1], x.shape)
    if not is_known(size, *shape) or size <= _SHORT_TABLE or math.prod(shape) < _MANY_QUERIES:
        return jnp.minimum(count_up_to(table, x), size - 1).astype(np.uint32)

    def bisect(x: Array) -> Array:
        return first_true(lambda k: pick(table, k) > x, size, shape)

    if table.dtype != np.uint32 or math.prod(shape) < _QUERIES_TO_REPAY_A_GUIDE * table.size or size > 2**24:
        return bisect(x)
    search, is_right = guided_search(table, 0, 2**32 - 1, span=8)
    return when_all(is_right, search, bisect, x)


def first_true(
    predicate: Callable[[Array], Array], size: int, shape: tuple[int, ...], unroll: bool = False
) -> Array:
    """The first uint32 index below `size` at which a rising predicate holds, or the last, by bisection.

    It carries one index where `jnp.searchsorted` carries two.
    Unroll only a predicate that reads one table once. XLA repeats the steps of a longer one many times.
    """
    strides = []
    while size > 1:
        strides.append(size // 2)
        size -= size // 2

    def step(index: Array, stride: Any) -> tuple[Array, None]:
        return jnp.where(predicate(index + (stride - np.uint32(1))), index, index + stride), None

    index = jnp.zeros(shape, np.uint32)
    if not strides:
        return index
    # The first step stays outside the loop, so that under `shard_map` the carry varies as the predicate does.
    inline = len(strides) if unroll else 1
    for stride in strides[:inline]:
        index, _ = step(index, np.uint32(stride))
    return lax.scan(step, index, np.array(strides[inline:], np.uint32))[0] if strides[inline:] else index


def guided_search(table: Array, low: int, high: int, span: int) -> tuple[Callable[[Array], Array], Array]:
    """`first_above` for integers in `[low, high]`, and for which tables of a batch it is right.

    A guide on the leading bits leaves `span` entries to bisect, unless more than that crowd into one bucket.
    """
    size, integer = table.shape[-1], table.dtype.type
    shift = (high - low - 1).bit_length() - (size - 1).bit_length() - 2
    buckets = jnp.arange(((high - low) >> shift) + 1, dtype=integer)
    edges = jnp.append(integer(low) + (buckets << shift), integer(high))
    edges = lax.expand_dims(edges, range(1, table.ndim))
    shape = jnp.broadcast_shapes(table.shape[:-1], edges.shape)
    guide = jnp.moveaxis(first_true(lambda k: pick(table, k) > edges, size, shape), 0, -1)
    last = np.uint32(size - 1)

    def search(x: Array) -> Array:
        start = pick(guide, (x - integer(low)) >> shift)

        def is_above(k: Array) -> Array:
            return pick(table, jnp.minimum(start + k, last)) > x

        return jnp.minimum(start + first_true(is_above, span, start.shape, unroll=True), last)

    return search, jnp.all(jnp.diff(guide) < span, -1)


def pick(tables: Any, index: Array) -> Any:
    """`table[..., index]` for each table of a pytree. Its leading axes broadcast against `index`."""

    def entry(table: Array) -> Array:
        ndim = max(table.ndim, index.ndim + 1)
        table, at = (lax.expand_dims(x, range(ndim - x.ndim)) for x in (table, index[..., None]))
        return jnp.take_along_axis(table, at.astype(np.uint32), -1, mode="promise_in_bounds")[..., 0]

    return jax.tree.map(entry, tables)
