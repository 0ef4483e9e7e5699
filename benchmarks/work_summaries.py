"""Summaries that have no closed form."""

import numpy as np
from scipy import stats

import jaxinv
from benchmarks.harness import RNG, Call, Jitted, Peer, Work


def truncated_gamma_means(n):
    shape, low = RNG.uniform(0.5, 20, n), RNG.uniform(0.1, 5, n)
    high = low + RNG.uniform(1, 20, n)

    def ours(shape, low, high):
        return jaxinv.Truncated(jaxinv.Gamma(shape), low, high).mean

    def theirs():
        rows = zip(shape, low, high)
        return np.array([stats.gamma.expect(args=(a,), lb=lb, ub=ub, conditional=True) for a, lb, ub in rows])

    return Jitted(ours, shape, low, high), {"a loop over SciPy's `expect`": Peer(Call(theirs), 100)}


WORKS = [
    Work(
        "the mean of each of 10,000 truncated gamma laws, float64",
        truncated_gamma_means,
        "float64",
        size=10_000,
    )
]
