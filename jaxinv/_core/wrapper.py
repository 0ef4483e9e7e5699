"""A law that stands for another."""

import numpy as np
from jax import Array
from jax.typing import ArrayLike

from jaxinv._core.distribution import Distribution
from jaxinv._core.nodes import Region
from jaxinv._core.queries import log_prob_at, tail_at
from jaxinv._core.summaries import Variance
from jaxinv._core.support import Support
from jaxinv._numerics.expectation import Nodes
from jaxinv._numerics.tail import Side, Tail
from jaxinv.sources import Uniforms


class Wrapper(Distribution):
    """The base of laws that pass every question on to their one inner law."""

    _keeps_own_edges = True

    @property
    def _wrapped(self) -> Distribution:
        (law,) = self._inner_laws()
        return law

    @property
    def dtype(self) -> np.dtype:
        return self._wrapped.dtype

    @property
    def is_discrete(self) -> bool:
        return self._wrapped.is_discrete

    def _describe_support(self) -> Support:
        return self._wrapped._describe_support()

    def _log_prob(self, x: Array) -> Array:
        return log_prob_at(self._wrapped, x)

    def _vanishing_prob(self, x: Array) -> Array | None:
        return self._wrapped._vanishing_prob(x)

    def _tail(self, x: Array, before: Side = False) -> Tail:
        return tail_at(self._wrapped, x, before)

    def _quantile(self, tail: Tail) -> Array:
        return self._wrapped._quantile(tail)

    def _invert(self, level: Array, upper: bool, log: bool) -> Array:
        # Only a discrete law has ties to settle. Otherwise a subclass's own `_quantile` serves.
        if self.is_discrete:
            return self._wrapped._invert(level, upper, log)
        return super()._invert(level, upper, log)

    def _draw(self, uniforms: Uniforms, precision: np.dtype, dtype: np.dtype) -> Array:
        return self._wrapped._draw(uniforms, precision, dtype)

    def _mean(self) -> ArrayLike:
        return self._wrapped._mean()

    def _variance(self) -> Variance:
        return self._wrapped._variance()

    def _entropy(self) -> ArrayLike:
        return self._wrapped._entropy()

    def _tail_indices(self) -> tuple[ArrayLike, ArrayLike]:
        return self._wrapped._tail_indices()

    def _kinks(self) -> Array | None:
        return self._wrapped._kinks()

    def _nodes(self, region: Region) -> list[Nodes]:
        return self._wrapped._nodes(region)
