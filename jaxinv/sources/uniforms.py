"""Uniforms in fixed point: what a source hands to a law."""

from collections.abc import Callable
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.typing import DTypeLike

from jaxinv._numerics.tail import Tail

Shape = tuple[int, ...]


class Uniforms(NamedTuple):
    """The numbers `(b + ½) / 2^w`, with `b` in one uint32 word or, for `w = 64`, in two.

    None is 0, ½ or 1. Two words serve with x64 off, and on backends that have no 64-bit integers.

    Args:
        high: the leading 32 bits of each `b`, as uint32.
        low: the next 32 bits, of the same shape, or None for `w = 32`.

    Example:
        >>> tail = jaxinv.sources.Uniforms(jnp.uint32(3 * 2**30)).tail(jnp.float32)
        >>> float(tail.p), bool(tail.upper)
        (0.25, True)
    """

    high: Array
    low: Array | None = None

    @property
    def width(self) -> int:
        """`w`: 32 or 64."""
        return 32 if self.low is None else 64

    def tail(self, dtype: DTypeLike) -> Tail:
        """The smaller tail of each number. The upper one comes from `~b`, so it is as exact as the lower."""
        upper = self.high >= np.uint32(2**31)

        def nearer(word: Array) -> Array:
            return jnp.where(upper, ~word, word)

        # The top bit is clear, and signed conversion is the faster one.
        high = nearer(self.high).astype(np.int32).astype(dtype)
        if self.low is None:
            return Tail((high + 0.5) * 2.0**-32, upper)
        return Tail(high * 2.0**-32 + (nearer(self.low).astype(dtype) + 0.5) * 2.0**-64, upper)


Source = Callable[[Array, Shape, int], Uniforms]
"""`source(key, shape, width)` gives `Uniforms` of that shape, with at least `width` (32 or 64) bits.

A source must be hashable. Define it once, since a sampler is compiled for each source that it sees.

Example:
    >>> def deep_sobol(key, shape, width):
    ...     return jaxinv.sources.sobol(key, shape, 64)
"""
