"""The uniform law on a run of integers."""

from collections.abc import Iterable
from typing import Any

import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.typing import ArrayLike

from jaxinv._core.parameters import WHOLE, in_order
from jaxinv._numerics.intake import as_number
from jaxinv._numerics.integers import from_wide, to_wide
from jaxinv._numerics.wide import Wide
from jaxinv.discrete.count import CountLaw, Position
from jaxinv.extend import Parameter, Relation, Tail, log
from jaxinv.sources import Uniforms


class DiscreteUniform(CountLaw):
    """The law that gives each integer from `low` to `high`, both included, the same probability.

    A draw is made in integers from 64 bits, so it is exact over any span.
    """

    low = Parameter(WHOLE)
    high = Parameter(WHOLE)
    _exact_ends: tuple[Any, Any]
    _uniform_bits = 64
    _slack = 1

    def __init__(self, low: ArrayLike, high: ArrayLike) -> None:
        super().__init__(low=low, high=high, _exact_ends=(as_number(low), as_number(high)))

    def _relations(self) -> Iterable[Relation]:
        low, high = self._exact_ends
        yield in_order("low must be at most high", low=low, high=high)

    def _support(self) -> tuple[ArrayLike, ArrayLike]:
        return self.low, self.high

    @property
    def _size(self) -> Array:
        return self.high - self.low + 1

    def _log_mass(self, k: Array) -> Array:
        return -log(self._size)

    def _tail_at(self, k: Array) -> Tail:
        return Tail.of_both((k - self.low + 1) / self._size, (self.high - k) / self._size)

    def _position(self, tail: Tail, drawn: bool) -> Position:
        return Position(jnp.where(tail.upper, self.high, self.low - 1), -tail.sign * tail.p * self._size)

    def _draw(self, uniforms: Uniforms, precision: np.dtype, dtype: np.dtype) -> Array:
        low, high = map(jnp.asarray, self._exact_ends)
        return uniform_integers(uniforms, low, high, dtype)


def uniform_integers(uniforms: Uniforms, low: Array, high: Array, dtype: np.dtype) -> Array:
    """`low + ⌊u (high - low + 1)⌋` for 64-bit uniforms `u = (b + ½) / 2^64`."""
    assert uniforms.low is not None
    bits = Wide(uniforms.high, uniforms.low)
    size = to_wide(high).minus(to_wide(low)).plus(Wide.of_unsigned(jnp.uint32(1)))
    whole, fraction = bits.times(size)
    half_size = Wide(size.high >> 1, (size.low >> 1) | (size.high << 31))
    carry = fraction.exceeds(fraction.plus(half_size)).astype(np.uint32)
    takes_all = (size.high | size.low) == 0
    value = to_wide(low).plus(Wide.where(takes_all, bits, whole.plus(Wide.of_unsigned(carry))))
    return from_wide(value, (low < 0) & (value.high >= np.uint32(2**31)), dtype)
