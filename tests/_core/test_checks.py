"""Weights and data as users hold them."""

import jax
import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import special

import jaxinv as ji
from jaxinv import random
from tests.draws import KEY

READINGS = np.ma.masked_equal([12, 15, -9999, 14, -9999], -9999)
TIMES = 1.7e9 + np.arange(60.0)


def test_byte_order_does_not_reuse_a_kernel():
    assert [ji.Empirical(np.array([1, 2, 4], kind)).icdf(0.5) for kind in ("<i4", ">i4")] == [2, 2]


def test_masked_data_are_left_out():
    np.testing.assert_array_equal(ji.Empirical(READINGS).icdf([0, 0.5]), [12, 14])
    np.testing.assert_array_equal(ji.Empirical(READINGS, method="linear").data, [12, 14, 15])
    np.testing.assert_allclose(ji.Discrete(READINGS, [1, 1, 9, 2, 9]).probs, [0.25, 0.5, 0.25])
    assert set(random.choice(KEY, READINGS, (64,)).tolist()) == {12, 14, 15}
    with pytest.raises(ValueError, match="mask"):
        ji.Empirical(np.ma.masked_all(3))


def test_masked_rows_may_differ_in_length():
    rows = [np.ma.masked_invalid([np.nan, 2, 1]), np.array([5.0, 6, 7])]
    np.testing.assert_allclose(ji.Empirical(rows).cdf([1, 5]), [1 / 2, 1 / 3])
    with pytest.raises(ValueError, match="mask"):
        ji.Empirical(rows, method="linear")


def test_masked_weights_are_zero():
    weights = np.ma.masked_less([-1, 0.5, 0.5], 0)
    np.testing.assert_array_equal(ji.Categorical(logits=np.ma.log([0, 0.5, 0.5])).probs, [0, 0.5, 0.5])
    np.testing.assert_array_equal(ji.Histogram(weights, [0, 1, 2, 3]).probs, [0, 0.5, 0.5])
    assert set(random.choice(KEY, 3, (64,), p=weights).tolist()) == {1, 2}
    assert ji.Mixture(weights, ji.Normal([0, 1, 2])).weights[0] == 0


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_a_frame_of_one_column_is_that_column(frame):
    column = frame({"a": [1, 2, 4]})
    assert ji.Empirical(column).icdf(0.5) == 2
    assert ji.Categorical(column).batch_shape == ji.Discrete(column, column).batch_shape == ()


def test_concrete_weights_are_normalised_before_they_are_rounded():
    logits = np.array([-1e8, -1e8 - 1, -1e8 - 2])
    np.testing.assert_allclose(ji.Categorical(logits=logits).probs, special.softmax(logits), rtol=1e-6)
    np.testing.assert_array_equal(*(random.categorical(KEY, x, shape=(64,)) for x in (logits, logits + 1e8)))
    for weights in [1e-60, 3e-60], [1e60, 3e60]:
        np.testing.assert_allclose(ji.Categorical(weights).probs, [0.25, 0.75], rtol=1e-6)
        np.testing.assert_allclose(ji.Histogram(weights, [0, 1, 2]).probs, [0.25, 0.75], rtol=1e-6)
        np.testing.assert_allclose(ji.Mixture(weights, ji.Uniform([0, 2], [1, 3])).cdf(1.5), 0.25, rtol=1e-6)
    with pytest.raises(ValueError, match="non-negative"):
        ji.Categorical([-1e-60, 1])


@pytest.mark.parametrize(
    "build",
    [
        lambda: ji.Uniform(1.7e9, 1.7e9 + 60),
        lambda: ji.Triangular(*TIMES[::25]),
        lambda: ji.Normal(1e60),
        lambda: ji.Empirical(TIMES),
        lambda: ji.Empirical([0, *TIMES], method="linear"),
        lambda: ji.Discrete([1e-60, 2e-60]),
        lambda: ji.Histogram([1, 1], TIMES[::25]),
        lambda: ji.PiecewiseLinear(TIMES[::25], [1, 1, 1]),
        lambda: random.uniform(KEY, minval=1.7e9, maxval=1.7e9 + 60),
        lambda: random.choice(KEY, TIMES),
    ],
)
def test_a_law_that_rounding_destroys_is_refused(build):
    with pytest.raises(ValueError, match=r"float32.*x64"):
        build()
    with jax.enable_x64(True):
        jax.eval_shape(build)


def test_a_law_that_only_rounds_is_taken():
    assert ji.Empirical([0.1, 0.1 + 1e-12, 5.0]).icdf(0.5) == np.float32(0.1)
    assert ji.Uniform(1.7e9, 1.8e9).icdf(0.5) == pytest.approx(1.75e9)


@pytest.mark.parametrize(
    "draw",
    [
        lambda: random.choice(KEY, np.array([5_000_000_001, 5_000_000_002])),
        lambda: random.choice(KEY, 10**12),
        lambda: random.discrete(KEY, [1, 5_000_000_001]),
        lambda: random.randint(KEY, (3,), 0, 10**12),
        lambda: random.randint(KEY, (3,), 0, 3 * 10**9),
        lambda: random.randint(KEY, (3,), np.array([-(10**12)]), 0),
        lambda: random.discrete_uniform(KEY, 0, 10**12),
        lambda: random.multinomial(KEY, 6 * 10**9, [0.25] * 4, dtype=int),
    ],
)
def test_an_integer_that_does_not_fit_is_refused(draw):
    with pytest.raises(ValueError, match="x64"):
        draw()
    with jax.enable_x64(True):
        assert jax.eval_shape(draw).dtype == np.int64


def test_dates_are_refused_briefly():
    with pytest.raises(TypeError, match="Empirical: data must hold real numbers, got datetime64"):
        ji.Empirical(pd.Series(pd.date_range("2024", periods=1000)))
