"""What is compiled for the GPU, and the limits on each. A new sampler is found by itself."""

from collections.abc import Callable
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

import jaxinv
from jaxinv import random
from tools.gpu.limits import GRADIENT, OWN_LIMITS, SHARED, VARIED, Limit
from tools.samplers import NAMES, SETTINGS, example_arguments

DRAWS = 2**22
KEY = jax.eval_shape(jax.random.key, 0)


class Work(NamedTuple):
    """`program(module, key, *arguments)`, where `module` is `jaxinv.random` or a peer of it."""

    name: str
    program: Callable
    arguments: tuple
    limit: Limit


def _floats(*shape):
    return jax.ShapeDtypeStruct(shape, np.float32)


def _works_of(name):
    """Numbers and arrays in the example become inputs, so that nothing is folded into constants."""
    example = {n: x for n, x in example_arguments(name).items() if n not in SETTINGS}
    given = {n: jax.eval_shape(jnp.asarray, x) for n, x in example.items() if _is_numeric(x)}

    def draws(module, key, inputs):
        is_batched = name in _APPENDS_BATCH_SHAPE and any(x.ndim for x in inputs.values())
        return getattr(module, name)(key, **example | inputs, shape=(1 if is_batched else DRAWS,))

    def gradient(module, key, moving, fixed):
        return jax.grad(lambda moving: draws(module, key, moving | fixed).sum())(moving)

    if not example:
        yield Work(name, draws, ({},), VARIED)
        return
    yield Work(f"{name}, shared", draws, (given,), SHARED)
    if len(given) < len(example) or any(x.ndim for x in given.values()):
        return
    varied = {n: jax.ShapeDtypeStruct((DRAWS,), x.dtype) for n, x in given.items()}
    yield Work(f"{name}, varied", draws, (varied,), VARIED)
    moving = {n: x for n, x in varied.items() if x.dtype == np.float32}
    if moving and name not in _COUNTS_IN_FLOATS and _is_continuous(draws, given):
        fixed = {n: x for n, x in varied.items() if n not in moving}
        yield Work(f"{name}, gradient", gradient, (moving, fixed), GRADIENT)


_COUNTS_IN_FLOATS = {"binomial"}
_APPENDS_BATCH_SHAPE = {"double_sided_maxwell"}  # As in `jax.random`.


def _is_numeric(x):
    return isinstance(x, int | float | list | np.ndarray | jax.Array)


def _is_continuous(draws, inputs):
    return jax.eval_shape(lambda key, inputs: draws(random, key, inputs), KEY, inputs).dtype == np.float32


def _categorical(module, key, logits):
    return module.categorical(key, logits)


def _choice(module, key, p):
    return module.choice(key, len(p), (DRAWS,), p=p)


def _sample(module, key, law):
    return law.sample(key, DRAWS)


def _mixture(module, key, weights, means):
    return jaxinv.Mixture(weights, jaxinv.Normal(means)).sample(key, DRAWS)


def _own_density(module, key):
    with jax.ensure_compile_time_eval():
        law = jaxinv.from_pdf(lambda x: jnp.exp(-(x**4)), (-4.0, 4.0))
    return law.sample(key, DRAWS)


def _choices():
    yield Work("categorical, rows of 6", _categorical, (_floats(DRAWS, 6),), VARIED)
    yield Work("categorical, rows of 32", _categorical, (_floats(DRAWS, 32),), VARIED)
    yield Work("categorical, rows of 100", _categorical, (_floats(DRAWS, 100),), SHARED)
    yield Work("categorical, 64 rows of 50,257", _categorical, (_floats(64, 50257),), SHARED)
    yield Work("choice, 1,000 weights", _choice, (_floats(1000),), SHARED)
    yield Work("choice, 1,000,000 weights", _choice, (_floats(10**6),), SHARED)
    yield Work("Categorical of 1,000", _sample, (jax.eval_shape(jaxinv.Categorical, _floats(1000)),), SHARED)
    yield Work("Mixture of 3 normals", _mixture, (_floats(3), _floats(3)), SHARED)
    yield Work("from_pdf", _own_density, (), SHARED)


def works_of(group):
    """The works of one sampler, or with "tables" those on weights and on laws made from tables."""
    works = _choices() if group == "tables" else _works_of(group)
    return [work._replace(limit=OWN_LIMITS.get(work.name, work.limit)) for work in works]


# The number of items that `choice` takes is no input, so it has works of its own.
GROUPS = ["tables", *(name for name in NAMES if name != "choice")]
