"""Finding the draws whose laws move, and refusing what would give a biased derivative."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NoReturn

import jax
import jax.numpy as jnp
from jax import Array
from jax.custom_derivatives import SymbolicZero
from jax.extend.core import Primitive
from jax.interpreters import ad, batching, mlir

from jaxinv._core.marks import Mark
from jaxinv.estimators.program import Site, Visitor


def is_inexact(x: Any) -> bool:
    return jnp.issubdtype(jax.typeof(x).dtype, jnp.inexact)


def is_moving(tangent: Any) -> bool:
    return not isinstance(tangent, SymbolicZero) and is_inexact(tangent)


def moving_sites(run: Callable[[Visitor, Any], Any], inputs: Any) -> set[int]:
    """The sites whose laws depend on the inputs of `run(visit, inputs)`, as JAX's forward mode finds them."""
    found = set()

    def note(number: int, mark: Mark) -> None:
        if refusal := _refusal(mark):
            raise TypeError(f"unbiased: cannot differentiate {refusal}")
        found.add(number)

    def visit(site: Site, x: Any, operands: Sequence[Array]) -> tuple[Any, None]:
        return _watched(partial(note, site.number, site.mark), x, operands), None

    jax.eval_shape(lambda inputs: jax.jvp(partial(run, visit), (inputs,), (inputs,)), inputs)
    return found


def _refusal(mark: Mark) -> str | None:
    if mark.refusal is not None:
        return mark.refusal
    if not all(has_own_key for _, has_own_key, *_ in mark.mapped):
        return "draws that share one key under `vmap`; map over split keys, or put the `vmap` outside"
    return None


@partial(jax.custom_jvp, nondiff_argnums=(0,))
def _watched(report: Callable[[], None], x: Any, operands: Sequence[Array]) -> Any:
    return x


@partial(_watched.defjvp, symbolic_zeros=True)
def _watched_jvp(report: Callable[[], None], primals: Any, tangents: Any) -> tuple[Any, Any]:
    if any(map(is_moving, tangents[1])):
        report()
    return primals[0], tangents[0]


def first_order_only(x: Array) -> Array:
    """`x`, which refuses to be differentiated."""
    return _first_order.bind(x)


def _refuse_second_order(primals: Any, tangents: Any) -> NoReturn:
    raise TypeError(
        "unbiased: a second derivative would be biased; take differences of the first at one key instead"
    )


# A primitive, since partial evaluation may drop a custom rule.
_first_order = Primitive("jaxinv_first_order")
_first_order.def_impl(lambda x: x)
_first_order.def_abstract_eval(lambda x: x)
mlir.register_lowering(_first_order, lambda context, x: [x])
ad.primitive_jvps[_first_order] = _refuse_second_order
batching.defvectorized(_first_order)
