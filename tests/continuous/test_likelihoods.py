"""The closed-form partials of log densities, and their own derivatives."""

import jax
import jax.numpy as jnp
import mpmath as mp
import numpy as np
import pytest

import jaxinv as ji
from tests.interpreter import interpret_elementwise
from tests.marks import slow_if, slow_in_float64


def log_gamma_density(a, rate, g):
    """That of `log g`."""
    return a * mp.log(rate * g) - rate * g - mp.loggamma(a)


def student(df, scale, x):
    peak = mp.loggamma((df + 1) / 2) - mp.loggamma(df / 2) - mp.log(mp.pi * df * scale**2) / 2
    return peak - (df + 1) / 2 * mp.log1p((x / scale) ** 2 / df)


GAMMA_ROWS = [(0.01, 2, 0.25), (1.5, 0.5, 30), (2.5, 1.5, 1), (400, 3, 120), (3, 2**-100, 2**-20)]
# A law of two parameters, its exact log density, and rows of those and a point.
CASES = {
    "Gamma": (ji.Gamma, lambda a, r, x: log_gamma_density(a, r, x) - mp.log(x), GAMMA_ROWS),
    "InverseGamma": (
        ji.InverseGamma,
        lambda a, r, x: log_gamma_density(a, r, 1 / x) - mp.log(x),
        GAMMA_ROWS[:4],
    ),
    "LogGamma": (
        ji.LogGamma,
        lambda a, r, x: log_gamma_density(a, r, mp.exp(x)),
        [(0.01, 2, -300), (40, 3, 2)],
    ),
    "Nakagami": (
        ji.Nakagami,
        lambda m, omega, x: log_gamma_density(m, m / omega, x * x) + mp.log(2 / x),
        [(0.25, 2, 0.125), (6, 3, 2.5)],
    ),
    "Beta": (
        ji.Beta,
        lambda a, b, x: (a - 1) * mp.log(x) + (b - 1) * mp.log1p(-x) - mp.log(mp.beta(a, b)),
        [(0.01, 0.5, 2**-30), (2.5, 1.5, 0.875), (300, 5000, 0.0625), (4, 0.01, 0.5)],
    ),
    "StudentT": (
        lambda df, scale: ji.StudentT(df, 0.0, scale),
        student,
        [(0.25, 2, -7), (4, 1.5, 0.25), (3, 1, 2**35), (1e6, 2, 7)],
    ),
    "Normal": (ji.Normal, lambda loc, scale, x: mp.log(mp.npdf(x, loc, scale)), [(1, 2, -7), (0.5, 0.25, 1)]),
}


@slow_in_float64
@pytest.mark.parametrize("name", [slow_if(name not in ("Gamma", "Beta", "StudentT"), name) for name in CASES])
def test_a_log_density_and_its_slopes(name, dtype):
    family, exact, rows = CASES[name]
    columns = np.array(rows, dtype).T

    def derivatives(*row):
        both = jax.value_and_grad(lambda a, b, x: family(a, b).log_prob(x), (0, 1, 2))
        (value, slopes), (_, bends) = jax.jvp(both, row, (row[0], *map(jnp.zeros_like, row[1:])))
        return value, *slopes, *bends

    got = np.array(interpret_elementwise(jax.vmap(derivatives), *columns)).T
    orders = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1), (2, 0, 0), (1, 1, 0), (1, 0, 1)]
    eps = np.finfo(dtype).eps
    with mp.workdps(120):
        for row, results in zip(columns.T.tolist(), got):
            wanted = np.array([mp.diff(exact, row, order) for order in orders], float)
            wanted[4:] *= row[0]
            np.testing.assert_allclose(results[:4], wanted[:4], rtol=128 * eps, err_msg=str(row))
            np.testing.assert_allclose(results[4:], wanted[4:], rtol=128 * eps, atol=eps, err_msg=str(row))
