"""The beta law and the laws of its odds."""

from collections.abc import Iterable

import jax.numpy as jnp
from jax import Array
from jax.typing import ArrayLike

from jaxinv._core.parameters import moderate_ratio
from jaxinv._core.support import half_line
from jaxinv._core.tabulation import Tabulation
from jaxinv._numerics.elementary import confined
from jaxinv._tables.grid import underflows_in_table
from jaxinv.extend import POSITIVE, Distribution, Parameter, Relation, Tail, divide, exp, log, scaled_exp
from jaxinv.special.beta import beta_tail_at
from jaxinv.special.beta_inverse import beta_logit
from jaxinv.special.beta_kernel import beta_log_density
from jaxinv.special.proportion import Proportion


class Beta(Distribution):
    """The law on [0, 1] with density `x^(a-1) (1-x)^(b-1) / B(a, b)`. A draw can round to either end."""

    a = Parameter(POSITIVE)
    b = Parameter(POSITIVE)
    _is_costly = True

    def _support(self) -> tuple[ArrayLike, ArrayLike]:
        return 0.0, 1.0

    def _log_prob(self, x: Array) -> Array:
        return beta_log_density(self.a, self.b, Proportion.of(x, 1 - x))

    def _tail(self, x: Array) -> Tail:
        return beta_tail_at(self.a, self.b, Proportion.of(x, 1 - x))

    def _quantile(self, tail: Tail) -> Array:
        return beta_logit(self.a, self.b, tail).proportion.x

    def _tabulation(self) -> Tabulation:
        def entry(tail: Tail) -> Array:
            x, _, logit = beta_logit(self.a, self.b, tail).proportion
            # The factor keeps the logarithm small in the upper tail, where its rounding would show.
            scaled = jnp.where(x > 1e-18, log(jnp.maximum(x, 1e-18) * (1 + self.b)), logit + log(1 + self.b))
            return jnp.where(underflows_in_table(self.a), scaled, x)

        def to_quantile(entry: Array) -> Array:
            return confined(jnp.where(underflows_in_table(self.a), exp(entry) / (1 + self.b), entry), 0, 1)

        return Tabulation(entry, to_quantile)


class ScaledOdds(Distribution):
    """The base of laws of `scale · X / (1 - X)` for a beta variable `X`."""

    _is_costly = True

    def _shapes_and_scale(self) -> tuple[Array, Array, Array]:
        raise NotImplementedError

    _support = half_line

    def _log_prob(self, x: Array) -> Array:
        a, b, scale = self._shapes_and_scale()
        return beta_log_density(a, b, _proportion(x, scale), of_odds=True) - log(scale)

    def _tail(self, x: Array) -> Tail:
        a, b, scale = self._shapes_and_scale()
        return beta_tail_at(a, b, _proportion(x, scale))

    def _quantile(self, tail: Tail) -> Array:
        a, b, scale = self._shapes_and_scale()
        head, rest = beta_logit(a, b, tail)
        return scaled_exp(scale + scale * rest, head)


def _proportion(x: Array, scale: Array) -> Proportion:
    return Proportion.of_odds(divide(x, scale), log(x) - log(scale))


class BetaPrime(ScaledOdds):
    """The law of `X / (1 - X)` for `X ~ Beta(a, b)`."""

    a = Parameter(POSITIVE)
    b = Parameter(POSITIVE)

    def _shapes_and_scale(self) -> tuple[Array, Array, Array]:
        return self.a, self.b, jnp.ones((), self.a.dtype)


class F(ScaledOdds):
    """The law of the ratio of two chi-squared variables, each divided by its degrees of freedom."""

    dfnum = Parameter(POSITIVE)
    dfden = Parameter(POSITIVE)

    def _relations(self) -> Iterable[Relation]:
        yield moderate_ratio(dfnum=self.dfnum, dfden=self.dfden)

    def _shapes_and_scale(self) -> tuple[Array, Array, Array]:
        return self.dfnum / 2, self.dfden / 2, divide(self.dfden, self.dfnum)
