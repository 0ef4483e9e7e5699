"""A law confined to an interval."""

from collections.abc import Iterable
from typing import NamedTuple, Self

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jax.typing import ArrayLike

from jaxinv._core.distribution import Distribution
from jaxinv._core.parameters import LOWER_BOUND, UPPER_BOUND, Parameter, Relation, is_concrete, require
from jaxinv._core.pytree import cast, replace
from jaxinv._core.queries import log_prob_at, on_support, quantile_at, stack_ends, support_of, tail_at
from jaxinv._core.support import Interval, overlap
from jaxinv._numerics.elementary import confined, exp, log, logaddexp
from jaxinv._numerics.fusion import stored
from jaxinv._numerics.precision import kernel, result_dtype, working_dtype
from jaxinv._numerics.tail import Side, Tail
from jaxinv.combinators.base import Combinator, checked_law
from jaxinv.combinators.mass import Curvature, Mass, across_narrow, mass_between, narrow_width, refined
from jaxinv.combinators.truncated_normal import normal_has_mass, truncated_normal_quantile
from jaxinv.continuous import Normal
from jaxinv.sources import Uniforms


class _Window(NamedTuple):
    """The inner law's tails at the two bounds, and its mass between them."""

    start: Tail
    end: Tail
    mass: Mass
    curvature: Curvature | None


class Truncated(Combinator):
    """The law of `X ~ law` given `low ≤ X ≤ high`.

    It is worked from the nearer tail of `law` in log space, so the interval may lie far beyond the point
    where that tail underflows. An interval with no mass raises `ValueError`, or gives NaN if it is traced.
    """

    law: Distribution
    _measured: _Window | None = None
    _is_costly = True
    low = Parameter(LOWER_BOUND)
    high = Parameter(UPPER_BOUND)

    def __init__(self, law: Distribution, low: ArrayLike = -np.inf, high: ArrayLike = np.inf) -> None:
        super().__init__(law=checked_law("Truncated", law), low=low, high=high)
        if is_concrete(self):
            with jax.core.eval_context():
                holds = np.asarray(_has_mass(self))
            require("Truncated", Relation(holds, f"{self.law} must have mass in [low, high]", self._bounds))

    def _inner_laws(self) -> Iterable[Distribution]:
        return (self.law,)

    def _relations(self) -> Iterable[Relation]:
        yield Relation(self.low <= self.high, "low must not be above high", self._bounds)

    def _valid(self) -> Array:
        if type(self.law) is Normal:
            return super()._valid() & normal_has_mass(self.law, self.low, self.high)
        return super()._valid() & (self._window().mass.share > 0)

    @property
    def _bounds(self) -> dict[str, Array]:
        return {"low": self.low, "high": self.high}

    def _cast(self, precision: np.dtype) -> Self:
        # Each kernel casts once. Measuring here keeps that work out of the loops of the laws around this one.
        law = Distribution._cast(replace(self, _measured=None), precision)
        return replace(law, _measured=law._window())

    def _window(self) -> _Window:
        if self._measured is not None:
            return self._measured
        bounds, is_low = stack_ends(self.low, self.high, self.batch_shape)
        start, end = _unstack(tail_at(self.law, bounds, before=is_low))
        if support_of(self.law).has_atoms:
            return _Window(start, end, mass_between(start, end), None)
        return _Window(start, end, *refined(self.law, self.low, self.high, mass_between(start, end)))

    def _hull(self, low: Array, high: Array, atoms_only: bool) -> Interval:
        return support_of(self.law).hull(*overlap((low, high), (self.low, self.high)), atoms_only)

    def _log_prob(self, x: Array) -> Array:
        return on_support(self, lambda x: log_prob_at(self.law, x) - self._window().mass.log, x)

    def _tail(self, x: Array, before: Side = False) -> Tail:
        start, end, whole, curvature = self._window()
        under, over = x < self.low, x > self.high
        x = confined(x, self.low, self.high)
        tail = tail_at(self.law, x, (before | under) & ~over)
        tail = Tail(stored(tail.p), tail.upper, stored(tail.log_p))
        below, above = mass_between(start, tail), mass_between(tail, end)
        if curvature is not None:
            below, above = refined(self.law, self.low, x, below)[0], refined(self.law, x, self.high, above)[0]
        (cdf, logcdf), (sf, logsf) = below.over(whole), above.over(whole)
        upper = logsf < logcdf
        p, log_p = jnp.where(upper, sf, cdf), jnp.where(upper, logsf, logcdf)
        return Tail(jnp.where(jnp.isnan(x), x, p), upper, jnp.where(jnp.isnan(x), x, log_p))

    def _draw(self, uniforms: Uniforms, precision: np.dtype, dtype: np.dtype) -> Array:
        if type(self.law) is Normal:
            return truncated_normal_quantile(self.law, self.low, self.high, uniforms.tail(precision))
        return super()._draw(uniforms, precision, dtype)

    def _quantile(self, tail: Tail) -> Array:
        window = self._window()
        first, last = self._support()
        x = quantile_at(self.law, _inner_level(window, tail))
        if window.curvature is not None:
            (known, rise, bend), small = window.curvature, narrow_width(x)
            narrow = (
                known & (window.mass.share < small) & (jnp.abs(rise) < small) & (jnp.abs(bend) < small**2)
            )
            x = across_narrow(narrow, rise, first, last, tail, otherwise=x)
        return confined(x, first, last)


def _unstack(tail: Tail) -> tuple[Tail, Tail]:
    p, upper, log_p = jnp.broadcast_arrays(stored(tail.p), tail.upper, stored(tail.log_p))
    return Tail(p[0], upper[0], log_p[0]), Tail(p[1], upper[1], log_p[1])


def _inner_level(window: _Window, tail: Tail) -> Tail:
    """The inner law's tail at the quantile: the mass beyond a bound plus a part of the window's.

    That sum has no cancellation from either side, so the smaller side is simply chosen.
    """
    start, end, mass, _ = window
    cdf, sf = start.cdf + tail.cdf * mass.value, end.sf + tail.sf * mass.value
    upper = sf < cdf
    if tail.known_log is not None:
        log_beyond = jnp.where(upper, end.logsf, start.logcdf)
        log_p = logaddexp(log_beyond, tail.log_probability(upper) + mass.log)
    else:
        # The same sum, in units that depend on the bounds alone, costs a draw one logarithm and not three.
        def in_units(log_beyond: Array) -> tuple[Array, Array, Array]:
            unit = lax.stop_gradient(jnp.maximum(log_beyond, mass.log_scale))
            return unit, exp(log_beyond - unit), mass.share * exp(mass.log_scale - unit)

        sides = zip(in_units(end.logsf), in_units(start.logcdf))
        unit, beyond, within = (jnp.where(upper, above, below) for above, below in sides)
        log_p = unit + log(beyond + tail.probability(upper) * within)
    return Tail(jnp.where(upper, sf, cdf), upper, log_p)


@kernel()
def _has_mass(law: Truncated) -> Array:
    return cast(law, working_dtype(result_dtype(law)))._window().mass.share > 0
