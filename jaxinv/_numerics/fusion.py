"""Handles on how XLA rewrites and fuses a kernel. None of them changes a value.

On a CPU, a fusion that is cut in the wrong place falls apart: whatever both halves read is then repeated or
stored, and a kernel of one fusion becomes one of a hundred, ten times slower to run and to compile.
"""

import jax.numpy as jnp
from jax import Array, lax
from jax.extend.core import Primitive
from jax.interpreters import ad, batching, mlir


def opaque(x: Array) -> Array:
    """Hide `x` from XLA's algebra, at no cost.

    This keeps a rounding that XLA would simplify away, as in `(1 + x) - 1`. It also stops JAX 0.10 from
    cutting at a quotient, root, `exp` or `log` that is read twice.
    """
    info = jnp.finfo(x.dtype)
    return lax.reduce_precision(x, info.nexp, info.nmant)


def stored(x: Array) -> Array:
    """On a CPU, cut a kernel here and write `x` to memory.

    Short loops overlap their iterations better, and XLA would repeat the history of `x` for each reader.
    """
    return _barrier.bind(x, cuts=True)


def anew(x: Array) -> Array:
    """An input that both sides of a cut read. What each derives from it is computed again, not stored."""
    return _barrier.bind(x, cuts=False)


def after(x: Array, other: Array) -> Array:
    """Make `x` seem to depend on `other`, such as the slope that forward mode computed along with it.

    JAX 0.12 fuses in reverse order of first use and gives up at about 100 operands. If it meets a long
    kernel before its derivative, every intermediate of the kernel becomes such an operand.
    """
    return jnp.where(jnp.isnan(lax.stop_gradient(other)), opaque(x), x)


def _cpu_barrier(x: Array, cuts: bool) -> Array:
    # JAX 0.10 drops a barrier before it fuses, but cuts at this division by 1.
    return lax.optimization_barrier(x / jnp.where(jnp.isnan(x), 2, 1).astype(x.dtype) if cuts else x)


# A primitive, since `lax.platform_dependent` would make each use a branch to trace and to differentiate.
_barrier = Primitive("jaxinv_barrier")
_barrier.def_impl(lambda x, cuts: x)
_barrier.def_abstract_eval(lambda x, cuts: x)
mlir.register_lowering(_barrier, lambda context, x, cuts: [x])
mlir.register_lowering(_barrier, mlir.lower_fun(_cpu_barrier, multiple_results=False), platform="cpu")
ad.deflinear2(_barrier, lambda cotangent, _, cuts: [_barrier.bind(cotangent, cuts=cuts)])
batching.defvectorized(_barrier)
