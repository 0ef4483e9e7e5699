"""Count laws and tables."""

import functools

import jax
import numpy as np
from scipy.stats.sampling import DiscreteGuideTable

import jaxinv
from benchmarks.harness import KEY, RNG, Call, Jitted, Peer, Work, has_approximate, optional, varied

ROWS, VOCABULARY = 64, 50_257


def poisson(n):
    rate = varied(0.1, 100, n)
    peers = {"`jax.random`": Peer(Jitted(jax.random.poisson, KEY, rate), 10)}
    if has_approximate(jax.random.poisson):
        approximate = functools.partial(jax.random.poisson, method="approximate")
        peers["its approximation"] = Peer(Jitted(approximate, KEY, rate), 1)
    peers["NumPy"] = Peer(Call(RNG.poisson, rate.astype(float)), 1)
    return Jitted(jaxinv.random.poisson, KEY, rate), peers


def shared_poisson(n):
    def call(library):
        return Jitted(lambda key, rate: library.random.poisson(key, rate, (n,)), KEY, np.float32(100))

    return call(jaxinv), {"`jax.random`": Peer(call(jax)), "NumPy": Peer(Call(RNG.poisson, 100.0, n), 4)}


def binomial(size):
    n, p = np.floor(varied(1, 1e4, size)), RNG.random(size, np.float32)
    peers = {
        "`jax.random`": Peer(Jitted(jax.random.binomial, KEY, n, p), 5),
        "NumPy": Peer(Call(RNG.binomial, n.astype(int), p.astype(float)), 1),
    }
    if pypomp := optional("pypomp.random"):
        peers["pypomp (approximate)"] = Peer(Jitted(pypomp.fast_binomial, KEY, n, p), 0.8)
    return Jitted(jaxinv.random.binomial, KEY, n, p), peers


def prebuilt_table(n):
    p = RNG.dirichlet(np.ones(1000)).astype(np.float32)
    choice = Jitted(lambda key, p: jax.random.choice(key, len(p), (n,), p=p), KEY, p)
    return Jitted(lambda key, law: law.sample(key, (n,)), KEY, jaxinv.Categorical(p)), {
        "`jax.random.choice`": Peer(choice, 4),
        "SciPy's guide table": Peer(Call(DiscreteGuideTable(p, random_state=RNG).rvs, n), 2),
    }


def next_token(n):
    logits = RNG.standard_normal((max(1, n // VOCABULARY), VOCABULARY), np.float32)
    return Jitted(jaxinv.random.categorical, KEY, logits), {
        "`jax.random`": Peer(Jitted(jax.random.categorical, KEY, logits), 10)
    }


WORKS = [
    Work("Poisson, varied rates", poisson),
    Work("Poisson(100), shared", shared_poisson),
    Work("binomial, varied `n` and `p`", binomial),
    Work("a prebuilt table of 1,000 classes", prebuilt_table),
    Work("one draw from each of 64 rows of 50,257 logits", next_token, size=ROWS * VOCABULARY),
]
