"""The count laws against SciPy's CDFs and exact arithmetic."""

import functools

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats

import jaxinv as ji
from jaxinv import random
from tests.marks import slow, slow_if, slow_in_float64

KEY = jax.random.key(11)
ROWS, COLUMNS = 8, 4096  # Cases share one shape, and so one compilation.
PEERS = {ji.Poisson: stats.poisson, ji.Binomial: stats.binom, ji.NegativeBinomial: stats.nbinom}


def uniforms(shape, dtype):
    bits = np.asarray(jax.random.bits(KEY, shape, f"uint{8 * np.dtype(dtype).itemsize}"))
    return (bits + 0.5) / 2.0 ** (8 * bits.itemsize)


def rows(*values):
    """One row of equal parameters for each value."""
    return np.resize(np.array(values, np.float32), ROWS)[:, None].repeat(COLUMNS, 1)


def varied(family, dtype):
    rng = np.random.default_rng(0)
    size, p = np.exp(rng.uniform(np.log(1e-3), np.log(1e6), (ROWS, COLUMNS))), rng.uniform(0.01, 1, COLUMNS)
    parameters = {ji.Poisson: [size], ji.Binomial: [np.ceil(size), p], ji.NegativeBinomial: [size, p]}[family]
    return [np.broadcast_to(x, size.shape).astype(dtype) for x in parameters]


def assert_are_quantiles(draws, peer, u, slack):
    draws = np.asarray(draws)
    assert np.all(peer.cdf(draws - 1) < u + slack) and np.all(peer.cdf(draws) >= u - slack)


@pytest.mark.parametrize(
    ("dtype", "family"),
    [
        slow_if(dtype == "float64" and family is ji.NegativeBinomial, dtype, family)
        for dtype in ("float32", "float64")
        for family in PEERS
    ],
    indirect=["dtype"],
)
def test_each_draw_is_the_quantile_of_its_uniform(family, dtype):
    parameters = varied(family, dtype)
    draws = family(*parameters).sample(KEY)
    assert draws.dtype == jnp.asarray(0).dtype
    peer = PEERS[family](*(p.astype(float) for p in parameters))
    assert_are_quantiles(draws, peer, uniforms(draws.shape, dtype), 0 if dtype == np.float64 else 2e-5)


@pytest.mark.parametrize(
    ("family", "cases"),
    [
        (ji.Poisson, [[(0, 100)], [(1e-3, 5000)], [(2, 1e5)]]),
        (ji.Binomial, [[(50, 2e4), (0.3, 0.99)], [(0, 7), (0.3, 1)], [(1e6, 5), (0.5, 0.5)]]),
        slow(ji.NegativeBinomial, [[(0.1, 30), (0.5, 0.2)], [(2, 2), (1e-3, 1)]]),
    ],
)
def test_shared_parameters_give_the_same_draws(family, cases):
    """The last case of each family is too wide for the listed CDF."""
    for parameters in np.array(cases, np.float32):
        draws = family(*parameters).sample(KEY, (2**14,))
        assert_are_quantiles(
            draws, PEERS[family](*parameters.astype(float)), uniforms(draws.shape, "f"), 2e-6
        )


def test_the_listed_cdf_reaches_the_ends_of_the_uniforms(dtype):
    def ends(key, shape, width):
        word = jnp.where(jnp.arange(shape[0]) == 0, np.uint32(0), np.uint32(2**32 - 1))
        return ji.sources.Uniforms(word, word if width == 64 else None)

    least = 2.0 ** -(8 * dtype.itemsize + 1)
    low, high = ji.Poisson(100.0).sample(KEY, (2**14,), source=ends)[:2]
    assert stats.poisson.cdf(low - 1, 100) < least <= stats.poisson.cdf(low, 100)
    assert stats.poisson.sf(high, 100) <= least < stats.poisson.sf(high - 1, 100)


@pytest.mark.parametrize(("family", "parameters"), [(ji.Poisson, [1e8]), (ji.Binomial, [1e8, 0.3])])
def test_float32_draws_are_exact_beyond_its_whole_numbers(family, parameters):
    draws = np.asarray(family(*map(rows, parameters)).sample(KEY))
    peer = PEERS[family](*np.float32(parameters).astype(float))
    assert draws.var() == pytest.approx(peer.var(), rel=0.03)
    assert (draws % 2).mean() == pytest.approx(0.5, abs=0.01)
    assert_are_quantiles(draws, peer, uniforms(draws.shape, "f"), 3e-7)


def test_long_negative_binomial_draws_have_all_their_digits():
    n, p = rows(1e8, 1e8, 3, 300), rows(0.3, 0.7, 1e-8, 1e-6)
    draws = np.asarray(ji.NegativeBinomial(n, p).sample(KEY))
    peer = stats.nbinom(n.astype(float), p.astype(float))
    assert_are_quantiles(draws, peer, uniforms(draws.shape, "f"), np.where(n == 1e8, 3e-7, 3e-6))
    np.testing.assert_allclose((draws % 2).mean(1), 0.5, atol=0.04)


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


def test_certain_counts():
    draws = ji.Binomial(rows(50, 50, 0, 0), rows(1, 0, 0.3, 1)).sample(KEY)
    np.testing.assert_array_equal(draws, rows(50, 0, 0, 0))
    np.testing.assert_array_equal(ji.Poisson(rows(0)).sample(KEY), 0)
    np.testing.assert_array_equal(ji.NegativeBinomial(rows(0.5, 50), rows(1)).sample(KEY), 0)


def test_traced_rates_that_are_bad_or_huge():
    rates = rows(np.inf, np.nan, -1, 3e9, 1e38)
    draws = ji.Poisson(rows(1))._with(rate=rates).sample(KEY)
    np.testing.assert_array_equal(draws[:5].T, np.broadcast_to([-1] * 3 + [2**31 - 1] * 2, (COLUMNS, 5)))
    narrow = jax.jit(lambda rate: random.poisson(KEY, rate, dtype=np.int8))(np.float32([np.inf, np.nan, 1e3]))
    np.testing.assert_array_equal(narrow, [-1, -1, 127])


@pytest.mark.parametrize("family", PEERS)
def test_draws_are_monotone_in_the_parameters(family):
    first, *rest = varied(family, np.float32)
    larger = first + 1 if family is ji.Binomial else first * np.float32(1.01)
    assert np.all(family(first, *rest).sample(KEY) <= family(larger, *rest).sample(KEY))


@pytest.mark.parametrize(
    ("family", "parameters"),
    [
        (ji.Poisson, [[2, 0.01, 30]]),
        (ji.Binomial, [[20, 60, 50], [0.3, 0.9, 1]]),
        (ji.NegativeBinomial, [[5, 0.3, 40], [0.5, 0.1, 0.6]]),
        (ji.Geometric, [[0.5, 0.1, 1e-3]]),
        (ji.DiscreteUniform, [[0, -7, 3], [9, 41, 1000]]),
        (ji.Bernoulli, [[0.3, 0.9, 0.1]]),
    ],
)
@slow_in_float64
def test_the_quantile_of_a_cdf_is_its_count(family, parameters, dtype):
    law, k = family(*np.array(parameters, dtype)), np.arange(-1, 80, dtype=dtype)[:, None]
    cdf = np.asarray(law.cdf(k))
    quantiles = np.asarray(law.icdf(np.concatenate([cdf[1:], np.full((1, 3), 0.49, dtype)])))
    distinct = (cdf[1:] > cdf[:-1]) & (cdf[1:] < 1)
    assert distinct.any(0)[:2].all()
    np.testing.assert_array_equal(np.where(distinct, quantiles[:-1], k[1:]), k[1:].repeat(3, 1))
    if family is ji.Binomial:
        assert quantiles[-1, 2] == 50


def test_masses_and_their_gradients(x64):
    k, n, p = np.array([0.0, 3, 20, 20, 0, 2.5]), 20.0, np.array([0.0, 0.3, 0.999, 1, 1e-12, 0.3])
    with jax.disable_jit():
        values, slopes = jax.jvp(lambda p: ji.Binomial(n, p).log_prob(k), (p,), (np.ones(6),))
        poisson_slope = jax.grad(lambda rate: ji.Poisson(rate).cdf(3.5))(2.0)
    np.testing.assert_allclose(values, stats.binom.logpmf(k, n, p), rtol=1e-12)
    np.testing.assert_allclose(slopes[:5], [-20, 3 / 0.3 - 17 / 0.7, 20 / 0.999, 20, -20], rtol=1e-10)
    assert poisson_slope == pytest.approx(-stats.poisson.pmf(3, 2), rel=1e-12)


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


def test_multinomial_shares_out_every_trial():
    p = np.float32([[2, 0, 1, 5], [1, 1e-8, 0, 0], [1, -1, 1, 1]])
    n = np.array([40, 10**9 + 1, 5], np.int32)
    counts = np.asarray(jax.jit(lambda p: random.multinomial(KEY, n, p, shape=(2000, 3), dtype=int))(p), int)
    np.testing.assert_array_equal(counts[:, :2].sum(-1), np.broadcast_to(n[:2], (2000, 2)))
    np.testing.assert_allclose(counts.mean(0)[:2], [[10, 0, 5, 25], [1e9, 10, 0, 0]], rtol=0.03)
    np.testing.assert_allclose(np.cov(counts[:, 0, 0], counts[:, 0, 3])[0], [7.5, -6.25], rtol=0.1)
    np.testing.assert_array_equal(counts[:, 2], -1)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: ji.Poisson(np.inf), "rate must be non-negative and finite, got rate=inf"),
        (lambda: ji.Binomial(2.5, 0.5), "n must be a whole number"),
        (lambda: ji.Binomial(-(2**30), 0.5), "n must be a whole number"),
        (lambda: ji.NegativeBinomial(2, 0), r"p must be in \(0, 1\]"),
        (lambda: ji.DiscreteUniform(2**24 + 1, 2**24), "low must be at most high"),
        (lambda: random.randint(KEY, (), 3, 2), "minval must be at most maxval, got minval=3, maxval=2"),
        (lambda: random.multinomial(KEY, -1, [0.5, 0.5]), "n must be a whole number"),
        (lambda: random.multinomial(KEY, 1, [0, 0]), "p must not all be zero"),
    ],
)
def test_bad_parameters_raise(build, message):
    with pytest.raises(ValueError, match=message):
        build()
