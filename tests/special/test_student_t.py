"""Student's t function at its median, at huge `df` and at its ends."""

import jax
import mpmath as mp
import numpy as np
import scipy.special

from jaxinv import special
from tests.marks import slow_in_float64
from tests.references import FAMILY
from tools.accuracy.scoring import DIGITS, reference


@slow_in_float64
def test_gradients_at_the_median_beside_it_and_at_huge_df(dtype):
    eps = np.finfo(dtype).eps
    levels = [0.5, 0.5 - eps / 4, 0.5 + eps / 2, 0.501, 0.9, 1e-6]
    df, u = (grid.ravel().astype(dtype) for grid in np.meshgrid([0.5, 4, 1e7], levels))

    def total(df, u):
        t = special.stdtrit(df, u)
        return t.sum(), t

    (by_df, by_u), t = jax.tree.map(np.asarray, jax.jit(jax.grad(total, (0, 1), has_aux=True))(df, u))
    tolerance = 2e-5 if dtype == np.float32 else 1e-12
    for i in range(len(u)):
        with mp.workdps(DIGITS):
            nu, x, slope = mp.mpf(float(df[i])), 0, 0
            if u[i] != 0.5:
                x, _, (slope,) = reference(FAMILY["StudentT"], "icdf", u[i], [df[i]], t[i], with_slopes=True)
            density = (1 + x * x / nu) ** (-(nu + 1) / 2) / mp.sqrt(nu) / mp.beta(nu / 2, 0.5)
        # The errors are relative ones, even where t or its slope in df is tiny.
        wanted = [float(x), float(slope), float(1 / density)]
        np.testing.assert_allclose(
            [t[i], by_df[i], by_u[i]], wanted, rtol=tolerance, err_msg=f"{df[i]}, {u[i]}"
        )


def test_stdtr_agrees_with_scipy(dtype):
    dfs, ts = [0.1, 1, 2.5, 30, 1e7, np.inf], [-np.inf, -8, -2, -0.5, 0, 0.01, 3, 1e30, np.inf]
    df, t = (grid.astype(dtype) for grid in np.meshgrid(dfs, ts))
    cdf = special.stdtr(df, t)
    wanted = scipy.special.stdtr(df.astype(float), t.astype(float))
    np.testing.assert_allclose(cdf, wanted, rtol=64 * np.finfo(dtype).eps)
    np.testing.assert_array_equal(cdf[4], 0.5)


def test_ends_and_bad_input():
    df = np.array([3, 3, np.inf, 3, 3, 0, -1, np.nan], np.float32)
    p = np.array([0, 1, 0.975, -0.1, np.nan, 0.3, 0.3, 0.3], np.float32)
    np.testing.assert_allclose(special.stdtrit(df, p), [-np.inf, np.inf, 1.959964] + [np.nan] * 5, rtol=1e-6)
    assert np.isnan(special.stdtr(df[5:], 1.0)).all()
