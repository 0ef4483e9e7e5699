"""What every array-valued law promises."""

import pickle

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from jax.sharding import AxisType
from jax.sharding import PartitionSpec as P

import jaxinv as ji
from jaxinv.sources import antithetic, sobol, stratified
from tests.interpreter import compiled
from tests.multivariate.laws import BATCHES

KEY, N = jax.random.key(0), 2**15
each_law = pytest.mark.parametrize("build", BATCHES.values(), ids=BATCHES)


@each_law
def test_shapes_types_and_fixed_work(build, dtype):
    def everything(t):
        law = build(t)
        x = law.sample(KEY, 4)
        image = law.from_uniform(jnp.full((5, 1, law.uniform_size), t))
        return x, image, law.log_prob(x), law.mean, law.sample(KEY, 0, dtype=jnp.bfloat16)

    program, (x, image, log_prob, mean, none) = jax.make_jaxpr(everything, return_shape=True)(dtype.type(0.5))
    law = jax.eval_shape(build, dtype.type(0.5))
    assert law.batch_shape == (2,) and "while[" not in str(program)
    event = law.event_shape
    assert (x.shape, image.shape, mean.shape) == ((4, 2, *event), (5, 2, *event), (2, *event))
    assert (log_prob.shape, log_prob.dtype) == ((4, 2), dtype)
    assert x.dtype == image.dtype == law.dtype == (f"int{8 * dtype.itemsize}" if law.is_discrete else dtype)
    assert (none.shape, none.dtype) == ((0, 2, *event), jnp.bfloat16)


@pytest.mark.slow
@each_law
def test_draws_are_images_of_the_source_and_have_the_summaries(build):
    law = pickle.loads(pickle.dumps(build(np.float32(0.5))))
    x = np.asarray(law.sample(KEY, N, source=sobol))
    u = (np.asarray(sobol(KEY, (N, 2, law.uniform_size), 32).high) + 0.5) / 2**32
    np.testing.assert_allclose(law.from_uniform(u), x, rtol=1e-4, atol=1e-4)
    spread = x.std(0)
    assert np.all(np.abs(x.mean(0) - law.mean) < spread / N**0.5)  # One standard error of independent draws.
    if hasattr(law, "covariance"):
        error = [np.cov(x[:, i].T) for i in range(2)] - np.asarray(law.covariance)
        assert np.all(np.abs(error) < 0.02 * spread[:, None] * spread[..., None])
    if hasattr(law, "entropy"):
        np.testing.assert_allclose(-np.asarray(law.log_prob(x), float).mean(0), law.entropy(), atol=5e-3)


@pytest.mark.slow
@each_law
def test_the_gradient_of_the_draws_is_that_of_the_mean(build):
    def first(key, t):
        return build(t).sample(key, 8, dtype=float).mean(0)[:, 0].sum()

    def slopes(t):
        drawn = jax.vmap(jax.grad(ji.unbiased(first) if build(t).is_discrete else first, 1), (0, None))
        return drawn(jax.random.split(KEY, 1024), t), jax.grad(lambda t: build(t).mean[:, 0].sum())(t)

    drawn, exact = compiled(slopes, np.float32(0.5))
    assert abs(drawn.mean() - exact) < 4 * drawn.std() / 32 + 1e-4 < 0.1 * abs(exact)


@pytest.mark.slow
@each_law
def test_a_bad_input_spoils_its_own_element_and_the_faces_of_the_cube_are_finite(build):
    def results(t):
        law = build(t)
        u = jnp.array([0, 1, 0.5, 1.5, jnp.nan])[:, None, None] * jnp.ones((1, 1, law.uniform_size))
        x = law.from_uniform(u)
        points = jnp.stack([x[2], x[2].astype(float) * jnp.nan, x[2].astype(float) + jnp.inf])
        return x, law.log_prob(points)

    x, log_prob = compiled(jax.vmap(results), np.float32([0.5, np.nan]))
    is_marked = np.isnan(x) if x.dtype == np.float32 else x == -1
    assert np.isfinite(x[0, :3]).all() and not is_marked[0, :3].any()
    assert is_marked[0, 3:].all() and is_marked[1].all()
    assert np.isfinite(log_prob[0, 0]).all() and np.isnan(log_prob[0, 1]).all()
    assert (log_prob[0, 2] == -np.inf).all() and np.isnan(log_prob[1]).all()


@pytest.mark.slow
@each_law
def test_every_source_transform_and_platform_traces(build):
    def loss(t, key, source=ji.sources.iid):
        law = build(t)
        return law.log_prob(law.sample(key, 4, source=source)).sum()

    for source in (antithetic, stratified):
        assert jax.eval_shape(lambda t: loss(t, KEY, source), 0.5).shape == ()  # noqa: B023
    assert jax.eval_shape(jax.hessian(loss), 0.5, KEY).shape == ()
    with jax.set_mesh(jax.make_mesh((1,), ("i",), (AxisType.Explicit,))):
        local = jax.shard_map(jax.vmap(jax.grad(loss), (0, None)), in_specs=(P("i"), P()), out_specs=P("i"))
        assert jax.eval_shape(lambda: local(jnp.full(2, 0.5, out_sharding=P("i")), KEY)).shape == (2,)
    exported = jax.export.export(jax.jit(loss), platforms=["tpu", "cuda"])(0.5, KEY)
    assert exported.out_avals[0].shape == ()


@pytest.mark.parametrize("method", ["from_uniform", "log_prob"])
@pytest.mark.parametrize("shape", [(), (2,), (3, 4)])
def test_a_vector_of_the_wrong_length_is_refused(method, shape):
    with pytest.raises(ValueError, match="must have 3 entries on its last axis"):
        getattr(ji.Dirichlet([1, 2, 3]), method)(np.full(shape, 0.5))


def test_a_float64_upper_tail_is_kept_with_x64_off():
    x = ji.MultivariateNormal([0.0, 0.0], np.eye(2)).from_uniform([1 - 2.0**-40, 2.0**-40])
    np.testing.assert_allclose(x, [7.047700, -7.047700], rtol=1e-6)
