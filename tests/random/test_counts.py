import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats

import jaxinv as ji
from jaxinv import random
from tests.draws import KEY, assert_are_quantiles, rows, uniforms


def test_geometric_draws_are_exact_and_saturate():
    p = rows(1, 0.9, 0.5, 1e-3, 1e-6, 1e-8, np.exp(-25), 1e-37)
    draws = np.asarray(random.geometric(KEY, p))
    with np.errstate(divide="ignore"):
        position = np.log1p(-uniforms(p.shape, "f")) / np.log1p(-p.astype(float))
    lowest, highest = (np.clip(np.ceil(position * (1 + s * 1e-10)), 1, 2**31 - 1) for s in (-1, 1))
    assert np.all((lowest <= draws) & (draws <= highest))
    assert draws.min() == 1 and draws.max() == 2**31 - 1


def test_an_integer_number_of_trials_keeps_every_digit():
    n = np.array([2**24 + 1, 2**31 - 1, 10**9 + 7, 10**9 + 7])
    draws = np.asarray(random.binomial(KEY, n, np.float32([1, 1, 1 - 2**-24, 0.7]), (1000, 4), int))
    chance = np.float32([1, 1, 1 - 2**-24, 0.7]).astype(float)
    assert_are_quantiles(draws, stats.binom(n, chance), uniforms(draws.shape, "f"), 3e-7)


def test_draws_have_no_gradient_and_do_not_spoil_one():
    def total(p):
        return (
            p * random.binomial(KEY, 10, p)
            + ji.Geometric(p).icdf(0.5)
            + ji.Geometric(p).sample(KEY, dtype=float)
        )

    value, slope = jax.jit(lambda p: (random.binomial(KEY, 10, p), jax.grad(total)(p)))(0.4)
    assert slope == value


def test_an_integer_binomial_can_be_a_scan_carry():
    def thin(alive, key):
        return random.binomial(key, alive, 0.9, dtype=np.int32), None

    alive, _ = jax.lax.scan(thin, jnp.int32(10**9 + 1), jax.random.split(KEY, 10))
    assert alive.dtype == np.int32
    assert alive == pytest.approx(1e9 * 0.9**10, rel=3e-4)


def test_bernoulli_and_rademacher_split_the_bits():
    p = rows(0, 1, 0.5, 0.3, 0.999, 1e-3)
    u = uniforms(p.shape, "f")
    np.testing.assert_array_equal(random.bernoulli(KEY, p), u > 1 - p.astype(float))
    np.testing.assert_array_equal(random.rademacher(KEY, p.shape), np.sign(u - 0.5))
    assert random.bernoulli(KEY).dtype == bool
