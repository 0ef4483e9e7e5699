"""The implicit gradient rule."""

import functools
from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array, lax
from jax.custom_derivatives import SymbolicZero

from jaxinv._numerics.precision import standard_promotion

Function = Callable[..., Array]


def implicit_root(solve: Function, residual: Function, *args: Any) -> Array:
    """Return `x = solve(*args)`, differentiated as the root of `residual(x, *args)`.

    The iterations in `solve` are never differentiated. `residual` is elementwise in `x` and must take
    every traced value through `args`, which may be pytrees. The rule holds to any order.
    """
    return _root(residual, False, solve(*lax.stop_gradient(args)), args)


def elementwise_root(x: Array, residual: Function, *args: Any) -> Array:
    """The same for a root already found, of a residual that is elementwise in every leaf of `args` too.

    Reverse mode then keeps one partial for each leaf, as under `forward_mode.elementwise`.
    """
    return _root(residual, True, lax.stop_gradient(x), args)


@functools.partial(jax.custom_jvp, nondiff_argnums=(0, 1))
def _root(residual: Function, by_leaf: bool, x: Array, args: tuple[Any, ...]) -> Array:
    return x


@functools.partial(_root.defjvp, symbolic_zeros=True)
@standard_promotion()
def _root_jvp(residual: Function, by_leaf: bool, primals: Any, tangents: Any) -> tuple[Array, Array]:
    x, args = _root(residual, by_leaf, *primals), primals[1]
    _, slope = jax.jvp(lambda x: residual(x, *args), (x,), (jnp.ones_like(x),))

    def change(moving: dict[int, Array]) -> Array:
        return push_forward(functools.partial(residual, x), args, moving)[1] * (-1 / slope)

    moving = moving_leaves(tangents[1])
    if not by_leaf:
        return x, change(moving)
    leaves = jax.tree.leaves(args)
    return x, sum((change({i: jnp.ones_like(leaves[i])}) * t for i, t in moving.items()), jnp.zeros_like(x))


def moving_leaves(tangents: Any) -> dict[int, Array]:
    """The tangents that are not symbolic zeros, by leaf number."""
    return {i: t for i, t in enumerate(jax.tree.leaves(tangents)) if not isinstance(t, SymbolicZero)}


def push_forward(function: Function, args: Any, moving: dict[int, Array]) -> tuple[Array, Array]:
    """The JVP of `function(*args)` with tangents for the numbered leaves alone."""
    leaves, layout = jax.tree.flatten(args)

    def moved(changed: dict[int, Array]) -> Array:
        return function(*jax.tree.unflatten(layout, [changed.get(i, leaf) for i, leaf in enumerate(leaves)]))

    return jax.jvp(moved, ({i: leaves[i] for i in moving},), (moving,))
