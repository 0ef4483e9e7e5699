"""One Markov chain, written with each construct, against dynamic programming."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from jax import lax

from jaxinv import random
from tests.estimators.checks import assert_unbiased, difference, estimates
from tests.marks import slow

STEPS = 6


def exact_mean(theta, steps=STEPS):
    """`E x²` for the chain that rises by 1 with probability `theta / (1 + x)`."""
    x = np.arange(steps + 1)
    masses = 1.0 * (x == 0)
    for _ in range(steps):
        rising = masses * theta / (1 + x)
        masses = masses - rising + np.roll(rising, 1)
    return masses @ x**2


def step(key, x, theta):
    return x + random.bernoulli(key, theta / (1 + x)).astype(float)


def scanned(step, keys, theta, start=0.0, **options):
    return lax.scan(lambda x, key: (step(key, x, theta), x), start, keys, **options)[0]


def by_jit(keys, theta):
    shared = jax.jit(lambda keys, x, theta: scanned(step, keys, theta, x))
    return shared(keys[3:], shared(keys[:3], jnp.zeros(()), theta), theta)


def by_scan(keys, theta):
    def inner(keys, x, theta):
        return scanned(step, keys, theta, x, reverse=True)

    return scanned(inner, keys.reshape(2, 3), theta)


def by_fori_loop(keys, theta):
    return lax.fori_loop(0, STEPS, lambda i, x: step(keys[i], x, theta), 0.0)


def first_step(key, x, theta):
    return random.bernoulli(key, theta).astype(float)


def by_cond(keys, theta):
    return scanned(lambda key, x, theta: lax.cond(x > 0, step, first_step, key, x, theta), keys, theta)


def by_switch(keys, theta):
    def switched(key, x, theta):
        return lax.switch(x.astype(int), [first_step, step, lambda *args: step(*args)], key, x, theta)

    return scanned(switched, keys, theta)


def by_checkpoint(keys, theta):
    return scanned(jax.checkpoint(step), keys, theta)


@pytest.mark.parametrize(
    "chain",
    [by_scan, by_cond, *map(slow, [by_jit, by_fori_loop, by_switch, by_checkpoint])],
    ids=lambda f: f.__name__,
)
def test_each_construct(chain):
    values = estimates(lambda key, theta: chain(jax.random.split(key, STEPS), theta) ** 2, 0.6)
    assert_unbiased(values, difference(exact_mean, 0.6))


@pytest.mark.slow
@pytest.mark.parametrize("chain", [by_fori_loop, jax.checkpoint(jax.jit(by_cond))], ids=["", "nested"])
def test_vmap_inside(chain):
    """The outer axis maps the parameter and the inner one shares it."""

    def product(key, theta):
        rows = jax.vmap(jax.vmap(chain, (0, None)), (1, 0))
        x = rows(jax.random.split(key, (3, 2, STEPS)), jnp.stack([theta, theta / 2]))
        return (x[0, 0] * x[1, 2]) ** 2

    exact = difference(lambda theta: exact_mean(theta) * exact_mean(theta / 2), 0.6)
    assert_unbiased(estimates(product, 0.6), exact)
