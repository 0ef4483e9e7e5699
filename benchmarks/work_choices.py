"""Choices from weights that are new at every call, so any table is built inside the timing."""

import functools

import jax
import numpy as np

from benchmarks.harness import KEY, RNG, Work, against_jax


def logits_of(classes, n):
    return RNG.standard_normal((max(1, n // classes), classes), np.float32)


def weights_of(classes, n):
    weights = np.exp(logits_of(classes, n))
    return weights / weights.sum(-1, keepdims=True)


def categorical(classes, target, n):
    def draw(random, key, logits):
        return random.categorical(key, logits)

    return against_jax(draw, KEY, logits_of(classes, n), target=target)


def mapped_choice(n):
    def draw(random, keys, p):
        return jax.vmap(lambda key, p: random.choice(key, len(p), p=p))(keys, p)

    p = weights_of(100, n)
    return against_jax(draw, jax.random.split(KEY, len(p)), p, target=1.5)


def choice(draws, target, n):
    """`draws` draws from `n` weights, or as many as there are weights."""

    def draw(random, key, p):
        return random.choice(key, n, (draws or n,), p=p)

    return against_jax(draw, KEY, weights_of(n, n)[0], target=target)


# Rows, classes and the aim.
ROWS = [(262_144, 2, 4), (262_144, 6, 4), (65_536, 18, 5), (16_384, 100, 5), (4_096, 1_000, 5)]

WORKS = [
    *(
        Work(f"`categorical`, {rows:,} rows of {k:,}", functools.partial(categorical, k, aim), size=rows * k)
        for rows, k, aim in ROWS
    ),
    Work("`vmap` of one `choice` from each of 16,384 rows of 100", mapped_choice, size=16_384 * 100),
    Work("resampling 1,000 particles", functools.partial(choice, None, 1.5), size=1_000),
    Work("resampling 100,000 particles", functools.partial(choice, None, 2), size=100_000),
    Work("256 draws from a million weights", functools.partial(choice, 256, 2), size=10**6),
]
