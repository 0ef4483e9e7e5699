"""The laws of maxima and of exceedances."""

import jax.numpy as jnp
from jax import Array
from jax.typing import ArrayLike

from jaxinv._numerics.elementary import confined
from jaxinv.continuous.location_scale import LocationScale
from jaxinv.extend import REAL, Parameter, Tail, divide, exprel, logrel


class Gumbel(LocationScale):
    """The law with `cdf(x) = exp(-exp(-z))`, `z = (x - loc) / scale`."""

    def _standard_log_prob(self, z: Array) -> Array:
        return -z - jnp.exp(-z)

    def _standard_tail(self, z: Array) -> Tail:
        return Tail.of_log_hazard(-z).flipped()

    def _standard_quantile(self, tail: Tail) -> Array:
        return -tail.flipped().log_hazard


class _TailIndexed(LocationScale):
    """A law of `z = (exp(xi y) - 1) / xi`, written so that it is smooth through `xi = 0`, where `z = y`."""

    xi = Parameter(REAL)

    def _quantile(self, tail: Tail) -> Array:
        return confined(super()._quantile(tail), *self._support())

    def _bend(self, y: Array) -> Array:
        return y * exprel(self.xi * y)

    def _straighten(self, z: Array) -> Array:
        # Rounding can put a point at the end of the support just past it.
        return z * logrel(jnp.maximum(self.xi * z, -1))

    def _log_stretch(self, y: Array, decay: Array) -> Array:
        """`-decay · y`, where a zero `decay` wins over an infinite `y` at the end of the support."""
        return -decay * jnp.where((decay == 0) & jnp.isinf(y), 0, y)

    def _end(self, bounded: Array, otherwise: float) -> Array:
        return jnp.where(bounded, divide(-1, jnp.where(bounded, self.xi, 1)), otherwise)


class GeneralizedPareto(_TailIndexed):
    """The law with `sf(x) = (1 + xi z)^(-1 / xi)` for `z = (x - loc) / scale ≥ 0`. `xi > 0` is heavy."""

    def _standard_support(self) -> tuple[float, Array]:
        return 0.0, self._end(self.xi < 0, jnp.inf)

    def _harmless_point(self) -> ArrayLike:
        return self.loc + self.scale / (1 + 2 * jnp.abs(self.xi))

    def _standard_log_prob(self, z: Array) -> Array:
        return self._log_stretch(self._straighten(z), 1 + self.xi)

    def _standard_tail(self, z: Array) -> Tail:
        return Tail.of_log(-self._straighten(z), upper=True)

    def _standard_quantile(self, tail: Tail) -> Array:
        return self._bend(-tail.logsf)


class GeneralizedExtremeValue(_TailIndexed):
    """The law with `cdf(x) = exp(-(1 + xi z)^(-1 / xi))`, `z = (x - loc) / scale`. `xi > 0` is heavy."""

    def _standard_support(self) -> tuple[Array, Array]:
        return self._end(self.xi > 0, -jnp.inf), self._end(self.xi < 0, jnp.inf)

    def _standard_log_prob(self, z: Array) -> Array:
        y = self._straighten(z)
        return jnp.where(y == -jnp.inf, -jnp.inf, self._log_stretch(y, 1 + self.xi) - jnp.exp(-y))

    def _standard_tail(self, z: Array) -> Tail:
        return Tail.of_log_hazard(-self._straighten(z)).flipped()

    def _standard_quantile(self, tail: Tail) -> Array:
        return self._bend(-tail.flipped().log_hazard)
