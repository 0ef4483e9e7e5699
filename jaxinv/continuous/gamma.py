"""The gamma law, its logarithm and its reciprocal."""

import jax.numpy as jnp
from jax import Array
from jax.typing import ArrayLike

from jaxinv._numerics.elementary import divide, exp, log, log_ratio, or_inf, scaled_exp
from jaxinv._numerics.tail import Tail
from jaxinv._parameters import POSITIVE, Parameter
from jaxinv.continuous.gamma_variate import GammaPower, variate_log_density, variate_tail
from jaxinv.distribution import Distribution
from jaxinv.special.gamma_inverse import gamma_quantile_parts


class _ConcentrationAndRate(Distribution):
    concentration = Parameter(POSITIVE)
    rate = Parameter(POSITIVE)

    def __init__(self, concentration: ArrayLike, rate: ArrayLike = 1.0) -> None:
        super().__init__(concentration=concentration, rate=rate)

    def _shape_and_rate(self) -> tuple[Array, Array]:
        return self.concentration, self.rate


class _GammaMultiple(GammaPower):
    _power = 1

    def _variate(self, x: Array, rate: Array) -> Array:
        return rate * x

    def _from_variate(self, anchor: Array, offset: Array, rate: Array) -> Array:
        return divide(anchor, rate) * exp(offset)


class Gamma(_ConcentrationAndRate, _GammaMultiple):
    """The law with density proportional to `x^(concentration - 1) exp(-rate x)`."""


class Chi2(_GammaMultiple):
    """The chi-squared law with `df` degrees of freedom, which need not be whole."""

    df = Parameter(POSITIVE)

    def __init__(self, df: ArrayLike) -> None:
        super().__init__(df=df)

    def _shape_and_rate(self) -> tuple[Array, Array]:
        return self.df / 2, jnp.asarray(0.5, self.df.dtype)


class InverseGamma(_ConcentrationAndRate, GammaPower):
    """The law of `1 / X` for `X ~ Gamma(concentration, rate)`."""

    _power = -1

    def _variate(self, x: Array, rate: Array) -> Array:
        return divide(rate, x)

    def _from_variate(self, anchor: Array, offset: Array, rate: Array) -> Array:
        return scaled_exp(divide(rate, anchor), -offset)


class LogGamma(_ConcentrationAndRate):
    """The law of `log X` for `X ~ Gamma(concentration, rate)`. It is exact where `X` would underflow."""

    _is_costly = True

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
