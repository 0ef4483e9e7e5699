import functools

import jax
import numpy as np
import pytest

from jaxinv import random
from jaxinv.sources import sobol
from tests.draws import KEY


def test_randint_has_no_bias_over_a_wide_span():
    draws = np.asarray(random.randint(KEY, (300_000,), 0, 3 * 2**29, np.int32))
    np.testing.assert_allclose(np.bincount(draws % 3) / len(draws), 1 / 3, atol=0.003)
    np.testing.assert_allclose(np.bincount(draws >> 29) / len(draws), 1 / 3, atol=0.003)


@pytest.mark.parametrize(
    ("low", "high", "kind"),
    [
        (-(2**31), 2**31, "int32"),
        (0, 2**32, "uint32"),
        (2**24, 2**24 + 1, "int32"),
        (-1000, 1000, "int8"),
        (-(2**63), 2**63, "int64"),
        (0, 2**64, "uint64"),
        (-(3**35), 7**20, "int64"),
    ],
)
def test_randint_is_exact_integer_arithmetic(low, high, kind):
    with jax.enable_x64(True):
        bits = jax.random.bits(KEY, (50,), np.uint64).tolist()
    with jax.enable_x64("64" in kind):
        draws = random.randint(KEY, (50,), low, high, kind)
    low, high = max(low, np.iinfo(kind).min), min(high, np.iinfo(kind).max + 1)
    assert draws.dtype == kind
    assert draws.tolist() == [low + ((2 * b + 1) * (high - low) >> 65) for b in bits]


def test_discrete_uniform_saturates_and_a_reversed_range_is_bad():
    draws = random.discrete_uniform(KEY, np.array([-500, 500, -7]), np.array([-400, 600, -7]), dtype=np.int8)
    np.testing.assert_array_equal(draws, [-128, 127, -7])
    draws = jax.jit(functools.partial(random.randint, KEY, (3,)))(np.array([5, 5, 5]), np.array([6, 5, 4]))
    np.testing.assert_array_equal(draws, [5, 5, -1])


def test_reversed_ends_of_randint_raise():
    with pytest.raises(ValueError, match="minval must be at most maxval, got minval=3, maxval=2"):
        random.randint(KEY, (), 3, 2)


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


@pytest.mark.parametrize(
    ("build", "message"),
    [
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
def test_bad_choices_raise(build, message):
    with pytest.raises(ValueError, match=message):
        build()


def test_what_jax_takes_is_taken():
    logits = np.float32([[0, np.inf, 1], [np.inf, 0, -np.inf]])
    np.testing.assert_array_equal(random.categorical(KEY, logits, axis=jax.numpy.int32(1)), [1, 0])
    keys = jax.random.split(KEY, 3)
    chosen = random.choice(KEY, keys, (2,), p=np.float32([0, 1, 0]))
    assert chosen.shape == (2,) and chosen[0] == chosen[1] == keys[1]


def test_without_replacement_needs_an_independent_source():
    with pytest.raises(ValueError, match="independent"):
        random.choice(KEY, 4, (2,), False, np.ones(4), source=sobol)


def test_symbolic_rows_and_classes_export():
    logits = np.random.default_rng(0).standard_normal((5, 70), np.float32)
    for shape in "rows, 70", "rows, classes":
        like = jax.ShapeDtypeStruct(jax.export.symbolic_shape(shape), np.float32)
        exported = jax.export.export(jax.jit(random.categorical))(KEY, like)
        np.testing.assert_array_equal(exported.call(KEY, logits), random.categorical(KEY, logits))
