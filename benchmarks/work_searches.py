"""Our searches beside `jnp.searchsorted`. One stands only where it is 1.3 times faster."""

import functools

import jax.numpy as jnp
import numpy as np

from benchmarks.harness import RNG, Jitted, Peer, Work, optional

METHODS = ("scan", "scan_unrolled")


def search(entries, n):
    table, words = (RNG.integers(2**32, size=size, dtype=np.uint32) for size in (entries, n))
    table.sort()

    def theirs(method):
        return Peer(
            Jitted(functools.partial(jnp.searchsorted, side="right", method=method), table, words), 1.3
        )

    ours = Jitted(optional("jaxinv._tables.search").first_above, table, words)
    return ours, {f"`jnp.searchsorted`, {method}": theirs(method) for method in METHODS}


WORKS = [
    Work(
        f"search: {name}, {n:,} words in {entries:,}",
        functools.partial(search, entries),
        size=n,
        cpu_only=True,
    )
    for name, entries, n in [
        ("bisection", 100, 8192),
        ("bisection", 1000, 8192),
        ("bisection", 100_000, 100_000),
        ("guide", 1000, 2**16),
        ("guide", 1000, 2**20),
    ]
]
