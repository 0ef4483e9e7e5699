"""Square roots of gamma variates: lengths of normal vectors, and fading amplitudes."""

from collections.abc import Iterable

import jax.numpy as jnp
from jax import Array
from jax.typing import ArrayLike

from jaxinv._numerics.elementary import divide, exp, log, sqrt
from jaxinv._numerics.tail import Tail
from jaxinv._parameters import POSITIVE, Parameter, Relation, moderate_ratio
from jaxinv.continuous.gamma_variate import GammaPower


class _GammaRoot(GammaPower):
    _power = 2

    def _variate(self, x: Array, rate: Array) -> Array:
        return rate * x * x

    def _from_variate(self, anchor: Array, offset: Array, rate: Array) -> Array:
        return divide(sqrt(anchor), sqrt(rate)) * exp(offset / 2)


class Chi(_GammaRoot):
    """The law of `√X` for `X ~ Chi2(df)`."""

    df = Parameter(POSITIVE)

    def __init__(self, df: ArrayLike) -> None:
        super().__init__(df=df)

    def _shape_and_rate(self) -> tuple[Array, Array]:
        return self.df / 2, jnp.asarray(0.5, self.df.dtype)


class Nakagami(_GammaRoot):
    """The law of `√X` for a gamma `X` with shape `m` and mean `omega`."""

    m = Parameter(POSITIVE)
    omega = Parameter(POSITIVE)

    def __init__(self, m: ArrayLike, omega: ArrayLike = 1.0) -> None:
        super().__init__(m=m, omega=omega)

    def _relations(self) -> Iterable[Relation]:
        yield moderate_ratio(m=self.m, omega=self.omega)

    def _shape_and_rate(self) -> tuple[Array, Array]:
        return self.m, divide(self.m, self.omega)


class Maxwell(_GammaRoot):
    """The law of the length of a vector of three `Normal(0, scale)` components."""

    scale = Parameter(POSITIVE)

    def __init__(self, scale: ArrayLike = 1.0) -> None:
        super().__init__(scale=scale)

    # The scale stays out of the rate, where its square could overflow.

    def _shape_and_rate(self) -> tuple[Array, Array]:
        return jnp.asarray(1.5, self.scale.dtype), jnp.asarray(0.5, self.scale.dtype)

    def _log_prob(self, x: Array) -> Array:
        return super()._log_prob(divide(x, self.scale)) - log(self.scale)

    def _tail(self, x: Array) -> Tail:
        return super()._tail(divide(x, self.scale))

    def _from_variate(self, anchor: Array, offset: Array, rate: Array) -> Array:
        return self.scale * super()._from_variate(anchor, offset, rate)
