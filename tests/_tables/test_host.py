import jax
import numpy as np
import pytest

import jaxinv as ji
from tests.draws import KEY

WEIGHTS = {
    "probs": [[0, 1, 0, 1e-30, 2, 1, 0], [1e-30, 3e38, 3e38, 0, 0, 0, 0]],
    "logits": [[-np.inf, -5000, -200, 0, 1, -np.inf, -300], [0, 1e30, np.inf, -np.inf, 0, 0, 0]],
}


@pytest.mark.parametrize("name", WEIGHTS)
def test_the_host_builds_the_table_that_the_kernel_does(name, dtype):
    def build(values):
        return ji.Categorical(**{name: values})

    values = np.array(WEIGHTS[name], dtype)
    host, traced = build(values), jax.jit(build)(values)
    assert list(map(jax.typeof, jax.tree.leaves(host))) == list(map(jax.typeof, jax.tree.leaves(traced)))
    for ours, theirs in zip(host._table, traced._table):
        ours, theirs = (np.maximum(np.asarray(x, float), -1e37) for x in (ours, theirs))
        np.testing.assert_allclose(ours, theirs, rtol=8 * np.finfo(dtype).eps, atol=1e-29)
    np.testing.assert_array_equal(host.sample(KEY, (64,)), traced.sample(KEY, (64,)))
