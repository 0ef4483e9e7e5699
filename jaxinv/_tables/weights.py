"""Probabilities or logits, brought to a scale at which their sum cannot overflow."""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from jaxinv._numerics.elementary import binade, divide, log_ratio
from jaxinv._numerics.precision import result_dtype, working_dtype


class Weights(NamedTuple):
    """Weights along the last axis, the largest between 1 and 4, and which rows keep the rules."""

    linear: Array
    log: Array
    valid: Array

    @classmethod
    def of(cls, values: Array, are_logits: bool = False) -> "Weights":
        values = jnp.asarray(values, working_dtype(result_dtype(values)))
        largest = lax.stop_gradient(values.max(-1, keepdims=True))
        if are_logits:
            linear = jnp.exp(values - largest)
            # The sum has the last word, since a CPU's vectorised maximum can drop a NaN.
            return cls(linear, values - largest, jnp.isfinite(linear.sum(-1)))
        scale = jnp.minimum(binade(largest), 1 / jnp.finfo(values.dtype).tiny)
        valid = ((values >= 0) & (values < np.inf)).all(-1) & (largest[..., 0] > 0)
        # A bare quotient is open to XLA's algebra, which on JAX 0.12 undoes the scaling and overflows.
        return cls(divide(values, scale), log_ratio(values, scale), valid)
