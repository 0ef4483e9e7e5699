import jax
import jax.numpy as jnp
import mpmath
import numpy as np
import pytest
from scipy import stats

import jaxinv as ji
from tests.interpreter import compiled
from tests.marks import slow, slow_in_float64
from tests.multivariate.one_factor import log_box

INF = np.inf
RECTANGLES = [
    ((-1, 0.5), (2, 3)),
    ((-INF, -INF), (0.25, 0.25)),
    ((-INF, 1), (INF, INF)),
    ((6, 5), (INF, INF)),
    ((-INF, 8), (0, 9)),
    ((1, 1.5), (1 + 2**-14, 1.5 + 2**-14)),
]


def law_of(df, rho):
    matrix = rho[..., None, None] * (1 - np.eye(2)[None]) + np.eye(2)[None]
    return (
        ji.MultivariateNormal([0, 0], matrix) if df is None else ji.MultivariateStudentT(df, [0, 0], matrix)
    )


def test_an_interval_is_near_the_precision(dtype):
    low, high = np.array([[-INF, 1, 61, 3, 2], [0, 3, INF, 3 + 2**-16, 1]])[..., None]
    ours = compiled(ji.MultivariateNormal([1.0], [[4.0]]).log_box_probability, low, high)
    with mpmath.workdps(40):
        exact = [
            float(mpmath.log(mpmath.ncdf((1 - a) / 2) - mpmath.ncdf((1 - b) / 2)))
            for (a,), (b,) in zip(low[:4], high)
        ]
    np.testing.assert_allclose(ours, [*exact, -INF], rtol=4 * np.finfo(dtype).eps)


@slow_in_float64
@pytest.mark.parametrize("df", [None, slow(0.5), slow(4.0)])
def test_a_quadrant_has_sheppards_probability(df, dtype):
    rho = np.array([-1 + 2**-20, -0.99, -0.5, 0, 1e-20, 0.3, 0.99, 1 - 2**-20], dtype)
    ours = compiled(lambda rho: law_of(df, rho).cdf(0.0), rho)
    exact = np.arccos(-rho.astype(float)) / (2 * np.pi)
    np.testing.assert_allclose(ours, exact, rtol=0, atol=4 * np.finfo(dtype).eps)


@pytest.mark.slow
@pytest.mark.parametrize("df", [None, 3.0])
def test_rectangles_are_near_the_precision(df, dtype):
    rho = np.array([-0.75, 0.125, 0.875])
    low, high = np.array(RECTANGLES).transpose(1, 0, 2)[:, :, None]
    loadings = np.sqrt(np.abs(rho))[:, None] * np.sign([rho, rho * rho]).T
    exact = [[log_box(a, *np.array(box), df) for a in loadings] for box in RECTANGLES]
    # The reference subtracts two tails across the narrow box.
    tolerance = np.maximum(16 * np.finfo(dtype).eps, [[1e-13]] * 5 + [[1e-11]]) * np.maximum(1, np.abs(exact))
    assert np.all(np.abs(law_of(df, rho).log_box_probability(low, high) - np.array(exact)) <= tolerance)


@pytest.mark.slow
def test_the_slopes_are_placketts_and_the_conditional_mass(dtype):
    x = np.array([[0.3, -1], [-6, -5], [0.5, 0.5], [1, INF], [-1, 2]])
    rho = np.array([0.6, 0.3, 0.99, -0.4, 0])
    by_x, by_rho = jax.jit(jax.grad(lambda x, rho: law_of(None, rho).cdf(x).sum(), (0, 1)))(x, jnp.array(rho))
    (a, b), rest = x.T, np.sqrt(1 - rho**2)
    tolerance = 1e-4 if dtype == np.float32 else 1e-10
    np.testing.assert_allclose(
        by_x[:, 0], stats.norm.pdf(a) * stats.norm.cdf(b, rho * a, rest), rtol=tolerance
    )
    density = stats.norm.pdf(a) * stats.norm.pdf(b, rho * a, rest)
    np.testing.assert_allclose(by_rho, density, rtol=tolerance, atol=1e-30)
