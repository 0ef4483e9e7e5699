import jax
import numpy as np
import pytest
from scipy import stats

import jaxinv as ji
from tests.marks import slow_if

KEY = jax.random.key(0)
DAY = 20240101
DAYS = DAY + np.arange(4)
APART = np.array([-(2**31), 1, 2**30 + 1, 2**30 + 2, 2**31 - 1])
# A law, its points, and weights in proportion to their masses.
LAWS = {
    "Discrete": lambda: (ji.Discrete(DAYS), DAYS, [1, 1, 1, 1]),
    "truncated": lambda: (ji.Truncated(ji.Discrete(DAYS), DAY + 1, DAY + 2), DAYS[1:3], [1, 1]),
    "apart": lambda: (ji.Discrete(APART), APART, [1] * 5),
    "Empirical": lambda: (ji.Empirical([*-DAYS, -DAY]), -DAYS[::-1], [1, 1, 1, 2]),
    "DiscreteUniform": lambda: (ji.DiscreteUniform(DAY - 1, DAY + 3), DAY + np.arange(-1, 4), [1] * 5),
    "truncated apart": lambda: (ji.Truncated(ji.Discrete(APART), 0.5, 2**30 + 1), APART[1:3], [1, 1]),
    "mixture": lambda: (
        ji.Mixture([1, 1], [ji.DiscreteUniform(DAY, DAY + 1), ji.Discrete([1, DAY + 2])]),
        [1, *DAYS[:3]],
        [1, 1, 1, 1],
    ),
    "maximum": lambda: (ji.OrderStatistic(ji.Discrete(DAYS), 2, 2), DAYS, [1, 3, 5, 7]),
    "shifted down": lambda: (ji.Affine(ji.Discrete(DAYS), -DAY), np.arange(4), [1, 1, 1, 1]),
    "shifted up": lambda: (ji.Affine(ji.Bernoulli(0.75), DAY), DAYS[:2], [1, 3]),
    "from_pmf": lambda: (ji.from_pmf(lambda k: k - DAY + 1, (DAY, DAY + 3)), DAYS, [1, 2, 3, 4]),
}


@pytest.mark.parametrize("name", [slow_if(name != "Discrete", name) for name in LAWS])
def test_every_method_keeps_long_integers(name):
    law, points, weights = LAWS[name]()
    points, masses = np.array(points), np.array(weights) / sum(weights)
    x = np.concatenate([points - 1, points, points + 0.5])
    np.testing.assert_allclose(law.cdf(x), (points <= x[:, None]) @ masses, 1e-6)
    np.testing.assert_allclose(law.prob(x), (points == x[:, None]) @ masses, 1e-5)
    steps = np.minimum(np.cumsum(masses), 1)
    levels = np.concatenate([[0], steps - masses / 2, steps, [1.5]])
    np.testing.assert_array_equal(
        law.icdf(levels), np.float32([points[0], *points, *points, np.nan]), strict=True
    )
    u = np.asarray(ji.Uniform().sample(KEY, 64))
    if name == "DiscreteUniform":  # It takes wider uniforms.
        assert set(law.sample(KEY, 64).tolist()) == set(points)
    else:
        assert law.sample(KEY, 64).tolist() == points[np.searchsorted(steps, u)].tolist()


def test_arguments_of_every_type_are_compared_exactly():
    law = ji.Discrete(DAYS)
    assert law.cdf(DAY + 2) == 0.75 and law.sf(jax.numpy.int32(DAY)) == 0.75
    assert law.cdf(np.float32(DAY - 1)) == 0
    np.testing.assert_array_equal(law.cdf([-np.inf, 5e9, np.nan]), [0, 1, np.nan])
    assert law.support == (np.float32(DAY), np.float32(DAY + 3))


def test_traced_values_and_bounds_draw_exactly():
    draw = jax.jit(lambda values, *bounds: ji.Truncated(ji.Discrete(values), *bounds).sample(KEY, 64))
    for values in (DAYS, DAYS - DAY):
        assert set(draw(values, values[1], values[2]).tolist()) == set(values[1:3])


@pytest.mark.slow
def test_integers_beyond_float64(x64):
    values = 2**62 + np.arange(4)
    law = ji.Truncated(ji.Discrete(values), 2**62 + 1, 2**62 + 2)
    assert law.cdf(2**62 + 1) == 0.5
    assert set(law.sample(KEY, 64).tolist()) == set(values[1:3].tolist())


@pytest.mark.slow
def test_a_long_binomial_at_its_upper_end():
    law, misses = ji.Binomial(DAY, 1 - 2.0**-23), np.arange(-1, 5)
    exact = stats.binom(DAY, 2.0**-23)
    np.testing.assert_allclose(law.prob(DAY - misses), exact.pmf(misses), 1e-5)
    np.testing.assert_allclose(law.cdf(DAY - misses), exact.sf(misses - 1), 1e-5)


@pytest.mark.slow
def test_a_window_of_a_poisson_law_where_floats_are_sparse():
    law = ji.Truncated(ji.Poisson(2e7), 20_000_001, 20_000_003)
    np.testing.assert_allclose(law.prob(20_000_000 + np.arange(5)), [0, 1 / 3, 1 / 3, 1 / 3, 0], 1e-2)


def test_short_integer_bounds_stay_floats():
    assert isinstance(ji.Truncated(ji.Poisson(2.0), 1).low, float)


@pytest.mark.parametrize(
    "combine",
    [
        lambda law: ji.Affine(law, scale=2.0),
        lambda law: ji.Transformed(law, jax.numpy.log, jax.numpy.exp),
        lambda law: ji.Mixture([1, 1], [law, ji.Normal()]),
    ],
)
def test_a_law_of_floats_refuses_to_merge_integers(combine):
    with pytest.raises(ValueError, match="float32 merges the integers 20240103 and 20240104: turn x64 on"):
        combine(ji.Discrete(DAYS))


@pytest.mark.slow
def test_a_law_of_floats_may_round_integers_that_stay_apart():
    assert ji.Affine(ji.Discrete([1, 2**30 + 1]), scale=2.0).prob(2.0**31) == 0.5
