"""The step that the beta and Student t inverses share."""

from jax import Array

from jaxinv._numerics.elementary import divide
from jaxinv._numerics.root_steps import householder_step


def logit_step(gap: Array, slope: Array, a: Array, b: Array, x: Array, y: Array, order: int) -> Array:
    """The change in `logit x` that adds `gap` to the log of the lower tail, to an order of at most 7."""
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
