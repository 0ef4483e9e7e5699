"""The tables of counts in docs/devices.md."""

import itertools
from typing import NamedTuple

from tools.gpu.compiler import Counts
from tools.gpu.limits import Limit
from tools.pages import replace_section

COMPARED = [
    "normal",
    "gamma, varied",
    "gamma, shared",
    "gamma, gradient",
    "beta, varied",
    "beta, gradient",
    "t, varied",
    "t, gradient",
    "poisson, varied",
    "poisson, shared",
    "binomial, varied",
    "categorical, rows of 6",
    "categorical, rows of 32",
    "categorical, 64 rows of 50,257",
    "choice, 1,000 weights",
]


class Row(NamedTuple):
    name: str
    limit: Limit
    counts: Counts
    theirs: Counts | None


def describe(counts):
    sizes = zip(counts, ("kernel", "branch", "loop"), ("s", "es", "s"))
    parts = [f"{n} {noun}{plural * (n > 1)}" for n, noun, plural in sizes if n]
    return ", ".join([*parts, f"scratch {counts.scratch:.1f}", *["spills"] * counts.spills])


def _table(columns, rows):
    return "\n".join(f"| {' | '.join(cells)} |" for cells in [columns, ["---"] * len(columns), *rows])


def write(rows):
    compared = sorted((row for row in rows if row.theirs), key=lambda row: COMPARED.index(row.name))
    cells = [(row.name, describe(row.counts), describe(row.theirs)) for row in compared]
    replace_section("docs/devices.md", "counts", _table(("work", "jaxinv", "`jax.random`"), cells))

    own = sorted((row for row in rows if row.limit.reason), key=lambda row: (row.limit.reason, row.name))
    cells = [
        (row.name, describe(row.counts), "The same." if i else reason)
        for reason, alike in itertools.groupby(own, lambda row: row.limit.reason)
        for i, row in enumerate(alike)
    ]
    lead = f"Of the {len(rows)} works, these {len(own)} miss a limit above. Each has a limit of its own."
    replace_section("docs/devices.md", "exceptions", f"{lead}\n\n{_table(('work', 'counts', 'why'), cells)}")
