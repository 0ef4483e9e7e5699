"""Derivatives of elementwise kernels that use forward mode alone, at every order."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array
from jax.custom_derivatives import SymbolicZero

from jaxinv._numerics.derivatives import push_forward
from jaxinv._numerics.fusion import after
from jaxinv._numerics.precision import kernel, standard_promotion

Kernel = Callable[..., Array]


def elementwise(function: Kernel) -> Kernel:
    """Differentiate an elementwise function of arrays by one forward pass for each perturbed argument.

    Reverse mode then keeps one partial for each argument, not every intermediate of the kernel. The passes
    are unrolled and fuse with their caller; `forward_only` loops over them, which compiles sooner.
    """
    compiled = jax.jit(function)

    def partials(moving: tuple[int, ...], *args: Array) -> list[Array]:
        return [push_forward(compiled, args, {i: jnp.ones_like(args[i])})[1] for i in moving]

    return with_partials(compiled, partials, fused=True)


def with_partials(
    function: Kernel, partials: Callable[..., Sequence[Array] | Array], fused: bool = False
) -> Kernel:
    """Differentiate `function` by `partials(moving, *args)`, one for each argument index in `moving`.

    `fused` says that the partials repeat the function's own steps, and belong in its fusion.
    """
    wrapped = jax.custom_jvp(function if fused else kernel()(function))

    @standard_promotion()
    def jvp(primals: Any, tangents: Any) -> tuple[Array, Array]:
        moving = tuple(i for i, tangent in enumerate(tangents) if not isinstance(tangent, SymbolicZero))
        value = wrapped(*primals)
        total = jnp.zeros_like(value)
        for i, partial in zip(moving, partials(moving, *primals)):
            value, total = after(value, partial) if fused else value, total + partial * tangents[i]
        return value, total

    wrapped.defjvp(jvp, symbolic_zeros=True)
    return wrapped


@functools.cache
def forward_only(function: Kernel) -> Kernel:
    """`function`, never transposed: it may hold loops, and NaN in the branches that it does not select."""
    return with_partials(function, lambda moving, *args: jacobian(function, moving)(*args))


@functools.cache
def jacobian(function: Kernel, moving: tuple[int, ...]) -> Kernel:
    """The partials in the arguments `moving`, on a new first axis. A loop over them compiles one pass."""

    def stacked(*args: Array) -> Array:
        def along(direction: Array) -> Array:
            # Without the barrier every intermediate value is hoisted out of the loop, each to its own array.
            held, direction = jax.lax.optimization_barrier((args, direction))

            def restricted(*values: Array) -> Array:
                replaced = dict(zip(moving, values))
                return function(*(replaced.get(i, arg) for i, arg in enumerate(held)))

            values = [held[i] for i in moving]
            return jax.jvp(restricted, values, [jnp.full_like(v, d) for v, d in zip(values, direction)])[1]

        return jax.lax.map(along, jnp.eye(len(moving), dtype=args[0].dtype))

    return forward_only(stacked)


def in_step(function: Kernel) -> Kernel:
    """Keep a long recurrence and its derivative together in one fusion. Keyword arguments are static."""

    @functools.wraps(function)
    def call(*args: Array, **options: int) -> Array:
        bound = functools.partial(function, **options)
        wrapped = jax.custom_jvp(bound)

        @wrapped.defjvp
        @standard_promotion()
        def jvp(primals: Any, tangents: Any) -> tuple[Array, Array]:
            value, tangent = jax.jvp(bound, primals, tangents)
            return after(value, tangent), tangent

        return wrapped(*args)

    return call
