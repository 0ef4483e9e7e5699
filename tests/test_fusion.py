"""How many fusions XLA's CPU backend makes of each main kernel.

Each fusion is a pass over memory, and a split kernel often repeats its work, so speed hangs on these counts.
"""

import jax
import numpy as np
import pytest

import jaxinv as ji
from jaxinv import random

pytestmark = pytest.mark.cpu_only

N = 2**20
VARIED, SHARED = jax.ShapeDtypeStruct((N,), np.float32), jax.ShapeDtypeStruct((), np.float32)
CLASSES = jax.ShapeDtypeStruct((1000,), np.float32)


def gamma_gradient(key, a):
    return jax.grad(lambda a: random.gamma(key, a).sum())(a)


# A function of a key, its other arguments, and the most fusions on JAX 0.10 and on later versions.
# The limits are the counts on 0.10.2 and 0.12.1, with no margin.
KERNELS = {
    "normal": (lambda key: random.normal(key, (N,)), [], (2, 2)),
    "varied gamma": (random.gamma, [VARIED], (4, 4)),
    "varied gamma's gradient": (gamma_gradient, [VARIED], (12, 7)),
    "varied beta": (random.beta, [VARIED, VARIED], (5, 5)),
    "varied Poisson": (random.poisson, [VARIED], (5, 5)),
    "shared gamma": (lambda key, a: random.gamma(key, a, (N,)), [SHARED], (19, 22)),
    "prebuilt Categorical": (
        lambda key, law: law.sample(key, N),
        [jax.eval_shape(ji.Categorical, CLASSES)],
        (30, 30),
    ),
}


@pytest.mark.parametrize("name", KERNELS)
def test_a_kernel_has_no_more_fusions_than_it_had(name):
    function, arguments, limits = KERNELS[name]
    with jax.enable_x64(False):
        program = jax.jit(function).lower(jax.random.key(0), *arguments).compile()
    fusions, limit = program.as_text().count(" fusion("), limits[jax.__version_info__ >= (0, 11)]
    assert 0 < fusions <= limit
