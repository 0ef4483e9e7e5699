import jax
import mpmath as mp
import numpy as np
from scipy import special, stats

import jaxinv as ji
from jaxinv.special import normal
from tests.references import assert_relative_accuracy


def test_ndtri_keeps_relative_accuracy(dtype):
    info = np.finfo(dtype)
    p = np.concatenate([np.geomspace(2 * info.tiny, 0.5, 300), 0.5 + np.geomspace(info.eps, 0.499, 100)])
    p = np.append(p, [0, 1, -1, 2, np.nan]).astype(dtype)
    np.testing.assert_allclose(ji.special.ndtri(p), special.ndtri(p.astype(float)), rtol=4 * info.eps)


def test_ndtri_exp_inverts_the_log_cdf_as_far_as_floats_go(dtype):
    info = np.finfo(dtype)
    y = -np.geomspace(1, info.max / 4, 2000).astype(dtype)
    x = np.asarray(ji.special.ndtri_exp(y), float)
    np.testing.assert_allclose(special.log_ndtr(x), y, rtol=6 * info.eps)
    np.testing.assert_array_equal(ji.special.ndtri_exp([-np.inf, 0, 1]), [-np.inf, np.inf, np.nan])
    np.testing.assert_allclose(
        jax.grad(ji.special.ndtri)(0.01), 1 / stats.norm.pdf(special.ndtri(0.01)), rtol=16 * info.eps
    )


def test_the_mills_ratio_has_relative_accuracy(dtype):
    points = np.geomspace(1e-6, 1e6, 200)
    assert_relative_accuracy(normal.mills_ratio, lambda z: mp.ncdf(-z) / mp.npdf(z), points, 4, dtype)
