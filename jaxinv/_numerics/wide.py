"""Unsigned 64-bit integers in two words, which serve with x64 off and on every backend."""

from __future__ import annotations

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jax.typing import DTypeLike


class Wide(NamedTuple):
    """`high · 2^32 + low`, in uint32 arrays that broadcast. Arithmetic wraps."""

    high: Array
    low: Array

    @classmethod
    def of_float(cls, x: Array) -> Wide:
        """The whole part of `x` in [0, 2^64)."""
        high = jnp.floor(x * 2.0**-32)
        return cls(high.astype(np.uint32), (x - high * 2.0**32).astype(np.uint32))

    @classmethod
    def of_unsigned(cls, x: Array) -> Wide:
        high = x >> 32 if x.dtype == np.uint64 else jnp.zeros_like(x)
        return cls(high.astype(np.uint32), x.astype(np.uint32))

    @classmethod
    def where(cls, condition: Array, a: Wide, b: Wide) -> Wide:
        return cls(jnp.where(condition, a.high, b.high), jnp.where(condition, a.low, b.low))

    def to_float(self, dtype: DTypeLike) -> Array:
        return self.high.astype(dtype) * 2.0**32 + self.low.astype(dtype)

    def to_unsigned(self, dtype: np.dtype) -> Array:
        return (self.high.astype(dtype) << 32) | self.low.astype(dtype) if dtype == np.uint64 else self.low

    def plus(self, other: Wide) -> Wide:
        low = self.low + other.low
        return Wide(self.high + other.high + (low < self.low), low)

    def minus(self, other: Wide) -> Wide:
        return Wide(self.high - other.high - (self.low < other.low), self.low - other.low)

    def exceeds(self, other: Wide) -> Array:
        return jnp.where(self.high == other.high, self.low > other.low, self.high > other.high)

    def times(self, other: Wide) -> tuple[Wide, Wide]:
        """The upper and the lower half of the 128-bit product."""
        bottom = _product(self.low, other.low)
        first = _product(self.high, other.low).plus(Wide.of_unsigned(bottom.high))
        second = _product(self.low, other.high).plus(Wide.of_unsigned(first.low))
        carries = Wide.of_unsigned(first.high).plus(Wide.of_unsigned(second.high))
        return _product(self.high, other.high).plus(carries), Wide(second.low, bottom.low)

    def share_of(self, whole: Wide) -> Wide:
        """`⌊whole · self / 2^64⌋`."""
        return self.times(whole)[0]

    def rough_share_of(self, whole: Wide) -> Wide:
        """`share_of`, short by under 2^18, for a quarter of the work. It rises with `self`."""
        cross = [Wide.of_unsigned((a >> 16) * (b >> 16)) for a, b in zip(self, whole[::-1])]
        return _product(self.high, whole.high).plus(cross[0]).plus(cross[1])

    def cumsum(self) -> Wide:
        """Exact running sums along the last axis."""

        def in_turn(terms: Wide) -> Wide:
            # A CPU runs this loop five times faster than its `cumsum`.
            terms = jax.tree.map(lambda word: jnp.moveaxis(word, -1, 0), terms)
            zero = jax.tree.map(lambda word: word[0] * 0, terms)
            sums = lax.scan(lambda total, term: (total.plus(term),) * 2, zero, terms)[1]
            return jax.tree.map(lambda word: jnp.moveaxis(word, 0, -1), sums)

        def in_parallel(terms: Wide) -> Wide:
            low = jnp.cumsum(terms.low, -1, np.uint32)
            return Wide(jnp.cumsum(terms.high + (low < terms.low), -1, np.uint32), low)

        return lax.platform_dependent(self, cpu=in_turn, default=in_parallel)


def _product(x: Array, y: Array) -> Wide:
    return Wide(high_product(x, y), x * y)


def high_product(x: Array, y: Any) -> Array:
    """The high word of `x y`, from half words. On JAX 0.10 `lax.mulhi` does not compile once sharded."""
    (x_high, x_low), (y_high, y_low) = ((word >> 16, word & 0xFFFF) for word in (x, y))
    middle = x_high * y_low + ((x_low * y_low) >> 16)
    return x_high * y_high + (middle >> 16) + ((x_low * y_high + (middle & 0xFFFF)) >> 16)
