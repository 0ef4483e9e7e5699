"""What `vmap` over a few parameters costs, beside one call that takes them as a batch."""

import functools

import jax

import jaxinv
from benchmarks.harness import KEY, Jitted, Peer, Work, varied

PARAMETERS = 16


def mapped(sampler, n):
    each, values = n // PARAMETERS, varied(0.1, 100, PARAMETERS)
    ours = Jitted(
        jax.vmap(lambda key, x: sampler(key, x, (each,))), jax.random.split(KEY, PARAMETERS), values
    )
    batched = Jitted(lambda key, x: sampler(key, x[:, None], (PARAMETERS, each)), KEY, values)
    return ours, {"our own batched call": Peer(batched, 0.75)}


WORKS = [
    Work(f"`vmap` over 16 parameters, 65,536 {name} draws each", functools.partial(mapped, sampler))
    for name, sampler in (("gamma", jaxinv.random.gamma), ("Poisson", jaxinv.random.poisson))
]
