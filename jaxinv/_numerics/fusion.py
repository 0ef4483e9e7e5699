"""Handles on how XLA rewrites and fuses a kernel. None of them changes a value.

On a CPU, a fusion that is cut in the wrong place falls apart: whatever both halves read is then repeated or
stored, and a kernel of one fusion becomes one of a hundred, ten times slower to run and to compile.
"""

from typing import Any

import jax
import jax.numpy as jnp
from jax import Array, lax


def opaque(x: Array) -> Array:
    """Hide `x` from XLA's algebra, at no cost.

    This keeps a rounding that XLA would simplify away, as in `(1 + x) - 1`. It also stops JAX 0.10 from
    cutting at a quotient, root, `exp` or `log` that is read twice.
    """
    info = jnp.finfo(x.dtype)
    return lax.reduce_precision(x, info.nexp, info.nmant)


def stored(x: Array) -> Array:
    """Write `x` to memory once, where XLA would otherwise repeat its whole history for each reader."""
    # JAX 0.10 drops the barrier before it fuses, but cuts at this division by 1.
    return lax.optimization_barrier(x / jnp.where(jnp.isnan(x), 2, 1).astype(x.dtype))


def seam(x: Array, *inputs: Any) -> tuple[Any, ...]:
    """Cut a long kernel at `x` on a CPU, where short loops overlap their iterations better.

    `inputs` are the values that both halves read. Passed through here, what each half derives from them is
    computed again rather than stored.
    """

    def cut(x: Array, inputs: Any) -> tuple[Array, Any]:
        # One barrier over several values would make them all vary over the same axes of a `shard_map`.
        return stored(x), jax.tree.map(lax.optimization_barrier, inputs)

    x, inputs = lax.platform_dependent(x, inputs, cpu=cut, default=lambda *same: same)
    return x, *inputs


def spread(x: Array, shape: tuple[int, ...]) -> Array:
    """Broadcast a lone parameter. Left alone, each quotient made from it would compile as its own fusion."""
    if x.size != 1:
        return x
    return lax.platform_dependent(
        jnp.broadcast_to(x, shape), cpu=lax.optimization_barrier, default=lambda x: x
    )


def after(x: Array, other: Array) -> Array:
    """Make `x` seem to depend on `other`, such as the slope that forward mode computed along with it.

    JAX 0.12 fuses in reverse order of first use and gives up at about 100 operands. If it meets a long
    kernel before its derivative, every intermediate of the kernel becomes such an operand.
    """
    return jnp.where(jnp.isnan(lax.stop_gradient(other)), opaque(x), x)
