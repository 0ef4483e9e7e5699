import jax
import numpy as np
import pandas as pd
import pytest

import jaxinv as ji
from tests.marks import slow_in_float64

RNG = np.random.default_rng(0)
LEVELS = np.concatenate([RNG.random(50), np.arange(41) / 40])


@pytest.mark.parametrize("method", ["inverted_cdf", "linear"])
@slow_in_float64
def test_empirical_agrees_with_numpy(method, dtype):
    data = np.random.default_rng(1).standard_normal((2, 40)).round(1).astype(dtype)
    got = ji.Empirical(data, method=method).icdf(LEVELS.astype(dtype)[:, None])
    wanted = np.quantile(data.astype(float), LEVELS, axis=-1, method=method)
    np.testing.assert_allclose(got, wanted, atol=(method == "linear") * 50 * np.finfo(dtype).eps)


def test_weighted_empirical_agrees_with_numpy_and_keeps_integers():
    data, weights = pd.Series([2**24 + 1, 3, 8, 3, -5]), np.array([1.0, 2, 0, 0.7, 0])
    law = ji.Empirical(data, weights)
    wanted = np.quantile(data, LEVELS, weights=weights, method="inverted_cdf")
    np.testing.assert_array_equal(law.icdf(LEVELS), wanted.astype(np.float32))
    assert set(law.sample(jax.random.key(0), (50,)).tolist()) == {3, 2**24 + 1}


def test_ties_are_atoms_of_the_linear_method():
    law = ji.Empirical([[1.0, 1, 2, 2, 4], [3, 3, 3, 3, 3]], method="linear")
    np.testing.assert_array_equal(law.cdf([[1], [2], [3]]).T, [[0.25, 0.75, 0.875], [0, 0, 1]])
    assert ji.Empirical([5.0], method="linear").icdf(0.3) == 5


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: ji.Empirical([1, np.nan, 2, np.nan]), r"data must be finite, got 2 NaN among 4 .* \(1,\)"),
        (lambda: ji.Empirical(pd.Series([1, None]), method="linear"), "1 NaN among 2"),
        (lambda: ji.Empirical([1, 2], [1, np.nan]), "weights must be .* 1 NaN among 2"),
        (lambda: ji.Empirical([]), "1 or more entries"),
        (lambda: ji.Empirical([1, 2], [1, 1], "linear"), "weights need method='inverted_cdf'"),
        (lambda: ji.Empirical([1, 2], method="nearest"), "method must be"),
    ],
)
def test_bad_data_raises(build, message):
    with pytest.raises(ValueError, match=message):
        build()
