import jax
import jax.numpy as jnp
import mpmath as mp
import numpy as np
from scipy import special

import jaxinv as ji
from tools.accuracy import families_gamma
from tools.accuracy.families_gamma import gamma_tail
from tools.accuracy.scoring import SLOPE_BUDGET


def test_both_tails_and_the_shape_derivative_across_the_seams(dtype):
    rng = np.random.default_rng(0)
    a = families_gamma.shapes(rng, 150)[0].astype(dtype)
    x = families_gamma.seams(rng, a).astype(dtype)

    @jax.jit
    def evaluate(a, x):
        return *jax.jvp(lambda a: ji.special.gammainc(a, x), (a,), (jnp.ones_like(a),)), ji.special.gammaincc(
            a, x
        )

    info = np.finfo(dtype)
    with mp.workdps(80):
        for shape, point, lower, slope, upper in np.array([a, x, *evaluate(a, x)], float).T.tolist():
            shape, point = mp.mpf(shape), mp.mpf(point)
            is_upper = upper < lower
            p = gamma_tail(point, is_upper, shape)
            if p < info.tiny / info.eps:
                assert min(lower, upper) < 2 * info.tiny / info.eps
                continue
            # Roundings in log p, and in x.
            density = mp.exp(shape * mp.log(point) - point - mp.loggamma(shape))
            allowed = 8 * float(info.eps) * (max(1, -mp.log(p)) + density / p)
            assert abs(min(lower, upper) / p - 1) < allowed, (shape, point)
            assert abs(lower + upper - 1) <= info.eps
            wanted = -abs(gamma_tail(point, is_upper, shape * (1 + mp.mpf(1e-25))) - p) / (shape * 1e-25)
            assert abs(slope / wanted - 1) < allowed + SLOPE_BUDGET[dtype.name], (shape, point)


def test_edges_agree_with_scipy(x64):
    a, x = np.meshgrid([0, 1, np.inf, -1, np.nan], [0, 0.5, 1, np.inf, -1, np.nan])
    defined = ~((a == np.inf) & (x == np.inf)) & ~np.isnan(a)
    np.testing.assert_allclose(
        np.asarray(ji.special.gammainc(a, x))[defined], special.gammainc(a, x)[defined], rtol=1e-15
    )
    a, y = np.array([(2, 0), (2, 1), (2, -0.1), (2, 1.1), (2, np.nan), (-1, 0.5), (np.nan, 0.5), (1, 0.5)]).T
    np.testing.assert_allclose(ji.special.gammainccinv(a, y), special.gammainccinv(a, y), rtol=1e-15)
