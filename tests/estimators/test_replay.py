import pickle

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from jax import lax
from jax.experimental import checkify

import jaxinv as ji
from jaxinv import random
from tests.estimators.checks import KEY, assert_unbiased, estimates, quickly_compiled
from tests.marks import slow


def coin(key, p):
    return 3 * random.bernoulli(key, p).astype(float)


def heads(key, p, size):
    return random.bernoulli(key, p, (size,)).astype(float).sum()


def mixed(key, theta):
    """A continuous draw sets an integer draw's parameter, and that sets the next one's."""
    first, second, third = jax.random.split(key, 3)
    hit = random.bernoulli(second, random.uniform(first, (), float, 0, theta["top"])).astype(float)
    x = theta["scales"] * (hit + random.uniform(third, (2,)))
    return {"square": x**2, "hit": hit}


@pytest.mark.parametrize("mode", [slow(jax.jacfwd), jax.jacrev])
def test_pytrees_with_continuous_and_integer_draws(mode):
    top, scales = 0.8, np.array([1.0, 2.0])  # `E square = scales² (top + 1/3)`.
    slopes = estimates(mixed, {"top": top, "scales": scales}, mode=mode)
    assert_unbiased(slopes["hit"]["top"], 0.5)
    assert_unbiased(slopes["square"]["top"], scales**2)
    assert_unbiased(slopes["square"]["scales"], np.diag(2 * scales * (top + 1 / 3)))


def test_the_value_is_exactly_the_programs_and_other_arguments_pass_as_they_are():
    def f(key, p, size, *, dtypes):
        keys = jax.random.split(key, len(dtypes))
        draws = [ji.Geometric(p).sample(key, size, dtype=dtype) for key, dtype in zip(keys, dtypes)]
        return draws[-1].astype(float).sum() * p, draws

    def both(p):
        args, dtypes = (jax.random.PRNGKey(1), p, 50), (np.int8, jnp.bfloat16)
        under_jvp = jax.jvp(lambda p: ji.unbiased(f)(args[0], p, 50, dtypes=dtypes), (p,), (1.0,))[0]
        return f(*args, dtypes=dtypes), ji.unbiased(f)(*args, dtypes=dtypes), under_jvp

    plain, *others = quickly_compiled(both)(0.005)
    for other in others:
        assert jax.tree.all(
            jax.tree.map(lambda a, b: a.dtype == b.dtype and np.array_equal(a, b), plain, other)
        )


def test_the_result_under_scan_and_vmap_with_a_parameter_that_it_closes_over():
    def mean(p):
        f = jax.vmap(ji.unbiased(lambda key: coin(key, p)))
        return lax.scan(
            lambda total, keys: (total + f(keys).sum(), None), 0.0, jax.random.split(KEY, (3, 2))
        )[0]

    assert quickly_compiled(jax.grad(mean))(0.3) == pytest.approx(18)


def test_all_replays_leave_no_variance_in_a_sum():
    np.testing.assert_allclose(estimates(lambda *x: heads(*x, 67), 0.3, 5, replays="all"), 67, 1e-5)
    with pytest.raises(ValueError, match="at most 1024 draws, got 1025"):
        estimates(lambda *x: heads(*x, 1025), 0.3, replays="all")


def test_a_program_with_a_reverse_rule_beside_its_draws():
    double = jax.custom_vjp(lambda x: 2 * x)
    double.defvjp(lambda x: (2 * x, None), lambda _, cotangent: (2 * cotangent,))
    assert_unbiased(estimates(lambda key, p: heads(key, double(p), 5) ** 2, 0.2), 2 * (5 + 40 * 0.4))


def test_a_bad_parameter_gives_nan_in_its_own_element():
    slopes = quickly_compiled(jax.vmap(jax.jacfwd(ji.unbiased(coin), 1), (None, 0)))(
        KEY, jnp.array([0.3, 1.5])
    )
    np.testing.assert_allclose(slopes, [3, np.nan], 1e-6)


@pytest.mark.parametrize("replays", [0, -1, 2.0, True, "some", None])
def test_bad_replays(replays):
    with pytest.raises(ValueError, match="replays must be"):
        ji.unbiased(coin, replays=replays)


def test_marks_reach_a_kernel_that_was_traced_before_and_stay_out_of_other_programs():
    f = jax.jit(coin)
    before = str(jax.make_jaxpr(f)(KEY, 0.3))
    assert quickly_compiled(jax.grad(ji.unbiased(f), 1))(KEY, 0.3) == pytest.approx(3)
    assert str(jax.make_jaxpr(f)(KEY, 0.3)) == before
    assert "jaxinv_draw" not in before


@pytest.mark.slow
def test_export_checkify_shard_map_and_the_key_reuse_check():
    def pair(key, p):
        return sum(coin(part, p) for part in jax.random.split(key))

    slope = jax.grad(ji.unbiased(pair), 1)
    with jax.debug_key_reuse(True):
        exported = jax.export.export(jax.jit(slope))(KEY, 0.3)
    assert exported.call(KEY, 0.3) == pytest.approx(6)
    assert jax.eval_shape(checkify.checkify(slope, checkify.all_checks), KEY, 0.3)[1].shape == ()
    mesh, spec = jax.make_mesh((1,), ("keys",), (jax.sharding.AxisType.Auto,)), jax.P("keys")
    sharded = jax.shard_map(jax.vmap(slope), mesh=mesh, in_specs=spec, out_specs=spec)
    assert jax.eval_shape(sharded, jax.random.split(KEY), jnp.full(2, 0.3)).shape == (2,)


def test_the_result_pickles():
    assert pickle.loads(pickle.dumps(ji.unbiased(coin)))(KEY, 1.0) == 3


@pytest.mark.slow
@pytest.mark.parametrize(("steps", "size"), [(10_000, 1), (1, 1_000_000)])
@pytest.mark.cpu_only
def test_memory_grows_with_the_draws_and_not_with_their_square(steps, size):
    def total(key, p):
        return lax.map(lambda key: heads(key, p, size), jax.random.split(key, steps)).sum()

    slope = jax.jit(jax.grad(ji.unbiased(total), 1)).lower(KEY, 0.3).compile()
    assert slope.memory_analysis().temp_size_in_bytes < 200 * steps * size
    assert slope(KEY, 0.3) == pytest.approx(steps * size, 1e-3)
