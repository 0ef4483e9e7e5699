"""The other samplers of `jaxinv.random` with varied parameters, and the costly ones with shared ones."""

import functools

import jax
import numpy as np

import jaxinv
from benchmarks.harness import KEY, RNG, Call, Jitted, Peer, Work, varied

SHAPES, CHANCES = (0.1, 100), (0.001, 1)

# Our name, NumPy's sampler of the same parameters, and each parameter's value or range.
VARIED = [
    ("uniform", RNG.random),
    ("cauchy", RNG.standard_cauchy),
    ("gumbel", RNG.gumbel),
    ("laplace", RNG.laplace),
    ("logistic", RNG.logistic),
    ("maxwell", None),
    ("rademacher", None),
    ("pareto", RNG.pareto, SHAPES),
    ("rayleigh", RNG.rayleigh, SHAPES),
    ("lognormal", functools.partial(RNG.lognormal, 0), (0.1, 3)),
    ("triangular", RNG.triangular, 0.0, CHANCES, 1.0),
    ("weibull_min", lambda _, k, size: RNG.weibull(k, size), 1.0, SHAPES),
    ("truncated_normal", None, -1.5, SHAPES),
    ("bernoulli", None, CHANCES),
    ("geometric", RNG.geometric, CHANCES),
    ("negative_binomial", RNG.negative_binomial, SHAPES, (0.05, 1)),
    ("chisquare", RNG.chisquare, SHAPES),
    ("loggamma", None, SHAPES),
    ("generalized_normal", None, SHAPES),
    ("f", RNG.f, SHAPES, SHAPES),
    ("wald", lambda mean, size: RNG.wald(mean, 1, size), SHAPES),
    ("von_mises", RNG.vonmises, 0.0, SHAPES),
    *((name, None, SHAPES) for name in ("half_normal", "half_cauchy", "gompertz")),
    *((name, None, (0.01, 1)) for name in ("generalized_extreme_value", "generalized_pareto")),
    ("levy", None, 0.0, SHAPES),
    ("log_uniform", None, 0.01, SHAPES),
    ("power_law", None, SHAPES, 1.0, 10.0),
    ("kumaraswamy", None, SHAPES, SHAPES),
    *((name, None, SHAPES) for name in ("chi", "inverse_gamma", "nakagami")),
    ("beta_prime", None, SHAPES, SHAPES),
]

# The first three aim at three times NumPy.
SHARED = [
    ("gamma", RNG.standard_gamma, 2.5),
    ("beta", RNG.beta, 2.0, 5.0),
    ("t", RNG.standard_t, 5.0),
    ("gamma", RNG.standard_gamma, 0.05),
    ("beta", RNG.beta, 0.2, 0.2),
    ("loggamma", None, 2.5),
    ("chisquare", RNG.chisquare, 3.0),
    ("f", RNG.f, 3.0, 7.0),
    ("generalized_normal", None, 1.5),
    ("double_sided_maxwell", None, 0.0, 1.0),
    ("wald", lambda mean, size: RNG.wald(mean, 1, size), 2.0),
    ("von_mises", RNG.vonmises, 0.0, 4.0),
    ("inverse_gamma", None, 2.5),
    ("nakagami", None, 1.5),
    ("binomial", lambda n, p, size: RNG.binomial(int(n), p, size), 100.0, 0.3),
    ("negative_binomial", RNG.negative_binomial, 5.0, 0.3),
    ("geometric", RNG.geometric, 0.3),
]


def sampler(name, numpy_sampler, settings, numpy_target, n):
    parameters = [varied(*s, n, seed=i) if isinstance(s, tuple) else s for i, s in enumerate(settings)]

    def call(library):
        return Jitted(functools.partial(getattr(library.random, name), shape=(n,)), KEY, *parameters)

    peers = {"`jax.random`": Peer(call(jax), 1)} if hasattr(jax.random, name) else {}
    if numpy_sampler:
        doubles = (np.asarray(p, float) for p in parameters)
        peers["NumPy"] = Peer(Call(functools.partial(numpy_sampler, size=n), *doubles), numpy_target)
    return call(jaxinv), peers


def work(label, name, numpy_sampler, *settings, numpy_target=1):
    return Work(label, functools.partial(sampler, name, numpy_sampler, settings, numpy_target))


def randint(n):
    def call(library):
        return Jitted(lambda key, end: library.random.randint(key, (n,), 0, end), KEY, 1000)

    return call(jaxinv), {
        "`jax.random`": Peer(call(jax), 1),
        "NumPy": Peer(Call(RNG.integers, 0, 1000, n), 1),
    }


def multivariate_normal(n):
    mean, cov = np.zeros(8, np.float32), np.eye(8, dtype=np.float32) + 0.5

    def call(library):
        return Jitted(functools.partial(library.random.multivariate_normal, shape=(n // 8,)), KEY, mean, cov)

    theirs = Call(RNG.multivariate_normal, mean, cov, n // 8)
    return call(jaxinv), {"`jax.random`": Peer(call(jax), 1), "NumPy": Peer(theirs, 1)}


def multinomial(n):
    p = RNG.dirichlet(np.ones(8), n // 8)

    def call(library):
        return Jitted(library.random.multinomial, KEY, 100.0, p.astype(np.float32))

    return call(jaxinv), {"`jax.random`": Peer(call(jax), 1), "NumPy": Peer(Call(RNG.multinomial, 100, p), 1)}


WORKS = [
    *(work(row[0] + ", varied" * (len(row) > 2), *row) for row in VARIED),
    Work("randint", randint),
    Work("multivariate_normal, rows of 8", multivariate_normal),
    Work("multinomial, varied rows of 8", multinomial),
    *(
        work(
            f"{row[0]}({', '.join(f'{x:g}' for x in row[2:])}), shared", *row, numpy_target=3 if i < 3 else 1
        )
        for i, row in enumerate(SHARED)
    ),
]
