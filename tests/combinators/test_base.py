"""JAX's own contracts, on laws whose kernels have many unused branches."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from jax.experimental import checkify
from jax.sharding import AxisType, PartitionSpec

import jaxinv as ji
from tests.marks import slow

KEY = jax.random.key(0)
LAWS = {
    "truncated": lambda t: ji.Truncated(ji.Exponential(t), high=2.0),
    "mixture": lambda t: ji.Mixture([t, 1, 0], [ji.Uniform(), ji.Uniform(2, 2 + t), ji.Laplace()]),
    "affine": lambda t: ji.Affine(ji.Discrete([1.0, 2.0]), t, -2.0),
    "transformed": lambda t: ji.Transformed(ji.Exponential(t), lambda x: x / (1 + x), lambda y: y / (1 - y)),
    "long integers": lambda t: ji.Truncated(ji.Discrete([1, 2**30 + 1], jnp.array([t, 1])), 2),
    "from_pdf": lambda t: ji.from_pdf(lambda x, t: jnp.exp(-t * x * x), args=(t,)),
    "from_icdf": lambda t: ji.from_icdf(lambda u, t: u**t, args=(t,)),
}


@pytest.mark.parametrize("name", [slow(name) for name in ("truncated", "mixture", "transformed")])
def test_valid_calls_make_no_nan_on_the_way(name):
    law, x, u = LAWS[name](0.5), np.array([-30, 0, 0.5, 2, 1e3]), np.array([0, 1e-20, 1 / 3, 0.9, 1])
    calls = checkify.checkify(
        lambda: (law.sample(KEY, 5), law.logcdf(x), law.log_prob(x), law.icdf(u)), checkify.nan_checks
    )
    error, results = jax.jit(calls)()
    assert error.get() is None and not np.isnan(results).any()


@pytest.mark.parametrize("name", ["truncated", *map(slow, list(LAWS)[1:])])
def test_gradients_trace_under_shard_map(name):
    def local(t):
        law = LAWS[name](t[0])
        x = law.sample(KEY, 2)
        return (x + law.log_prob(x) + law.cdf(x)).sum(keepdims=True)

    rows, mesh = PartitionSpec("rows"), jax.sharding.AbstractMesh((4,), ("rows",), (AxisType.Auto,))
    total = lambda t: jax.shard_map(local, mesh=mesh, in_specs=rows, out_specs=rows)(t).sum()  # noqa: E731
    assert jax.eval_shape(jax.grad(total), jnp.ones(4)).shape == (4,)
