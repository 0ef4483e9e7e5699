"""The incomplete beta function and its derivatives."""

import jax
import mpmath as mp
import numpy as np
import pytest

from jaxinv import special
from tools.accuracy.families_beta import beta_tail, odds_seams, shapes

# (a, b, x): whole shapes, at which the expansions end early, then each expansion and the far ends.
POINTS = [
    (1, 2, 0.5),
    (2, 3, 0.5),
    (3, 3, 0.5),
    (0.25, 40, 2**-7),
    (2**-20, 4, 0.125),
    (300, 500, 0.375),
    (600, 0.5, 1 - 2**-8),
    (0.125, 3, 2**-100),
]


def exact(a, b, x, upper=False):
    return beta_tail(mp.mpf(x), 1 - mp.mpf(x), upper, mp.mpf(a), mp.mpf(b))


@pytest.fixture(autouse=True)
def digits():
    with mp.workdps(50):
        yield


@jax.jit
def both_tails(a, b, x):
    return special.betainc(a, b, x), special.betaincc(a, b, x)


def test_both_tails_have_relative_accuracy_across_every_seam(dtype):
    rng = np.random.default_rng(0)
    a, b = (shape.astype(dtype) for shape in shapes(rng, 150))
    odds = odds_seams(rng, a, b)
    extremes = [(1e9, 3e9, 0.24999), (4, 1e9, 3e-9), (1e-10, 1e-9, 0.3), (1e-12, 5, 0.01), (1e-12, 5, 0.6)]
    rows = np.array([*zip(a, b, odds / (1 + odds)), *extremes, *POINTS], dtype)
    rows = rows[(rows[:, 2] > 0) & (rows[:, 2] < 1)]
    info = np.finfo(dtype)
    for (a, b, x), *results in zip(rows.tolist(), *np.array(both_tails(*rows.T)).tolist()):
        kernel = mp.mpf(x) ** a * (1 - mp.mpf(x)) ** b / mp.beta(a, b)
        for upper, got in enumerate(results):
            p = exact(a, b, x, upper)
            unit = p * max(1, -mp.log(p)) + kernel  # Roundings in log p and in logit x.
            assert abs(got - p) <= 8 * float(info.eps) * unit + float(info.tiny), (a, b, x, upper)


def test_ends_and_bad_input():
    a = np.array([2, 2, 2, 2, 2, -1, np.nan], np.float32)
    unit = np.array([0, 1, -0.5, 1.5, np.nan, 0.5, 0.5], np.float32)
    rising, falling = [0, 1] + [np.nan] * 5, [1, 0] + [np.nan] * 5
    np.testing.assert_array_equal(both_tails(a, 3, unit), [rising, falling])
    np.testing.assert_array_equal(special.betaincinv(a, 3, unit), rising)
    np.testing.assert_array_equal(special.betainccinv(a, 3, unit), falling)


@pytest.mark.slow
def test_first_and_second_derivatives(dtype):
    def gradient(a, b, x):
        slopes = jax.grad(lambda a, b: special.betainc(a, b, x).sum(), (0, 1))(a, b)
        return slopes, slopes

    def column(a, b, x, direction):
        """The gradient, and its change along one shape."""
        _, bends, slopes = jax.jvp(lambda a, b: gradient(a, b, x), (a, b), direction, has_aux=True)
        return slopes, bends

    run = jax.jit(column, compiler_options={"xla_backend_optimization_level": 0})  # To compile sooner.
    columns = np.array(POINTS, dtype).T
    one, zero = np.ones_like(columns[0]), np.zeros_like(columns[0])
    (slopes, along_a), (_, along_b) = run(*columns, (one, zero)), run(*columns, (zero, one))
    got = np.array([*slopes, *along_a, *along_b])
    for (a, b, x), results in zip(POINTS, got.T):
        orders = [(1, 0), (0, 1), (2, 0), (1, 1), (1, 1), (0, 2)]
        wanted = [float(mp.diff(lambda a, b, x=x: exact(a, b, x), (a, b), n, h=1e-14)) for n in orders]
        tolerance = 1e-4 if dtype == np.float32 else 1e-11
        # A second derivative is measured against its neighbours, since it can pass through 0.
        np.testing.assert_allclose(results[:2], wanted[:2], rtol=tolerance)
        np.testing.assert_allclose(results[2:], wanted[2:], rtol=0, atol=tolerance * np.abs(wanted[2:]).max())
