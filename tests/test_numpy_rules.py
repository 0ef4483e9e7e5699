"""NumPy's stand-ins give what XLA gives, at the edges of the floats too."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest

from tests.interpreter import interpret


@pytest.mark.cpu_only
def test_the_interpreter_agrees_with_xla(dtype):
    info = np.finfo(dtype)
    sizes = [0, info.tiny / 4, info.tiny, 1.5 * info.tiny, 0.1, 3, info.max, np.inf, np.nan]
    edges = np.array([sign * size for size in sizes for sign in (1, -1)], dtype)

    def program(x, y):
        x, y = x[:, None], y.reshape(1, -1)
        arithmetic = [x + y, x - y, x * y, -x, abs(x), jnp.where(x < y, x, y).T[1::2]]
        return arithmetic, [x == y, x != y, (x <= y) ^ (x > y), ~(x >= y) & jnp.isfinite(y)]

    jax.tree.map(
        np.testing.assert_array_equal, interpret(program, edges, edges), program(*[jnp.array(edges)] * 2)
    )
