"""The gamma law, its logarithm and its reciprocal."""

import jax.numpy as jnp
from jax import Array

from jaxinv._numerics.elementary import or_inf
from jaxinv.continuous.gamma_variate import GammaPower, variate_log_density, variate_tail
from jaxinv.extend import POSITIVE, Distribution, Parameter, Tail, log, log_ratio, scaled_exp
from jaxinv.special.gamma_inverse import gamma_quantile_parts


class Gamma(GammaPower):
    """The law with density proportional to `x^(concentration - 1) exp(-rate x)`."""

    concentration = Parameter(POSITIVE)
    rate = Parameter(POSITIVE, default=1.0)

    def _shape_and_rate(self) -> tuple[Array, Array]:
        return self.concentration, self.rate


class Chi2(GammaPower):
    """The chi-squared law with `df` degrees of freedom, which need not be whole."""

    df = Parameter(POSITIVE)

    def _shape_and_rate(self) -> tuple[Array, Array]:
        return self.df / 2, jnp.asarray(0.5, self.df.dtype)


class InverseGamma(GammaPower):
    """The law of `1 / X` for `X ~ Gamma(concentration, rate)`."""

    _power = -1
    concentration = Parameter(POSITIVE)
    rate = Parameter(POSITIVE, default=1.0)

    def _shape_and_rate(self) -> tuple[Array, Array]:
        return self.concentration, self.rate


class LogGamma(Distribution):
    """The law of `log X` for `X ~ Gamma(concentration, rate)`. It is exact where `X` would underflow."""

    _is_costly = True
    concentration = Parameter(POSITIVE)
    rate = Parameter(POSITIVE, default=1.0)

    def _standardised(self, x: Array) -> tuple[Array, Array, Array]:
        log_g = x + log(self.rate)
        return self.concentration, or_inf(lambda x: scaled_exp(self.rate, x), x, log_g), log_g

    def _log_prob(self, x: Array) -> Array:
        return variate_log_density(*self._standardised(x))

    def _tail(self, x: Array) -> Tail:
        return variate_tail(*self._standardised(x))

    def _quantile(self, tail: Tail) -> Array:
        anchor, offset = gamma_quantile_parts(self.concentration, tail)
        return log_ratio(anchor, self.rate) + offset
