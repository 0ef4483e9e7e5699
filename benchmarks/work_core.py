"""The normal, the exponential and the gamma law."""

import functools

import jax
import scipy.special

import jaxinv
from benchmarks.harness import KEY, RNG, Call, Jitted, Peer, Work, has_approximate, optional, varied


def closed_form(name, dtype, n):
    def call(library):
        return Jitted(lambda key: getattr(library.random, name)(key, (n,), dtype), KEY)

    peers = {
        "`jax.random`": Peer(call(jax), 1.5 if dtype == "float32" else 1),
        "NumPy": Peer(Call(getattr(RNG, f"standard_{name}"), n, dtype), 1),
    }
    return call(jaxinv), peers | (fastest_normals(n) if (name, dtype) == ("normal", "float32") else {})


def fastest_normals(n):
    peers = {}
    if mkl_random := optional("mkl_random"):  # It has no float32 draws.
        peers["MKL"] = Peer(Call(mkl_random.MKLRandomState(0, brng="SFMT19937").standard_normal, n), 0.8)
    if randompack := optional("randompack"):
        peers["randompack"] = Peer(Call(functools.partial(randompack.Rng().normal, dtype="float32"), n), 0.8)
    return peers


def gamma(n):
    a = varied(0.1, 100, n)
    peers = {"`jax.random`": Peer(Jitted(jax.random.gamma, KEY, a), 50)}
    if has_approximate(jax.random.gamma):
        peers["its approximation"] = Peer(
            Jitted(functools.partial(jax.random.gamma, method="approximate"), KEY, a), 2
        )
    return Jitted(jaxinv.random.gamma, KEY, a), peers | {"NumPy": Peer(Call(RNG.gamma, a.astype(float)), 2)}


def gamma_gradient(n):
    def call(library):
        return Jitted(jax.grad(lambda a, key: library.random.gamma(key, a).sum()), varied(0.1, 100, n), KEY)

    return call(jaxinv), {"`jax.random`": Peer(call(jax), 20)}


def gammaincinv(n):
    a, u = varied(0.1, 100, n, "float64"), RNG.random(n)
    return Jitted(jaxinv.special.gammaincinv, a, u), {"SciPy": Peer(Call(scipy.special.gammaincinv, a, u), 4)}


WORKS = [
    *(
        Work(name + suffix, functools.partial(closed_form, name, dtype), dtype)
        for name in ("normal", "exponential")
        for dtype, suffix in (("float32", ""), ("float64", ", float64"))
    ),
    Work("gamma, varied shapes", gamma),
    Work("gradient of gamma, varied shapes", gamma_gradient),
    Work("`gammaincinv`, varied shapes, float64", gammaincinv, "float64"),
]
