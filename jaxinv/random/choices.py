"""Samplers that choose among integers, classes or given values."""

import math
import operator
from functools import partial
from typing import Any, Unpack

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jax.typing import ArrayLike, DTypeLike

from jaxinv._core.checks import check_weights
from jaxinv._core.distribution import Distribution
from jaxinv._core.parameters import WHOLE, Relation, concrete, in_order, require
from jaxinv._core.sampling import ShapeLike, as_shape, draw, full_shape
from jaxinv._numerics.integers import default_int, saturate
from jaxinv._numerics.pairs import two_sum
from jaxinv._numerics.precision import as_real, kernel, result_dtype, working_dtype
from jaxinv._numerics.sharding import sharded
from jaxinv._tables.thresholds import draw_class, draw_from_logits, tally
from jaxinv._tables.weights import Weights
from jaxinv.continuous import Gumbel
from jaxinv.discrete import Discrete
from jaxinv.discrete.uniform import uniform_integers
from jaxinv.random._draw import Wires, is_independent, of_uniforms, sample
from jaxinv.random._signatures import Options, Wiring, published, sampler
from jaxinv.sources import Source, Uniforms
from jaxinv.sources.uniforms import Shape

__all__ = ["categorical", "choice", "discrete", "randint"]


@published
def randint(
    key: Array,
    shape: ShapeLike,
    minval: ArrayLike,
    maxval: ArrayLike,
    dtype: DTypeLike | None = None,
    **options: Unpack[Options],
) -> Array:
    """Draw integers from `[minval, maxval)`, without bias however wide that is. Equal ends give `minval`."""
    dtype = int if dtype is None else dtype
    if not jnp.issubdtype(dtype, jnp.integer):
        raise TypeError(f"randint: dtype must be an integer type, got {np.dtype(dtype)}")
    return sample(_randint(minval, maxval), key, shape, dtype, **options)


@of_uniforms(partial(in_order, "minval must be at most maxval"), integers=True, minval=WHOLE, maxval=WHOLE)
def _randint(uniforms: Uniforms, dtype: np.dtype, minval: Array, maxval: Array) -> Array:
    """Among the integers of the range that `dtype` can hold."""
    first, end = saturate(minval, dtype), saturate(maxval, dtype)
    if jnp.issubdtype(maxval.dtype, jnp.integer):
        beyond = saturate(maxval - 1, dtype) == end
    else:  # A long float has no predecessor.
        beyond = maxval >= float(jnp.iinfo(dtype).max + 1)
    return uniform_integers(uniforms, first, jnp.where(beyond | (end == first), end, end - 1), dtype)


@sampler
def discrete(values: ArrayLike, probs: ArrayLike | None = None) -> Distribution:
    """Draw from `values` with weights `probs`, both along the last axis. `dtype` defaults to the values'."""
    return Discrete(values, probs)


@published
def categorical(
    key: Array,
    logits: ArrayLike,
    axis: int = -1,
    shape: ShapeLike | None = None,
    replace: bool = True,
    mode: str | None = None,
    **options: Unpack[Wiring],
) -> Array:
    """Draw classes with probabilities `softmax(logits, axis)`.

    Without replacement, the draws along the leading axes of `shape` differ. To draw from the same logits
    again and again, build a `Categorical` once.
    """
    logits = as_real(logits)
    if not -np.ndim(logits) <= axis < np.ndim(logits):
        raise ValueError(f"categorical: logits of shape {np.shape(logits)} have no axis {axis}")
    rows = tuple(np.delete(np.shape(logits), axis).tolist())
    shape = full_shape(shape, rows)
    draws = 0 if replace else math.prod(shape[: len(shape) - len(rows)])
    _check_classes("categorical", "logits", logits, axis, draws)
    return _categorical(key, logits, axis, shape, replace, Wires.of(mode, **options))


@published
def choice(
    key: Array,
    a: int | ArrayLike,
    shape: ShapeLike = (),
    replace: bool = True,
    p: ArrayLike | None = None,
    axis: int = 0,
    mode: str | None = None,
    **options: Unpack[Wiring],
) -> Array:
    """Draw slices of `a` along `axis`, or integers below `a`, with weights `p` that need not sum to 1."""
    shape = as_shape(shape)
    items = None if np.ndim(a) == 0 else jnp.asarray(a)
    size = operator.index(a) if items is None else items.shape[axis]  # type: ignore[arg-type]
    draws = math.prod(shape)
    if size <= 0 < draws:
        raise ValueError(f"choice: a must have something to choose, got {size} items")
    if not replace and draws > size:
        raise ValueError(f"choice: cannot draw {draws} of {size} items without replacement")
    if p is not None and draws:
        p = as_real(p)
        if np.shape(p) != (size,):
            raise ValueError(f"choice: p must have shape ({size},), one weight an item, got {np.shape(p)}")
        _check_classes("choice", "p", p, 0, 0 if replace else draws)
    return _choice(key, items, p if draws else None, size, shape, replace, axis, Wires.of(mode, **options))


def _check_classes(owner: str, name: str, weights: Any, axis: int, distinct: int) -> None:
    """Raise unless the weights keep the rules and each row has `distinct` classes that can be drawn."""
    size, are_logits = weights.shape[axis], name == "logits"
    if size < max(1, distinct):
        raise ValueError(f"{owner}: cannot draw {max(1, distinct)} distinct classes of {size}")
    if (weights := concrete(weights)) is None:
        return
    weights = np.moveaxis(weights, axis, -1)
    check_weights(owner, name, weights, are_logits)
    if distinct:
        present = (weights > (-np.inf if are_logits else 0)).sum(-1)
        rule = f"{name} must give weight to {distinct} classes, one for each draw without replacement"
        require(owner, Relation(present >= distinct, rule, {"classes with weight": present}))


def _marked(index: Array, valid: Array) -> Array:
    return jnp.where(valid, index.astype(default_int()), -1)


@kernel("axis", "shape", "replace", "wires")
def _categorical(key: Array, logits: Array, axis: int, shape: Shape, replace: bool, wires: Wires) -> Array:
    logits = lax.stop_gradient(jnp.moveaxis(logits.astype(result_dtype(logits)), axis, -1))

    def classes(key: Array, logits: Array) -> Array:
        if not replace:
            return _marked(
                *_without_replacement(key, Weights.of(logits, are_logits=True), shape, wires.source)
            )
        return _marked(
            *draw_from_logits(logits, wires.source(key, shape, 8 * working_dtype(logits.dtype).itemsize))
        )

    like = lambda: jnp.broadcast_to(logits.max(-1), shape)  # noqa: E731
    return sharded(classes, key, logits, like=like, out_sharding=wires.out_sharding)


@kernel("size", "shape", "replace", "axis", "wires")
def _choice(
    key: Array, items: Array | None, p: Any, size: int, shape: Shape, replace: bool, axis: int, wires: Wires
) -> Array:
    def choose(key: Array, items: Array | None, p: Any) -> Array:
        index = _places(key, p, size, shape, replace, wires.source)
        if items is None:
            return index
        bad = np.array(np.nan if jnp.issubdtype(items.dtype, jnp.inexact) else -1).astype(items.dtype).item()
        return jnp.take(items, jnp.where(index < 0, size, index), axis, mode="fill", fill_value=bad)

    return sharded(choose, key, items, p, like=lambda: jnp.zeros(()), out_sharding=wires.out_sharding)


def _places(key: Array, p: Any, size: int, shape: Shape, replace: bool, source: Source) -> Array:
    if p is None and (replace or 0 in shape):
        return randint(key, shape, 0, size, source=source)
    if p is None:
        _require_independent(source)
        return jax.random.permutation(key, size)[: math.prod(shape)].reshape(shape)
    weights = Weights.of(lax.stop_gradient(p))
    if not replace:
        return _marked(*_without_replacement(key, weights, shape, source))
    uniforms = source(key, shape, 8 * weights.linear.dtype.itemsize)
    return _marked(draw_class(tally(weights.linear), uniforms), weights.valid)


def _without_replacement(key: Array, weights: Weights, shape: Shape, source: Source) -> tuple[Array, Array]:
    """The classes with the highest log weights after Gumbel noise, and which rows have enough of them."""
    _require_independent(source)
    rows = shape[len(shape) - weights.valid.ndim :]
    draws = math.prod(shape[: len(shape) - len(rows)])
    noise = draw(Gumbel(), key, rows + weights.log.shape[-1:], weights.log.dtype, source)
    scores, error = two_sum(weights.log, noise)
    best, index = lax.top_k(scores, draws)

    def sort_exactly() -> Array:
        places = lax.broadcasted_iota(index.dtype, scores.shape, scores.ndim - 1)
        return lax.sort((-scores, -error, places), num_keys=2)[2][..., :draws]

    # Far below the largest logit the noise is lost in rounding, and ties would go to the first class.
    index = lax.cond(jnp.any(best < -256), sort_exactly, lambda: index)
    return jnp.moveaxis(index, -1, 0).reshape(shape), weights.valid & (best > -jnp.inf).all(-1)


def _require_independent(source: Source) -> None:
    if not is_independent(source):
        raise ValueError("draws without replacement need independent uniforms: leave `source` out")
