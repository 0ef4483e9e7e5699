"""Drawing a class from running sums of weights, kept in 64-bit integers.

Integer sums are exact. They never fall, never rise across a zero, and keep a small weight beside a large sum.
"""

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from jaxinv._numerics.elementary import binade
from jaxinv._numerics.precision import working_dtype
from jaxinv._numerics.wide import Wide
from jaxinv._tables.search import first_above_word, first_true, pick
from jaxinv._tables.weights import Weights
from jaxinv.sources import Uniforms

_BLOCK = 256
_DRAWS_TO_REPAY_A_CUT = 64
_RUN = 16  # The words of one cache line.
_BEYOND_CACHE = 2**19


def tally(weights: Array) -> Wide:
    """Running sums along the last axis, in a unit that puts the total between 2^62 and 2^63."""
    weights = lax.stop_gradient(weights)
    return Wide.of_float(weights / binade(weights.sum(-1, keepdims=True)) * 2.0**62).cumsum()


def draw_class(sums: Wide, uniforms: Uniforms) -> Array:
    """The class whose share of the total holds each uniform."""
    if uniforms.low is None and uniforms.high.size >= _DRAWS_TO_REPAY_A_CUT * sums.high.size:
        return _draw_by_cuts(sums, uniforms.high)
    target = _fraction(uniforms).share_of(_total(sums))
    if sums.high.shape[-1] >= _BEYOND_CACHE and _RUN * uniforms.high.size >= sums.high.size:
        return _first_beyond_by_runs(sums, target)
    return _first_beyond(sums, target)


def draw_from_logits(logits: Array, uniforms: Uniforms) -> tuple[Array, Array]:
    """The classes drawn from logits that serve one call, and which rows keep the rules.

    A few draws need no full tally: one of the blocks' totals, and then one of the chosen block.
    """
    logits = lax.stop_gradient(logits)
    if 4 * _BLOCK * uniforms.high.size >= logits.size:
        weights = Weights.of(logits, are_logits=True)
        return draw_class(tally(weights.linear), uniforms), weights.valid
    *rows, classes = logits.shape
    precision, largest = working_dtype(logits.dtype), logits.max(-1, keepdims=True)

    def weigh(logits: Array) -> Array:
        return jnp.exp(logits.astype(precision) - largest.astype(precision))

    window, padding = (*(1 for _ in rows), _BLOCK), (*((0, 0) for _ in rows), (0, -classes % _BLOCK))
    block_weights = lax.reduce_window(weigh(logits), precision.type(0), lax.add, window, window, padding)
    outer = tally(block_weights)
    target = _fraction(uniforms).share_of(_total(outer))
    block = _first_beyond(outer, target)
    start = jax.tree.map(lambda word: jnp.where(block > 0, word, 0), pick(outer, jnp.maximum(block, 1) - 1))
    # Weighing the block anew spares storing every weight.
    members = block[..., None] * _BLOCK + jnp.arange(_BLOCK, dtype=np.uint32)
    chosen = pick(logits[..., None, :], jnp.minimum(members, classes - 1))
    inner = tally(jnp.where(members < classes, weigh(chosen), 0))
    # The two tallies have different units, so each side of the comparison takes the other's total.
    width = jax.tree.map(lambda word: word[..., None], pick(outer, block).minus(start))
    inner, target = inner.share_of(width), target.minus(start).share_of(_total(inner))
    return block * _BLOCK + _first_beyond(inner, target, or_total=True), jnp.isfinite(block_weights.sum(-1))


def _fraction(uniforms: Uniforms) -> Wide:
    return Wide(uniforms.high, jnp.uint32(2**31) if uniforms.low is None else uniforms.low)


def _total(sums: Wide) -> Wide:
    return Wide(sums.high[..., -1], sums.low[..., -1])


def _first_beyond(sums: Wide, target: Wide, or_total: bool = False) -> Array:
    """The first sum above `target`. `or_total` is for one that rounding may have carried to the total."""

    def found(index: Array) -> Array:
        entry = pick(sums, index)
        return entry.exceeds(target) | ~_total(sums).exceeds(entry) if or_total else entry.exceeds(target)

    return first_true(found, sums.high.shape[-1], target.high.shape)


def _first_beyond_by_runs(sums: Wide, target: Wide) -> Array:
    """Bisect the ends of the runs, which stay in the cache, and then count within one run."""
    last = np.uint32(sums.high.shape[-1] - 1)
    ends = jnp.minimum(jnp.arange(int(last) // _RUN + 1, dtype=np.uint32) * _RUN + (_RUN - 1), last)
    start = _RUN * _first_beyond(jax.tree.map(lambda word: word[..., ends], sums), target)
    passed = (~pick(sums, jnp.minimum(start + k, last)).exceeds(target) for k in range(_RUN - 1))
    return sum((each.astype(np.uint32) for each in passed), start)


def _draw_by_cuts(sums: Wide, bits: Array) -> Array:
    """Find the first 32-bit uniform beyond each class, so that a draw compares single words."""
    total = Wide(sums.high[..., -1:], sums.low[..., -1:])

    def passes(bits: Array) -> Array:
        return ~sums.exceeds(_fraction(Uniforms(bits)).share_of(total))

    cuts = first_true(passes, 2**32, sums.high.shape)
    # A class that no uniform passes has the same cut as one that only the last does.
    last = passes(jnp.uint32(2**32 - 1)).sum(-1, dtype=np.uint32)
    return jnp.minimum(first_above_word(cuts, bits), last)
