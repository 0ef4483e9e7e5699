"""The count laws, each continued between the whole numbers by its incomplete gamma or beta function."""

import mpmath as mp
import numpy as np
from scipy import stats

import jaxinv
from tools.accuracy.families_beta import beta_tail
from tools.accuracy.families_gamma import gamma_tail
from tools.accuracy.family import Family, half_line, log_uniform


def sizes(rng, low, high, n):
    """The whole range, and the small values at which an approximate position is at its worst."""
    return np.where(
        rng.random(n) < 0.5, log_uniform(rng, low, high, n), log_uniform(rng, max(low, 0.1), 100, n)
    )


def chances(rng, n):
    return np.choose(
        rng.integers(3, size=n),
        [log_uniform(rng, 1e-6, 1, n), rng.uniform(0.01, 0.99, n), 1 - log_uniform(rng, 1e-6, 0.5, n)],
    )


def geometric_tail(x, upper, p):
    return mp.exp(x * mp.log1p(-p)) if upper else -mp.expm1(x * mp.log1p(-p))


FAMILIES = [
    Family(
        "Geometric",
        jaxinv.Geometric,
        lambda rng, n: [chances(rng, n)],
        geometric_tail,
        support=half_line,
        scipy=stats.geom,
        count=True,
    ),
    Family(
        "Poisson",
        jaxinv.Poisson,
        lambda rng, n: [sizes(rng, 1e-3, 1e7, n)],
        lambda x, upper, rate: gamma_tail(rate, not upper, x + 1),
        support=lambda rate: (-1, np.inf),
        scipy=stats.poisson,
        count=True,
    ),
    Family(
        "Binomial",
        jaxinv.Binomial,
        lambda rng, n: [np.floor(sizes(rng, 1, 1e6, n)), chances(rng, n)],
        lambda x, upper, n, p: beta_tail(p, 1 - p, not upper, x + 1, n - x),
        support=lambda n, p: (-1, n),
        scipy=stats.binom,
        count=True,
    ),
    Family(
        "NegativeBinomial",
        jaxinv.NegativeBinomial,
        lambda rng, n: [sizes(rng, 1e-3, 1e6, n), chances(rng, n)],
        lambda x, upper, n, p: beta_tail(p, 1 - p, upper, n, x + 1),
        support=lambda n, p: (-1, np.inf),
        scipy=stats.nbinom,
        count=True,
    ),
]
