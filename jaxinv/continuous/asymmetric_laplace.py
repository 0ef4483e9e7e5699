"""The Laplace law with a different rate on each side."""

import jax.numpy as jnp
from jax import Array

from jaxinv.continuous.location_scale import LocationScale, Standard
from jaxinv.extend import POSITIVE, Parameter, Tail, divide, log, log1p


class AsymmetricLaplace(LocationScale):
    """The law with density `exp(-κ z) / (scale (κ + 1/κ))` for `z = (x - loc) / scale ≥ 0`.

    Below `loc` the exponent is `z / κ`, and that side has the mass `κ² / (1 + κ²)`.

    Args:
        asymmetry: `κ`, positive. Above 1 the lower tail is the longer one.
        loc: the mode; finite.
        scale: the unit of `x`; positive.

    Example:
        >>> jaxinv.AsymmetricLaplace(2.0).cdf(0.0)
        Array(0.800, dtype=float32)
    """

    asymmetry = Parameter(POSITIVE)

    def _log_mass(self, above: Array | bool) -> Array:
        """The log probability of one side of the mode. `κ²` itself could overflow."""
        large = self.asymmetry > 1
        lesser = jnp.where(large, divide(1, jnp.where(large, self.asymmetry, 1)), self.asymmetry)
        return jnp.where(above == large, 2 * log(lesser), 0) - log1p(lesser * lesser)

    def _decay(self, z: Array) -> Array:
        return jnp.where(z > 0, -z * self.asymmetry, divide(z, self.asymmetry))

    def _standard_log_prob(self, z: Array) -> Array:
        return self._decay(z) + 0.5 * (self._log_mass(True) + self._log_mass(False))

    def _standard_tail(self, z: Array) -> Tail:
        return Tail.of_log(self._decay(z) + self._log_mass(z > 0), z > 0)

    def _standard_quantile(self, tail: Tail) -> Array:
        rise, fall = self._log_mass(True) - tail.logsf, tail.logcdf - self._log_mass(False)
        above = jnp.where(tail.upper, rise > 0, fall > 0)
        return jnp.where(above, divide(jnp.where(above, rise, 0), self.asymmetry), fall * self.asymmetry)

    def _standard_summaries(self) -> Standard:
        kappa, reciprocal = self.asymmetry, divide(1, self.asymmetry)
        return Standard((1 - kappa) * (1 + reciprocal), kappa**2 + reciprocal**2, 1 + log(kappa + reciprocal))

    def _kinks(self) -> Array:
        return self.loc[..., None]
