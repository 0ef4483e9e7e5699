"""One step of high order toward a quantile, from a single value of the tail."""

from collections.abc import Sequence
from typing import Any

import jax.numpy as jnp
from jax import Array

from jaxinv._numerics.elementary import divide


def householder_step(gap: Array, newton: Array, drift: Sequence[Array], far_bend: Array) -> Array:
    """The step that adds `gap` to the log of a tail, to order `len(drift) + 2`. `newton` is Newton's.

    The log tail's slope obeys `slope' = slope (drift - slope)`, where `drift` is the log density's slope, so
    the Taylor coefficients of `drift` give its whole series. They are measured in Newton steps, so that
    nothing overflows. `far_bend` is the limit of `newton · slope' / slope` far out in the tail.
    """
    slopes: list[Any] = [1.0]
    rates: list[Any] = []
    for k, term in enumerate(drift):
        rates.append(term - gap * slopes[k])
        slopes.append(_convolve(slopes, rates) * (1 / (k + 1)))

    # The root is the limit of the ratio of neighbouring coefficients of 1 / residual.
    values = [term * (1 / (k + 1)) for k, term in enumerate(slopes)]
    reciprocal: list[Any] = [1.0]
    for _ in values:
        reciprocal.append(_convolve(values, reciprocal))

    # A wide gap arises only far out. There `drift - gap` is all rounding, so Halley's step takes its limit.
    wide = jnp.abs(gap) > 4
    ratio = divide(jnp.where(wide, 1, reciprocal[-2]), jnp.where(wide, 1 + 0.5 * far_bend, reciprocal[-1]))
    return newton * jnp.where(ratio > 0.4, jnp.minimum(ratio, 2.5), 0.4)


def _convolve(first: list[Any], second: list[Any]) -> Any:
    """The next coefficient of a product of two series."""
    head, *rest = (p * q for p, q in zip(first, reversed(second)))
    return sum(rest, head)


def logit_step(gap: Array, slope: Array, a: Array, b: Array, x: Array, y: Array, order: int) -> Array:
    """The change in `logit x` that adds `gap` to the log of a beta law's lower tail, to order 7 at most."""
    newton = divide(gap, slope)
    variance, skew = x * y, (y - x) * newton
    bend, spread = -(a + b) * variance * newton * newton, variance * newton * newton
    drift = [
        (a * y - b * x) * newton,
        bend,
        bend * skew * 0.5,
        bend * (skew * skew - 2 * spread) * (1 / 6),
        bend * skew * (skew * skew - 8 * spread) * (1 / 24),
    ]
    return householder_step(gap, newton, drift[: order - 2], -(a + b) * variance * newton / (1 + slope))
