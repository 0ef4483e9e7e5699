"""A user's function as a pytree, so that it passes through `jit` and gradients reach what it closes over."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array


class _Program:
    """`function(x, *args)` traced at one shape of `x`, with its arrays taken out as inputs.

    Two traces are equal if one function gave them and they read the same, so new values of `args` find the
    kernels that the old ones compiled.
    """

    def __init__(self, function: Callable[..., Any], layout: Any, fixed: list[Any], inputs: list[Any]):
        def call(x: Array, *arrays: Array) -> Array:
            remaining = iter(arrays)
            args = jax.tree.unflatten(layout, [next(remaining) if leaf is None else leaf for leaf in fixed])
            return jnp.asarray(function(x, *args)).astype(x.dtype)

        self.recipe = function, layout, fixed, inputs
        closed = jax.make_jaxpr(call)(*inputs)
        self.jaxpr, self.closed_over, self.shape = closed.jaxpr, closed.consts, closed.out_avals[0].shape
        self.identity = id(function), str(self.jaxpr)

    def for_inputs(self, inputs: list[Array]) -> Any:
        """The jaxpr. Under `shard_map` it is traced again, to say which values vary across devices."""
        if not jax.sharding.get_abstract_mesh().manual_axes:
            return self.jaxpr
        return _Program(*self.recipe[:3], inputs).jaxpr

    def __hash__(self) -> int:
        return hash(self.identity)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Program) and self.identity == other.identity

    def __reduce__(self) -> tuple[Any, ...]:
        return _Program, self.recipe


@jax.tree_util.register_dataclass
@dataclass(frozen=True, repr=False)
class UserFunction:
    """A function of one real number, frozen as it was when traced, and applied elementwise."""

    closed_over: list[Any]
    arguments: list[Any]
    program: _Program = field(metadata={"static": True})

    @classmethod
    def trace(
        cls, function: Callable[..., Any], args: Sequence[Any], dtype: np.dtype, shape: tuple[int, ...] = ()
    ) -> "UserFunction":
        """With a `shape`, the function takes the last axes of its argument all at once."""
        leaves, layout = jax.tree.flatten(tuple(args))
        fixed = [
            None if isinstance(leaf, float | Array | np.ndarray | np.floating) else leaf for leaf in leaves
        ]
        arguments = [_snapshot(leaf) for leaf, kept in zip(leaves, fixed) if kept is None]
        types = [
            jax.ShapeDtypeStruct(t.shape, t.dtype, weak_type=t.weak_type) for t in map(jax.typeof, arguments)
        ]
        program = _Program(function, layout, fixed, [jax.ShapeDtypeStruct(shape, dtype), *types])
        return cls([_snapshot(value) for value in program.closed_over], arguments, program)

    def require_scalar(self, owner: str, name: str) -> "UserFunction":
        if self.program.shape:
            raise ValueError(
                f"{owner}: {name} must give one number for one number, got shape {self.program.shape}; "
                "use jax.vmap for a batch of laws"
            )
        return self

    def __call__(self, x: Array) -> Array:
        jaxpr = self.program.jaxpr

        def as_traced(values: list[Any], variables: Sequence[Any]) -> list[Array]:
            return [jnp.asarray(value, variable.aval.dtype) for value, variable in zip(values, variables)]

        def apply(x: Array) -> Array:
            inputs = as_traced([x, *self.arguments], jaxpr.invars)
            constants = as_traced(self.closed_over, jaxpr.constvars)
            return jax.core.eval_jaxpr(self.program.for_inputs(inputs), constants, *inputs)[0]

        for _ in range(x.ndim - jaxpr.invars[0].aval.ndim):
            apply = jax.vmap(apply)
        return apply(x).astype(x.dtype)

    @property
    def dtype(self) -> np.dtype:
        """The precision that the function was traced in, and always computes in."""
        return self.program.recipe[-1][0].dtype

    def slope(self, x: Array) -> Array:
        return jax.jvp(self, (x,), (jnp.ones_like(x),))[1]

    def __repr__(self) -> str:
        function = self.program.recipe[0]
        return getattr(function, "__name__", type(function).__name__)


def _snapshot(value: Any) -> Any:
    """The user may write to a NumPy array later."""
    return value if isinstance(value, Array | float) else np.array(value)
