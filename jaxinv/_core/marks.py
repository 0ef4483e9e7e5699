"""Marks on the draws that can jump, by which `unbiased` finds them in a traced program.

They are made only under `marking`, which is part of the key of JAX's tracing caches. So a kernel that has
been traced before is traced again with its marks, and any other program holds no trace of them.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array
from jax.extend.core import Primitive
from jax.interpreters import ad, batching, mlir

from jaxinv.sources import Source, iid
from jaxinv.sources.independent import typed_key

marking = jax.make_user_context(default_value=False)


@dataclass(frozen=True)
class Mark:
    """What is known of a draw beside its operands: its value, its key's words and its law's leaves."""

    layout: Any = None
    refusal: str | None = None  # What kind of draw this is, and the way round it, if it cannot be replayed.
    mapped: tuple[tuple[bool, ...], ...] = ()  # For each `vmap`, innermost first, the operands that it maps.


def mark_draw(x: Array, law: Any, key: Array, source: Source) -> Array:
    """`x`, which `source` and `key` drew from `law`."""
    return mark_seeded(x, law, jax.random.key_data(typed_key(key)), acts_as_iid(source, x.shape))


def mark_seeded(x: Array, law: Any, words: Array, is_independent: bool) -> Array:
    """`x`, drawn from `law`. The `words` come from its key, and seed the randomness of its moves."""
    if not is_independent:
        return mark_refused(x, law, "draws whose source is not independent; leave `source` out")
    leaves, layout = jax.tree.flatten(law)
    return mark_p.bind(x, words, *leaves, mark=Mark(layout))


def acts_as_iid(source: Source, shape: tuple[int, ...]) -> bool:
    """Whether a source is `iid` in some width, as `deep` and the high modes are."""

    def program(source: Source) -> str:
        return str(jax.make_jaxpr(lambda: source(jax.random.key(0), shape, 64))())

    return source is iid or program(source) == program(iid)


def mark_refused(x: Array, parameters: Any, refusal: str) -> Array:
    """`x`, which jumps as `parameters` change, in a way that `unbiased` cannot follow."""
    if not marking.value:
        return x
    return mark_p.bind(x, 0, *jax.tree.leaves(parameters), mark=Mark(refusal=refusal))


def _batch(operands: Sequence[Array], axes: Sequence[int | None], mark: Mark) -> tuple[Array, int]:
    size = next(operand.shape[axis] for operand, axis in zip(operands, axes) if axis is not None)
    x, *others = (x if axis is None else jnp.moveaxis(x, axis, 0) for x, axis in zip(operands, axes))
    x = jnp.broadcast_to(x, (size, *x.shape)) if axes[0] is None else x
    mapped = (True, *(axis is not None for axis in axes[1:]))
    return mark_p.bind(x, *others, mark=replace(mark, mapped=(*mark.mapped, mapped))), 0


mark_p = Primitive("jaxinv_draw")
mark_p.def_impl(lambda x, *others, mark: x)
mark_p.def_abstract_eval(lambda x, *others, mark: x)
mlir.register_lowering(mark_p, lambda context, x, *others, mark: [x])
ad.primitive_jvps[mark_p] = lambda primals, tangents, mark: (mark_p.bind(*primals, mark=mark), tangents[0])
batching.primitive_batchers[mark_p] = _batch
