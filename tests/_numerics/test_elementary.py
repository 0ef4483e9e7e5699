import mpmath as mp
import numpy as np
import pytest

from jaxinv._numerics import elementary
from tests.references import POSITIVE_POINTS, assert_relative_accuracy

SIGNED = np.concatenate(
    [np.geomspace(1e-15, 30, 100), -np.geomspace(1e-15, 0.999, 60), np.linspace(-0.6, 0.6, 40)]
)


def log1pmx(x):
    return mp.log1p(x) - x


@pytest.mark.parametrize(
    ("function", "exact", "points", "roundings"),
    [
        (elementary.log, mp.log, POSITIVE_POINTS, 1.5),
        (elementary.log1p, mp.log1p, SIGNED, 2),
        (elementary.log1pmx, log1pmx, SIGNED, 8),
        (elementary.logrel, lambda x: mp.log1p(x) / x, SIGNED, 3),
        (elementary.expm1, mp.expm1, SIGNED, 3),
        (elementary.exprel, lambda x: mp.expm1(x) / x, SIGNED, 3),
        (elementary.log1mexp, lambda x: mp.log(-mp.expm1(x)), -np.abs(SIGNED), 3),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_relative_accuracy(function, exact, points, roundings, dtype):
    assert_relative_accuracy(function, exact, points, roundings, dtype)


def test_the_edges_of_the_logarithm(dtype):
    x = np.array([0, -1, np.inf, np.nan, 1], dtype)
    wanted = [-np.inf, np.nan, np.inf, np.nan, 0]
    np.testing.assert_array_equal(elementary.log(x), wanted)
    np.testing.assert_array_equal(elementary.log1p(x - 1), wanted)
