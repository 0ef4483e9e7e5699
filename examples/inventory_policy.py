"""A small neural policy learns how many units a shop should order, by gradients through its integer orders.

Along the way the gradient's variance is set beside that of the score function (REINFORCE), which is given as
many episodes as `jaxinv.unbiased` runs. A replay meets the same customers, so their noise drops out.
"""

import jax
import jax.numpy as jnp
import numpy as np
import optax
from matplotlib.figure import Figure

import jaxinv

DAYS, MEAN_DEMAND = 30, 20.0
HOLDING_COST, LOST_SALE_COST = 1.0, 4.0
REPLAYS, BATCH, WIDTH = 4, 32, 8


def order_law(policy, stock):
    hidden = jnp.tanh(policy["inner"] * stock / MEAN_DEMAND + policy["bias"])
    return jaxinv.Poisson(MEAN_DEMAND * jax.nn.softplus(hidden @ policy["outer"]) + 0.1)


def episode(key, policy):
    """The mean cost of a day, and each day's opening stock and order."""

    def day(stock, key):
        order_key, demand_key = jax.random.split(key)
        order = order_law(policy, stock).sample(order_key, dtype=float)
        left = stock + order - jaxinv.random.geometric(demand_key, 1 / MEAN_DEMAND, dtype=float)
        return jnp.maximum(left, 0), (jnp.maximum(HOLDING_COST * left, -LOST_SALE_COST * left), stock, order)

    costs, stocks, orders = jax.lax.scan(day, 0.0, jax.random.split(key, DAYS))[1]
    return costs.mean(), stocks, orders


def cost(key, policy):
    return episode(key, policy)[0]


def score_function_cost(key, policy):
    """Each episode's baseline is the mean cost of the others."""
    episodes = jax.vmap(episode, (0, None))(jax.random.split(key, REPLAYS + 1), jax.lax.stop_gradient(policy))
    costs, stocks, orders = episodes
    log_probs = jnp.vectorize(lambda stock, order: order_law(policy, stock).log_prob(order))(stocks, orders)
    return (costs - costs.mean()) @ log_probs.sum(1) / REPLAYS


def gradients(cost, key, policy):
    """The mean cost and gradient of a batch, and the variance of one key's gradient, summed over weights."""
    costs, slopes = jax.vmap(jax.value_and_grad(cost, 1), (0, None))(jax.random.split(key, BATCH), policy)
    variance = sum(x.var(0, ddof=1).sum() for x in slopes.values())
    return costs.mean(), {name: x.mean(0) for name, x in slopes.items()}, variance


def least_cost():
    """Of a day, for a shop that tops its stock up to exactly the best level."""
    demand = np.arange(1, 1000)
    left = np.arange(100)[:, None] - demand
    masses = (1 - 1 / MEAN_DEMAND) ** (demand - 1) / MEAN_DEMAND
    return (np.maximum(HOLDING_COST * left, -LOST_SALE_COST * left) @ masses).min()


def main(picture="inventory_policy.png", steps=300):
    start_key, train_key = jax.random.split(jax.random.key(0))
    inner, bias = jaxinv.random.normal(start_key, (2, WIDTH))
    policy = {"inner": inner, "bias": bias, "outer": jnp.zeros(WIDTH)}
    optimiser = optax.adam(optax.cosine_decay_schedule(0.02, steps))

    def step(state, key):
        (policy, moments), (our_key, their_key) = state, jax.random.split(key)
        mean_cost, slopes, ours = gradients(jaxinv.unbiased(cost, replays=REPLAYS), our_key, policy)
        *_, theirs = gradients(score_function_cost, their_key, policy)
        updates, moments = optimiser.update(slopes, moments)
        return (optax.apply_updates(policy, updates), moments), (mean_cost, ours, theirs)

    _, history = jax.lax.scan(step, (policy, optimiser.init(policy)), jax.random.split(train_key, steps))
    costs, ours, theirs = (np.asarray(x).reshape(-1, 10).mean(1) for x in history)
    print(f"A day's cost fell from {costs[0]:.1f} to {costs[-1]:.1f}; the least is {least_cost():.1f}.")
    print(f"The score function has {theirs.mean() / ours.mean():.1f} times the variance, for as many runs.")

    figure = Figure(figsize=(10, 3.8), layout="constrained")
    left, right = figure.subplots(1, 2)
    at = np.arange(5, steps, 10)
    left.plot(at, costs)
    left.axhline(least_cost(), color="black", linestyle="dotted")
    left.set(title="The cost of a day, and the least possible", xlabel="step")
    right.semilogy(at, theirs, "C1", label=f"score function, {REPLAYS + 1} episodes")
    right.semilogy(at, ours, "C0", label=f"jaxinv.unbiased, {REPLAYS} replays")
    right.set(title="Variance of the gradient", xlabel="step")
    right.legend()
    figure.savefig(picture)
    return costs, ours, theirs


if __name__ == "__main__":
    main()
