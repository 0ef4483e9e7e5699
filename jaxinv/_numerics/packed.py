"""Constants that an accelerator reads from one array. On a CPU they are plain numbers.

A GPU's compiler cuts a kernel at 96 operands, and counts each distinct number as one. Whatever is live at
such a cut goes through memory.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from jax import Array, lax
from jax.extend.core import Primitive
from jax.interpreters import ad

from jaxinv._numerics.platforms import elementwise_primitive


@dataclass(frozen=True)
class Packed:
    """`numbers[index]`, as the left operand of a sum or a product with an array of floats."""

    numbers: tuple[float, ...]
    index: int

    def __add__(self, x: Array) -> Array:
        return _plus.bind(x, constant=self)

    def __mul__(self, x: Array) -> Array:
        return _times.bind(x, constant=self)


def packed(numbers: Sequence[float]) -> list[Packed]:
    return [Packed(tuple(numbers), index) for index in range(len(numbers))]


def _with_constant(name: str, operation: Callable[..., Array]) -> Primitive:
    def as_number(x: Array, constant: Packed) -> Array:
        return operation(lax.full_like(x, constant.numbers[constant.index]), x)

    def from_array(x: Array, constant: Packed) -> Array:
        numbers = lax.optimization_barrier(np.array(constant.numbers, x.dtype))
        return operation(lax.index_in_dim(numbers, constant.index, keepdims=False), x)

    return elementwise_primitive(name, cpu=as_number, accelerator=from_array)


_plus, _times = _with_constant("plus", lax.add), _with_constant("times", lax.mul)
ad.defjvp(_plus, lambda tangent, _, constant: tangent)
ad.deflinear2(_times, lambda cotangent, _, constant: [constant * cotangent])
