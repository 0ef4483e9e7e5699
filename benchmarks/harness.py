"""Time our call and its peers' on the same work, interleaved in one run."""

import functools
import inspect
import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import jax
import numpy as np

import jaxinv

SIZE = 2**20
KEY = jax.random.key(0)
RNG = np.random.default_rng(0)


class Call:
    """A function on the host and its arguments, timed as it is."""

    compile_seconds = scratch_bytes = fusions = None

    def __init__(self, function, *args):
        self.function, self.args = function, args

    def prepare(self):
        pass

    def seconds(self):
        start = time.perf_counter()
        jax.block_until_ready(self.function(*self.args))
        return time.perf_counter() - start


class Jitted(Call):
    """A function of traced arguments. Tracing, lowering and compiling are timed apart from running."""

    def prepare(self):
        self.args = jax.device_put(self.args)
        jax.clear_caches()
        start = time.perf_counter()
        self.function = jax.jit(self.function).lower(*self.args).compile()
        self.compile_seconds = time.perf_counter() - start
        memory = self.function.memory_analysis()
        self.scratch_bytes, self.output_bytes = memory.temp_size_in_bytes, memory.output_size_in_bytes
        self.fusions = self.function.as_text().count(" fusion(")


class Peer(NamedTuple):
    call: Call
    target: float | None = None  # How many times faster we mean to be.


@dataclass(frozen=True)
class Work:
    """`setup(n)` returns our call and a dict of peers by name, for `n` elements."""

    name: str
    setup: Callable[[int], tuple[Call, dict[str, Peer]]]
    dtype: str = "float32"
    size: int = SIZE


@dataclass
class Result:
    work: Work
    ours: Call
    peers: dict[str, Peer]
    seconds: float = 0.0
    normal_draws: float = 0.0  # Our time over that of as many of our normal draws.
    ratios: dict[str, float] = field(default_factory=dict)


@functools.cache
def normal_draws(n, dtype):
    call = Jitted(lambda key: jaxinv.random.normal(key, (n,), dtype), KEY)
    call.prepare()
    return call


def measure(work, size=None, rounds=9, patience=6.0):
    """The median ratio over rounds in which every call runs once. Slow peers get three rounds."""
    with jax.enable_x64(work.dtype == "float64"):
        ours, peers = work.setup(size or work.size)
        calls = [ours, *(peer.call for peer in peers.values())]
        for call in calls:
            call.prepare()
        calls.append(normal_draws(size or work.size, work.dtype))
        ours.seconds()
        times, start = [], time.perf_counter()
        while len(times) < 3 or (len(times) < rounds and time.perf_counter() - start < patience):
            times.append([call.seconds() for call in calls])
    ratios = {name: statistics.median(row[i] / row[0] for row in times) for i, name in enumerate(peers, 1)}
    seconds, multiple = np.median([(row[0], row[0] / row[-1]) for row in times], axis=0)
    return Result(work, ours, peers, seconds, multiple, ratios)


def varied(low, high, n, dtype="float32", seed=0):
    """Log-uniform parameters, one for each element."""
    return np.exp(np.random.default_rng(seed).uniform(np.log(low), np.log(high), n)).astype(dtype)


def has_approximate(sampler):
    """Whether this JAX's sampler takes `method="approximate"`."""
    return "method" in inspect.signature(sampler).parameters
