"""Time and peak memory as a job grows: `python -m benchmarks.scale [--write]`.

Each job runs in a process of its own, since a process's peak memory never falls.
"""

import multiprocessing
import resource
import sys
from concurrent.futures import ProcessPoolExecutor

import jax
import jax.numpy as jnp

import jaxinv
from benchmarks.harness import KEY, Jitted
from tools.pages import replace_section


def normal(key, n):
    return jaxinv.random.normal(key, (n,))


def varied_gamma(key, n):
    return jaxinv.random.gamma(key, jnp.linspace(0.1, 100, n))


def shared_gamma(key, n):
    return jaxinv.random.gamma(key, 2.5 + 0 * jax.random.uniform(key), (n,))


def table(key, n):
    return jaxinv.Categorical(jaxinv.random.uniform(key, (n,))).sample(key, n)


DRAWS, CLASSES = (10**6, 10**7, 10**8), (10**5, 10**6, 10**7)
JOBS = {
    "normal draws": (normal, DRAWS),
    "gamma draws, varied": (varied_gamma, DRAWS),
    "gamma draws, shared": (shared_gamma, DRAWS),
    "classes of a table, built and drawn from as often": (table, CLASSES),
}


def peak_bytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def run(job, n):
    call = Jitted(lambda key: job(key, n), KEY)
    call.prepare()
    before = peak_bytes()
    seconds = min(call.seconds() for _ in range(3))
    return f"1e{len(str(n)) - 1}: {seconds * 1e3:,.0f} ms, {(peak_bytes() - before) / 1e6:,.0f} MB"


def main():
    rows = ["| job | small | medium | large |", "|---|---|---|---|"]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        for name, (job, sizes) in JOBS.items():
            rows.append(f"| {name} | {' | '.join(pool.submit(run, job, n).result() for n in sizes)} |")
            print(rows[-1], flush=True)
    if "--write" in sys.argv:
        replace_section("docs/performance.md", "scale", "\n".join(rows))


if __name__ == "__main__":
    main()
