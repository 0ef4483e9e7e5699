"""What the property tests feed a law: parameters from its declared domains, and a ladder of uniforms."""

import inspect
import itertools
import math
import operator

import jax
import jax.numpy as jnp
import numpy as np
from hypothesis import HealthCheck, assume, settings
from hypothesis import strategies as st

import jaxinv as ji

KEY = jax.random.key(0)
EPS, TINY = np.finfo(np.float32).eps, float(np.finfo(np.float32).tiny)
HALF = np.unique(np.geomspace(1, 2**31 - 1, 36).astype(np.uint32) - 1)[-32:]
BITS = np.concatenate([[0], HALF[1:], ~HALF[:0:-1], [2**32 - 1]]).astype(np.uint32)
P = (np.minimum(BITS, ~BITS) + 0.5) / 2**32
UPPER = BITS >= 2**31
HUGE = float(np.finfo(np.float32).max)
EXTREMES = [0, TINY, 1e-20, 1.5, 1e20, HUGE, -1.5, -HUGE, np.inf, np.nan]

QUICK_COMPILE = {"xla_backend_optimization_level": 0}
SEEDED = settings(
    max_examples=60,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.filter_too_much],
)


def ladder(key, shape, width):
    """Rising uniforms, from the least to the greatest, along the last axis."""
    return ji.sources.Uniforms(jnp.broadcast_to(BITS, shape))


def within(domain):
    exponents = st.floats(-3, min(3, math.log10(domain.high)))
    sizes = exponents.map(lambda exponent: float(np.float32(10**exponent)))
    signs = st.sampled_from([sign for sign in (1.0, -1.0, 0.0) if domain.contains(sign / 2)])
    values = st.builds(operator.mul, signs, sizes)
    return values.map(np.ceil) if domain.whole else values


def draw_parameters(family, data):
    """One valid set, as columns as long as the ladder."""
    names = inspect.signature(family).parameters
    values = [data.draw(within(family._declared[name].domain)) for name in names]
    if "high" in names:
        ends = 1 if family is ji.PowerLaw else 0
        values[ends:] = sorted(values[ends:])
    assume(accepts(family, values))
    return columns(values)


def accepts(family, values):
    try:
        family(*values)
    except ValueError:
        return False
    return True


def extreme_parameters(family, choices):
    """Every way to take one of each parameter's choices: the valid rows, and the invalid ones."""
    rows = np.array(list(itertools.product(*choices)), np.float32)
    valid = np.array([accepts(family, row) for row in rows.tolist()])
    return rows[valid], rows[~valid]


def columns(values):
    """One set of parameters, as columns as long as the ladder."""
    return [np.full(len(BITS), value, np.float32) for value in values]
