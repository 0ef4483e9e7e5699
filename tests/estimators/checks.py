"""Comparing the mean of many keys' estimates with an exact derivative."""

import functools

import jax
import numpy as np

import jaxinv

KEY = jax.random.key(0)


def quickly_compiled(f):
    """Optimising these programs would take far longer than running them."""
    return jax.jit(f, compiler_options={"xla_backend_optimization_level": 0})


@functools.cache
def _slopes(f, mode, replays):
    return quickly_compiled(jax.vmap(mode(jaxinv.unbiased(f, replays=replays), argnums=1), (0, None)))


def estimates(f, theta, keys=20_000, mode=jax.grad, replays=4):
    return _slopes(f, mode, replays)(jax.random.split(KEY, keys), theta)


def difference(mean, theta, step=1e-6):
    """The slope of a function of one float64, from above, so that it serves on the edge of a domain."""
    return (4 * mean(theta + step) - mean(theta + 2 * step) - 3 * mean(theta)) / (2 * step)


def assert_unbiased(values, exact, sharpness=0.05):
    """The standard error must be small too, or an estimate without the replays' term could pass."""
    values = np.asarray(values, float)
    error = values.std(0) / np.sqrt(len(values)) + 1e-5 * np.abs(exact)
    assert np.all(np.abs(values.mean(0) - exact) <= 4 * error), (values.mean(0), exact, error)
    assert np.all(error <= sharpness * np.abs(exact)), (exact, error)
