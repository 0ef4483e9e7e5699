"""Whole programs, each beside a twin that differs only in taking `jax.random`."""

import jax
import jax.numpy as jnp
import numpy as np

from benchmarks.harness import KEY, RNG, Work, against_jax
from examples import epidemic

STEPS, STATE, HIDDEN, ACTIONS = 128, 4, 32, 6
OBSERVATIONS, MEMORY, VOLATILITY = 100, 0.95, 0.3


def rollout(n):
    """A two-layer policy steers noisy point masses, and gives each episode's return."""

    def returns(random, key, first, second, pushes):
        def step(state, key):
            action_key, noise_key = jax.random.split(key)
            action = random.categorical(action_key, jnp.tanh(state @ first) @ second)
            state = 0.9 * state + pushes[action] + 0.1 * random.normal(noise_key, state.shape)
            return state, -jnp.square(state).sum(-1)

        start = jnp.zeros((max(1, n // STEPS), STATE))
        return jax.lax.scan(step, start, jax.random.split(key, STEPS))[1].sum(0)

    shapes = (STATE, HIDDEN), (HIDDEN, ACTIONS), (ACTIONS, STATE)
    return against_jax(returns, KEY, *(0.3 * RNG.standard_normal(s, np.float32) for s in shapes), target=1)


def particle_filter(n):
    """A bootstrap filter's log likelihood, up to a constant, for a stochastic volatility model."""
    count = max(1, n // OBSERVATIONS)

    def log_likelihood(random, key, observations):
        def step(particles, inputs):
            (move_key, resample_key), y = jax.random.split(inputs[0]), inputs[1]
            particles = MEMORY * particles + VOLATILITY * random.normal(move_key, (count,))
            log_weights = -(particles + y * y * jnp.exp(-particles)) / 2
            survivors = random.choice(resample_key, particles, (count,), p=jax.nn.softmax(log_weights))
            return survivors, jax.nn.logsumexp(log_weights, b=1 / count)

        inputs = jax.random.split(key, OBSERVATIONS), observations
        return jax.lax.scan(step, jnp.zeros(count), inputs)[1].sum()

    return against_jax(log_likelihood, KEY, RNG.standard_normal(OBSERVATIONS, np.float32), target=1)


def epidemics(n):
    def cases(random, key, contacts):
        return epidemic.simulate(random, key, contacts, epidemic.RECOVERY, max(1, n // epidemic.DAYS))

    return against_jax(cases, KEY, epidemic.CONTACTS, target=1)


WORKS = [
    Work("a policy's rollout: 1,024 episodes of 128 steps", rollout, size=1_024 * STEPS),
    Work("a particle filter: 10,000 particles, 100 steps", particle_filter, size=10_000 * OBSERVATIONS),
    Work("1,000 chain-binomial epidemics of 90 days", epidemics, size=1_000 * epidemic.DAYS),
]
