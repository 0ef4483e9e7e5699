"""Variational inference with optax: a gamma posterior for a Poisson rate, against the conjugate answer.

The ELBO is taken in two ways: from draws, and with no noise from `expect` and `kl_divergence`.
"""

import timeit

import jax
import jax.numpy as jnp
import numpy as np
import optax
from jax.scipy.stats import gamma
from matplotlib.figure import Figure

import jaxinv
from jaxinv import diagnostics

COUNTS = np.array([3, 1, 4, 1, 5, 2, 2, 6])
PRIOR_SHAPE, PRIOR_RATE = 2.0, 1.0
STEPS = 300
OPTIMISER = optax.adam(optax.cosine_decay_schedule(0.2, STEPS), b2=0.9)


def shape_and_rate(parameters):
    """The parameters are the logarithms of the posterior's shape and mean."""
    return jnp.exp(parameters[0]), jnp.exp(parameters[0] - parameters[1])


def log_likelihood(z):
    return float(COUNTS.sum()) * jnp.log(z) - len(COUNTS) * z


def exact_negative_elbo(parameters, _):
    posterior, prior = jaxinv.Gamma(*shape_and_rate(parameters)), jaxinv.Gamma(PRIOR_SHAPE, PRIOR_RATE)
    return jaxinv.kl_divergence(posterior, prior) - posterior.expect(log_likelihood)


def training_step(random, draws):
    """One step, on `jaxinv.random` or on `jax.random`: nothing else differs."""

    def negative_elbo(parameters, key):
        shape, rate = shape_and_rate(parameters)
        z = random.gamma(key, shape, (draws,)) / rate
        log_joint = gamma.logpdf(z, PRIOR_SHAPE, scale=1 / PRIOR_RATE) + log_likelihood(z)
        # With the gradient through the draws alone, its noise vanishes at the optimum.
        shape, rate = jax.lax.stop_gradient((shape, rate))
        return jnp.mean(gamma.logpdf(z, shape, scale=1 / rate) - log_joint)

    return descent(negative_elbo)


def descent(loss):
    def step(state, key):
        parameters, moments = state
        updates, moments = OPTIMISER.update(jax.grad(loss)(parameters, key), moments)
        return optax.apply_updates(parameters, updates), moments

    return step


def first_state():
    return jnp.zeros(2), OPTIMISER.init(jnp.zeros(2))


def fit(step, keys):
    """The last state, and the shape and rate after each step."""
    state, path = first_state(), []
    for key in keys:
        state = step(state, key)
        path.append([float(value) for value in shape_and_rate(state[0])])
    return state, path


def main(picture="variational.png", draws=2**16):
    keys = jax.random.split(jax.random.key(0), STEPS)
    steps = [jax.jit(training_step(random, draws)) for random in (jaxinv.random, jax.random)]
    key, (state, path) = keys[-1], fit(steps[0], keys)
    integrated = fit(jax.jit(descent(exact_negative_elbo)), keys)[1][-1]
    found, exact = path[-1], [PRIOR_SHAPE + COUNTS.sum(), PRIOR_RATE + len(COUNTS)]

    ours, theirs = (
        1e3 * min(timeit.repeat(lambda f=step: jax.block_until_ready(f(state, key)), number=1, repeat=3))
        for step in steps
    )
    print(f"One step on {draws:,} draws takes {ours:.2f} ms, and {theirs:.2f} ms on jax.random.")
    print(
        f"Posterior: Gamma({found[0]:.3f}, rate {found[1]:.3f}); exact Gamma({exact[0]:g}, rate {exact[1]:g})"
    )
    print(f"With no draws: Gamma({integrated[0]:.3f}, rate {integrated[1]:.3f})")

    figure = Figure(figsize=(10, 3.8), layout="constrained")
    left, right = figure.subplots(1, 2)
    left.plot(path, label=["shape", "rate"])
    left.hlines(exact, 0, STEPS, colors="black", linestyles="dotted", label="exact")
    left.set(title="The fitted parameters", xlabel="step")
    left.legend()
    diagnostics.plot_histogram(jaxinv.Gamma(*exact), jaxinv.Gamma(*found).sample(key, (draws,)), right)
    right.set(title="Draws from the fit, under the exact posterior", xlabel="Poisson rate")
    figure.savefig(picture)
    return {"found": found, "integrated": integrated, "exact": exact, "milliseconds": (ours, theirs)}


if __name__ == "__main__":
    main()
