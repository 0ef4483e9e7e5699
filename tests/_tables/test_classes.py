import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import special

import jaxinv as ji
from jaxinv import random
from tests.draws import KEY, uniforms


def exact_classes(weights, u):
    sums = np.cumsum(np.asarray(weights, float))
    return np.searchsorted(sums / sums[-1], u)


@pytest.mark.parametrize("draws", [100, 2**16])
def test_each_draw_is_the_quantile_of_its_uniform(draws, dtype):
    rng = np.random.default_rng(0)
    weights = (rng.exponential(size=300) ** 4 * (rng.random(300) < 0.7)).astype(dtype)
    wanted = exact_classes(weights, uniforms((draws,), dtype))
    np.testing.assert_array_equal(random.choice(KEY, 300, (draws,), p=weights), wanted)


@pytest.mark.parametrize("draws", [4, 1024])
def test_a_small_weight_keeps_its_mass_and_the_ends_have_theirs(draws):
    """Between two large weights, 2^-30 of the total holds four uniforms. The ends hold one and none."""
    words = np.resize(np.uint32([0, 2**31 - 2, 2**31 + 1, 2**32 - 1]), draws)
    source = lambda key, shape, width: ji.sources.Uniforms(jnp.asarray(words))  # noqa: E731
    law = ji.Categorical([0, 0.75 * 2**-32, 0.5, 2**-30, 0.5, 2**-40, 0])
    np.testing.assert_array_equal(law.sample(KEY, (draws,), source=source)[:4], [1, 3, 3, 4])


def test_millions_of_weights_never_give_a_zero_weight_class():
    weights = np.concatenate([np.full(5_000_000, 2e-7, np.float32), np.zeros(2_000_000, np.float32)])
    draws = jax.jit(lambda p: ji.Categorical(p).sample(KEY, (7_000_000,)))(weights)
    assert 0 <= draws.min() < 10 and 4_999_990 < draws.max() < 5_000_000


def test_a_long_table_is_searched_by_runs_up_to_its_ragged_end():
    rng, size = np.random.default_rng(0), 2**19 + 5
    weights = (rng.random((2, size)) * (rng.random((2, size)) < [[1], [0.02]])).astype(np.float32)
    weights[:, [0, 15, 16, -6, -5, -2]], weights[:, -1] = 1000, [1000, 0]
    draws = np.asarray(jax.jit(lambda p: ji.Categorical(p).sample(KEY, (2**16,)))(weights))
    np.testing.assert_array_equal(draws.T, list(map(exact_classes, weights, uniforms(draws.shape, "f").T)))
    assert draws.max(0).tolist() == [size - 1, size - 2]


def test_two_to_the_24_classes():
    weights = np.repeat(np.float32([2, 1]), 2**23)
    draws = np.asarray(jax.jit(lambda p: ji.Categorical(p).sample(KEY, (100_000,)))(weights))
    assert (draws >= 2**23).mean() == pytest.approx(1 / 3, abs=0.005)
    np.testing.assert_array_equal(draws, exact_classes(weights, uniforms(draws.shape, "f")))


@pytest.mark.parametrize(
    "sampler",
    [
        lambda logits: random.categorical(KEY, logits, shape=(2**16, 2)),
        lambda logits: ji.Categorical(logits=logits).sample(KEY, (2**16,)),
    ],
)
@pytest.mark.cpu_only
def test_many_draws_from_many_classes_take_megabytes(sampler):
    compiled = jax.jit(sampler).lower(jax.ShapeDtypeStruct((2, 2**16), np.float32)).compile()
    assert compiled.memory_analysis().temp_size_in_bytes < 2**23


@pytest.mark.parametrize("kind", [np.float32, jnp.bfloat16])
def test_a_few_draws_from_long_rows(kind):
    logits = 3 * np.random.default_rng(0).standard_normal((7, 20_001))
    logits[1, :-1], logits[2, 1:], logits[3, 300:], logits[4, 5] = -np.inf, -3e38, -np.inf, 3e38
    logits[5, 777], logits[6] = np.nan, -np.inf
    logits = logits.astype(kind)
    draws = np.asarray(jax.jit(lambda x: random.categorical(KEY, x, 0, (8, 7)))(logits.T))
    u = uniforms((8, 7), "f")
    for row in range(5):
        weights = special.softmax(logits[row].astype(float))
        np.testing.assert_array_equal(draws[:, row], exact_classes(weights, u[:, row]))
    np.testing.assert_array_equal(draws[:, 5:], -1)
