"""A user's density, a truncation and a mixture."""

import functools
import math

import jax
import jax.numpy as jnp
from scipy import stats
from scipy.stats.sampling import NumericalInversePolynomial

import jaxinv
from benchmarks.harness import KEY, RNG, Call, Jitted, Peer, Work


def wavy(x):
    return jnp.exp(-x * x / 2) * (1.2 + jnp.sin(3 * x))


class Wavy:
    def pdf(self, x):
        return math.exp(-x * x / 2) * (1.2 + math.sin(3 * x)) if math.isfinite(x) else 0.0


def prebuilt(n):
    ours = Jitted(lambda law, key: law.sample(key, (n,)), jaxinv.from_pdf(wavy), KEY)
    theirs = NumericalInversePolynomial(Wavy(), random_state=RNG)
    return ours, {"SciPy's `NumericalInversePolynomial`": Peer(Call(theirs.rvs, n), 2)}


def set_up(_):
    theirs = Call(NumericalInversePolynomial, Wavy())
    return Call(jaxinv.from_pdf, wavy), {"SciPy's `NumericalInversePolynomial`": Peer(theirs)}


def truncated_normal(n):
    def call(library):
        return Jitted(lambda key, *ends: library.random.truncated_normal(key, *ends, (n,)), KEY, -1.5, 2.0)

    return call(jaxinv), {"`jax.random`": Peer(call(jax), 1)}


def three_normals(locs, n):
    weights, scales, u = [0.3, 0.5, 0.2], [0.5, 1.0, 1.5], RNG.random(n)
    ours = jaxinv.Mixture(weights, [jaxinv.Normal(*pair) for pair in zip(locs, scales)])
    theirs = stats.Mixture([stats.Normal(mu=m, sigma=s) for m, s in zip(locs, scales)], weights=weights)
    return Jitted(jaxinv.Mixture.icdf, ours, u), {"`scipy.stats.Mixture`": Peer(Call(theirs.icdf, u), 20)}


WORKS = [
    Work("a prebuilt `from_pdf` law, float64", prebuilt, "float64"),
    Work("setting up a `from_pdf` law, float64", set_up, "float64", size=1),
    Work("normal truncated to [-1.5, 2]", truncated_normal),
    *(
        Work(f"quantiles of three {kind} normals, float64", functools.partial(three_normals, locs), "float64")
        for kind, locs in (("overlapping", [-2.0, 0.0, 3.0]), ("separated", [-10.0, 0.0, 15.0]))
    ),
]
