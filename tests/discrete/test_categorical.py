import jax
import numpy as np
import pytest
from scipy import special

import jaxinv as ji
from tests.draws import KEY
from tests.marks import slow_in_float64

DIE = [0.10, 0.15, 0.20, 0.25, 0.20, 0.10]


@slow_in_float64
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


def test_the_upper_tail_beside_one_heavy_class():
    weights = np.concatenate([np.float32([0.99]), np.full(999_999, 1e-8, np.float32)])
    assert abs(jax.jit(lambda p: ji.Categorical(p).isf(1e-3))(weights) - 899_999) <= 1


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
    ],
)
def test_bad_weights_raise(build, message):
    with pytest.raises(ValueError, match=message):
        build()
