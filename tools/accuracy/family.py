"""What the sweep needs to know of a family."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Family:
    """`law`, `tail`, `scipy` and `jax` all take the parameters in the order that `draw` returns them."""

    name: str
    law: Callable  # (*parameters) -> jaxinv.Distribution
    draw: Callable  # (rng, n) -> a list of parameter arrays
    # (x, upper, *parameters) -> the survival function or the CDF, in mpmath, with relative accuracy, for x
    # inside the support. For a count law it is continued smoothly between the whole numbers.
    tail: Callable
    support: Callable = lambda *parameters: (-np.inf, np.inf)
    scipy: Callable | None = None  # (*parameters) -> a frozen scipy.stats law
    jax: Callable | None = None  # (u, *parameters) -> JAX's own quantile
    count: bool = False
    # (rng, *parameters) -> one x for each element, near where the kernel changes method.
    seams: Callable | None = None
    base_tail: Callable | None = None  # As `tail`, of the law that a truncated one is scored against.


def log_uniform(rng, low, high, n):
    return np.exp(rng.uniform(np.log(low), np.log(high), n))


def positive(*ranges):
    """A `draw` of one log-uniform parameter for each range."""
    return lambda rng, n: [log_uniform(rng, *bounds, n) for bounds in ranges]


def half_line(*parameters):
    return 0, np.inf
