"""What laws built from other laws share: care for atoms, gaps and ties."""

from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxinv._core.distribution import Distribution
from jaxinv._core.long_integers import exact_draw
from jaxinv._core.queries import support_of, tail_at
from jaxinv._core.support import ExactIntegers, Interval, Support
from jaxinv._numerics.levels import just_below
from jaxinv._numerics.long_point import LongPoint
from jaxinv._numerics.precision import result_dtype
from jaxinv._numerics.tail import Tail
from jaxinv.sources import Uniforms


class Combinator(Distribution):
    """A law built from others. It gives `_hull` in place of `_support`, and minds its own edges."""

    _keeps_own_edges = True

    def _hull(self, low: Array, high: Array, atoms_only: bool) -> Interval:
        """As `Support.hull`."""
        raise NotImplementedError

    def _own_integers(self) -> list[Any]:
        """The integers that this law adds to those of its inner laws, if a float might round them."""
        return []

    def _exact_tail(self, k: LongPoint) -> Tail:
        """As `ExactIntegers.tail`, for a law that can be whole."""
        raise NotImplementedError

    def _exact_log_prob(self, k: LongPoint) -> Array:
        raise NotImplementedError

    @property
    def is_discrete(self) -> bool:
        return all(law.is_discrete for law in self._inner_laws())

    @property
    def dtype(self) -> np.dtype:
        if not support_of(self).is_whole:
            return result_dtype(self)
        with jax.numpy_dtype_promotion("standard"):
            return np.dtype(jnp.result_type(*(law.dtype for law in self._inner_laws())))

    def _support(self) -> Interval:
        infinity = jnp.full(self.batch_shape, jnp.inf, result_dtype(self))
        return self._hull(-infinity, infinity, atoms_only=False)

    def _describe_support(self) -> Support:
        parts = [support_of(law) for law in self._inner_laws()]
        is_whole, exact = all(part.is_whole for part in parts), None
        if is_whole and (self._own_integers() or any(part.exact for part in parts)):

            def held() -> list[Any]:
                return self._own_integers() + [x for part in parts if part.exact for x in part.exact.held()]

            exact = ExactIntegers(held, self._exact_tail, self._exact_log_prob)
        return Support(
            self._support,
            self._harmless_point,
            has_atoms=any(part.has_atoms for part in parts),
            has_density=any(part.has_density for part in parts),
            has_gaps=self._has_gaps or any(part.has_gaps for part in parts),
            is_whole=is_whole,
            find_hull=self._hull,
            exact=exact,
        )

    def _draw(self, uniforms: Uniforms, precision: np.dtype, dtype: np.dtype) -> Array:
        x = super()._draw(uniforms, precision, dtype)
        return exact_draw(self, uniforms.tail(precision), x, dtype) if support_of(self).exact else x

    def _invert(self, level: Array, upper: bool, log: bool) -> Array:
        x, support = super()._invert(level, upper, log), support_of(self)
        if not support.has_atoms:
            return x
        # A level that is the height of a step may have been rounded over it on its way to the inner law.
        eps = jnp.finfo(x.dtype).eps
        clear_of_x = just_below(
            x - (0 if support.is_whole else 16 * eps * jnp.where(jnp.isinf(x), 0, jnp.abs(x)))
        )
        previous = self._hull(jnp.full_like(x, -jnp.inf), clear_of_x, atoms_only=True)[1]
        tail = tail_at(self, previous)
        step = tail.log_probability(upper) if log else tail.probability(upper)
        slack = 4 * eps * (jnp.abs(level) if log else jnp.minimum(level, 1 - level))
        reaches = step <= level + slack if upper else step >= level - slack
        inside = (level > -jnp.inf) & (level < 0) if log else (level > 0) & (level < 1)
        return jnp.where(reaches & inside & (previous > -jnp.inf), previous, x)


def is_patchy(law: Distribution) -> bool:
    """Whether quadrature must follow the law's own parts, and not just a quantile or a run of integers."""
    support = support_of(law)
    return (support.has_gaps or support.has_atoms) and support.find_hull is not None


def checked_law(owner: str, law: Any) -> Distribution:
    if not isinstance(law, Distribution):
        hint = "; wrap it in jaxinv.from_scipy" if type(law).__module__.startswith("scipy") else ""
        raise TypeError(f"{owner}: expected a jaxinv law, got {law!r}{hint}")
    return law
