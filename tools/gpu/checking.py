"""One sampler's works, compiled and held to their limits."""

import functools

import jax

from jaxinv import random
from tools.gpu import page
from tools.gpu.compiler import count
from tools.gpu.works import KEY, works_of


def check(group, with_peers):
    """A row for each work: its name, limit and counts, and `jax.random`'s if the page shows them."""
    rows = []
    for name, program, arguments, limit in works_of(group):
        counts = count(functools.partial(program, random), KEY, *arguments)
        is_compared = with_peers and name in page.COMPARED
        theirs = count(functools.partial(program, jax.random), KEY, *arguments) if is_compared else None
        breaches = "".join(
            f"; OVER THE LIMIT of {getattr(limit, n):g} for {n}" for n in limit.breaches(counts)
        )
        print(f"{name}: {page.describe(counts)}{breaches}", flush=True)
        rows.append(page.Row(name, limit, counts, theirs))
    jax.clear_caches()
    return rows
