"""The beta law, Student's t and the Dirichlet law, with parameters that vary from draw to draw."""

import functools

import jax
import scipy.special

import jaxinv
from benchmarks.harness import KEY, RNG, Call, Jitted, Peer, Work, has_approximate, varied


def shapes(n, dtype="float32"):
    return varied(0.1, 100, n, dtype), varied(0.1, 100, n, dtype, seed=1)


def beta(n):
    a, b = shapes(n)
    peers = {"`jax.random`": Peer(Jitted(jax.random.beta, KEY, a, b), 50)}
    if has_approximate(jax.random.beta):
        approximate = functools.partial(jax.random.beta, method="approximate")
        peers["its approximation"] = Peer(Jitted(approximate, KEY, a, b), 1)
    peers["NumPy"] = Peer(Call(RNG.beta, a.astype(float), b.astype(float)), 2)
    return Jitted(jaxinv.random.beta, KEY, a, b), peers


def beta_gradient(n):
    def call(library):
        return Jitted(jax.grad(lambda shapes, key: library.random.beta(key, *shapes).sum()), shapes(n), KEY)

    return call(jaxinv), {"`jax.random`": Peer(call(jax))}


def student_t(n):
    df = varied(1.1, 101, n)

    def call(library):
        return Jitted(lambda key, df: library.random.t(key, df, (n,)), KEY, df)

    return call(jaxinv), {
        "`jax.random`": Peer(call(jax), 50),
        "NumPy": Peer(Call(RNG.standard_t, df.astype(float)), 2),
    }


def dirichlet(n):
    alpha = varied(0.1, 100, n).reshape(-1, 8)
    peers = {"`jax.random`": Peer(Jitted(jax.random.dirichlet, KEY, alpha))}
    return Jitted(jaxinv.random.dirichlet, KEY, alpha), peers


def betaincinv(n):
    problem = *shapes(n, "float64"), RNG.random(n)
    peers = {"SciPy": Peer(Call(scipy.special.betaincinv, *problem), 3)}
    return Jitted(jaxinv.special.betaincinv, *problem), peers


WORKS = [
    Work("beta, varied shapes", beta),
    Work("gradient of beta, varied shapes", beta_gradient),
    Work("Student t, varied `df`", student_t),
    Work("Dirichlet, varied rows of 8", dirichlet),
    Work("`betaincinv`, varied shapes, float64", betaincinv, "float64"),
]
