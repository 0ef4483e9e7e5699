"""The standard logistic law, on which the laws of odds and of proportions are built."""

import jax.numpy as jnp
from jax import Array

from jaxinv._numerics.elementary import divide, exp, log1p, log_near_one, softplus
from jaxinv._numerics.tail import Tail


def logistic_log_density(z: Array) -> Array:
    distance = jnp.where(z > 0, z, -z)
    return -distance - 2 * softplus(-distance)


def logistic_tail(z: Array) -> Tail:
    distance = jnp.where(z > 0, z, -z)
    odds = exp(-distance)
    return Tail(odds / (1 + odds), z > 0, -distance - log1p(odds))


def logit(p: Array) -> Array:
    """`log(p / (1 - p))`, with relative accuracy near ½."""
    reciprocal = divide(1, 1 - p)
    return log_near_one(p * reciprocal, (2 * p - 1) * reciprocal)


def logistic_quantile(tail: Tail) -> Array:
    value = logit(tail.p)
    if tail.known_log is not None:
        value = jnp.where(tail.p > 0.25, value, tail.known_log - log1p(-tail.p))
    return -tail.sign * value
