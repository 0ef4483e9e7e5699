"""Which float type a computation runs in, and the wrapper that compiles it."""

import functools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.typing import DTypeLike

Values = Any
"""A NumPy array on the host, and a JAX array under a trace."""

T = TypeVar("T")
Function = TypeVar("Function", bound=Callable[..., Any])


def by_precision(x: Array, single: T, double: T) -> T:
    """Choose a term count or a table of coefficients to suit the type of `x`."""
    return double if x.dtype == np.float64 else single


def as_real(value: Any) -> Any:
    """Turn a number, list, array or pandas column into something `jit` takes.

    Python numbers stay Python numbers: they are free to make and leave the precision to other inputs.
    """
    if isinstance(value, Array) or type(value) is float:
        return value
    if type(value) in (int, bool):
        return float(value)
    if isinstance(value, list | tuple) and any(isinstance(leaf, Array) for leaf in jax.tree.leaves(value)):
        return jnp.asarray(value)
    array = np.asarray(value)
    if array.dtype.kind not in "biuf" and not jnp.issubdtype(array.dtype, jnp.floating):
        raise TypeError(f"expected real numbers, got {value!r}")
    # Integers become floats here, since int64 would wrap on its way to int32 with x64 off.
    return array.copy() if jnp.issubdtype(array.dtype, jnp.floating) else array.astype(float)


def is_float(x: Any) -> bool:
    return jnp.issubdtype(jnp.result_type(x), jnp.floating)


def result_dtype(*trees: Any) -> np.dtype:
    """The float type that the leaves promote to. Integers have no say."""
    with jax.numpy_dtype_promotion("standard"):
        return np.dtype(jnp.result_type(float, *filter(is_float, jax.tree.leaves(trees))))


def working_dtype(dtype: DTypeLike) -> np.dtype:
    """Half precision computes in float32."""
    return np.dtype(np.float64 if np.dtype(dtype) == np.float64 else np.float32)


@contextmanager
def standard_promotion() -> Iterator[None]:
    """Kernels broadcast by NumPy's rules, however strict the caller's settings are."""
    with jax.numpy_rank_promotion("allow"), jax.numpy_dtype_promotion("standard"):
        yield


def kernel(*static_argnames: str) -> Callable[[Function], Function]:
    """Compile a function once for each signature, under standard promotion."""

    def decorate(function: Function) -> Function:
        return cast(Function, jax.jit(standard_promotion()(function), static_argnames=static_argnames))

    return decorate


def array_function(function: Callable[..., Array]) -> Callable[..., Array]:
    """Publish a function of broadcast arrays in working precision as one of any real inputs."""

    @kernel()
    @functools.wraps(function)
    def compiled(*args: Array, **kwargs: Array) -> Array:
        dtype = result_dtype(args, kwargs)
        args, kwargs = jax.tree.map(lambda x: jnp.asarray(x, working_dtype(dtype)), (args, kwargs))
        return function(*args, **kwargs).astype(dtype)

    @functools.wraps(function)
    def published(*args: Any, **kwargs: Any) -> Array:
        return compiled(*map(as_real, args), **{name: as_real(x) for name, x in kwargs.items()})

    return published
