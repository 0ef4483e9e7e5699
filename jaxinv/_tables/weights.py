"""Probabilities or logits, brought to a scale at which their sum cannot overflow."""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from jaxinv._numerics import accurate
from jaxinv._numerics.elementary import binade, log_ratio
from jaxinv._numerics.precision import by_precision, result_dtype, working_dtype


class Weights(NamedTuple):
    """Weights along the last axis, the largest between 1 and 4, and which rows keep the rules."""

    linear: Array
    log: Array
    valid: Array

    @classmethod
    def of(cls, values: Array, are_logits: bool = False) -> "Weights":
        values = jnp.asarray(values, working_dtype(result_dtype(values)))
        largest = lax.stop_gradient(values.max(-1, keepdims=True))
        linear = weigh(values, largest, are_logits)
        logs = _shifted(values, largest) if are_logits else log_ratio(values, 1 / inverse_binade(largest))
        sound = are_logits or (values >= 0).all(-1)
        return cls(linear, logs, sound & keeps_rules(largest[..., 0], linear.sum(-1), are_logits))


def weigh(values: Array, largest: Array, are_logits: bool) -> Array:
    """Weights below 4, given the largest value of their row."""
    values, largest = (x.astype(working_dtype(values.dtype)) for x in (values, largest))
    if are_logits:
        return accurate.exp(_shifted(values, largest))
    # Without `abs`, XLA may take the factor out of a sum of these, which then overflows.
    return jnp.abs(values * inverse_binade(largest))


def keeps_rules(largest: Array, total: Array, are_logits: bool) -> Array:
    """Which rows with no negative probability are a law, from their largest value and the sum of `weigh`.

    The sum tells of a NaN, which a CPU's vectorised maximum can drop. One logit may be +inf.
    """
    return (total > 0) & ((largest < np.inf) | (are_logits & (total < 1.5)))


def _shifted(logits: Array, largest: Array) -> Array:
    """Logits less their row's largest. One of +inf counts as the largest float, so its class is certain."""
    ceiling = jnp.finfo(logits.dtype).max
    return jnp.where(logits > ceiling, ceiling, logits) - jnp.minimum(largest, ceiling)  # It keeps a NaN.


def inverse_binade(x: Array) -> Array:
    """The power of two that takes a positive `x` into [1, 2), or [2, 4) in the last binade. It is exact."""
    integer = by_precision(x, np.int32, np.int64)
    bits, one = lax.bitcast_convert_type(binade(x), integer), np.ones((), x.dtype).view(integer)
    return jnp.maximum(lax.bitcast_convert_type(2 * one - bits, x.dtype), jnp.finfo(x.dtype).tiny)
