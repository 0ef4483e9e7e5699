"""Every kind of law against exact sums of SciPy's masses."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import special, stats

import jaxinv as ji
from jaxinv import random
from tests.estimators.checks import assert_unbiased, difference, estimates
from tests.marks import slow, slow_in_float64

K = np.arange(200)
VALUES = np.array([2.5, -1.0, 7.0, 2.5])


def payoff(x, xp=jnp):
    return xp.sin(x / 2) + x / 4


def mean_of(weights, points=K):
    return np.dot(weights, payoff(points[: len(weights)], np)) / np.sum(weights)


def valley(t, xp=jnp):
    """All the flow from the first class to the last passes classes that are never drawn."""
    return xp.asarray([0, -30, -np.inf, -30, 0]) + t * xp.asarray([0, 0, 0, 0, 1.0])


def tilted(t, xp=jnp):
    return xp.exp(t * xp.asarray([0.0, -1.0, 2.0, 1.0]))


def two_modes(t):
    return ji.Mixture([1 - t, t], ji.Poisson(jnp.array([1.0, 60.0])))


def two_modes_mean(t):
    return mean_of((1 - t) * stats.poisson.pmf(K, 1) + t * stats.poisson.pmf(K, 60))


def sample(law, **options):
    return lambda key, t: law(t).sample(key, **options)


# A draw from a key and a parameter, the exact mean of its payoff, and the parameter.
CASES = {
    "Poisson": (random.poisson, lambda t: mean_of(stats.poisson.pmf(K, t)), 3.0),
    "categorical": (
        lambda key, t: random.categorical(key, valley(t)),
        lambda t: mean_of(special.softmax(valley(t, np))),
        0.5,
    ),
    "choice of a class of weight zero": (
        lambda key, t: random.choice(key, 5, p=jnp.array([1, 0, 0, 1, t])),
        lambda t: mean_of([1, 0, 0, 1, t]),
        0.0,
    ),
}
SLOW_CASES = {
    "NegativeBinomial": (
        sample(lambda t: ji.NegativeBinomial(t, 0.5)),
        lambda t: mean_of(stats.nbinom.pmf(K, t, 0.5)),
        2.5,
    ),
    "Empirical whose data move": (
        sample(lambda t: ji.Empirical(t * VALUES, tilted(t))),
        lambda t: mean_of(tilted(t, np), t * VALUES),
        0.7,
    ),
    "from_pmf": (
        sample(lambda t: ji.from_pmf(lambda k, t: t**k, (0, 7), args=(t,))),
        lambda t: mean_of(t ** K[:8]),
        0.8,
    ),
    "Truncated": (
        sample(lambda t: ji.Truncated(ji.Geometric(t), 2, 6)),
        lambda t: mean_of(stats.geom.pmf(K, t) * (K >= 2) * (K <= 6)),
        0.3,
    ),
    "Mixture with a mode of weight zero": (sample(two_modes), two_modes_mean, 0.0),
    "Mixture": (sample(two_modes), two_modes_mean, 0.3),
    "counts on a moving scale": (
        sample(lambda t: ji.Affine(ji.Geometric(t), 0.5, 1 + t)),
        lambda t: mean_of(stats.geom.pmf(K, t), 0.5 + (1 + t) * K),
        0.4,
    ),
}


@pytest.mark.parametrize(("draw", "mean", "t"), [
    *(pytest.param(*case, id=name) for name, case in CASES.items()),
    *(slow(*case, id=name) for name, case in SLOW_CASES.items()),
])  # fmt: skip
def test_a_law(draw, mean, t):
    values = estimates(lambda key, t: payoff(draw(key, t).astype(float)), t)
    assert_unbiased(values, difference(mean, t))
    assert np.abs(values).max() < 100 * abs(difference(mean, t))


@slow_in_float64
def test_weights_stay_bounded_on_and_near_the_edge(dtype):
    p = jnp.array([0, 1e-9, 0.5, 1 - 1e-6, 1])
    values = estimates(
        lambda key, p: 3.0 * random.bernoulli(key, p).astype(dtype).sum(), p, 50, replays="all"
    )
    np.testing.assert_allclose(values, 3, 100 * np.finfo(dtype).eps)


@pytest.mark.slow
def test_counts_at_a_rate_of_zero_and_beyond_the_digits_of_their_type():
    def total(key, rate):
        x = random.poisson(key, rate, dtype=np.float32)
        return x - jax.lax.stop_gradient(rate)

    values = estimates(total, jnp.array([0, 1e-9, 1e9]), 50, jax.jacfwd, replays="all")
    np.testing.assert_allclose(values, np.broadcast_to(np.eye(3), values.shape), atol=1e-2)


@pytest.mark.slow
def test_a_count_as_another_draws_parameter():
    def thinned(key, theta):
        first, second = jax.random.split(key)
        return random.binomial(second, random.poisson(first, theta[0]), theta[1]) ** 2

    rate, p = theta = np.array([4.0, 0.7])  # The count is Poisson with mean `rate p`.
    assert_unbiased(estimates(thinned, theta), (1 + 2 * rate * p) * np.array([p, rate]))


@pytest.mark.slow
def test_multinomial():
    """A tie and a last class of weight zero. The mean of the product is `n (n - 1) a (b + 2c) / total²`."""

    def product(key, p):
        a, b, c = random.multinomial(key, 5, p)
        return a * (b + 2 * c)

    def mean(p):
        return 20 * p[0] * (p[1] + 2 * p[2]) / p.sum() ** 2

    for p in np.array([[1.0, 2.0, 2.0], [1.0, 3.0, 0.0]]):
        exact = [difference(lambda t, p=p, unit=unit: mean(p + t * unit), 0.0) for unit in np.eye(3)]
        assert_unbiased(estimates(product, p), np.array(exact), sharpness=0.2)


@pytest.mark.slow
def test_composition():
    def square(key, t):
        return random.composition(key, [1 - t, t], ji.Normal(jnp.array([0, 20 * t]))) ** 2

    assert_unbiased(estimates(square, 0.3), difference(lambda t: 1 + 400 * t**3, 0.3))


@pytest.mark.slow
def test_a_quantile_that_jumps_a_gap():
    def square(key, t):
        return ji.Histogram(jnp.array([1 - t, 0, t]), jnp.array([0, 1, 3, 4 + t])).sample(key) ** 2

    def mean(t):
        return (1 - t) / 3 + t * ((4 + t) ** 3 - 27) / (3 * (1 + t))

    assert_unbiased(estimates(square, 0.3), difference(mean, 0.3))


@pytest.mark.slow
def test_atoms_beside_a_density():
    def square(key, t):
        return ji.Mixture([1 - t, t], [ji.Bernoulli(t), ji.Uniform(3.0, 4.0)]).sample(key) ** 2

    assert_unbiased(estimates(square, 0.3), difference(lambda t: (1 - t) * t + t * 37 / 3, 0.3))


@pytest.mark.slow
def test_a_jump_at_a_fixed_level_of_a_users_quantile_adds_nothing():
    def draw(key, t):
        return ji.from_icdf(lambda u, t: t * u + 5 * (u > 0.5).astype(u.dtype), args=(t,)).sample(key)

    assert_unbiased(estimates(draw, 2.0), 0.5)
