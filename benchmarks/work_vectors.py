"""Vector laws."""

import functools

import jax
import numpy as np
from scipy import stats

import jaxinv
from benchmarks.harness import KEY, RNG, Call, Jitted, Peer, Work

DIMENSIONS = 10


def normal_cdfs(n):
    """SciPy gets the most points that still leave its relative error above ours, doubling from its fewest.

    The correlations have one factor, so that a single integral gives the truth.
    """
    loadings = RNG.uniform(-0.9, 0.9, DIMENSIONS)
    cov = np.outer(loadings, loadings) + np.diag(1 - loadings**2)
    x, factor = RNG.normal(0.5, 1, (n, DIMENSIONS)), np.arange(-12, 12, 0.05)
    masses = stats.norm.cdf(x[:, None], factor[:, None] * loadings, np.sqrt(1 - loadings**2))
    exact = 0.05 * masses.prod(-1) @ stats.norm.pdf(factor)

    def ours(cov, x):
        return jaxinv.MultivariateNormal(np.zeros(DIMENSIONS), cov).cdf(x)

    def theirs(points):
        return stats.multivariate_normal.cdf(x, cov=cov, maxpts=points, abseps=0, releps=0, rng=0)

    def error(estimates):
        return np.sqrt(np.mean((np.asarray(estimates) / exact - 1) ** 2))

    points, aim = 1000, error(jax.jit(ours)(cov, x))
    while error(theirs(2 * points)) > aim:
        points *= 2
    return Jitted(ours, cov, x), {"SciPy, at no less error": Peer(Call(theirs, points), 3)}


def on_a_sphere(n):
    direction = np.full(8, 8**-0.5)
    ours = Jitted(lambda key, *p: jaxinv.VonMisesFisher(*p).sample(key, n), KEY, direction, 10.0)
    theirs = functools.partial(stats.vonmises_fisher.rvs, direction, 10.0, n, RNG)
    return ours, {"SciPy": Peer(Call(theirs), 3)}


WORKS = [
    Work("64 normal CDFs in 10 dimensions", normal_cdfs, size=64),
    Work("von Mises-Fisher draws in 8 dimensions, 2^17 vectors", on_a_sphere, size=2**17),
]
