"""Laws as `jax.random` has them, where that differs from ours: open ends, and limits that are one point."""

from collections.abc import Iterable

import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jax.typing import ArrayLike

from jaxinv import continuous
from jaxinv._numerics.tail import Tail
from jaxinv._parameters import NON_NEGATIVE, REAL, Parameter, Relation
from jaxinv.combinators import Truncated, truncated_normal
from jaxinv.distribution import Distribution
from jaxinv.sources import Uniforms


def _above(end: Array, limit: Array, dtype: np.dtype) -> Array:
    """The first number of type `dtype` above `end`, or `limit` if there is none short of it."""
    end, limit = (lax.stop_gradient(x).astype(dtype) for x in (end, limit))
    following = jnp.nextafter(end, jnp.full_like(end, jnp.inf))
    return jnp.where(end < limit, following, limit)


def _nudged(x: Array, low: ArrayLike, high: ArrayLike) -> Array:
    """Undo a rounding onto an open end, and keep the draw's gradient."""
    fixed = lax.stop_gradient(x)
    return jnp.clip(fixed, jnp.asarray(low, x.dtype), jnp.asarray(high, x.dtype)) + (x - fixed)


def _unchecked(law: Distribution, discarded: Array, **shapes: Array) -> Distribution:
    """`law` with shapes that may be 0 where `discarded`. Harmless ones would take scratch."""
    return law._with(**{name: jnp.where(discarded, lax.stop_gradient(x), x) for name, x in shapes.items()})


class Uniform(continuous.Uniform):
    """On `[minval, maxval)`, or at `minval` if the two are equal."""

    def _relations(self) -> Iterable[Relation]:
        values = {"minval": self.low, "maxval": self.high}
        yield Relation(self.low <= self.high, "minval must not exceed maxval", values)

    def _draw(self, uniforms: Uniforms, precision: np.dtype, dtype: np.dtype) -> Array:
        x = super()._draw(uniforms, precision, dtype)
        return _nudged(x, -np.inf, -_above(-self.high, -self.low, dtype))


class Triangular(continuous.Triangular):
    """The width may be 0."""

    def _relations(self) -> Iterable[Relation]:
        values = {"left": self.low, "mode": self.mode, "right": self.high}
        ordered = (self.low <= self.mode) & (self.mode <= self.high)
        yield Relation(ordered, "mode must be in [left, right]", values)

    def _draw(self, uniforms: Uniforms, precision: np.dtype, dtype: np.dtype) -> Array:
        point = self.low == self.high
        low, mode, high = (jnp.where(point, i, x) for i, x in enumerate((self.low, self.mode, self.high)))
        x = continuous.Triangular(low, mode, high)._draw(uniforms, precision, dtype)
        return jnp.where(point, self.mode, x)


class LogNormal(continuous.LogNormal):
    """The scale may be 0."""

    scale = Parameter(NON_NEGATIVE)


class Rayleigh(continuous.Rayleigh):
    """The scale may be 0."""

    scale = Parameter(NON_NEGATIVE)


class Weibull(continuous.Weibull):
    """The scale may be 0."""

    scale = Parameter(NON_NEGATIVE)


class Gamma(Distribution):
    """The shape may be 0, where all the mass is at 0."""

    a = Parameter(NON_NEGATIVE)

    def _draw(self, uniforms: Uniforms, precision: np.dtype, dtype: np.dtype) -> Array:
        law = _unchecked(continuous.Gamma(1.0), self.a == 0, concentration=self.a)._cast(precision)
        return jnp.where(self.a == 0, 0, law._draw(uniforms, precision, dtype))


class LogGamma(Distribution):
    """The shape may be 0, where all the mass is at -inf."""

    a = Parameter(NON_NEGATIVE)

    def _draw(self, uniforms: Uniforms, precision: np.dtype, dtype: np.dtype) -> Array:
        law = _unchecked(continuous.LogGamma(1.0), self.a == 0, concentration=self.a)._cast(precision)
        return jnp.where(self.a == 0, -np.inf, law._draw(uniforms, precision, dtype))


class Chi2(continuous.Chi2):
    """`df` may be 0, where all the mass is at 0."""

    df = Parameter(NON_NEGATIVE)

    def _draw(self, uniforms: Uniforms, precision: np.dtype, dtype: np.dtype) -> Array:
        return 2 * Gamma(a=self.df / 2)._draw(uniforms, precision, dtype)


class Beta(Distribution):
    """One shape may be 0, which puts all the mass at one end."""

    a = Parameter(NON_NEGATIVE)
    b = Parameter(NON_NEGATIVE)

    def _relations(self) -> Iterable[Relation]:
        yield Relation((self.a > 0) | (self.b > 0), "a or b must be positive", {"a": self.a, "b": self.b})

    def _draw(self, uniforms: Uniforms, precision: np.dtype, dtype: np.dtype) -> Array:
        law = _unchecked(continuous.Beta(1.0, 1.0), (self.a == 0) | (self.b == 0), a=self.a, b=self.b)
        x = law._draw(uniforms, precision, dtype)
        return jnp.where(self.a == 0, 0, jnp.where(self.b == 0, 1, x))


class DoubleSidedMaxwell(Distribution):
    """A Maxwell variate with the side of its uniform for a sign."""

    loc = Parameter(REAL)
    scale = Parameter(NON_NEGATIVE)

    def _draw(self, uniforms: Uniforms, precision: np.dtype, dtype: np.dtype) -> Array:
        tail = uniforms.tail(precision)
        doubled = Tail.of(2 * tail.p, upper=True)
        median = doubled.vanishes  # A uniform next to ½ rounds onto it.
        doubled = doubled._replace(p=jnp.where(median, 0.25, doubled.p))
        speed = continuous.Maxwell()._cast(precision)._drawn_quantile(doubled, uniforms.width)
        speed = jnp.where(median, 0, speed)
        return self.loc + self.scale * tail.sign * speed


class TruncatedNormal(Distribution):
    """On the open interval `(lower, upper)`, or at `lower` if the two are equal."""

    lower = Truncated.low
    upper = Truncated.high

    def _relations(self) -> Iterable[Relation]:
        values = {"lower": self.lower, "upper": self.upper}
        yield Relation(self.lower <= self.upper, "lower must not exceed upper", values)

    def _draw(self, uniforms: Uniforms, precision: np.dtype, dtype: np.dtype) -> Array:
        law, low, high = continuous.Normal()._cast(precision), self.lower, self.upper
        x = truncated_normal.drawn_quantile(law, low, high, uniforms.tail(precision))
        x = _nudged(x, _above(low, high, dtype), -_above(-high, -low, dtype))
        valid = (low == high) | truncated_normal.has_mass(law, low, high)
        return jnp.where(low == high, low, x * jnp.where(valid, 1, jnp.nan))
