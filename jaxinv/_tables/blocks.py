"""Draws from weights that serve one call. Few draws repay no table: sum blocks, choose one, look inside it.

Running sums are the exact integers of `thresholds.py`, so a class keeps its mass wherever it stands.
"""

import functools
import itertools
from collections.abc import Callable
from functools import partial

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from jaxinv._numerics import accurate
from jaxinv._numerics.branching import when_all
from jaxinv._numerics.fusion import stored
from jaxinv._numerics.platforms import by_platform
from jaxinv._numerics.precision import is_known, working_dtype
from jaxinv._numerics.wide import Wide
from jaxinv._tables.few_kernels import draw_in_few_kernels
from jaxinv._tables.search import pick
from jaxinv._tables.thresholds import draw_class, first_beyond, last_of, share_of, tally, unit_for
from jaxinv._tables.weights import Weights, keeps_rules, weigh
from jaxinv.sources import Uniforms

_SHORT = 64  # Up to so many entries are summed column by column, which makes one elementwise kernel.
_FEW_DRAWS = 8  # For each short row.


def draw_from_weights(values: Array, are_logits: bool, uniforms: Uniforms) -> tuple[Array, Array]:
    """The classes drawn from probabilities or logits along the last axis, and which rows keep the rules."""
    values = lax.stop_gradient(values)
    size, draws = values.shape[-1], uniforms.high.size
    if is_known(size, draws, values.size):
        few = draws * size <= values.size * max(_FEW_DRAWS, 4 * size // _block_size(size))
    else:
        few = is_known(size) and uniforms.high.shape == values.shape[:-1]
    if few and size <= _SHORT:
        return _in_short_rows(values, are_logits, uniforms)
    on_cpu, on_accelerator = (
        partial(path, values, are_logits, uniforms)
        for path in (_in_blocks if few else _from_table, draw_in_few_kernels)
    )
    return (
        by_platform(cpu=on_cpu, accelerator=on_accelerator)
        if is_known(size, draws, values.size)
        else on_cpu()
    )


def _from_table(values: Array, are_logits: bool, uniforms: Uniforms) -> tuple[Array, Array]:
    weights = Weights.of(values, are_logits)
    return draw_class(tally(weights.linear), uniforms), weights.valid


def _block_size(size: int) -> int:
    return 32 if size <= 32 * _SHORT else 256


def _in_short_rows(values: Array, are_logits: bool, uniforms: Uniforms) -> tuple[Array, Array]:
    columns = jnp.unstack(values, axis=-1)
    largest = functools.reduce(jnp.maximum, columns)
    weights = [weigh(column, largest, are_logits) for column in columns]
    total = functools.reduce(jnp.add, weights)
    # A bound on the total leaves 32-bit uniforms all the digits that they need.
    unit = 2.0 ** (61 - len(columns).bit_length()) if uniforms.low is None else unit_for(total)
    sums = list(itertools.accumulate((Wide.of_float(weight * unit) for weight in weights), Wide.plus))
    sound = functools.reduce(jnp.logical_and, (are_logits or column >= 0 for column in columns))
    valid = sound & keeps_rules(largest, total, are_logits)
    return _locate(sums, partial(share_of, uniforms=uniforms))[0], valid


def _in_blocks(values: Array, are_logits: bool, uniforms: Uniforms) -> tuple[Array, Array]:
    size, largest = values.shape[-1], values.max(-1, keepdims=True)
    length = _block_size(size)
    totals, unit, valid = (_rounded_totals if are_logits else _exact_totals)(values, largest, uniforms.width)
    block, excess = _locate(_running_sums(totals), partial(share_of, uniforms=uniforms))

    # Weighing the block anew spares storing every weight. A ragged last block overlaps the one before.
    start = jnp.minimum(block * length, size - length)
    members = weigh(_runs(values, start, length), largest, are_logits) * unit
    is_own = jnp.arange(length, dtype=np.uint32) >= (block * length - start)[..., None]
    sums = _running_sums(Wide.of_float(stored(jnp.where(is_own, members, 0))))
    return start + _locate(sums, partial(_stretched, excess, pick(totals, block), unit.dtype))[0], valid


def _rounded_totals(logits: Array, largest: Array, width: int) -> tuple[Wide, Array, Array]:
    """Each block's total, the unit, and which rows are valid. A float sum rounds no more than `exp` has."""
    *rows, size = logits.shape
    length, precision = _block_size(size), working_dtype(logits.dtype)
    window, padding = (*(1 for _ in rows), length), (*((0, 0) for _ in rows), (0, -size % length))

    def summed(weights: Array) -> Array:
        return lax.reduce_window(weights, precision.type(0), lax.add, window, window, padding)

    # To allow for an infinite logit, `weigh` makes a selection, at which XLA stores every logit again.
    totals = when_all(
        largest < np.inf,
        lambda: summed(accurate.exp(logits.astype(precision) - largest.astype(precision))),
        lambda: summed(weigh(logits, largest, are_logits=True)),
    )
    total = totals.sum(-1)
    unit = unit_for(total)[..., None]
    # Below its length in units, every member of a block might be cut to 0.
    totals = jnp.where(totals * unit >= length, totals * unit, 0)
    return Wide.of_float(totals), unit, keeps_rules(largest[..., 0], total, are_logits=True)


def _exact_totals(probs: Array, largest: Array, width: int) -> tuple[Wide, Array, Array]:
    """The same for probabilities, which are exact and must stay so."""
    *rows, size = probs.shape
    length, weights = _block_size(size), weigh(probs, largest, are_logits=False)
    # Among few classes, a bound on the total leaves 32-bit uniforms all the digits that they need.
    bounded = width == 32 and length < _SHORT
    unit = unit_for(jnp.full_like(weights[..., :1], 4 * size) if bounded else weights.sum(-1, keepdims=True))

    def sum_runs(runs: Array) -> list[Array]:
        x = weigh(runs, largest[..., None], are_logits=False) * unit[..., None]
        parts = [jnp.where(runs >= 0, np.int32(0), np.int32(1))]
        for place in 2.0**32, 2.0**16, 1.0:  # Signed parts that need no carries, which vectorise.
            parts.append((x * (1 / place)).astype(np.int32))
            x -= parts[-1].astype(x.dtype) * place
        return lax.reduce(parts, [np.int32(0)] * 4, partial(jax.tree.map, lax.add), (x.ndim - 1,))

    # Padding the last block would copy every weight.
    cut = size - (size - 1) % length - 1
    pairs = zip(sum_runs(probs[..., :cut].reshape(*rows, -1, length)), sum_runs(probs[..., None, cut:]))
    faults, high, middle, low = (jnp.concatenate(pair, -1).astype(np.uint32) for pair in pairs)
    totals = Wide(high + (middle >> 16), middle << 16).plus(Wide.of_unsigned(low))
    return (
        totals,
        unit,
        (faults == 0).all(-1) & keeps_rules(largest[..., 0], largest[..., 0], are_logits=False),
    )


def _stretched(excess: Wide, width: Wide, dtype: np.dtype, total: Wide) -> Wide:
    """`excess · total / width`, below `total`, where `width` is `total` but for a rounding."""
    grows = total.exceeds(width)
    gap = Wide.where(grows, total.minus(width), width.minus(total)).to_float(dtype)
    change = Wide.of_float(excess.to_float(dtype) * (gap / jnp.maximum(width.to_float(dtype), 1)))
    target = Wide.where(grows, excess.plus(change), excess.minus(change))
    return Wide.where(total.exceeds(target), target, total.minus(Wide.of_unsigned(jnp.uint32(1))))


def _running_sums(terms: Wide) -> list[Wide] | Wide:
    if terms.high.shape[-1] > _SHORT:
        return terms.cumsum()
    return list(itertools.accumulate(map(Wide, *(jnp.unstack(word, axis=-1) for word in terms)), Wide.plus))


def _locate(sums: list[Wide] | Wide, target_in: Callable[[Wide], Wide]) -> tuple[Array, Wide]:
    """The first running sum above a target, made from the total, and its excess over the sum before."""
    if isinstance(sums, Wide):
        target = target_in(last_of(sums))
        index = first_beyond(sums, target)
        return index, Wide.where(index > 0, target.minus(pick(sums, jnp.maximum(index, 1) - 1)), target)
    target = excess = target_in(sums[-1])
    index = jnp.zeros_like(target.high)
    for each in sums[:-1]:
        passed = ~each.exceeds(target)
        index, excess = index + passed, Wide.where(passed, target.minus(each), excess)
    return index, excess


def _runs(values: Array, start: Array, length: int) -> Array:
    run = lambda row, start: lax.dynamic_slice(row, (start,), (length,))  # noqa: E731
    return jnp.vectorize(run, signature="(n),()->(k)")(values, start)
