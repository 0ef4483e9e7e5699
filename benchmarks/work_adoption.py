"""Sobol points, a training step and the overhead of an eager call.

`python -m benchmarks.work_adoption` prints figures that are no row of the table: the time to import,
and what Sobol points gain in accuracy.
"""

import functools
import statistics
import subprocess
import sys

import jax
import jax.numpy as jnp
import numpy as np
import scipy.special
import scipy.stats

import jaxinv
from benchmarks.harness import KEY, Call, Eager, Jitted, Peer, Work
from examples import variational
from jaxinv import sources

EAGER_CALLS = 200


def sobol_normals(n):
    ours = Jitted(lambda key: jaxinv.Normal().sample(key, (n // 8, 8), source=sources.sobol), KEY)
    theirs = Call(lambda: scipy.special.ndtri(scipy.stats.qmc.Sobol(8, rng=0).random(n // 8)))
    return ours, {"SciPy": Peer(theirs, 1)}


def variational_step(n):
    def call(library):
        return Jitted(variational.training_step(library.random, n), variational.first_state(), KEY)

    return call(jaxinv), {"`jax.random`": Peer(call(jax), 10)}


def eager_calls(name, parameters, n):
    def repeat(sampler):
        for _ in range(n // 100):
            sampler(KEY, *parameters, (100,)).block_until_ready()

    ours, theirs = (Eager(repeat, getattr(library.random, name)) for library in (jaxinv, jax))
    return ours, {"`jax.random`": Peer(theirs, 0.8)}


WORKS = [
    Work("Sobol normals in 8 dimensions", sobol_normals),
    Work("a step of `examples/variational.py`, 2^16 draws", variational_step, size=2**16),
    *(
        Work(
            f"eager {name}, 100 draws a call",
            functools.partial(eager_calls, name, args),
            size=100 * EAGER_CALLS,
        )
        for name, args in {"normal": (), "uniform": (), "gamma": (2.5,)}.items()
    ),
]


def import_share():
    """The time to import jaxinv after JAX, as a share of JAX's own."""
    script = "from time import perf_counter as now; a = now(); import jax; b = now(); import jaxinv; "
    command = [sys.executable, "-c", script + "print((now() - b) / (b - a))"]
    return statistics.median(float(subprocess.check_output(command)) for _ in range(5))


def sobol_gain(law, function, replicates=200):
    """iid's standard error over Sobol's, for the mean of a function of a law's draws on 4,096 points."""

    def error(source):
        def estimate(key):
            return function(law.sample(key, 4096, source=source)).mean()

        return np.asarray(jax.jit(jax.vmap(estimate))(jax.random.split(KEY, replicates)), float).std()

    return error(sources.iid) / error(sources.sobol)


def main():
    print(f"`import jaxinv` takes {import_share():.2f} of the time of `import jax` (aim: under 0.33).")
    gain = sobol_gain(jaxinv.Beta(np.full(3, 2.0), 5.0), lambda x: x.prod(1))
    print(f"Sobol's error on a product of three betas is {gain:.0f} times below iid's (aim: 15).")
    chain = {
        "a": jaxinv.Gamma(3.0, 3.0),
        "b": lambda a: jaxinv.Normal(0, a),
        "c": lambda b: jaxinv.Logistic(b),
    }
    gain = sobol_gain(jaxinv.Joint(chain), lambda x: x["a"] * jnp.cos(x["c"] / 3))
    print(f"On a smooth function of a Joint of three parts it is {gain:.0f} times below (aim: 10).")


if __name__ == "__main__":
    main()
