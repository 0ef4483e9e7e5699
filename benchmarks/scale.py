"""Time and peak memory as a job grows: `python -m benchmarks.scale [--write]`.

Each job runs in a process of its own, since a process's peak memory never falls. The choices share one, and
give the memory that XLA plans for, since their inputs would hide the peak.
"""

import argparse
import multiprocessing
import resource
import sys
from concurrent.futures import ProcessPoolExecutor

import jax
import jax.numpy as jnp

import jaxinv
from benchmarks import work_choices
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


def job_rows(shrink):
    yield from ("| job | small | medium | large |", "|---|---|---|---|")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        for name, (job, sizes) in JOBS.items():
            yield f"| {name} | {' | '.join(pool.submit(run, job, n // shrink).result() for n in sizes)} |"


def choice_rows(shrink):
    def cell(work, n):
        call, _ = work.calls(n)
        call.prepare()
        seconds = min(call.seconds() for _ in range(5))
        return f"{seconds * 1e3:,.2f} ms, {(call.scratch_bytes + call.output_bytes) / 1e6:,.2f} MB"

    yield from ("| work | as named | with ten times the weights |", "|---|---|---|")
    for work in work_choices.WORKS:
        yield f"| {work.name} | {' | '.join(cell(work, work.size * k // shrink) for k in (1, 10))} |"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["jobs", "choices"], help="make one of the two tables")
    use = parser.add_mutually_exclusive_group()
    use.add_argument("--write", action="store_true", help="put the tables in docs/performance.md")
    use.add_argument(
        "--shrink", type=int, default=1, choices=[10, 100], help="divide sizes, for a quick trial"
    )
    options = parser.parse_args()
    for name, rows_of in {"jobs": job_rows, "choices": choice_rows}.items():
        if options.only in (None, name):
            rows = []
            for row in rows_of(options.shrink):
                rows.append(row)
                print(row, flush=True)
            if options.write:
                replace_section("docs/performance.md", f"scale of {name}", "\n".join(rows))


if __name__ == "__main__":
    main()
