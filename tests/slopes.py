"""Derivatives for tests, and the scales at which to take them."""

import jax
import numpy as np

from tests.interpreter import interpret_elementwise


def value_and_slopes(function, x):
    return jax.jit(lambda y: (function(y), jax.jacrev(function)(y), jax.jacfwd(jax.jacrev(function))(y)))(x)


def slopes(function, *columns):
    return interpret_elementwise(jax.vmap(jax.grad(function, range(len(columns)))), *columns)


def units(dtype):
    return (np.finfo(dtype).max ** np.array([-0.8, -0.55, 0.55, 0.8])).astype(dtype)
