"""Searching and indexing tables along their last axis. A batch of tables is never copied for each query."""

from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

_SHORT_TABLE = 16


def pick(tables: Any, index: Array) -> Any:
    """`table[..., index]` for each table of a pytree. Its leading axes broadcast against `index`."""

    def entry(table: Array) -> Array:
        ndim = max(table.ndim, index.ndim + 1)
        table, at = (lax.expand_dims(x, range(ndim - x.ndim)) for x in (table, index[..., None]))
        return jnp.take_along_axis(table, at.astype(np.uint32), -1, mode="promise_in_bounds")[..., 0]

    return jax.tree.map(entry, tables)


def first_true(
    predicate: Callable[[Array], Array], size: int, shape: tuple[int, ...], unroll: bool = False
) -> Array:
    """The first uint32 index below `size` at which a rising predicate holds, or the last, by bisection.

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


def first_above(table: Array, x: Array) -> Array:
    """The first index of a sorted table with an entry above `x`, or the last. Made for many queries.

    It does the work of `jnp.searchsorted` in a third of the time, by carrying one index and not two.
    """
    size = table.shape[-1]
    shape = np.broadcast_shapes(table.shape[:-1], x.shape)
    if size <= _SHORT_TABLE:
        return sum((table[..., k] <= x for k in range(size - 1)), jnp.zeros(shape, np.uint32))
    return first_true(lambda k: pick(table, k) > x, size, shape, unroll=size <= 2**12)


def guided_search(table: Array, low: int, high: int, span: int) -> tuple[Callable[[Array], Array], Array]:
    """`first_above` for integers in `[low, high]`, and for which tables of a batch it is right.

    A guide on the leading bits leaves `span` entries to bisect, unless more than that crowd into one bucket.
    """
    size, integer = table.shape[-1], table.dtype.type
    shift = (high - low - 1).bit_length() - (size - 1).bit_length() - 2
    buckets = jnp.arange(((high - low) >> shift) + 1, dtype=integer)
    edges = jnp.append(integer(low) + (buckets << shift), integer(high))
    guide = jnp.moveaxis(first_above(table, lax.expand_dims(edges, range(1, table.ndim))), 0, -1)
    last = np.uint32(size - 1)

    def search(x: Array) -> Array:
        start = pick(guide, (x - integer(low)) >> shift)

        def is_above(k: Array) -> Array:
            return pick(table, jnp.minimum(start + k, last)) > x

        return jnp.minimum(start + first_true(is_above, span, start.shape, unroll=True), last)

    return search, jnp.all(jnp.diff(guide) < span, -1)


def first_above_word(table: Array, word: Array) -> Array:
    """`first_above` for uint32 words, many more of them than entries."""
    if not 4 * _SHORT_TABLE < table.shape[-1] <= 2**24:
        return first_above(table, word)
    search, is_right = guided_search(table, 0, 2**32 - 1, span=8)
    return lax.cond(jnp.all(is_right), search, lambda word: first_above(table, word), word)


def count_up_to(table: Array, x: Array) -> Array:
    """How many entries of a sorted table are at most `x`."""
    method = "compare_all" if table.shape[-1] <= _SHORT_TABLE else "scan"
    search = jnp.vectorize(
        lambda row, x: jnp.searchsorted(row, x, side="right", method=method), signature="(n),()->()"
    )
    return search(*lax.stop_gradient((table.astype(x.dtype), x)))
