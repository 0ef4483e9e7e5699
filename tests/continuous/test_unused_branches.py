"""No operation gives NaN on valid input, even in an unused branch, where `jax_debug_nans` would see it."""

import inspect
import itertools

import jax
import jax.numpy as jnp
import numpy as np
import pytest

import jaxinv as ji
from jaxinv._core.pytree import cast
from tests.conformance.probing import BITS, KEY, accepts, ladder
from tests.interpreter import interpret
from tests.marks import slow_if

VALUES = [-2, -0.5, 0, 1e-3, 0.3, 1, 2, 40, 1e5]
NAMES = [*ji.continuous.__all__, "Poisson", "Binomial", "NegativeBinomial", "Geometric"]


@pytest.mark.parametrize("name", [slow_if(name not in ("Gamma", "Beta", "Poisson"), name) for name in NAMES])
def test_a_familys_kernels_make_no_nan(name):
    family = getattr(ji, name)
    grid = itertools.product(VALUES, repeat=len(inspect.signature(family).parameters))
    rows = np.array([row for row in grid if accepts(family, row)], np.float32)

    def kernels(*parameters):
        law, single = cast(family(*parameters), np.float32), np.dtype(np.float32)
        x = law._draw(ladder(KEY, BITS.shape, 32), single, single)
        x = jnp.clip(x, -1e30, 1e30)
        return x, law._log_prob(x)

    with jax.debug_nans(True):
        draws = interpret(kernels, *np.random.default_rng(0).choice(rows, len(BITS)).T)[0]
    assert not np.isnan(draws).any()
