"""Categorical, Discrete and the samplers that choose."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import special

import jaxinv as ji
from jaxinv import random
from tests.discrete.test_counts import KEY, uniforms

DIE = [0.10, 0.15, 0.20, 0.25, 0.20, 0.10]


def exact_classes(weights, u):
    sums = np.cumsum(np.asarray(weights, float))
    return np.searchsorted(sums / sums[-1], u)


def test_a_loaded_die(dtype):
    die, faces = ji.Discrete([4, 1, 6, 3, 5, 2], np.take(DIE, [3, 0, 5, 2, 4, 1])), np.arange(1.0, 7)
    np.testing.assert_array_equal(die.icdf([0.18, 0.63, 0.92, 0, 1, 2]), [2, 4, 6, 1, 6, np.nan])
    np.testing.assert_array_equal(die.icdf(die.cdf(faces)), faces)
    np.testing.assert_array_equal(die.ilogsf(die.logsf(faces)), faces)


def test_ties_and_zero_weights_in_a_batch():
    law = ji.Categorical([[0.25, 0.25, 0, 0, 0.5], [0, 3e38, 3e38, 0, 0], [0, 0, 1e-37, 0, 0]])
    u = np.float32([0, 0.5, np.nextafter(np.float32(0.5), 1), 1])[:, None]
    np.testing.assert_array_equal(law.icdf(u).T, [[0, 1, 4, 4], [1, 1, 2, 2], [2, 2, 2, 2]])
    assert [set(column) for column in law.sample(KEY, (100,)).T.tolist()] == [{0, 1, 4}, {1, 2}, {2}]


def test_repeated_values_pool_their_mass_and_draws_follow_the_values():
    values, probs = np.float32([[2.5, -1, 2.5, 7, 2.5], [1, 2, 3, 4, 5]]), np.float32([1, 2, 3, 0, 4])

    @jax.jit
    def results(values):
        law = ji.Discrete(values, probs)
        total = lambda values: ji.Discrete(values, probs).sample(KEY, (1000,)).sum()  # noqa: E731
        return law.prob(np.float32([[2.5], [2], [7]])), law.cdf(2.5), law.support, jax.grad(total)(values)

    masses, cdf, support, slopes = results(values)
    np.testing.assert_allclose(masses.T, [[0.8, 0, 0], [0, 0.2, 0]], rtol=1e-6)
    np.testing.assert_allclose(cdf, [1, 0.3], rtol=1e-6)
    np.testing.assert_array_equal(support, [[-1, 1], [2.5, 5]])
    np.testing.assert_allclose(slopes[1] / 1000, probs / 10, atol=0.05)


def test_tails_beyond_underflow_and_their_gradients():
    logits, k = np.float32([-np.inf, -5000, -200, 0, 1, -np.inf, -300]), np.arange(1.0, 5)

    @jax.jit
    def results(logits):
        law = ji.Categorical(logits=logits)
        slopes = jax.grad(lambda logits: ji.Categorical(logits=logits).logcdf(2.0))(logits)
        return (
            law.logcdf(k),
            law.logsf(4.0),
            law.ilogcdf(law.logcdf(k[:3])),
            law.ilogsf([-299.0, -302.0]),
            slopes,
        )

    logcdf, logsf, lower, upper, slopes = results(logits)
    log_masses = special.log_softmax(logits.astype(float))
    np.testing.assert_allclose(logcdf, np.logaddexp.accumulate(log_masses)[1:5], rtol=1e-6, atol=1e-12)
    assert logsf == pytest.approx(log_masses[-1], rel=1e-6)
    np.testing.assert_array_equal(np.concatenate([lower, upper]), [1, 2, 3, 4, 6])
    np.testing.assert_allclose(slopes, (np.arange(7) == 2) - np.exp(log_masses), atol=1e-5)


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


def test_the_upper_tail_beside_one_heavy_class():
    weights = np.concatenate([np.float32([0.99]), np.full(999_999, 1e-8, np.float32)])
    assert abs(jax.jit(lambda p: ji.Categorical(p).isf(1e-3))(weights) - 899_999) <= 1


@pytest.mark.parametrize(
    "sampler",
    [
        lambda logits: random.categorical(KEY, logits, shape=(2**16, 2)),
        lambda logits: ji.Categorical(logits=logits).sample(KEY, (2**16,)),
    ],
)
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


def test_without_replacement_follows_the_remaining_weights():
    """In the second row the noise is far below a rounding of the logits."""
    logits = np.float32([[np.log(0.5), np.log(0.3), np.log(0.2), -np.inf], [1e30, 0, 0, 0]])[:, None]
    first, second = np.asarray(random.categorical(KEY, logits, shape=(2, 2, 20_000), replace=False))
    assert np.all(first != second)
    runner_up = [0.3 * 0.5 / 0.7 + 0.2 * 0.5 / 0.8, 0.5 * 0.3 / 0.5 + 0.2 * 0.3 / 0.8]
    np.testing.assert_allclose(np.bincount(first[0]) / 20_000, [0.5, 0.3, 0.2], atol=0.012)
    np.testing.assert_allclose(np.bincount(second[0])[:2] / 20_000, runner_up, atol=0.012)
    np.testing.assert_allclose(np.bincount(second[1]) / 20_000, [0, 1 / 3, 1 / 3, 1 / 3], atol=0.012)


def test_choice_takes_slices_along_an_axis():
    items = np.arange(12.0).reshape(3, 4)
    distinct = jax.jit(lambda p: random.choice(KEY, items, (2,), False, p, axis=1))
    np.testing.assert_array_equal(np.sort(distinct(np.float32([0, 1, 0, 9]))), items[:, [1, 3]])
    for bad in ([0, 1, 0, 0], [0, 0, 0, 0], [1, 1, -1, 1], [1, 1, np.nan, 1]):
        assert np.isnan(distinct(np.float32(bad))).all()
    assert sorted(random.choice(KEY, 6, (2, 3), replace=False).ravel().tolist()) == list(range(6))
    assert random.choice(KEY, items, (5, 2)).shape == (5, 2, 4)
    assert random.choice(KEY, 0, (0,)).shape == (0,)


def test_traced_bad_weights_spoil_their_own_row():
    weights = np.float32([[0, 0], [1, -1], [np.nan, 1], [np.inf, 1], [0, 1]])
    draws, cdf = jax.jit(lambda p: (ji.Categorical(p).sample(KEY), ji.Categorical(p).cdf(0.0)))(weights)
    np.testing.assert_array_equal(draws, [-1] * 4 + [1])
    np.testing.assert_array_equal(cdf, [np.nan] * 4 + [0])


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: ji.Categorical([0, 0]), "probs must not all be zero"),
        (
            lambda: ji.Categorical([1, -2]),
            r"probs must be non-negative and finite, got probs=-2.0 at index \(1,\)",
        ),
        (lambda: ji.Categorical(logits=[0, np.nan]), "logits must be finite or -inf"),
        (lambda: ji.Categorical(), "either probs or logits"),
        (lambda: ji.Categorical([]), "1 or more entries"),
        (lambda: ji.Discrete([1, 2], [1, 2, 3]), "as many entries"),
        (lambda: random.categorical(KEY, [-np.inf, -np.inf]), "must not all be -inf"),
        (
            lambda: random.categorical(KEY, [0, -np.inf], shape=(2,), replace=False),
            "give weight to 2 classes",
        ),
        (lambda: random.choice(KEY, 3, (2,), False, [1, 0, 0]), "give weight to 2 classes"),
        (lambda: random.choice(KEY, 3, (4,), False), "cannot draw 4 of 3"),
        (lambda: random.choice(KEY, 3, p=[1, np.nan, 0]), "p must be finite, got 1 NaN"),
    ],
)
def test_bad_weights_raise(build, message):
    with pytest.raises(ValueError, match=message):
        build()
